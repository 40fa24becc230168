//! Buffered standard output, and standard error.
//!
//! Invariant: the buffer is empty whenever anything else may write to the same place, or the script
//! may wait. We flush before a command, a sleep, a blocking read, a write to stderr and any exit.

use std::cell::{Cell, UnsafeCell};
use std::time::Duration;

use super::descriptor;
use super::fault::Fault;
use crate::Result;
use crate::global::Global;
use crate::layout::Str;
use crate::library::clock;
use crate::memory::bytes;
use crate::unwind::Cause;
use crate::unwind::trace::Trace;
use crate::value::text;

const CAPACITY: usize = 64 * 1024;

#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Unknown,
    Terminal,
    FileOrPipe,
    /// The script is dying of `SIGPIPE`. What its cleanups print goes nowhere.
    ClosedPipe,
}

struct Output {
    length: Cell<usize>,
    /// How full the buffer may get without a second thought: zero unless it leads to a file or pipe.
    limit: Cell<usize>,
    destination: Cell<Destination>,
    /// Where to point if the flush at exit fails.
    first_print: Cell<Trace>,
    buffer: UnsafeCell<[u8; CAPACITY]>,
}

static OUTPUT: Global<Output> = Global::new(Output {
    length: Cell::new(0),
    limit: Cell::new(0),
    destination: Cell::new(Destination::Unknown),
    first_print: Cell::new(Trace::EMPTY),
    buffer: UnsafeCell::new([0; CAPACITY]),
});

#[inline]
pub fn print_text(newline: bool) -> Result<()> {
    text::take_pending(|text| print(text, newline))
}

#[inline]
pub fn print_string(string: &Str, newline: bool) -> Result<()> {
    print(string.as_bytes(), newline)
}

pub fn print_error(string: &Str, newline: bool) -> Result<()> {
    // One write, so that lines from scripts that run side by side do not mix.
    if newline { write_error(&[string.as_bytes(), b"\n"].concat()) } else { write_error(string.as_bytes()) }
}

pub(crate) fn write_error(mut text: &[u8]) -> Result<()> {
    flush()?;
    descriptor::write_all(libc::STDERR_FILENO, &mut text).map_err(|fault| match fault {
        Fault::System(libc::EPIPE) => Cause::Signal(libc::SIGPIPE),
        fault => fault.during("write to standard error"),
    })
}

#[inline]
pub(crate) fn print(text: &[u8], newline: bool) -> Result<()> {
    if OUTPUT.length.get() + text.len() >= OUTPUT.limit.get() {
        return print_carefully(text, newline);
    }
    // SAFETY: the limit is at most the capacity.
    unsafe { append(text, newline) };
    Ok(())
}

/// # Safety
/// The buffer has room for `text` and one byte more.
#[inline]
unsafe fn append(text: &[u8], newline: bool) {
    let length = OUTPUT.length.get();
    // SAFETY: the caller has checked the room, and no reference to the buffer is live.
    unsafe {
        let end = OUTPUT.buffer.get().cast::<u8>().add(length);
        bytes::copy(text, end);
        end.add(text.len()).write(b'\n');
    }
    OUTPUT.length.set(length + text.len() + usize::from(newline));
}

#[cold]
fn print_carefully(mut text: &[u8], newline: bool) -> Result<()> {
    match OUTPUT.destination.get() {
        Destination::Unknown => {
            OUTPUT.first_print.set(Trace::innermost());
            let is_terminal = descriptor::is_terminal(libc::STDOUT_FILENO);
            OUTPUT.destination.set(if is_terminal { Destination::Terminal } else { Destination::FileOrPipe });
            OUTPUT.limit.set(if is_terminal { 0 } else { CAPACITY });
        }
        Destination::ClosedPipe => return Ok(()),
        Destination::Terminal | Destination::FileOrPipe => {}
    }
    if OUTPUT.length.get() + text.len() >= CAPACITY {
        flush()?;
    }
    if text.len() >= CAPACITY {
        write(&mut text)?;
    }
    // SAFETY: the buffer had room or is now empty, and a text too long for it is now empty too.
    unsafe { append(text, newline) };
    if OUTPUT.destination.get() == Destination::Terminal && (newline || text.contains(&b'\n')) {
        flush()?;
    }
    Ok(())
}

pub(crate) fn is_waiting() -> bool {
    OUTPUT.length.get() > 0
}

pub(crate) fn first_print() -> Trace {
    OUTPUT.first_print.get()
}

/// Empties the buffer. The bytes last until the next print.
fn take_buffered() -> &'static [u8] {
    // SAFETY: only printing writes to the buffer, and no caller prints while it holds these bytes.
    unsafe { std::slice::from_raw_parts(OUTPUT.buffer.get().cast(), OUTPUT.length.take()) }
}

pub(crate) fn flush() -> Result<()> {
    let mut unwritten = take_buffered();
    let length = unwritten.len();
    let result = write(&mut unwritten);
    // After a timeout the script goes on, and so does its output. After a signal, a reader that has
    // stalled must not hold up the cleanups.
    if let Err(Cause::Timeout(_)) = result {
        let kept = unwritten.len();
        // SAFETY: the bytes that were taken are not used again.
        unsafe { &mut *OUTPUT.buffer.get() }.copy_within(length - kept..length, 0);
        OUTPUT.length.set(kept);
    }
    result
}

/// For a script that is dying of a signal: gives up if the reader has stalled.
pub(crate) fn flush_briefly() {
    let deadline = clock::now() + Duration::from_millis(500);
    for mut piece in take_buffered().chunks(libc::PIPE_BUF) {
        let mut watched = [descriptor::watch(libc::STDOUT_FILENO, libc::POLLOUT)];
        let is_ready = matches!(descriptor::wait_for_any(&mut watched, Some(deadline)), Ok(true));
        if !is_ready || write(&mut piece).is_err() {
            return;
        }
    }
}

fn write(bytes: &mut &[u8]) -> Result<()> {
    descriptor::write_all(libc::STDOUT_FILENO, bytes).map_err(|fault| match fault {
        Fault::System(libc::EPIPE) => {
            OUTPUT.destination.set(Destination::ClosedPipe);
            OUTPUT.limit.set(0);
            Cause::Signal(libc::SIGPIPE)
        }
        fault => fault.during("write to standard output"),
    })
}
