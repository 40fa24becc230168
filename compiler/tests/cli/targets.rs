//! Each test tries the targets that the compiler under test holds.

use std::env::consts::ARCH;

use commander::link;
use commander::platform::{Libc, Platform, Processor};

use super::*;

fn embedded() -> impl Iterator<Item = Platform> {
    Platform::ALL.into_iter().filter(|&platform| link::is_embedded(platform))
}

/// The words that run `./out`, if this machine can.
fn launcher(scratch: &Scratch, platform: Platform) -> Option<String> {
    if platform.processor == Processor::HOST {
        return Some("./out".into());
    }
    let emulator = format!("qemu-{}-static", platform.processor.name());
    (scratch.shell(&format!("command -v {emulator}")).status == 0).then(|| emulator + " ./out")
}

#[test]
fn the_list_shows_which_targets_are_there_and_the_default() {
    let scratch = Scratch::with(&[("a.cmdr", HELLO)]);
    let list = scratch.shell("commander targets").stdout;
    assert_eq!((list.lines().count(), list.matches("(the default)").count()), (3, 1), "{list}");
    for line in list.lines() {
        let name = line.split(' ').next().unwrap();
        let built = scratch.shell(&format!("echo old > out; commander build --target {name} a.cmdr -o out"));
        if line.contains("not in this compiler") {
            built.fails(2, &format!("built without the target `{name}`\nhelp: "));
            assert_eq!(scratch.read("out"), "old\n");
        } else {
            built.prints("");
            let is_default = scratch.shell("commander build a.cmdr && cmp -s a out").status == 0;
            assert_eq!(is_default, line.contains("the default"), "{line}");
        }
    }
    let default = list.lines().find(|line| line.contains("the default")).unwrap();
    assert_eq!(default.starts_with(&format!("{ARCH}-linux ")), link::is_embedded(Platform::HOST_MUSL));
}

#[test]
fn a_wrong_choice_says_what_to_do_and_leaves_the_output_alone() {
    let scratch = Scratch::with(&[("a.cmdr", HELLO), ("a", "old")]);
    let other_cpu = if ARCH == "x86_64" { "armv8-a" } else { "x86-64-v2" };
    for (options, complaint) in [
        ("--target arm", "there is no target `arm`\nhelp: the targets are `x86_64-linux`, `aarch64-linux`"),
        ("--target ''", "there is no target ``"),
        ("--target x86_64-linux --dynamic", "`x86_64-linux` is always static\nhelp: leave out `--dynamic`"),
        (&format!("--target-cpu {other_cpu}"), "help: leave out `--target-cpu`"),
    ] {
        scratch.shell(&format!("commander build {options} a.cmdr")).fails(2, complaint);
        scratch.shell("cat a; ls -A").prints("olda\na.cmdr\n");
    }
    for foreign in embedded().filter(|platform| platform.processor != Processor::HOST) {
        scratch
            .shell(&format!("commander run --target {foreign} a.cmdr"))
            .fails(2, "this machine cannot run");
        scratch
            .shell(&format!("commander build --target {foreign} --target-cpu native a.cmdr"))
            .fails(2, foreign.processor.baseline());
    }
}

#[test]
fn every_target_is_built_by_the_compiler_alone_and_means_the_same() {
    let script = "fn pick(index: int): int { return [1, 2][index]; }\n\
                  try { read(\"loop\"); } catch (error) { println error; }\n\
                  timeout 20 \"late\" { while (true) {} }\n\
                  println pick(args().length() + 2);\n";
    let scratch = Scratch::with(&[("a.cmdr", script)]);
    scratch.shell("ln -s loop loop").prints("");
    for (platform, options) in embedded().flat_map(|platform| [(platform, "-O2"), (platform, "-g")]) {
        let mut build = scratch.command(COMMANDER);
        build.env_clear().env("PATH", "").args(["build", options, "a.cmdr", "-o", "out", "--target"]);
        finish(build.arg(platform.to_string()).args(["--target-cpu", platform.processor.baseline()]), "")
            .prints("");
        let machine = if platform.processor == Processor::X86_64 { "X86-64" } else { "AArch64" };
        assert!(scratch.shell("readelf -h out").stdout.contains(machine), "{platform}");

        let Some(launcher) = launcher(&scratch, platform) else { continue };
        let ran = scratch.shell(&launcher);
        assert_eq!(
            ran.stdout, "cannot read \"loop\": Too many levels of symbolic links\nlate\n",
            "{platform}"
        );
        ran.fails(1, "in pick, called at a.cmdr:4:9");
    }
}

#[test]
fn the_cache_keeps_targets_apart() {
    let scratch = Scratch::with(&[("a.cmdr", HELLO)]);
    for (earlier, platform) in embedded().filter(|platform| platform.processor == Processor::HOST).enumerate()
    {
        scratch.shell(&format!("commander run --target {platform} a.cmdr")).prints("hello\n");
        scratch.shell("ls .cache/commander | wc -l").prints(&format!("{}\n", earlier + 1));
    }
}

#[test]
fn an_executable_holds_no_backtrace_code_unless_it_is_for_debugging() {
    let scratch = Scratch::with(&[("a.cmdr", HELLO)]);
    for platform in embedded().filter(|platform| platform.libc == Libc::Musl) {
        let has = |options: &str, text: &str| {
            let line =
                format!("commander build --target {platform} {options} a.cmdr && grep -q \"{text}\" a");
            scratch.shell(&line).status == 0
        };
        assert!(has("", "a bug in Commander's runtime") && !has("", "RUST_BACKTRACE"), "{platform}");
        assert!(has("-g", "RUST_BACKTRACE"), "{platform}");
    }
}

/// The development profile links an unoptimised runtime, which is larger.
#[cfg(not(debug_assertions))]
#[test]
fn hello_world_is_at_most_120_kilobytes_with_musl() {
    let scratch = Scratch::with(&[("a.cmdr", HELLO)]);
    for platform in embedded() {
        scratch.shell(&format!("commander build --target {platform} a.cmdr")).prints("");
        let size = fs::metadata(scratch.path("a")).unwrap().len();
        assert!(
            size <= if platform.libc == Libc::Musl { 120_000 } else { 1_000_000 },
            "{platform}: {size} bytes"
        );
    }
}
