//! Builds and runs the scripts in `tests/`, optimised and not, and compares each with its comments.
//!
//! | Comment | Means |
//! |---|---|
//! | `// stdout: TEXT` | The next line of output. Together they are all of it |
//! | `// stderr: TEXT` | Text that stderr contains. Without any, stderr must be empty |
//! | `// exit: STATUS` | The status, or 128 plus a signal. The default is 0 |
//! | `// stdin: TEXT` | The next line of input |
//! | `// args: WORDS` | The script's arguments, quoted as in a shell |
//! | `// flags: WORDS` | More options for the compiler |
//!
//! `stdout (no newline)` and `stdin (no newline)` leave off the line's ending. The comments may
//! instead stand in `NAME.expect`. Scripts in `examples/` that have them are run too. Folders named
//! `lib` hold imports. A script in `tests/diagnostics/` is checked, and compared with `NAME.stderr`.
//! Those in the sibling languages, `tests/imports/` and `tests/convert/` also run after `convert`.
//!
//! Scripts in `tests/warnings/` are only checked. They, and those in `examples/` and `benches/`, must warn
//! on just the lines that end in `// warning: NAME`, with a name for each warning.
//!
//! `COMMANDER_BLESS=1` writes those snapshots. `COMMANDER_TEST_VALGRIND=1` runs under Valgrind.
//! `COMMANDER_TEST_TARGET=NAME` builds for that target.

mod support;
#[path = "support/target.rs"]
mod target;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use commander::diagnostic::{Diagnostic, render};
use commander::driver::on_large_stack;
use commander::format::format;
use commander::source::Sources;
use commander::syntax::{self, ParseOptions};
use libtest_mimic::{Arguments, Failed, Trial};
use support::{COMMANDER, Finished, Scratch, finish};

