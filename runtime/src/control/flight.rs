//! What travels towards a handler, and which of two goes on when a cleanup fails too.

use super::trace::Trace;
use super::{cleanups, report, state};
use crate::error::Cause;
use crate::os::signal::SIGPIPE;

/// A cause, and what to say about it if nothing stops it. It is large, and each cleanup hands it on, so it
/// travels in a box.
pub struct Flight {
    pub cause: Cause,
    pub(super) trace: Trace,
    /// The error that was unwinding when a cleanup failed with this one.
    pub(super) replaced: Option<Box<Flight>>,
}

impl Flight {
    pub(super) fn new(cause: Cause) -> Box<Self> {
        // Walking a deep stack for each of many errors would take quadratic time.
        let trace = match cause {
            Cause::Error(_) if state::is_in_try() || cleanups::is_after_failure() => Trace::innermost(),
            Cause::Error(_) => Trace::whole(),
            _ => Trace::EMPTY,
        };
        Box::new(Self { cause, trace, replaced: None })
    }

    /// Which goes on when `later` arises in the cleanup that `self` is waiting for.
    pub(super) fn merge(mut self: Box<Self>, mut later: Box<Self>) -> Box<Self> {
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
            (Error(_), Exit(_) | Signal(_)) => {
                self.report();
                later
            }
            (Signal(_), Signal(signal)) if *signal != SIGPIPE => later,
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::os::signal::SIGINT;

    fn flight(cause: Cause) -> Box<Flight> {
        Box::new(Flight { cause, trace: Trace::EMPTY, replaced: None })
    }

    #[test]
    fn a_signal_outlasts_an_exit_in_its_cleanup() {
        let merged = flight(Cause::Signal(SIGINT)).merge(flight(Cause::Exit(0)));
        assert_eq!(merged.cause, Cause::Signal(SIGINT));
    }

    #[test]
    fn failing_cleanups_keep_the_first_and_the_last_error() {
        let errors = ["first", "second", "last"].map(|message| flight(Cause::error(message)));
        let merged = errors.into_iter().reduce(Flight::merge).unwrap();
        assert_eq!(merged.cause, Cause::error("last"));
        assert_eq!(merged.replaced.unwrap().cause, Cause::error("first"));
    }
}
