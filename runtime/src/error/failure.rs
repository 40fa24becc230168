//! The failures that generated code finds for itself, as the runtime does when it has the same work to do.
//! Each function always gives `Err`.

use super::cause::{Cause, Result};

#[cold]
pub fn index<T>(index: i64, length: i64) -> Result<T> {
    Err(Cause::error(format!("index {index} is out of range for length {length}")))
}

#[cold]
pub fn range<T>(start: i64, end: i64, length: i64) -> Result<T> {
    match [start, end].into_iter().find(|position| !(0..=length).contains(position)) {
        Some(position) => index(position, length),
        None => Err(Cause::error(format!("the range is backwards: start {start} is after end {end}"))),
    }
}

/// Of unpacking.
#[cold]
pub fn length(found: i64, expected: i64) -> Result<()> {
    let plural = if expected == 1 { "" } else { "s" };
    Err(Cause::error(format!("expected {expected} element{plural}, found {found}")))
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
