//! The builtins that are neither operations on values nor dealings with other programs.

pub mod number;
