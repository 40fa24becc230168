//! Clean-up that common paths reach by pointer.
//!
//! Invariant: a feature sets its hook before it has anything to clean up, and nothing else names
//! that function, so the linker drops it from scripts that lack the feature.

use std::cell::Cell;
use std::ffi::c_int;

use crate::global::Global;
use crate::unwind::timeouts::TimeoutId;

/// Closes the streams of lines that were opened within at least this many handlers.
pub static CLOSE_STREAMS: Hook<usize> = Hook::new();
pub static CLOSE_SESSIONS: Hook<()> = Hook::new();
/// Leaves the unused part of standard input for whoever reads it next.
pub static RETURN_INPUT: Hook<()> = Hook::new();
/// Ends the foreground commands that were started within a timeout, and their descendants.
pub static END_COMMANDS: Hook<TimeoutId> = Hook::new();
/// Ends every foreground command, because this signal is ending the script.
pub static INTERRUPT_COMMANDS: Hook<c_int> = Hook::new();
/// Called from a signal handler, just before the script dies of the signal.
pub static ABANDON_COMMANDS: Hook<()> = Hook::new();

type Action<T> = fn(T);

pub struct Hook<T>(Global<Cell<Option<Action<T>>>>);

impl<T> Hook<T> {
    const fn new() -> Self {
        Self(Global::new(Cell::new(None)))
    }

    pub fn set(&self, function: Action<T>) {
        self.0.set(Some(function));
    }

    pub fn call(&self, argument: T) {
        if let Some(function) = self.0.get() {
            function(argument);
        }
    }
}

/// Ends whatever must not outlive the script. Each hook runs once, even if it fails and comes here.
pub fn shut_down() {
    if let Some(close_streams) = CLOSE_STREAMS.0.take() {
        close_streams(0);
    }
    for hook in [&CLOSE_SESSIONS, &RETURN_INPUT].into_iter().filter_map(|hook| hook.0.take()) {
        hook(());
    }
}
