//! Standard input.
//!
//! Invariant: every way of reading it goes through one reader, so they can be mixed freely.

use std::cell::RefCell;

use super::output;
use super::reader::Reader;
use crate::control::{hooks, state};
use crate::error::{Cause, Result};
use crate::global::Global;
use crate::os::Fault;
use crate::os::descriptor::STDIN;
use crate::value::string::Window;
use crate::value::{Owned, Str};

static INPUT: Global<RefCell<Reader>> = Global::new(RefCell::new(Reader::new(STDIN)));

pub fn share() {
    INPUT.borrow_mut().share();
    give_back_when_done();
}

/// Starts a prompt, or a reading of the rest. A Ctrl-D that answered an earlier one does not answer this one.
pub(super) fn begin_reading() {
    INPUT.borrow_mut().forget_typed_end();
    give_back_when_done();
}

fn give_back_when_done() {
    hooks::RETURN_INPUT.set(|()| {
        // It is in use only if memory ran out while reading.
        if let Ok(mut input) = INPUT.try_borrow_mut() {
            input.hand_back();
        }
    });
}

/// Gives away the reader, with whatever it has read ahead.
pub fn take_rest() -> Reader {
    begin_reading();
    INPUT.replace_with(|reader| reader.successor())
}

/// For a worker, which must not repeat what its parent has read ahead. From now on, reading fails.
pub fn refuse() {
    INPUT.replace(Reader::new(-1));
}

pub fn scan(prompt: &Str) -> Result<Owned<Str>> {
    if !prompt.as_bytes().is_empty() {
        output::print_string(prompt, false)?;
        output::flush()?;
    }
    begin_reading();
    advance()?;
    line()
}

pub fn read_all() -> Result<Owned<Str>> {
    begin_reading();
    let rest = INPUT.borrow_mut().read_rest().map_err(unreadable)?;
    Str::from_vec(rest)
}

pub fn eof() -> Result<bool> {
    give_back_when_done();
    INPUT.borrow_mut().is_exhausted().map_err(unreadable)
}

#[inline]
pub(super) fn advance() -> Result<bool> {
    INPUT.borrow_mut().advance().map_err(unreadable)
}

#[inline]
pub(super) fn show_next(window: &Window) -> bool {
    window.show(INPUT.borrow_mut().lend_next())
}

#[inline]
pub(super) fn line() -> Result<Owned<Str>> {
    Str::try_new(INPUT.borrow().line())
}

fn unreadable(fault: Fault) -> Cause {
    if state::is_worker() {
        return Cause::error("a parallel function cannot read stdin");
    }
    fault.during("read standard input")
}
