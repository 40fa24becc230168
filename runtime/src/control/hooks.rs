//! What the floors above must do when the script is interrupted or ends, reached by pointer.
//!
//! Invariant: a feature sets its hook before it has anything to clean up, and nothing else names
//! that function, so the linker drops it from scripts that lack the feature.

use std::cell::Cell;

use super::state;
use crate::error::{Result, TimeoutId};
use crate::global::Global;
use crate::os::signal::Signal;

pub static FLUSH_OUTPUT: Hook<(), Result<()>> = Hook::new();
/// For a script that is dying of a signal: gives up if the reader has stalled.
pub static FLUSH_OUTPUT_BRIEFLY: Hook<()> = Hook::new();
/// Closes the streams of lines that were opened within at least this many handlers.
pub static CLOSE_STREAMS: Hook<usize> = Hook::new();
/// Ends the lists in backticks or `$(...)` that were begun within at least this many handlers.
pub static END_LISTS: Hook<usize> = Hook::new();
pub static CLOSE_SESSIONS: Hook<()> = Hook::new();
/// Leaves the unused part of standard input for whoever reads it next.
pub static RETURN_INPUT: Hook<()> = Hook::new();
/// Ends the foreground commands that were started within a timeout, and their descendants.
pub static END_COMMANDS: Hook<TimeoutId> = Hook::new();
/// Ends every foreground command, because this signal is ending the script.
pub static INTERRUPT_COMMANDS: Hook<Signal> = Hook::new();
/// Called from a signal handler, just before the script dies of the signal.
pub static ABANDON_COMMANDS: Hook<()> = Hook::new();

type Action<T, R> = fn(T) -> R;

pub struct Hook<T, R = ()>(Global<Cell<Option<Action<T, R>>>>);

impl<T, R> Hook<T, R> {
    const fn new() -> Self {
        Self(Global::new(Cell::new(None)))
    }

    pub fn set(&self, function: Action<T, R>) {
        // Seeing the only function that a hook ever holds, the optimiser would call it directly, and so
        // link it into every script.
        self.0.set(Some(std::hint::black_box(function)));
    }

    /// `None` if it is not set.
    pub fn call(&self, argument: T) -> Option<R> {
        self.0.get().map(|function| function(argument))
    }
}

/// Ends whatever must not outlive the script. Each hook runs once, even if it fails and comes here.
pub fn shut_down() {
    if let Some(close_streams) = CLOSE_STREAMS.0.take() {
        close_streams(state::base_depth());
    }
    for hook in [&CLOSE_SESSIONS, &RETURN_INPUT].into_iter().filter_map(|hook| hook.0.take()) {
        hook(());
    }
}
