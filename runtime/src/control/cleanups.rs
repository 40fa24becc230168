//! The deferred statements that are running, and the signal that waits for them.
//!
//! Invariant: the first signal never cuts a cleanup short, whether it set the cleanup off or came in the
//! middle of it. The second does.

use std::cell::{Cell, RefCell};

use crate::error::Cause;
use crate::global::Global;
use crate::os::signal::{SIGPIPE, Signal};

/// Why a cleanup is running.
#[derive(Clone, Copy, Default)]
struct Reason {
    /// Whether its own block was left by unwinding.
    is_failure: bool,
    /// Whether the user had asked the script to end, by the time that it or a cleanup around it began.
    is_signal: bool,
}

static RUNNING: Global<RefCell<Vec<Reason>>> = Global::new(RefCell::new(Vec::new()));
static POSTPONED: Global<Cell<Option<Signal>>> = Global::new(Cell::new(None));

/// `cause` is what was unwinding, if anything.
pub(super) fn begin(cause: Option<&Cause>) {
    let mut running = RUNNING.borrow_mut();
    let is_signal = matches!(cause, Some(&Cause::Signal(signal)) if signal != SIGPIPE)
        || running.last().is_some_and(|outer| outer.is_signal);
    running.push(Reason { is_failure: cause.is_some(), is_signal });
}

/// The outermost cleanup gives the signal that has waited for it.
pub(super) fn end() -> Option<Signal> {
    let mut running = RUNNING.borrow_mut();
    running.pop();
    if running.is_empty() { POSTPONED.take() } else { None }
}

pub(super) fn is_after_failure() -> bool {
    RUNNING.borrow().last().is_some_and(|reason| reason.is_failure)
}

/// Whether a signal that came now would wait for a cleanup.
pub fn would_postpone_signal() -> bool {
    POSTPONED.get().is_none() && RUNNING.borrow().last().is_some_and(|reason| !reason.is_signal)
}

/// Gives the signal back if it is to interrupt.
pub(super) fn postpone_first(signal: Signal) -> Option<Signal> {
    if !would_postpone_signal() {
        return Some(signal);
    }
    POSTPONED.set(Some(signal));
    None
}

/// For a worker, which is in none of its parent's cleanups.
pub(super) fn forget() {
    RUNNING.borrow_mut().clear();
    POSTPONED.set(None);
}
