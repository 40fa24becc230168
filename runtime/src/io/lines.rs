//! The streams behind `for (line in lines())` and `outputLines`.
//!
//! Invariant: the streams form a stack, as their loops do. Each remembers how many handlers were
//! around it, so that unwinding, which skips the ends of loops, can close the right ones.

use std::cell::RefCell;
use std::os::fd::{AsRawFd, OwnedFd};

use super::reader::Reader;
use super::{descriptor, input};
use crate::control::{hooks, state};
use crate::error::Result;
use crate::global::Global;
use crate::os::descriptor::{O_RDONLY, STDIN};
use crate::value::string::Window;
use crate::value::{Owned, Str};

/// Called by pointer, so that a script that only reads files carries no code for commands.
pub trait Source {
    fn advance(&mut self) -> Result<bool>;
    fn line(&self) -> Result<Owned<Str>>;

    /// The quick way to advance: shows the next line, whose bytes stay put until the next read of any kind.
    /// If it shows nothing and gives false, it has not moved.
    fn show_next(&mut self, window: &Window) -> bool;
}

struct Stream {
    source: Box<dyn Source>,
    handler_depth: usize,
}

static STREAMS: Global<RefCell<Vec<Stream>>> = Global::new(RefCell::new(Vec::new()));

static LATEST_LINE: Global<Window> = Global::new(Window::new());

struct StandardInput;

impl Source for StandardInput {
    fn advance(&mut self) -> Result<bool> {
        input::advance()
    }

    fn line(&self) -> Result<Owned<Str>> {
        input::line()
    }

    fn show_next(&mut self, window: &Window) -> bool {
        input::show_next(window)
    }
}

struct File {
    reader: Reader,
    path: Vec<u8>,
    _descriptor: OwnedFd,
}

impl Source for File {
    fn advance(&mut self) -> Result<bool> {
        self.reader.advance().map_err(|fault| fault.about("read", &self.path))
    }

    fn line(&self) -> Result<Owned<Str>> {
        Str::try_new(self.reader.line())
    }

    fn show_next(&mut self, window: &Window) -> bool {
        window.show(self.reader.lend_next())
    }
}

pub fn open_input() {
    input::begin_reading();
    open(StandardInput);
}

pub fn open_file(path: &Str) -> Result<()> {
    let path = path.as_bytes();
    if descriptor::named_by(path) == Some(STDIN) {
        open_input();
        return Ok(());
    }
    let file = descriptor::open(path, O_RDONLY).map_err(|fault| fault.about("read", path))?;
    open_reader(Reader::new(file.as_raw_fd()), path, file);
    Ok(())
}

/// `file` is what the reader reads.
pub fn open_reader(reader: Reader, path: &[u8], file: OwnedFd) {
    open(File { reader, path: path.to_vec(), _descriptor: file });
}

pub fn open(source: impl Source + 'static) {
    hooks::CLOSE_STREAMS.set(close_within);
    STREAMS.borrow_mut().push(Stream { source: Box::new(source), handler_depth: state::handler_depth() });
}

#[inline]
pub fn advance() -> Result<bool> {
    let is_shown =
        STREAMS.borrow_mut().last_mut().is_some_and(|stream| stream.source.show_next(&LATEST_LINE));
    Ok(is_shown || advance_slowly()?)
}

#[inline(never)]
fn advance_slowly() -> Result<bool> {
    STREAMS.borrow_mut().last_mut().map_or(Ok(false), |stream| stream.source.advance())
}

#[inline(never)]
pub fn take() -> Result<Owned<Str>> {
    STREAMS.borrow().last().map_or_else(|| Ok(Str::empty()), |stream| stream.source.line())
}

/// As [`take`], but the string may be a window on the stream's buffer.
///
/// # Safety
/// [`advance`] has just given true. The caller lends a piece of the result at once, and is done with that piece
/// before any stream or standard input is read or closed.
#[inline]
pub unsafe fn peek() -> Result<Owned<Str>> {
    // SAFETY: as the caller promises.
    match unsafe { LATEST_LINE.look() } {
        Some(window) => Ok(window),
        None => Ok(take()?),
    }
}

pub fn close() {
    let stream = STREAMS.borrow_mut().pop();
    drop(stream);
}

fn close_within(handler_depth: usize) {
    // The stack is in use only if the process is ending in the middle of a read.
    let pop = || STREAMS.try_borrow_mut().ok()?.pop_if(|stream| stream.handler_depth >= handler_depth);
    while pop().is_some() {}
}
