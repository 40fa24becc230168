//! Command-line options: `flag` and `option`.
//!
//! Invariant: every option is declared, and the arguments are parsed, before any statement runs. So
//! asking for a value cannot fail.

mod declaration;
mod help;
mod parser;
mod registry;

pub use registry::{declare, describe, is_given, parse, value};
