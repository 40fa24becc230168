//! Errors, timeouts, signals and `exit` on their way to a handler, or to the end of the process.
//!
//! Invariant: `STATE.is_unwinding` is set exactly while a [`Flight`] is under way, and one gets
//! under way only if a handler is active. Generated code does the travelling: it tests the flag
//! after each fallible call, releases what it holds, and jumps to the innermost handler.

use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::Relaxed;

use super::flight::Flight;
use super::state::{self, STATE};
use super::trace::Trace;
use super::{hooks, report, signals};
use crate::error::Cause;
use crate::global::Global;
use crate::memory::EXHAUSTED;
use crate::memory::reserve::{self, Response};
use crate::os::process::exit;

pub(super) static FLIGHT: Global<RefCell<Option<Box<Flight>>>> = Global::new(RefCell::new(None));

type Relay = fn(&Flight) -> !;

/// In a worker, what hands an error or an `exit` to its parent. It is tried once.
pub(super) static RELAY: Global<Cell<Option<Relay>>> = Global::new(Cell::new(None));

/// Starts unwinding, or ends the process if no handler is active.
#[cold]
#[inline(never)]
pub fn raise(cause: Cause) {
    launch(Flight::new(cause));
}

pub(super) fn launch(flight: Box<Flight>) {
    if !state::is_any_handler_active() {
        end_process(&flight);
    }
    FLIGHT.replace(Some(flight));
    STATE.is_unwinding.store(true, Relaxed);
}

pub fn is_idle() -> bool {
    !STATE.is_unwinding.load(Relaxed)
}

/// Stops whatever is unwinding.
pub fn land() -> Option<Box<Flight>> {
    STATE.is_unwinding.store(false, Relaxed);
    FLIGHT.take()
}

/// Ends the process whatever handlers are active.
pub fn finish(cause: Cause) -> ! {
    end_process(&Flight::new(cause))
}

fn end_process(flight: &Flight) -> ! {
    if let (Cause::Error(_) | Cause::Exit(_), Some(relay)) = (&flight.cause, RELAY.take()) {
        relay(flight);
    }
    let ending = match flight.cause {
        Cause::Signal(signal) => {
            hooks::FLUSH_OUTPUT_BRIEFLY.call(());
            Cause::Signal(signal)
        }
        Cause::Exit(status) => match hooks::FLUSH_OUTPUT.call(()).unwrap_or(Ok(())) {
            Ok(()) => Cause::Exit(status),
            Err(Cause::Error(message)) => {
                report::error(&message, &report::first_print());
                Cause::Exit(1)
            }
            Err(cause) => cause,
        },
        Cause::Error(_) | Cause::Timeout(_) => {
            flight.report();
            Cause::Exit(1)
        }
    };
    hooks::shut_down();
    match ending {
        Cause::Signal(signal) => signals::die_of(signal),
        Cause::Exit(status) => exit(status),
        Cause::Error(_) | Cause::Timeout(_) => exit(1),
    }
}

/// Holds signals while `wait` deals with commands, so that it can end them before the script dies.
pub fn holding_signals<T>(wait: impl FnOnce() -> T) -> T {
    signals::hold();
    let result = wait();
    if let Some(signal) = signals::release() {
        finish(Cause::Signal(signal));
    }
    result
}

/// From now on, a small allocation that fails becomes an error at the next poll.
pub fn respond_to_shortages() {
    fn interrupt() {
        if !state::is_any_handler_active() {
            out_of_memory();
        }
        STATE.is_interrupted.store(true, Relaxed);
    }
    reserve::respond_with(&Response { interrupt, end_script: out_of_memory });
}

/// For a lack of memory that there is no way to unwind from. Reporting allocates nothing.
#[cold]
pub fn out_of_memory() -> ! {
    if let Some(relay) = RELAY.take() {
        relay(&Flight::new(Cause::error(EXHAUSTED)));
    }
    report::error(EXHAUSTED, &Trace::whole());
    hooks::shut_down();
    exit(1)
}
