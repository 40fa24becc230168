//! The script's child processes, from their start until they are reaped.

mod child;
mod family;
mod mark;
mod modes;
mod start;
mod table;

pub use child::{Child, take_background_endings, wait_for_background};
pub use start::{start, start_copy, start_worker};
pub use table::Role;
