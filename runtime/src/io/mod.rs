//! The script's standard streams, the files that it reads by line, and its environment.
//!
//! Invariant: nothing is set up before its first use, so a script pays, in size and in start-up
//! time, only for what it calls.

pub mod descriptor;
pub mod encoding;
pub mod environment;
pub mod input;
pub mod lines;
pub mod output;
pub mod reader;
