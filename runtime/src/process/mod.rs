//! The script's dealings with other programs.

mod children;
pub mod command;
pub mod lookup;
pub mod session;
