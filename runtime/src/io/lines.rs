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

    /// Shows the line, if its bytes stay put until the next read of any kind. Otherwise it shows nothing.
    fn show_line(&self, window: &Window) {
        window.show(None);
    }

    /// Both steps for the price of one call by pointer.
    fn advance_and_show(&mut self) -> Result<bool> {
        self.advance().inspect(|_| self.show_line(&LATEST_LINE))
    }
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

    fn show_line(&self, window: &Window) {
        input::show_line(window);
    }
}

struct File {
    reader: Reader,
    path: Vec<u8>,
    _descriptor: OwnedFd,
}

impl Source for File {
    #[inline(always)]
    fn advance(&mut self) -> Result<bool> {
        self.reader.advance().map_err(|fault| fault.about("read", &self.path))
    }

    fn line(&self) -> Result<Owned<Str>> {
        Str::try_new(self.reader.line())
    }

    fn show_line(&self, window: &Window) {
        window.show(self.reader.line_in_place());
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
    open(File { reader: Reader::new(file.as_raw_fd()), path: path.to_vec(), _descriptor: file });
    Ok(())
}

pub fn open(source: impl Source + 'static) {
    hooks::CLOSE_STREAMS.set(close_within);
    STREAMS.borrow_mut().push(Stream { source: Box::new(source), handler_depth: state::handler_depth() });
}

#[inline]
pub fn advance() -> Result<bool> {
    STREAMS.borrow_mut().last_mut().map_or(Ok(false), |stream| stream.source.advance_and_show())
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
    unsafe { LATEST_LINE.look() }.map_or_else(take, Ok)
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
