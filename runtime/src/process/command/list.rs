//! A list in backticks or `$(...)`, which stands apart from the script as a subshell would.
//!
//! Invariant: a `cd` within a list is undone however the list ends. Lists nest, since a later word may
//! call a function. Each remembers how many handlers were around it, so that unwinding can end the right ones.

use std::cell::RefCell;

use super::folder::Bookmark;
use super::status::Failure;
use crate::control::{hooks, state, unwind};
use crate::error::Result;
use crate::global::Global;
use crate::memory;
use crate::os::Attempt;
use crate::value::{Owned, Str};

#[derive(Default)]
struct List {
    handler_depth: usize,
    /// Where the script was before the list's first `cd`.
    start: Option<Bookmark>,
    /// Once it has run `exit`, its other pipelines are skipped.
    has_exited: bool,
    /// For `$(...)`: all of its output so far, and how its latest pipeline failed.
    output: Vec<u8>,
    failure: Option<Failure>,
}

static LISTS: Global<RefCell<Vec<List>>> = Global::new(RefCell::new(Vec::new()));

fn with_innermost<T>(work: impl FnOnce(&mut List) -> T) -> T {
    work(LISTS.borrow_mut().last_mut().expect("generated code has begun a list"))
}

pub fn begin_list() {
    hooks::END_LISTS.set(|handler_depth| {
        while LISTS.borrow().last().is_some_and(|list| list.handler_depth >= handler_depth) {
            end_list();
        }
    });
    LISTS.borrow_mut().push(List { handler_depth: state::handler_depth(), ..List::default() });
}

pub fn end_list() {
    let start = LISTS.borrow_mut().pop().and_then(|list| list.start);
    // Not an error to catch: the script would go on in the wrong folder, and so would its cleanups.
    if let Some(Err(fault)) = start.map(Bookmark::go_back) {
        unwind::finish(fault.during("return to the folder that `cd` left"));
    }
}

/// Ends a `$(...)`.
pub fn end_substitution() -> Result<Owned<Str>> {
    let (output, failure) = with_innermost(|list| (std::mem::take(&mut list.output), list.failure.take()));
    end_list();
    failure.map_or(Ok(()), Failure::raise)?;
    Str::try_new(&output[..output.iter().rposition(|&byte| byte != b'\n').map_or(0, |last| last + 1)])
}

/// `$(...) ?? other`
pub fn end_substitution_or_none() -> Result<Option<Owned<Str>>> {
    if with_innermost(|list| list.failure.is_none()) {
        return end_substitution().map(Some);
    }
    end_list();
    Ok(None)
}

pub fn add_to_substitution(output: Vec<u8>, failure: Option<Failure>) -> Result<()> {
    with_innermost(|list| {
        list.failure = failure;
        if list.output.is_empty() {
            list.output = output;
            return Ok(());
        }
        memory::try_reserve(&mut list.output, output.len()).map(|()| list.output.extend(output))
    })
}

/// Before a `cd`.
pub fn remember_folder() -> Attempt<()> {
    with_innermost(|list| {
        if list.start.is_none() {
            list.start = Some(Bookmark::here()?);
        }
        Ok(())
    })
}

pub fn exit() {
    with_innermost(|list| list.has_exited = true);
}

pub fn has_list_exited() -> bool {
    with_innermost(|list| list.has_exited)
}
