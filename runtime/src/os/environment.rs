//! What the process was started with: its arguments, variables, folder and user.

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::os::unix::ffi::OsStringExt;

use super::fault::{Attempt, c_path, check};
use crate::global::Global;

static ARGUMENTS: Global<Cell<&[*const c_char]>> = Global::new(Cell::new(&[]));

/// # Safety
/// Each pointer is to a C string that lasts as long as the process.
pub unsafe fn set_arguments(arguments: &'static [*const c_char]) {
    ARGUMENTS.set(arguments);
}

/// The program's own name comes first.
pub fn arguments() -> impl Iterator<Item = &'static [u8]> {
    // SAFETY: `set_arguments` was promised lasting C strings.
    ARGUMENTS.get().iter().map(|&argument| unsafe { CStr::from_ptr(argument) }.to_bytes())
}

/// A copy, since setting a variable may free its old value.
pub fn variable(name: &CStr) -> Option<Vec<u8>> {
    // SAFETY: `getenv` gives null, or a C string that lasts until a variable is set.
    unsafe { libc::getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value).to_bytes().to_vec()) }
}

pub fn set_variable(name: &CStr, value: &CStr) -> Attempt<()> {
    // SAFETY: both are C strings, and no other thread is using the environment.
    check(unsafe { libc::setenv(name.as_ptr(), value.as_ptr(), 1) }).map(drop)
}

/// With every link followed.
pub fn current_folder() -> Attempt<Vec<u8>> {
    Ok(std::env::current_dir()?.into_os_string().into_vec())
}

pub fn change_folder(path: &[u8]) -> Attempt<()> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    check(unsafe { libc::chdir(path.as_ptr()) }).map(drop)
}

pub fn user() -> u32 {
    // SAFETY: `getuid` has no preconditions.
    unsafe { libc::getuid() }
}

/// Bits that differ from run to run, and cost no system call.
pub fn random_bits() -> u64 {
    // SAFETY: Linux gives every process the address of sixteen random bytes.
    let [low, high] = unsafe { (libc::getauxval(libc::AT_RANDOM) as *const [u64; 2]).read_unaligned() };
    low ^ high
}
