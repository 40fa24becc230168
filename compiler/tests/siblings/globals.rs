//! The file of KolibriScript's globals.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use super::support::{Finished, Scratch, finish};

/// Never change this file: it is what users have on their disks.
const VERSION_1: &[u8] = include_bytes!("fixtures/kolibri-globals-1");

fn file(scratch: &Scratch) -> PathBuf {
    let folder = scratch.path(".local/state/commander");
    fs::create_dir_all(&folder).unwrap();
    folder.join("kolibri-globals")
}

/// With no `PATH`, so no other program can help.
fn run(scratch: &Scratch, program: &Path) -> Finished {
    finish(scratch.command(program).env("PATH", "/nonexistent"), "")
}

#[test]
fn version_1_is_read_and_written() {
    let scratch = Scratch::new();
    fs::write(file(&scratch), VERSION_1).unwrap();
    let source = "set $visits = @visits + 0; set text = @digits + @empty + '3'; echo visits owner @text";
    let read = run(&scratch, &scratch.build("a.ks", source));
    assert_eq!(read.stdout, "-32768 Вера  100% sure\nsecond line  123\n", "{read:?}");
    assert_eq!(fs::read(file(&scratch)).unwrap(), VERSION_1);
    let clash = run(&scratch, &scratch.build("b.ks", "set owner = 1"));
    assert!(clash.status == 1 && clash.stderr.contains("`owner` is a global"), "{clash:?}");
}

#[test]
fn a_damaged_or_newer_file_is_reported_and_kept() {
    let scratch = Scratch::new();
    let program = scratch.build("a.ks", "set $more = 1");
    let cut = (0..VERSION_1.len()).map(|length| VERSION_1[..length].to_vec());
    let flipped = (0..VERSION_1.len())
        .map(|at| [&VERSION_1[..at], &[VERSION_1[at] ^ 0x41], &VERSION_1[at + 1..]].concat());
    let damaged =
        cut.chain(flipped).chain([[VERSION_1, b"x\n"].concat()]).map(|bytes| (bytes, "are damaged"));
    for (bytes, reason) in damaged.chain([(b"kolibri-globals 2\nanything".to_vec(), "version 2")]) {
        fs::write(file(&scratch), &bytes).unwrap();
        let refused = run(&scratch, &program);
        let says = |text| refused.stderr.contains(text);
        assert!(
            refused.status == 1 && says(reason) && says("kolibri-globals") && says("a.ks:1:1"),
            "{refused:?}"
        );
        assert_eq!(fs::read(file(&scratch)).unwrap(), bytes);
    }
}

#[test]
fn concurrent_runs_lose_nothing() {
    let scratch = Scratch::new();
    let counting =
        |name| format!("set ${name} = 0\n:a\nset ${name} = @{name} + 1\nif @{name} != 40 then to a; end");
    let programs = ["x", "y", "z"].map(|name| scratch.build(&format!("{name}.ks"), &counting(name)));
    thread::scope(|scope| {
        for program in &programs {
            scope.spawn(|| assert_eq!(run(&scratch, program).status, 0));
        }
    });
    assert_eq!(run(&scratch, &scratch.build("show.ks", "echo @x @y @z")).stdout, "40 40 40\n");
}

#[test]
fn a_kill_leaves_a_whole_file_and_no_lock() {
    let scratch = Scratch::new();
    fs::write(file(&scratch), VERSION_1).unwrap();
    let spinner =
        scratch.build("spin.ks", "echo 'on' > '/dev/stdout'\n:a\nset $n = 1\nset $n = 'longer'\nto a");
    let checker = scratch.build("check.ks", "set $checked = 1; echo @visits @digits");
    for round in 0..25 {
        let mut child = scratch.command(&spinner).stdout(Stdio::piped()).spawn().unwrap();
        BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
        thread::sleep(Duration::from_micros(round * 230));
        child.kill().unwrap();
        child.wait().unwrap();
        assert_eq!(run(&scratch, &checker).stdout, "-32768 12\n");
    }
    assert_eq!(fs::read_dir(file(&scratch).parent().unwrap()).unwrap().count(), 2, "the file and its lock");
}

#[test]
fn the_place_follows_xdg_and_locals_need_none() {
    let scratch = Scratch::new();
    let program = scratch.build("a.ks", "set own = 1; echo own word; set $kept = 2");
    let homeless = finish(scratch.command(&program).env_clear(), "");
    assert!(homeless.stdout == "1 word\n" && homeless.stderr.contains("XDG_STATE_HOME"), "{homeless:?}");
    assert_eq!(finish(scratch.command(&program).env("XDG_STATE_HOME", scratch.path("state")), "").status, 0);
    assert!(scratch.path("state/commander/kolibri-globals").is_file() && !file(&scratch).exists());
}

#[test]
fn the_folder_and_the_file_are_private_even_if_they_were_not() {
    let scratch = Scratch::new();
    let program = scratch.build("a.ks", "set $secret = 'x'");
    let modes = |before: &str| {
        let line = format!("umask 0; {before} \"$0\" && cd .local/state && stat -c %a commander commander/*");
        finish(scratch.command("sh").args(["-c", &line]).arg(&program), "").stdout
    };
    assert_eq!(modes(""), "700\n600\n600\n");
    let old_draft = file(&scratch).with_file_name(".kolibri-globals.new");
    fs::write(&old_draft, VERSION_1).unwrap();
    fs::write(file(&scratch), VERSION_1).unwrap();
    assert_eq!(modes("chmod -R a+rX .local;"), "700\n600\n600\n");
    assert!(!old_draft.exists());
    assert_eq!(run(&scratch, &scratch.build("b.ks", "echo @visits @secret")).stdout, "-32768 x\n");
}
