//! Running programs, and talking to Cargo.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Runs `command` to success, and gives what it printed.
pub fn run(command: &mut Command) -> String {
    let program = command.get_program().display().to_string();
    let output = command.output().unwrap_or_else(|error| panic!("cannot run `{program}`: {error}"));
    assert!(output.status.success(), "`{program}` failed:\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim().to_owned()
}

pub fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

pub fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|error| panic!("{name}: {error}"))
}

pub fn sysroot() -> PathBuf {
    run(Command::new(variable("RUSTC")).args(["--print", "sysroot"])).into()
}

/// The part of the Rust toolchain that has a folder for each target.
pub fn rustlib() -> PathBuf {
    sysroot().join("lib/rustlib")
}
