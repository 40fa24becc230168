//! The only door for generated code. A function's `Err` starts unwinding here, and nowhere below.

pub mod abi;
mod failure;
mod interruptible;
mod reusing;
mod start;
mod table;

pub use start::Program;
pub use table::Export;
