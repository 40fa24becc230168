//! The script's dealings with other programs.

pub mod children;
pub mod command;
pub mod lookup;
pub mod session;
