//! Every call of libc and all assembly, behind functions that cannot break memory.
//!
//! Invariant: nothing here retries, waits on a script's behalf or raises. A call that a signal interrupts
//! fails with `EINTR`, and `control::blocking` decides what that means. The few functions that are
//! `unsafe` hand out raw memory, or run code where not all of Rust may run.

#[cfg(target_arch = "aarch64")]
mod aarch64;
pub mod attributes;
pub mod clock;
pub mod descriptor;
pub mod environment;
mod fault;
pub mod files;
pub mod heap;
pub mod math;
#[cfg(any(target_env = "musl", test))]
mod musl;
#[cfg(embedded)]
mod panic;
pub mod process;
mod reasons;
pub mod shared;
pub mod signal;
pub mod spawn;
pub mod stack;
pub mod terminal;
#[cfg(target_arch = "x86_64")]
mod x86_64;

#[cfg(target_arch = "aarch64")]
pub use aarch64::{frame_pointer, prefetch};
pub use fault::{Attempt, Fault, c_path, errno};
#[cfg(target_arch = "x86_64")]
pub use x86_64::{frame_pointer, prefetch};
