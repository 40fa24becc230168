//! What both sides of a transfer agree on.

use crate::value::heap::layout::{Kind, TypeInfo};

/// What an `any`, or a reference to an object, turns out to hold.
pub mod tag {
    pub const VOID: usize = 0;
    pub const INT: usize = 1;
    pub const FLOAT: usize = 2;
    pub const NUMERAL: usize = 3;
    pub const BOOL: usize = 4;
    pub const STRING: usize = 5;
    pub const OBJECT: usize = 6;
}

/// Comes before each string and each object.
pub mod sharing {
    pub const UNSHARED: usize = 0;
    /// The receiver gives it the next number.
    pub const FIRST_USE: usize = 1;
    /// Added to the number of one that has been sent.
    pub const SENT: usize = 2;
}

/// Whether an array of such elements is copied byte for byte.
pub fn is_plain(element: &TypeInfo) -> bool {
    matches!(element.kind, Kind::Int | Kind::Float | Kind::Bool)
}
