//! The failures that generated code finds for itself, as the runtime does when it has the same work to do.
//! Each function always gives `Err`.

use super::cause::{Cause, Result};

#[cold]
pub fn index<T>(index: i64, length: i64) -> Result<T> {
    Err(Cause::error(format!("index {index} is out of range for length {length}")))
}

#[cold]
pub fn division<T>() -> Result<T> {
    Err(Cause::error("division by zero"))
}

pub fn float_to_int(value: f64) -> Result<()> {
    Err(Cause::error(match value {
        f64::INFINITY => "Inf is out of range for an int".into(),
        f64::NEG_INFINITY => "-Inf is out of range for an int".into(),
        _ if value.is_nan() => "cannot turn NaN into an int".into(),
        _ => format!("{value:e} is out of range for an int"),
    }))
}

#[cold]
pub fn empty_pop<T>() -> Result<T> {
    Err(Cause::error("cannot pop from an empty array"))
}

pub fn stack() -> Result<()> {
    Err(Cause::error("stack overflow: the recursion is too deep or never ends"))
}
