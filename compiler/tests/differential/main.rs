//! Generates programs, and checks that compiled they do what an evaluator of our own says they do.
//! Also generates programs that must be refused.
//!
//! | After `cargo test --test differential --` | Does |
//! |---|---|
//! | | Tries seeds 0 to 299 of both kinds |
//! | `--seeds A..B` | Tries the seeds from A up to, but not including, B |
//! | `--refusals A..B` | The same for programs that must be refused |
//! | `--shrink N` | Shrinks the first N failures, rather than the first three |
//! | `--print SEED` | Prints that program as a script test, with what it should print |
//! | `--print-refusal SEED` | Prints that program, and its twin |
//!
//! `COMMANDER=PATH` tests another build of the compiler, and `COMMANDER_TEST_TARGET=NAME` another target.
//! `generate/grammar.rs` tells how to add rules.
//!
//! Invariant: nothing here shares code with the compiler, so that no mistake is made on both sides.

mod compare;
mod evaluate;
mod generate;
#[path = "../support/options.rs"]
mod options;
mod print;
mod refuse;
mod shrink;
#[path = "../support/target.rs"]
mod target;
mod tree;
mod types;

use std::ops::Range;
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};

use compare::{Bench, SETTINGS};
use generate::{Grammar, generate};
use libtest_mimic::{Arguments, Failed, Trial};
use options::{take_option, take_range, take_seeds};
use refuse::Twins;

const DEFAULT_SEEDS: Range<u64> = 0..300;
const DEFAULT_SHRINKS: usize = 3;

static FAILURES: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static GRAMMAR: Grammar = Grammar::load();
}

fn main() -> ExitCode {
    let mut words: Vec<_> = std::env::args().collect();
    if let Some(seed) = take_option(&mut words, "--print", "SEED", |seed| seed.parse().ok()) {
        print_program(seed);
        return ExitCode::SUCCESS;
    }
    if let Some(seed) = take_option(&mut words, "--print-refusal", "SEED", |seed| seed.parse().ok()) {
        let twins = GRAMMAR.with(|grammar| Twins::generate(grammar, seed));
        println!("// Must be refused:\n{}\n// Must be accepted:\n{}", twins.refused, twins.accepted);
        return ExitCode::SUCCESS;
    }
    let (seeds, refusals) = match (take_seeds(&mut words), take_range(&mut words, "--refusals")) {
        (None, None) => (DEFAULT_SEEDS, DEFAULT_SEEDS),
        (seeds, refusals) => (seeds.unwrap_or_default(), refusals.unwrap_or_default()),
    };
    let shrinks =
        take_option(&mut words, "--shrink", "N", |count| count.parse().ok()).unwrap_or(DEFAULT_SHRINKS);
    let mut arguments = Arguments::from_iter(words);
    arguments.quiet |= arguments.format.is_none();
    let trial = |seed| Trial::test(format!("seed_{seed}"), move || try_seed(seed, shrinks));
    let refusal = |seed| Trial::test(format!("refusal_{seed}"), move || try_refusal(seed));
    let conclusion = libtest_mimic::run(&arguments, seeds.map(trial).chain(refusals.map(refusal)).collect());
    if !arguments.list {
        println!("{} passed, {} failed", conclusion.num_passed, conclusion.num_failed);
    }
    conclusion.exit_code()
}

fn print_program(seed: u64) {
    let (program, expected) = GRAMMAR.with(|grammar| generate(grammar, seed));
    println!("{}", print::script(&program));
    for line in expected.stdout.split_inclusive('\n') {
        match line.strip_suffix('\n') {
            Some(line) => println!("// stdout: {line}"),
            None => println!("// stdout (no newline): {line}"),
        }
    }
    if expected.status == 1 {
        println!("// stderr: error");
    }
    println!("// exit: {}", expected.status);
}

fn try_refusal(seed: u64) -> Result<(), Failed> {
    Ok(GRAMMAR.with(|grammar| Twins::generate(grammar, seed)).check(&Bench::new())?)
}

fn try_seed(seed: u64, shrinks: usize) -> Result<(), Failed> {
    let (program, expected) = GRAMMAR.with(|grammar| generate(grammar, seed));
    let bench = Bench::new();
    let Err(failure) = bench.compare(&print::script(&program), &expected, &SETTINGS) else { return Ok(()) };
    let summary = failure.to_string();
    // At once, since the run may go on for long.
    println!("\nseed {seed}: {summary}");
    if FAILURES.fetch_add(1, Ordering::Relaxed) < shrinks {
        let (program, failure) = shrink::shrink(&bench, program, failure);
        let details: Vec<_> = failure.details.lines().take(30).collect();
        println!("\nseed {seed}, shrunk: {failure}\n{}\n\n{}", details.join("\n"), print::script(&program));
    }
    Err(summary.into())
}
