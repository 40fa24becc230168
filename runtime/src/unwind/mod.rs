//! Errors, timeouts, signals and `exit` on their way to a handler, or to the end of the process.
//!
//! Invariant: `STATE.is_unwinding` is set exactly while a [`Flight`] is under way, and one gets
//! under way only if a handler is active. Generated code does the travelling: it tests the flag
//! after each fallible call, releases what it holds, and jumps to the innermost handler.

pub mod failure;
pub mod handlers;
pub(crate) mod report;
pub(crate) mod timeouts;
pub(crate) mod trace;

use std::cell::RefCell;
use std::ffi::c_int;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::global::Global;
use crate::layout::State;
use crate::system::{hooks, output, signals};
use timeouts::TimeoutId;
use trace::Trace;

#[unsafe(export_name = "cmdr_state")]
pub static STATE: State = State {
    stack_limit: AtomicUsize::new(0),
    is_unwinding: AtomicBool::new(false),
    is_interrupted: AtomicBool::new(false),
    entry_frame: AtomicUsize::new(0),
};

static FLIGHT: Global<RefCell<Option<Box<Flight>>>> = Global::new(RefCell::new(None));

/// Why the script is leaving what it was doing.
#[derive(Debug, PartialEq, Eq)]
pub enum Cause {
    Error(Vec<u8>),
    Timeout(TimeoutId),
    Exit(u8),
    Signal(c_int),
}

impl Cause {
    pub fn error(message: impl Into<Vec<u8>>) -> Self {
        Self::Error(message.into())
    }
}

/// A cause, and what to say about it if nothing stops it. It is large, and each cleanup hands it on, so it
/// travels in a box.
pub(crate) struct Flight {
    pub cause: Cause,
    trace: Trace,
    /// The error that was unwinding when a cleanup failed with this one.
    replaced: Option<Box<Flight>>,
}

impl Flight {
    fn new(cause: Cause) -> Box<Self> {
        // Walking a deep stack for each of many errors would take quadratic time.
        let trace = match cause {
            Cause::Error(_) if handlers::is_in_try() || handlers::is_cleaning_up_after_failure() => {
                Trace::innermost()
            }
            Cause::Error(_) => Trace::whole(),
            _ => Trace::EMPTY,
        };
        Box::new(Self { cause, trace, replaced: None })
    }

    /// Which goes on when `later` arises in the cleanup that `self` is waiting for.
    fn merge(mut self: Box<Self>, mut later: Box<Self>) -> Box<Self> {
        use Cause::{Error, Exit, Signal, Timeout};
        match (&self.cause, &later.cause) {
            (Error(_), Error(_)) => {
                // Only the first error is kept: it is the root, and the chain stays short.
                later.replaced = self.replaced.take().or(Some(self));
                later
            }
            (_, Error(_)) => {
                later.report();
                self
            }
            (Error(_), Exit(_)) => {
                self.report();
                later
            }
            (Signal(_), Signal(signal)) if *signal != libc::SIGPIPE => later,
            (Signal(_), _) | (Exit(_), Timeout(_)) => self,
            (Timeout(outer), Timeout(inner)) if outer < inner => self,
            _ => later,
        }
    }

    /// Tells the user, if this is an error.
    pub fn report(&self) {
        if let Some(replaced) = &self.replaced {
            replaced.report();
        }
        if let Cause::Error(message) = &self.cause {
            report::error(message, &self.trace);
        }
    }
}

/// Starts unwinding, or ends the process if no handler is active.
#[cold]
#[inline(never)]
pub fn raise(cause: Cause) {
    launch(Flight::new(cause));
}

fn launch(flight: Box<Flight>) {
    if !handlers::is_any_active() {
        end_process(&flight);
    }
    FLIGHT.replace(Some(flight));
    STATE.is_unwinding.store(true, Relaxed);
}

pub(crate) fn is_idle() -> bool {
    !STATE.is_unwinding.load(Relaxed)
}

/// Stops whatever is unwinding.
pub(crate) fn land() -> Option<Box<Flight>> {
    STATE.is_unwinding.store(false, Relaxed);
    FLIGHT.take()
}

/// Ends the process whatever handlers are active.
pub(crate) fn finish(cause: Cause) -> ! {
    end_process(&Flight::new(cause))
}

fn end_process(flight: &Flight) -> ! {
    let ending = match flight.cause {
        Cause::Signal(signal) => {
            output::flush_briefly();
            Cause::Signal(signal)
        }
        Cause::Exit(status) => match output::flush() {
            Ok(()) => Cause::Exit(status),
            Err(Cause::Error(message)) => {
                report::error(&message, &output::first_print());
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
        Cause::Exit(status) => exit_now(status),
        Cause::Error(_) | Cause::Timeout(_) => exit_now(1),
    }
}

pub(crate) fn exit_now(status: u8) -> ! {
    // SAFETY: `_exit` has no preconditions. Nothing here uses C's streams or exit handlers.
    unsafe { libc::_exit(status.into()) }
}

/// For a lack of memory that there is no way to unwind from. Reporting allocates nothing.
#[cold]
pub fn out_of_memory() -> ! {
    report::error(crate::memory::EXHAUSTED, &Trace::whole());
    hooks::shut_down();
    exit_now(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flight(cause: Cause) -> Box<Flight> {
        Box::new(Flight { cause, trace: Trace::EMPTY, replaced: None })
    }

    #[test]
    fn a_signal_outlasts_an_exit_in_its_cleanup() {
        let merged = flight(Cause::Signal(libc::SIGINT)).merge(flight(Cause::Exit(0)));
        assert_eq!(merged.cause, Cause::Signal(libc::SIGINT));
    }

    #[test]
    fn failing_cleanups_keep_the_first_and_the_last_error() {
        let errors = ["first", "second", "last"].map(|message| flight(Cause::error(message)));
        let merged = errors.into_iter().reduce(Flight::merge).unwrap();
        assert_eq!(merged.cause, Cause::error("last"));
        assert_eq!(merged.replaced.unwrap().cause, Cause::error("first"));
    }
}
