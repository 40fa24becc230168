//! The builtins that are neither operations on values nor dealings with other programs.

pub mod clock;
mod digits;
pub mod files;
pub mod format;
pub mod json;
pub mod math;
pub mod number;
pub mod options;
pub mod parallel;
pub mod pattern;
pub mod random;
