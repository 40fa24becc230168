//! Standard input.
//!
//! Invariant: every way of reading it goes through one reader, so they can be mixed freely.

use std::cell::RefCell;

use super::fault::Fault;
use super::reader::Reader;
use super::{hooks, output};
use crate::Result;
use crate::abi::Owned;
use crate::global::Global;
use crate::layout::Str;
use crate::unwind::Cause;

static INPUT: Global<RefCell<Reader>> = Global::new(RefCell::new(Reader::new(libc::STDIN_FILENO)));

pub fn share() {
    INPUT.borrow_mut().share();
    hooks::RETURN_INPUT.set(|()| {
        // It is in use only if memory ran out while reading.
        if let Ok(mut input) = INPUT.try_borrow_mut() {
            input.hand_back();
        }
    });
}

pub fn scan(prompt: &Str) -> Result<Owned<Str>> {
    if !prompt.as_bytes().is_empty() {
        output::print_string(prompt, false)?;
        output::flush()?;
    }
    advance()?;
    line()
}

pub fn read_all() -> Result<Owned<Str>> {
    let rest = INPUT.borrow_mut().read_rest().map_err(unreadable)?;
    Str::try_new(&rest)
}

pub fn eof() -> Result<bool> {
    INPUT.borrow_mut().is_exhausted().map_err(unreadable)
}

#[inline]
pub(super) fn advance() -> Result<bool> {
    INPUT.borrow_mut().advance().map_err(unreadable)
}

#[inline]
pub(super) fn line() -> Result<Owned<Str>> {
    Str::try_new(INPUT.borrow().line())
}

fn unreadable(fault: Fault) -> Cause {
    fault.during("read standard input")
}
