//! Buffered standard output, and standard error.
//!
//! Invariant: the buffer is empty whenever anything else may write to the same place, or the script
//! may wait. We flush before a command, a sleep, a blocking read, a write to stderr and any exit.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use crate::control::{blocking, hooks, report};
use crate::error::{Cause, Result};
use crate::global::Global;
use crate::memory::bytes;
use crate::os::descriptor::{Interest, PIPE_BUF, STDERR, STDOUT, Watch};
use crate::os::errno::EPIPE;
use crate::os::signal::SIGPIPE;
use crate::os::{Fault, clock, terminal};
use crate::value::{Str, text};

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
    /// Since the last [`divert`].
    has_flushed: Cell<bool>,
    buffer: RefCell<[u8; CAPACITY]>,
}

static OUTPUT: Global<Output> = Global::new(Output {
    length: Cell::new(0),
    limit: Cell::new(0),
    destination: Cell::new(Destination::Unknown),
    has_flushed: Cell::new(false),
    buffer: RefCell::new([0; CAPACITY]),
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

pub fn write_error(mut text: &[u8]) -> Result<()> {
    flush()?;
    blocking::write_all(STDERR, &mut text).map_err(|fault| match fault {
        Fault::System(EPIPE) => Cause::Signal(SIGPIPE),
        fault => fault.during("write to standard error"),
    })
}

#[inline(always)]
pub fn print(text: &[u8], newline: bool) -> Result<()> {
    if OUTPUT.length.get() + text.len() >= OUTPUT.limit.get() {
        return print_carefully(text, newline);
    }
    append(text, newline);
    Ok(())
}

/// The buffer has room for `text` and one byte more.
#[inline(always)]
fn append(text: &[u8], newline: bool) {
    let length = OUTPUT.length.get();
    let room = &mut OUTPUT.buffer.borrow_mut()[length..=length + text.len()];
    room[text.len()] = b'\n';
    bytes::copy_to(text, room);
    OUTPUT.length.set(length + text.len() + usize::from(newline));
}

#[cold]
fn print_carefully(mut text: &[u8], newline: bool) -> Result<()> {
    match OUTPUT.destination.get() {
        Destination::Unknown => {
            report::note_first_print();
            hooks::FLUSH_OUTPUT.set(|()| flush());
            hooks::FLUSH_OUTPUT_BRIEFLY.set(|()| flush_briefly());
            let is_terminal = terminal::is_terminal(STDOUT);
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
    append(text, newline);
    if OUTPUT.destination.get() == Destination::Terminal && (newline || text.contains(&b'\n')) {
        flush()?;
    }
    Ok(())
}

pub fn is_waiting() -> bool {
    OUTPUT.length.get() > 0
}

/// Empties the buffer into `take` instead. Tells whether there has been a flush since the last time: without one,
/// nothing has written to stdout or stderr.
pub fn divert(take: impl FnOnce(&[u8]) -> Result<()>) -> Result<bool> {
    take(&OUTPUT.buffer.borrow()[..OUTPUT.length.get()])?;
    OUTPUT.length.set(0);
    Ok(OUTPUT.has_flushed.take())
}

pub fn flush() -> Result<()> {
    OUTPUT.has_flushed.set(true);
    let (buffer, length) = (OUTPUT.buffer.borrow(), OUTPUT.length.take());
    let mut unwritten = &buffer[..length];
    let result = write(&mut unwritten);
    let kept = unwritten.len();
    drop(buffer);
    // After a timeout the script goes on, and so does its output. After a signal, a reader that has
    // stalled must not hold up the cleanups.
    if let Err(Cause::Timeout(_)) = result {
        OUTPUT.buffer.borrow_mut().copy_within(length - kept..length, 0);
        OUTPUT.length.set(kept);
    }
    result
}

/// For a script that is dying of a signal: gives up if the reader has stalled.
pub fn flush_briefly() {
    let deadline = clock::now() + Duration::from_millis(500);
    for mut piece in OUTPUT.buffer.borrow()[..OUTPUT.length.take()].chunks(PIPE_BUF) {
        let mut watched = [Watch::new(STDOUT, Interest::Write)];
        let is_ready = matches!(blocking::wait_for_any(&mut watched, Some(deadline)), Ok(true));
        if !is_ready || write(&mut piece).is_err() {
            return;
        }
    }
}

fn write(bytes: &mut &[u8]) -> Result<()> {
    blocking::write_all(STDOUT, bytes).map_err(|fault| match fault {
        Fault::System(EPIPE) => {
            OUTPUT.destination.set(Destination::ClosedPipe);
            OUTPUT.limit.set(0);
            Cause::Signal(SIGPIPE)
        }
        fault => fault.during("write to standard output"),
    })
}
