//! Commands: gathering a pipeline, running it, and keeping its results.
//!
//! Invariant: a command that cannot run is a failed command, with a status and a message on its own
//! stderr. Only a lack of descriptors, processes or memory is an error of the script's.

mod background;
mod builtin;
mod channel;
mod feed;
mod folder;
mod job;
mod list;
mod null;
mod parallel;
mod reply;
mod run;
mod stage;
mod status;
mod streaming;
mod wiring;

pub use background::{forget_background_jobs, run_in_background, wait};
#[cfg(test)]
pub use feed::holding;
pub use list::{begin_list, end_list, end_substitution, end_substitution_or_none, has_list_exited};
pub use run::{
    capture, capture_alone, capture_with_input, next_result, run, run_all, substitute, take_errors,
    take_output,
};
pub(super) use stage::words_of;
pub use stage::{Redirection, add_variable, add_word, add_words, pipe, redirect};
pub use status::{Settings, end_statement, fail_fast, status};
pub use streaming::open_lines;
