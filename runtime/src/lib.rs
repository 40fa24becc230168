//! The library that compiled Commander scripts link against. It serves the compiler alone: its Rust items
//! are no interface, and change between releases.
//!
//! It is built in floors. A file imports only from its own floor and those below, and never in a circle;
//! `tests/floors.rs` holds it to that.
//!
//! | Floor | Holds |
//! |---|---|
//! | `global` | Statics for one thread |
//! | `error` | Failures, as values |
//! | `os` | Every call of libc, and all assembly |
//! | `memory` | Blocks of bytes |
//! | `value` | Strings, collections and boxes, and the cycle collector |
//! | `control` | Unwinding, handlers, timeouts, signals and the stack |
//! | `io` | The standard streams and the environment |
//! | `process` | Commands and sessions |
//! | `library` | The other builtins |
//! | `exports` | The only door for generated code. Errors are raised here |
//! | `layout`, `host` | What the compiler and its REPL see |
//!
//! Invariants: only one thread ever uses it, nothing in it runs before `main`, and no table refers
//! to a feature's code, so the linker drops whatever a script does not call.

mod control;
mod error;
mod exports;
mod global;
pub mod host;
mod io;
pub mod layout;
mod library;
mod memory;
mod os;
mod process;
#[cfg(test)]
mod testing;
mod value;

pub use exports::{Export, abi};
pub use library::format::{Alignment, Format, Radix};
pub use library::pattern::{pattern_problem, replacement_problem, resolve_pattern};
pub use memory::RustHeap;
