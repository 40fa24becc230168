//! Opening and reading files for a script.

use std::ffi::c_int;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use super::output;
use crate::control::blocking::{retry, transfer, write_all};
use crate::memory;
use crate::os::Attempt;
use crate::os::descriptor::{self, Interest, PIPE_BUF, STDERR, STDIN, STDOUT};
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

/// The standard descriptor that `path` names. Opening it afresh would lose its position and order.
pub fn named_by(path: &[u8]) -> Option<RawFd> {
    match path {
        b"/dev/stdin" | b"/dev/fd/0" | b"/proc/self/fd/0" => Some(STDIN),
        b"/dev/stdout" | b"/dev/fd/1" | b"/proc/self/fd/1" => Some(STDOUT),
        b"/dev/stderr" | b"/dev/fd/2" | b"/proc/self/fd/2" => Some(STDERR),
        _ => None,
    }
}

/// A descriptor that reads as `bytes`. It needs no feeding, so it cannot deadlock.
pub fn holding(bytes: &[u8]) -> Attempt<OwnedFd> {
    if bytes.len() <= PIPE_BUF {
        let (reader, writer) = descriptor::pipe()?;
        write_all(writer.as_raw_fd(), &mut &*bytes)?;
        return Ok(reader);
    }
    let file = descriptor::memory_file()?;
    write_all(file.as_raw_fd(), &mut &*bytes)?;
    descriptor::seek_back(file.as_raw_fd(), bytes.len())?;
    Ok(file)
}

/// Appends what one read gives, which is at most `limit` bytes, and none at the end of the input.
pub fn read_onto(source: RawFd, bytes: &mut Vec<u8>, limit: usize) -> Attempt<usize> {
    memory::try_reserve(bytes, limit)?;
    transfer(source, Interest::Read, || descriptor::read_onto(source, bytes, limit))
}
