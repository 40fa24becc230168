//! How a worker's error or `exit` reaches the handlers of the process that forked it.
//!
//! A worker's stack starts as a copy of its parent's, so the trace of its error runs on through the callers
//! that the two have in common, and the parent can report it as it stands.

pub use super::flight::Flight;
use super::trace::Trace;
use super::{cleanups, signals, state, timeouts, unwind};
use crate::error::{Cause, Result};
use crate::value::transfer::wire::{Reader, Writer};

/// In a new worker. The handlers that are active are its parent's, so whatever passes the worker's own goes to `send`.
pub fn leave_handlers_behind(send: fn(&Flight) -> !) {
    state::disown_handlers();
    timeouts::forget();
    cleanups::forget();
    signals::forget_outer_holds();
    // As for a hook: the optimiser would otherwise link the one function that it ever holds into every script.
    unwind::RELAY.set(Some(std::hint::black_box(send)));
}

/// The flight is an error or an `exit`.
pub fn pack(flight: &Flight, out: &mut Writer) -> Result<()> {
    match flight.cause {
        Cause::Error(ref message) => out.number(0).and_then(|()| out.bytes(message))?,
        Cause::Exit(status) => out.number(1 + usize::from(status))?,
        Cause::Timeout(_) | Cause::Signal(_) => unreachable!("these end with the worker"),
    }
    flight.trace.pack(out)?;
    flight.replaced.as_ref().map_or(Ok(()), |replaced| pack(replaced, out))
}

pub fn unpack(input: &mut Reader) -> Box<Flight> {
    let cause = match input.number().checked_sub(1) {
        None => Cause::error(input.bytes()),
        Some(status) => Cause::Exit(status as u8),
    };
    let trace = Trace::unpack(input);
    Box::new(Flight { cause, trace, replaced: (!input.0.is_empty()).then(|| unpack(input)) })
}

/// In the parent. Unwinding goes on from here, with the worker's position.
pub fn resume(flight: Box<Flight>) {
    unwind::launch(flight);
}