const EXTENSIONS: [&str; 4] = ["cmdr", "ks", "acl", "cscr"];

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let mut trials = Vec::new();
    for script in scripts_under(root) {
        let name = script.strip_prefix(root).unwrap();
        let mut add = |variant: &str, test: fn(&Path) -> Result<(), Failed>| {
            let script = script.clone();
            trials.push(Trial::test(format!("{} [{variant}]", name.display()), move || test(&script)));
        };
        let is_import = name.iter().any(|folder| folder == "lib");
        let is_diagnostic = name.starts_with("tests/diagnostics");
        let is_tested_example = name.starts_with("examples") && Case::read(&script).has_expectation;
        let is_about_warnings = name.starts_with("tests/warnings");
        if is_about_warnings && !is_import || name.starts_with("examples") || name.starts_with("benches") {
            add("warnings", warns_where_marked);
        }
        if is_diagnostic && !is_import {
            add("check", diagnostics_match);
        } else if name.starts_with("tests") && !is_import && !is_about_warnings || is_tested_example {
            add("-O2", |script| behaves(script, "-O2"));
            add("-O0", |script| behaves(script, "-O0"));
            let is_sibling = script.extension().is_some_and(|extension| extension != "cmdr");
            if is_sibling || name.starts_with("tests/imports") || name.starts_with("tests/convert") {
                add("convert", behaves_when_converted);
            }
        }
        if !is_diagnostic && script.extension().is_some_and(|extension| extension == "cmdr") {
            add("fmt", |script| on_large_stack(|| formats_faithfully(script)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn scripts_under(folder: &Path) -> Vec<PathBuf> {
    let mut scripts = Vec::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_name().unwrap().to_string_lossy();
        if path.is_dir() && !name.starts_with('.') && name != "target" && name != "dist" {
            scripts.extend(scripts_under(&path));
        } else if path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
        {
            scripts.push(path);
        }
    }
    scripts.sort();
    scripts
}

#[derive(Default)]
struct Case {
    flags: Vec<String>,
    arguments: Vec<String>,
    stdin: String,
    stdout: String,
    stderr: Vec<String>,
    status: i32,
    has_expectation: bool,
}

impl Case {
    fn read(script: &Path) -> Self {
        let bytes = fs::read(script.with_extension("expect")).or_else(|_| fs::read(script)).unwrap();
        let mut case = Self::default();
        for line in syntax::decode(&bytes).text.lines() {
            let Some((key, value)) = line.strip_prefix("// ").and_then(|rest| rest.split_once(':')) else {
                continue;
            };
            let value = value.strip_prefix(' ').unwrap_or(value);
            let words = || shlex::split(value).expect("quotes are closed");
            match key {
                "flags" => case.flags.extend(words()),
                "args" => case.arguments.extend(words()),
                "stdin" => case.stdin.extend([value, "\n"]),
                "stdin (no newline)" => case.stdin += value,
                "stdout" => case.stdout.extend([value, "\n"]),
                "stdout (no newline)" => case.stdout += value,
                "stderr" => case.stderr.push(value.to_owned()),
                "exit" => case.status = value.trim().parse().expect("the status is a number"),
                _ => continue,
            }
            case.has_expectation |= matches!(key, "stdout" | "stdout (no newline)" | "stderr" | "exit");
        }
        case
    }

    /// Runs in the script's folder, so that diagnostics do not depend on where the checkout is.
    fn compiler(&self, subcommand: &str, script: &Path, scratch: &Scratch) -> Command {
        let mut command = scratch.command(COMMANDER);
        command.current_dir(script.parent().unwrap());
        command.arg(subcommand).args(&self.flags).arg(script.file_name().unwrap());
        command
    }

    fn judge(&self, run: &Finished) -> Result<(), Failed> {
        let mut faults = Vec::new();
        if run.status != self.status {
            faults.push(format!("the status is {}, not {}", run.status, self.status));
        }
        faults.extend(first_difference(&self.stdout, &run.stdout));
        let missing = self.stderr.iter().filter(|text| !run.stderr.contains(*text));
        faults.extend(missing.map(|text| format!("stderr lacks {text:?}")));
        if self.stderr.is_empty() && !run.stderr.is_empty() {
            faults.push("stderr is not empty".into());
        }
        if faults.is_empty() {
            return Ok(());
        }
        Err(format!("{}\n--- stdout\n{}--- stderr\n{}", faults.join("\n"), run.stdout, run.stderr).into())
    }
}

fn behaves(script: &Path, level: &str) -> Result<(), Failed> {
    let case = Case::read(script);
    if !case.has_expectation {
        return Err("the script expects nothing: add `// stdout:`, `// stderr:` or `// exit:`".into());
    }
    let use_valgrind = is_set("COMMANDER_TEST_VALGRIND");
    // The executable has a folder of its own, so that the script starts in an empty one.
    let (build, scratch) = (Scratch::new(), Scratch::new());
    let program = build.path(script.file_stem().unwrap());
    let mut compiler = case.compiler("build", script, &build);
    // Valgrind can replace `malloc` only in a shared libc.
    compiler.args(use_valgrind.then_some(["--dynamic", "-g"]).into_iter().flatten());
    let built = finish(compiler.args(target::options()).args([level, "-o"]).arg(&program), "");
    if built.status != 0 {
        return Err(format!("the build ended with status {}\n{}", built.status, built.stderr).into());
    }
    let (launcher, argument) =
        if use_valgrind { ("valgrind".into(), Some(&*program)) } else { target::launcher(&program) };
    let mut command = scratch.command(launcher);
    command
        .args(use_valgrind.then_some(["--quiet", "--error-exitcode=99"]).into_iter().flatten())
        .args(argument);
    case.judge(&finish(command.args(&case.arguments).env("COMMANDER_CHECK_MEMORY", "1"), &case.stdin))
}

/// Errors then give places in the converted text, so only the rest of what stderr says is compared.
fn behaves_when_converted(script: &Path) -> Result<(), Failed> {
    let (mut case, build) = (Case::read(script), Scratch::new());
    let converted = finish(&mut case.compiler("convert", script, &build), "");
    fs::write(build.path("script.cmdr"), &converted.stdout)?;
    let steps = [["fmt", "--check", "script.cmdr"], ["build", "script.cmdr", "-oscript"]];
    let steps = steps.map(|step| finish(build.command(COMMANDER).args(step), ""));
    if let Some(failed) = [&converted].into_iter().chain(&steps).find(|step| step.status != 0) {
        return Err(format!("{failed:#?}\n{}", converted.stdout).into());
    }
    for text in &mut case.stderr {
        if EXTENSIONS.iter().any(|extension| text.contains(&format!(".{extension}:"))) {
            *text = "script.cmdr:".into();
        }
    }
    let scratch = Scratch::new();
    let mut program = scratch.command(build.path("script"));
    case.judge(&finish(program.args(&case.arguments).env("COMMANDER_CHECK_MEMORY", "1"), &case.stdin))
}

fn diagnostics_match(script: &Path) -> Result<(), Failed> {
    let checked = finish(&mut Case::read(script).compiler("check", script, &Scratch::new()), "");
    let has_error = checked.stderr.lines().any(|line| line.starts_with("error"));
    if checked.stderr.is_empty() || checked.status != i32::from(has_error) {
        return Err(
            format!("expected diagnostics, but got status {}\n{}", checked.status, checked.stderr).into()
        );
    }
    let snapshot = script.with_extension("stderr");
    if is_set("COMMANDER_BLESS") {
        fs::write(&snapshot, &checked.stderr)?;
    }
    match first_difference(&fs::read_to_string(&snapshot).unwrap_or_default(), &checked.stderr) {
        None => Ok(()),
        Some(difference) => {
            Err(format!("{difference}\n{}COMMANDER_BLESS=1 accepts this", checked.stderr).into())
        }
    }
}

fn warns_where_marked(script: &Path) -> Result<(), Failed> {
    let scratch = Scratch::new();
    let checked =
        finish(Case::read(script).compiler("check", script, &scratch).args(["--format", "json"]), "");
    let (mut given, mut marked) = (BTreeSet::new(), BTreeSet::new());
    for entry in checked.stdout.lines() {
        let entry: serde_json::Value = serde_json::from_str(entry)?;
        let (Some(line), Some(name), Some(_)) =
            (entry["line"].as_u64(), entry["name"].as_str(), entry["help"].as_str())
        else {
            return Err(format!("this is no warning with a name and a hint: {entry}").into());
        };
        given.insert((line, name.to_owned()));
    }
    for (text, line) in fs::read_to_string(script)?.lines().zip(1..) {
        let names = text.split_once("// warning: ").into_iter().flat_map(|(_, names)| names.split(", "));
        marked.extend(names.map(|name| (line, name.to_owned())));
    }
    let (missing, unexpected) = (&marked - &given, &given - &marked);
    let is_right = checked.status == 0 && given == marked;
    is_right
        .then_some(())
        .ok_or(format!("missing: {missing:?}\nunexpected: {unexpected:?}\n{}", checked.stderr).into())
}

fn formats_faithfully(script: &Path) -> Result<(), Failed> {
    let mut sources = Sources::default();
    let name = script.to_string_lossy();
    let (file, _) = syntax::load(&mut sources, &name, &name, &fs::read(script)?);
    let text = &sources[file].text;
    // An import does not say which syntax it is in.
    let draft = Case::read(script).flags.iter().any(|flag| flag.ends_with("draft"))
        || syntax::parse(file, text, ParseOptions::default()).1.iter().any(Diagnostic::is_error);
    let options = ParseOptions { draft, ..Default::default() };
    let once = format(file, text, options).map_err(|errors| render(&errors, &sources, false))?;
    let twice = format(file, &once, options).map_err(|_| format!("the result does not format:\n{once}"))?;
    let tree = |text| syntax::dump(&syntax::parse(file, text, options).0);
    match first_difference(&once, &twice).or_else(|| first_difference(&tree(text), &tree(&once))) {
        None => Ok(()),
        Some(difference) => Err(format!("{difference}\n{once}").into()),
    }
}

fn first_difference(expected: &str, actual: &str) -> Option<String> {
    let (mut expected, mut actual) = (expected.split_inclusive('\n'), actual.split_inclusive('\n'));
    let show = |line: Option<&str>| line.map_or("the end".into(), |line| format!("{line:?}"));
    (1..)
        .map(|number| (number, expected.next(), actual.next()))
        .take_while(|(_, expected, actual)| expected.is_some() || actual.is_some())
        .find(|(_, expected, actual)| expected != actual)
        .map(|(number, expected, actual)| {
            format!("line {number} is {}, not {}", show(actual), show(expected))
        })
}

fn is_set(name: &str) -> bool {
    env::var_os(name).is_some_and(|value| value == "1")
}
