//! System calls that can block.
//!
//! Invariant: each gives way to timeouts and signals, and loses nothing to a short write, `EINTR` or
//! `EAGAIN`.

use std::os::fd::RawFd;
use std::time::Duration;

use super::interruption::poll;
use super::signals;
use crate::os::descriptor::{self, Interest, Watch};
use crate::os::errno::{EAGAIN, EINTR};
use crate::os::{Attempt, Fault};

/// Repeats `call` when a signal interrupts it, unless the script should stop.
pub fn retry<T>(mut call: impl FnMut() -> Attempt<T>) -> Attempt<T> {
    signals::ring_if_due();
    loop {
        match call() {
            Err(Fault::System(EINTR)) => poll()?,
            result => return result,
        }
    }
}

/// Like [`retry`], and also waits if the descriptor is a non-blocking one.
pub fn transfer(
    descriptor: RawFd,
    interest: Interest,
    mut call: impl FnMut() -> Attempt<usize>,
) -> Attempt<usize> {
    loop {
        match retry(&mut call) {
            Err(Fault::System(EAGAIN)) => _ = wait_for_any(&mut [Watch::new(descriptor, interest)], None)?,
            result => return result,
        }
    }
}

/// Leaves in `bytes` whatever was not written.
pub fn write_all(descriptor: RawFd, bytes: &mut &[u8]) -> Attempt<()> {
    while !bytes.is_empty() {
        *bytes = &bytes[transfer(descriptor, Interest::Write, || descriptor::write(descriptor, bytes))?..];
        if !bytes.is_empty() {
            poll()?;
        }
    }
    Ok(())
}

/// False if the deadline came first.
pub fn wait_for_any(watched: &mut [Watch], deadline: Option<Duration>) -> Attempt<bool> {
    retry(|| descriptor::wait_for_any(watched, deadline))
}
