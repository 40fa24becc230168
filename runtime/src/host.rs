//! Running generated code inside another program, such as the REPL.
//!
//! Invariant: between entries no handler is active, nothing is unwinding or buffered, and the alarm
//! is off. All calls come from one thread.

use std::ptr;

use crate::layout::{self, SiteTable};
use crate::system::{hooks, input, output, signals, stack};
use crate::unwind::trace::{Registration, TABLES};
use crate::unwind::{self, Cause, STATE, handlers};
use crate::value::{object, string};

/// How an entry ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Finished,
    /// With an error, which has been reported.
    Failed,
    /// By Ctrl-C.
    Interrupted,
    /// By `exit`, with this status.
    Exited(u8),
}

/// The statics that generated code refers to: each one's symbol and its address in this process.
pub fn statics() -> [(&'static str, *const u8); 3] {
    [
        (layout::STATE, ptr::from_ref(&STATE).cast()),
        (layout::BYTE_STRINGS, ptr::from_ref(&string::BYTE_STRINGS).cast()),
        (layout::NOTHING, ptr::from_ref(&object::NOTHING).cast()),
    ]
}

/// Lets errors point into more generated code.
///
/// # Safety
/// The table's pointers, indexes and ranges are valid from now on.
pub unsafe fn register_sites(table: &'static SiteTable) {
    TABLES.set(Some(Box::leak(Box::new(Registration { table, earlier: TABLES.get() }))));
}

/// Runs `entry` on the script's stack, as if under a handler for everything: so it must have been
/// compiled to poll and to unwind. Signals other than Ctrl-C still end the process.
pub fn run(entry: extern "C" fn()) -> Outcome {
    signals::claim_for_this_thread();
    // The host may be reading its entries from the same input.
    input::share();
    signals::hold();
    handlers::enter();
    stack::run(entry);
    if unwind::is_idle()
        && let Err(cause) = output::flush()
    {
        unwind::raise(cause);
    }
    handlers::leave();
    let flight = unwind::land();
    let outcome = flight.map_or(Outcome::Finished, |flight| {
        flight.report();
        output::flush_briefly();
        outcome_of(flight.cause)
    });
    hooks::RETURN_INPUT.call(());
    let late_signal = signals::release();
    signals::set_alarm(None);
    match (outcome, late_signal.map(|signal| outcome_of(Cause::Signal(signal)))) {
        (Outcome::Finished, Some(interrupted)) => interrupted,
        _ => outcome,
    }
}

fn outcome_of(cause: Cause) -> Outcome {
    match cause {
        Cause::Error(_) | Cause::Timeout(_) => Outcome::Failed,
        Cause::Exit(status) => Outcome::Exited(status),
        Cause::Signal(libc::SIGINT) => Outcome::Interrupted,
        Cause::Signal(_) => unwind::finish(cause),
    }
}

/// Ends the programs that entries left on pseudo-terminals. Call it before the host exits.
pub fn shut_down() {
    hooks::shut_down();
}
