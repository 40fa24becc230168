//! Commands: gathering a pipeline, running it, and keeping its results.
//!
//! Invariant: a command that cannot run is a failed command, with a status and a message on its own
//! stderr. Only a lack of descriptors, processes or memory is an error of the script's.

mod builtin;
mod job;
mod parallel;
mod run;
mod stage;
mod status;
mod streaming;

pub use run::{
    capture, capture_with_input, next_result, run, run_all, run_in_background, take_errors, take_output, wait,
};
pub(super) use stage::words_of;
pub use stage::{RedirectionKind, add_word, add_words, pipe, redirect};
pub use status::{end_statement, fail_fast, status};
pub use streaming::open_lines;
