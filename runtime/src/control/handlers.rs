//! Entering and leaving `try`, `timeout` and `defer`.
//!
//! Invariant: generated code leaves every handler that it enters, innermost first, on every way
//! out. So counters are enough to describe them, and a `try` that catches nothing costs two.

use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::Relaxed;

use super::flight::Flight;
pub use super::interruption::poll;
use super::state::{COMMAND_STATUS, DEPTH, STATE, TRY_DEPTH};
use super::unwind::{FLIGHT, land, launch};
use super::{cleanups, hooks, signals, timeouts};
use crate::error::{Cause, Result};
use crate::global::Global;
use crate::memory::{self, reserve};
use crate::value::{Owned, Str};

static CAUGHT: Global<Cell<Vec<u8>>> = Global::new(Cell::new(Vec::new()));

static HAS_TIMED_OUT: Global<Cell<bool>> = Global::new(Cell::new(false));
static SET_ASIDE: Global<RefCell<Vec<SetAside>>> = Global::new(RefCell::new(Vec::new()));

/// What a running cleanup has interrupted.
struct SetAside {
    flight: Option<Box<Flight>>,
    status: u8,
}

#[inline]
pub fn enter() {
    DEPTH.update(|depth| depth + 1);
}

/// Whether something is unwinding.
#[inline]
pub fn leave() -> bool {
    let is_unwinding = arrive();
    DEPTH.update(|depth| depth - 1);
    is_unwinding
}

/// Unwinding skips the ends of loops and of lists of commands, so they are ended when it reaches a handler.
#[inline]
fn arrive() -> bool {
    let is_unwinding = STATE.is_unwinding.load(Relaxed);
    if is_unwinding {
        hooks::CLOSE_STREAMS.call(DEPTH.get());
        hooks::END_LISTS.call(DEPTH.get());
    }
    is_unwinding
}

#[inline]
pub fn enter_try() {
    enter();
    TRY_DEPTH.update(|depth| depth + 1);
}

#[inline]
pub fn leave_try() -> bool {
    TRY_DEPTH.update(|depth| depth - 1);
    leave() && catch_error()
}

#[cold]
fn catch_error() -> bool {
    match FLIGHT.borrow_mut().as_deref_mut() {
        Some(Flight { cause: Cause::Error(message), .. }) => CAUGHT.set(std::mem::take(message)),
        _ => return false,
    }
    land();
    true
}

pub fn caught_message() -> Owned<Str> {
    let message = Str::new(&CAUGHT.take());
    if message.as_bytes() == memory::EXHAUSTED {
        reserve::forget_error();
    }
    message
}

pub fn enter_timeout(millis: i64) {
    enter();
    timeouts::start(millis);
}

pub fn leave_timeout() -> bool {
    let expiry = timeouts::stop().map(Cause::Timeout);
    let is_own = leave() && FLIGHT.borrow().as_ref().map(|flight| &flight.cause) == expiry.as_ref();
    if is_own {
        land();
    }
    HAS_TIMED_OUT.set(is_own);
    is_own
}

/// Whether the timeout that ended last had expired.
pub fn timed_out() -> bool {
    HAS_TIMED_OUT.get()
}

pub fn enter_defer() {
    enter();
    signals::hold();
}

pub fn begin_cleanup() {
    let unwinding = if arrive() { land() } else { None };
    // What is already due would otherwise cut the cleanup short at its first poll.
    let waiting = merge(unwinding, poll().err().map(Flight::new));
    cleanups::begin(waiting.as_ref().map(|flight| &flight.cause));
    SET_ASIDE.borrow_mut().push(SetAside { flight: waiting, status: COMMAND_STATUS.get() });
}

/// Never `Err`: unwinding goes on from here with its own position, not that of this call.
pub fn end_cleanup() -> Result<()> {
    let SetAside { flight: waiting, status } = SET_ASIDE.borrow_mut().pop().expect("a cleanup has begun");
    let failure = if leave() { land() } else { None };
    COMMAND_STATUS.set(status);
    let postponed = cleanups::end().map(|signal| Flight::new(Cause::Signal(signal)));
    let flight = merge(merge(waiting, postponed), failure);
    // Code after the last `defer` does not poll, so a signal that came just now is taken here.
    let signal = signals::release().map(|signal| Flight::new(Cause::Signal(signal)));
    if let Some(flight) = merge(flight, signal) {
        launch(flight);
    }
    Ok(())
}

fn merge(earlier: Option<Box<Flight>>, later: Option<Box<Flight>>) -> Option<Box<Flight>> {
    match (earlier, later) {
        (Some(earlier), Some(later)) => Some(earlier.merge(later)),
        (earlier, later) => earlier.or(later),
    }
}

/// Never `Err`, for the same reason as [`end_cleanup`].
pub fn resume() -> Result<()> {
    if let Some(flight) = land() {
        launch(flight);
    }
    Ok(())
}
