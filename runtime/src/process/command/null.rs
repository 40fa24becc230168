//! `/dev/null` for a command, even in a root that has no `/dev`.

use std::ffi::c_int;
use std::os::fd::{AsRawFd, OwnedFd};

use super::feed;
use crate::os::descriptor::{self, PIPE_BUF, STDIN};
use crate::os::errno::{EINTR, ENOENT};
use crate::os::spawn::{REDIRECTABLE, Source};
use crate::os::{Attempt, Fault};
use crate::process::children::{self, Role};

pub const PATH: &[u8] = b"/dev/null";

/// A descriptor that is at its end already. `flags` apply if the device is there.
pub fn for_reading(flags: c_int) -> Attempt<OwnedFd> {
    open_or_else(flags, || feed::holding(b""))
}

/// A descriptor that takes any amount, and keeps none of it.
pub fn for_writing(flags: c_int) -> Attempt<OwnedFd> {
    open_or_else(flags, drained_pipe)
}

fn open_or_else(flags: c_int, stand_in: fn() -> Attempt<OwnedFd>) -> Attempt<OwnedFd> {
    match descriptor::open(PATH, flags, 0) {
        Err(Fault::System(ENOENT)) => stand_in(),
        opened => opened,
    }
}

/// A copy of the script reads the pipe until the last writer has gone, which may be after the script has.
fn drained_pipe() -> Attempt<OwnedFd> {
    let (reader, writer) = descriptor::pipe()?;
    let mut sources = [Source::Closed; REDIRECTABLE];
    sources[STDIN as usize] = Source::Copy(reader.as_raw_fd());
    children::start_copy(sources, Role::Feeder, || {
        let mut bytes = Vec::with_capacity(16 * PIPE_BUF);
        while let Ok(1..) | Err(Fault::System(EINTR)) = descriptor::read_onto(STDIN, &mut bytes, usize::MAX) {
            bytes.clear();
        }
        0
    })?;
    Ok(writer)
}
