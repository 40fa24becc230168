//! The programs in `examples/`, built and then used on files that each test makes.
//!
//! Invariant: `examples/NAME.cmdr` is tested by the module `NAME`, and every run checks that the
//! program frees what it allocated.

mod access_report;
mod auto_login;
mod backup;
mod duplicates;
mod group_by;
mod jsonl;
mod log_summary;
mod mandelbrot;
mod over_ssh;
mod run_jobs;
#[path = "../support/skip.rs"]
mod skip;
mod sudoku;
#[path = "../support/mod.rs"]
mod support;
mod todo;
mod wait_for;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use support::{COMMANDER, Finished, Scratch, finish};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");

/// An example's executable, and the folder that it runs in.
struct Example {
    executable: PathBuf,
    scratch: Scratch,
}

impl Example {
    fn build(name: &str) -> Self {
        let scratch = Scratch::new();
        let source = format!("{EXAMPLES}/{name}.cmdr");
        finish(scratch.command(COMMANDER).args(["build", &source]), "").prints("");
        Self { executable: scratch.path(name), scratch }
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = self.scratch.command(&self.executable);
        let path = format!("{}:{}", self.scratch.path("bin").display(), std::env::var("PATH").unwrap());
        command.args(arguments).env("COMMANDER_CHECK_MEMORY", "1").env("PATH", path);
        command
    }

    fn run(&self, arguments: &[&str], stdin: &str) -> Finished {
        finish(&mut self.command(arguments), stdin)
    }

    fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.scratch.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Puts a shell script first on the example's `PATH`.
    fn mock(&self, name: &str, script: &str) {
        let source = format!("{name}.sh");
        self.write(&source, format!("#!/bin/sh\n{script}"));
        // Another thread's `fork` could hold a file that we wrote open, and then it could not be run.
        let mut install = self.scratch.command("install");
        finish(install.args(["-D", &source, &format!("bin/{name}")]), "").prints("");
    }
}

impl Finished {
    #[track_caller]
    fn is(&self, status: i32, stdout: &str, stderr: &str) {
        assert_eq!((self.status, self.stdout.as_str(), self.stderr.as_str()), (status, stdout, stderr));
    }

    #[track_caller]
    fn prints(&self, stdout: &str) {
        self.is(0, stdout, "");
    }

    #[track_caller]
    fn fails(&self, status: i32, complaint: &str) {
        assert!(self.status == status && self.stderr.contains(complaint), "{self:#?}");
    }
}

fn example_names() -> Vec<String> {
    let files = fs::read_dir(EXAMPLES).unwrap().map(|entry| entry.unwrap().file_name());
    let names: Vec<_> =
        files.filter_map(|file| Some(file.to_str()?.strip_suffix(".cmdr")?.to_owned())).collect();
    assert!(!names.is_empty());
    names
}

#[test]
fn every_example_is_tested_listed_and_executable() {
    let readme = fs::read_to_string(format!("{EXAMPLES}/README.md")).unwrap();
    for name in example_names() {
        let module = name.replace('-', "_");
        assert!(include_str!("main.rs").contains(&format!("\nmod {module};")), "{name} has no test module");
        let tests = fs::read_to_string(format!("{}/tests/examples/{module}.rs", env!("CARGO_MANIFEST_DIR")));
        assert!(tests.unwrap().contains(&format!("Example::build({name:?})")), "no test builds {name}");
        assert!(readme.contains(&format!("({name}.cmdr)")), "examples/README.md does not list {name}");
        let mode = fs::metadata(format!("{EXAMPLES}/{name}.cmdr")).unwrap().permissions().mode();
        assert_ne!(mode & 0o100, 0, "{name} is not executable");
    }
}

#[test]
fn every_example_explains_its_options() {
    for name in example_names() {
        let example = Example::build(&name);
        let help = example.run(&["--help"], "");
        assert!(help.status == 0 && help.stdout.contains(&format!("Usage: {name} ")), "{help:#?}");
        example.run(&["--no-such-option"], "").fails(2, "unknown option `--no-such-option`");
    }
}

#[test]
fn every_example_is_formatted() {
    finish(Scratch::new().command(COMMANDER).args(["fmt", "--check", EXAMPLES]), "").prints("");
}
