//! How compiled scripts deal with other processes, signals, pipes and terminals.
//!
//! Invariant: a test waits for events and asserts nothing about elapsed time. A command that must
//! be ended sleeps for longer than a test is allowed to wait.

mod commands;
mod files;
mod input;
mod output;
mod resources;
mod sessions;
mod signals;
mod support;
#[path = "../support/target.rs"]
mod target;
mod terminal;
mod timeouts;
mod workers;
