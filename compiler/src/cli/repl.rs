//! `commander repl`, and `commander` alone.

use super::output::{self, Failure, Outcome};
use crate::driver::reason;

/// Returns only if the terminal or the input fails: the status is the entries' to choose.
pub fn run() -> Outcome {
    match crate::repl::run(output::report) {
        Ok(status) => std::process::exit(status.into()),
        Err(error) => Err(Failure::Error.because(reason(&error))),
    }
}
