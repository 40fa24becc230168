//! Pipelines, lists, redirections, captures, `cd` and per-stage variables, against dash.
//!
//! Every line that a case means to write is empty, or starts with `@` or `/`. Any other is a complaint
//! of the shell's own. Those must appear in the same places, but their words are not compared.

mod case;
mod folders;
mod generate;
mod print;

use std::fs;
use std::ops::Range;
use std::process::Command;

use self::case::HERE_STRINGS;
use self::generate::generate;
use self::print::{DASH_PRELUDE, Language};
use crate::build;
use crate::support::{Scratch, finish};

pub fn compare(seeds: Range<u64>) -> Vec<String> {
    let scratch = Scratch::new();
    for (index, text) in HERE_STRINGS.iter().enumerate() {
        fs::write(scratch.path(format!("here{index}")), format!("{text}\n")).unwrap();
    }
    let scripts = |seed| {
        let case = generate(seed);
        (seed, Language::Commander.script(&case), Language::Dash.script(&case))
    };
    let cases: Vec<_> = seeds.map(scripts).collect();
    let branches = cases.iter().map(|(seed, ours, _)| format!("if (args()[0] == \"{seed}\") {{\n{ours}}}\n"));
    let executable = build(&scratch, &branches.collect::<String>());

    let difference = |(seed, ours, theirs): &(u64, String, String)| {
        let actual = observe(&scratch, scratch.command(&executable).arg(seed.to_string()));
        let expected =
            observe(&scratch, scratch.command("dash").arg("-c").arg([DASH_PRELUDE, theirs].concat()));
        // Two sides that both fail to start `probe` would agree.
        assert!(expected.starts_with("@exit 3\n"), "dash did not finish seed {seed}:\n{theirs}{expected}");
        let difference = first_difference(&expected, &actual)?;
        Some(format!("seed {seed}\n--- in Commander\n{ours}--- in dash\n{theirs}--- {difference}"))
    };
    cases.iter().filter_map(difference).collect()
}

/// Runs a case in fresh folders, and gives its status, its output and the files that it made.
fn observe(scratch: &Scratch, command: &mut Command) -> String {
    let root = scratch.path("tree");
    folders::make(&root);
    let start = root.join(folders::START);
    command.current_dir(&start).env_clear().envs([
        ("PWD", &start),
        ("OLDPWD", &start),
        ("ASIDE", &scratch.root),
    ]);
    // With `.` on the path, a `cd` changes which programs there are.
    command.env("PATH", format!("{}:/usr/bin:/bin:.", folders::PROGRAMS)).env("B", "inherited");
    let run = finish(command, "@stdin\n");
    let mut seen = format!("@exit {}\n@stdout\n{}@stderr\n{}", run.status, run.stdout, run.stderr);
    folders::describe_new_files(&root, &mut seen);
    fs::remove_dir_all(root).unwrap();
    seen
}

fn is_complaint(line: &str) -> bool {
    !line.is_empty() && !line.starts_with(['@', '/'])
}

/// Shows the first line that differs, with those around it.
fn first_difference(expected: &str, actual: &str) -> Option<String> {
    const CONTEXT: usize = 4;
    let (expected, actual): (Vec<_>, Vec<_>) = (expected.lines().collect(), actual.lines().collect());
    let agree = |position| match (expected.get(position), actual.get(position)) {
        (Some(&first), Some(&second)) => first == second || (is_complaint(first) && is_complaint(second)),
        _ => false,
    };
    let position = (0..expected.len().max(actual.len())).find(|&position| !agree(position))?;
    let start = position.saturating_sub(CONTEXT);
    let excerpt = |lines: &[&str]| lines[start..lines.len().min(position + CONTEXT)].join("\n");
    Some(format!("dash gave\n{}\n--- Commander gave\n{}\n", excerpt(&expected), excerpt(&actual)))
}
