//! The target that a test builds its scripts for: `COMMANDER_TEST_TARGET`, or else the compiler's default.
//! An executable for another processor runs under QEMU.

use std::env;
use std::ffi::OsString;
use std::path::Path;

fn chosen() -> Option<String> {
    env::var("COMMANDER_TEST_TARGET").ok().filter(|name| !name.is_empty())
}

/// The options that make `commander build` use it.
pub fn options() -> Option<String> {
    chosen().map(|name| format!("--target={name}"))
}

pub fn emulator() -> Option<String> {
    let name = chosen()?;
    let processor = name.split('-').next()?;
    (processor != env::consts::ARCH).then(|| format!("qemu-{processor}-static"))
}

/// The program that runs `executable`, and the argument that it needs, if any.
pub fn launcher(executable: &Path) -> (OsString, Option<&Path>) {
    emulator().map_or((executable.into(), None), |emulator| (emulator.into(), Some(executable)))
}
