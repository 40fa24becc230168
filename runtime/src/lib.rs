//! The library that compiled Commander scripts link against.
//!
//! Invariants: only one thread ever uses it, nothing in it runs before `main`, and no table refers
//! to a feature's code, so the linker drops whatever a script does not call.

pub mod abi;
mod exports;
pub mod global;
pub mod host;
pub mod layout;
pub mod library;
pub mod memory;
pub mod system;
#[cfg(test)]
mod testing;
pub mod unwind;
pub mod value;

pub use exports::Export;

pub type Result<T> = std::result::Result<T, unwind::Cause>;
