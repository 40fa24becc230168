//! Executables on hosts that offer little: an empty root, and a kernel that refuses newer system calls.

use std::os::unix::process::CommandExt;
use std::process::Command;
use std::{env, io};

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

use super::*;

const REFUSED: [libc::c_long; 3] = [libc::SYS_clone3, libc::SYS_close_range, libc::SYS_memfd_create];

/// The only other program in the root.
const HELPER: &str = r#"
    match (args()[0]) {
        "upper" -> print readAll().upper();
        "count" -> println readAll().length();
        "flood" -> print "x".repeat(300_000);
        "sleep" -> sleep(600_000);
        _ -> die("unknown", 3);
    }
"#;

/// Input and output are larger than a pipe holds.
const SCRIPT: &str = r#"
    setEnv("PATH", args()[0]);
    failFast(true);
    big = "y".repeat(200_000);
    echo pipe | helper upper | helper upper;
    println $(helper flood | helper count);
    println `helper other`[2];
    helper count <<< $big;
    echo $big | helper count;
    print run(["helper", "count"], big)[0];
    println runAll([["helper", "count"], ["helper", "flood"]], 2).map(fn (result) -> result[0].length());
    for (line in outputLines(["helper", "flood"])) println line.length();
    helper flood > /dev/null 2>> /dev/null;
    helper count < /dev/null;
    helper flood &;
    helper count > /dev/stderr &;
    wait();
    timeout 50 "timed out" helper sleep;
    println parallelMap([1, 2, 3, 4], fn (n) -> "z".repeat(n * 50_000), workers: 2).map(length);
    println randomInt(0, 1 << 62);
"#;

const OUTPUT: &str = "PIPE\n300000\n3\n200001\n200001\n200000\n[2, 300000]\n300000\n0\ntimed out\n\
                      [50000, 100000, 150000, 200000]\n";

/// Builds `root/script` and `root/helper` for each target that runs here, and lets `start` run the first.
fn assert_script_works(start: impl Fn(&Scratch) -> Command) {
    let scratch = Scratch::with(&[("script.cmdr", SCRIPT), ("helper.cmdr", HELPER)]);
    for target in scratch.targets().iter().filter(|target| target.starts_with(env::consts::ARCH)) {
        let build = format!("commander build --target {target}");
        scratch
            .shell(&format!("mkdir -p root && cd root && {build} ../script.cmdr && {build} ../helper.cmdr"))
            .prints("");
        let draws = [(); 2].map(|()| {
            let run = finish(&mut start(&scratch), "");
            let draw = run.stdout.strip_prefix(OUTPUT).filter(|_| run.status == 0 && run.stderr == "0\n");
            draw.unwrap_or_else(|| panic!("{target}: {run:#?}")).trim().parse::<i64>().unwrap()
        });
        assert_ne!(draws[0], draws[1], "{target}");
    }
    scratch.shell("ls -A root").prints("helper\nscript\n");
}

/// The words of a `chroot` that this user may run.
fn chroot() -> Option<&'static str> {
    let ways = ["chroot", "unshare --map-root-user chroot"];
    let way = ways
        .into_iter()
        .find(|way| Scratch::new().shell(&format!("PATH=$PATH:/usr/sbin {way} / true")).status == 0);
    if way.is_none() {
        skip("this user may neither chroot nor make a user namespace");
    }
    way
}

fn in_empty_root(scratch: &Scratch, chroot: &str) -> Command {
    let mut command = scratch.command("/bin/sh");
    command.args(["-c", &format!("PATH=$PATH:/usr/sbin exec {chroot} root /script /")]);
    command
}

/// Makes the calls of [`REFUSED`] fail with `errno`, for `command` and all that it starts.
fn refusing(mut command: Command, errno: i32) -> Command {
    let rules = REFUSED.into_iter().map(|call| (call, Vec::new())).collect();
    let (refusal, processor) = (SeccompAction::Errno(errno as u32), env::consts::ARCH.try_into().unwrap());
    let filter: BpfProgram =
        SeccompFilter::new(rules, SeccompAction::Allow, refusal, processor).unwrap().try_into().unwrap();
    // SAFETY: the closure makes only system calls, and allocates nothing. Their arguments are invalid, so even
    // a call that got through would do nothing.
    unsafe {
        command.pre_exec(move || {
            seccompiler::apply_filter(&filter).map_err(|_| io::Error::last_os_error())?;
            let is_refused = |call| libc::syscall(call, 1, 0, -1) == -1 && *libc::__errno_location() == errno;
            if REFUSED.into_iter().all(is_refused) { Ok(()) } else { Err(io::ErrorKind::Unsupported.into()) }
        })
    };
    command
}

#[test]
fn commands_need_neither_proc_nor_dev() {
    let Some(chroot) = chroot() else { return };
    assert_script_works(|scratch| in_empty_root(scratch, chroot));
}

#[test]
fn commands_need_no_newer_system_calls() {
    for errno in [libc::ENOSYS, libc::EPERM] {
        assert_script_works(|scratch| {
            let mut command = scratch.command(scratch.path("root/script"));
            command.arg(scratch.path("root"));
            refusing(command, errno)
        });
    }
}

#[test]
fn commands_can_do_without_all_of_those_at_once() {
    let Some(chroot) = chroot() else { return };
    assert_script_works(|scratch| refusing(in_empty_root(scratch, chroot), libc::EPERM));
}
