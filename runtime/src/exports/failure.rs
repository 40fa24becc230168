//! The ways in which generated code stops a script. Each function always gives `Err`.

use crate::error::{Cause, Result};
use crate::value::Str;

pub use crate::error::failure::{division, empty_pop, float_to_int, index, stack};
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

/// The status is taken modulo 256, as the system does.
pub fn exit(status: i64) -> Result<()> {
    Err(Cause::Exit(status as u8))
}
