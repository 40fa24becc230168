//! The script's dealings with the operating system and with other programs.
//!
//! Invariant: nothing is set up before its first use, so a script pays, in size and in start-up
//! time, only for what it calls.

pub mod command;
pub(crate) mod descriptor;
pub mod environment;
pub(crate) mod fault;
pub(crate) mod hooks;
pub mod input;
pub mod lines;
pub mod output;
mod process;
mod reader;
pub mod session;
pub(crate) mod signals;
pub(crate) mod stack;
pub mod start;
