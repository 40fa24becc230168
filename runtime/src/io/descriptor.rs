//! Opening and reading files for a script.

use std::ffi::c_int;
use std::os::fd::{OwnedFd, RawFd};

use super::output;
use crate::control::blocking::{retry, transfer};
use crate::memory;
use crate::os::Attempt;
use crate::os::descriptor::{self, Interest, STDERR, STDIN, STDOUT};
use crate::os::files::{self, FileType};

pub const CHUNK: usize = 64 * 1024;

pub fn open(path: &[u8], flags: c_int) -> Attempt<OwnedFd> {
    open_with_mode(path, flags, 0o666)
}

/// `mode` is for a file that this makes.
pub fn open_with_mode(path: &[u8], flags: c_int, mode: u32) -> Attempt<OwnedFd> {
    // A FIFO or a device may block, or lead to the same place as standard output.
    if output::is_waiting() && files::type_of(path).is_some_and(|file_type| file_type != FileType::Regular) {
        output::flush()?;
    }
    retry(|| descriptor::open(path, flags, mode))
}

/// The descriptor from 0 to 9 that `path` names. Opening it afresh would lose its position and order.
pub fn named_by(path: &[u8]) -> Option<RawFd> {
    match path {
        b"/dev/stdin" => Some(STDIN),
        b"/dev/stdout" => Some(STDOUT),
        b"/dev/stderr" => Some(STDERR),
        _ => match path.strip_prefix(b"/dev/fd/").or_else(|| path.strip_prefix(b"/proc/self/fd/"))? {
            &[digit @ b'0'..=b'9'] => Some((digit - b'0').into()),
            _ => None,
        },
    }
}

/// Appends what one read gives, which is at most `limit` bytes, and none at the end of the input.
pub fn read_onto(source: RawFd, bytes: &mut Vec<u8>, limit: usize) -> Attempt<usize> {
    memory::try_reserve(bytes, limit)?;
    transfer(source, Interest::Read, || descriptor::read_onto(source, bytes, limit))
}
