//! The REPL, on a pipe and on a terminal.

mod pipe;
#[path = "../support/mod.rs"]
mod support;
mod terminal;
