//! The builtins that are neither operations on values nor dealings with other programs.

pub mod json;
pub mod math;
pub mod number;
pub mod pattern;
pub mod random;
