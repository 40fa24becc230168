//! Failures as values. Every floor returns them, and only `exports` raises them.

mod cause;
pub mod failure;
mod quoting;

pub use cause::{Cause, Result, TimeoutId, exit_status};
pub use quoting::{excerpt, is_continuation, printable};
