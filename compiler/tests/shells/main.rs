//! Generates cases from seeds, and checks that Commander does with them what a shell does.
//!
//! | After `cargo test --release --test shells --` | Does |
//! |---|---|
//! | | Tries seeds 0 to 299 of both testers |
//! | `commands` or `globs` | Tries only that one: commands against dash, or `glob` against Bash |
//! | `--seeds A..B` | Tries the seeds from A up to, but not including, B |
//!
//! `COMMANDER=PATH` tests another build of the compiler.
//!
//! Invariant: a seed always gives the same case, which touches nothing outside its scratch folder.
//! Whatever a tester overlooks is listed in `docs/shell-differences.md`.

mod commands;
mod globs;
#[path = "../support/options.rs"]
mod options;
#[path = "../differential/generate/random.rs"]
mod random;
#[path = "../support/mod.rs"]
mod support;

use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use libtest_mimic::{Arguments, Failed, Trial};
use support::{COMMANDER, Scratch, finish};

const DEFAULT_SEEDS: Range<u64> = 0..300;

/// The seeds that share one build, which costs far more than a case does.
const BATCH: u64 = 100;

/// Tries a batch of seeds, and describes each case on which the two sides differ.
type Tester = fn(Range<u64>) -> Vec<String>;

const TESTERS: [(&str, Tester); 2] = [("commands", commands::compare), ("globs", globs::compare)];

fn main() -> ExitCode {
    keep_inherited_descriptors_to_ourselves();
    let mut words: Vec<_> = env::args().collect();
    let seeds = options::take_seeds(&mut words).unwrap_or(DEFAULT_SEEDS);
    let mut trials = Vec::new();
    for (name, tester) in TESTERS {
        for start in seeds.clone().step_by(BATCH as usize) {
            let batch = start..seeds.end.min(start + BATCH);
            trials.push(Trial::test(format!("{name} {batch:?}"), move || verdict(&tester(batch))));
        }
    }
    libtest_mimic::run(&Arguments::from_iter(words), trials).exit_code()
}

fn verdict(differences: &[String]) -> Result<(), Failed> {
    match differences.len() {
        0 => Ok(()),
        count => Err(format!("{}\n{count} of these seeds differ", differences.join("\n")).into()),
    }
}

/// The cases read and write every descriptor up to 9, and one of ours may be `make`'s job server.
fn keep_inherited_descriptors_to_ourselves() {
    for descriptor in 3..10 {
        // SAFETY: the call takes plain numbers, and fails harmlessly on one that is not open.
        unsafe { libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC) };
    }
}

/// Compiles `source` to an executable in the scratch folder.
fn build(scratch: &Scratch, source: &str) -> PathBuf {
    fs::write(scratch.path("script.cmdr"), source).unwrap();
    let compiler = env::var_os("COMMANDER").unwrap_or(COMMANDER.into());
    let mut command = scratch.command(compiler);
    let built = finish(command.args(["build", "-O0", "script.cmdr"]).env_remove("COMMANDER_VERIFY"), "");
    assert_eq!(built.status, 0, "{}", built.stderr);
    scratch.path("script")
}
