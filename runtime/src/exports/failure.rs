//! The ways in which generated code stops a script. Each function always gives `Err`.

use crate::error::{Cause, Result, exit_status};
use crate::io::output;
use crate::value::Str;

pub use crate::error::failure::{division, empty_pop, float_to_int, index, length, range, stack};
pub use crate::value::text::missing_key;

pub fn assert(message: &Str) -> Result<()> {
    Err(match message.as_bytes() {
        [] => Cause::error("assertion failed"),
        message => Cause::error([b"assertion failed: ", message].concat()),
    })
}

pub fn throw(message: &Str) -> Result<()> {
    Err(Cause::error(message.as_bytes()))
}

pub fn exit(status: i64) -> Result<()> {
    Err(Cause::Exit(exit_status(status)))
}

pub fn die(message: &Str) -> Result<()> {
    die_with(message, 1)
}

pub fn die_with(message: &Str, status: i64) -> Result<()> {
    // A failure to write, even of what was printed before, must not lose the message or let `try` catch this.
    for attempt in [output::flush(), output::print_error(message, true)] {
        if let Err(cause @ (Cause::Signal(_) | Cause::Timeout(_))) = attempt {
            return Err(cause);
        }
    }
    exit(status)
}
