//! The reasons why a script stops what it was doing.

use std::ffi::c_int;

pub type Result<T> = std::result::Result<T, Cause>;

#[derive(Debug, PartialEq, Eq)]
pub enum Cause {
    /// With its message. It is the only cause that `try` catches.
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

/// The system keeps only the low byte of a status. A failure must not turn into success that way.
pub fn exit_status(status: i64) -> u8 {
    if status != 0 && status as u8 == 0 { u8::MAX } else { status as u8 }
}

/// Grows with each timeout begun, so those within a timeout have greater numbers than it has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TimeoutId(pub u64);
