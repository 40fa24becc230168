//! The script's child processes, from their start until they are reaped.

mod family;
mod mark;
mod table;

pub use table::{Child, Role, start, start_copy, wait_for_background};
