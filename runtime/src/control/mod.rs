//! How a script leaves what it was doing: errors, timeouts, signals and `exit`, on their way to a handler
//! or to the end of the process.
//!
//! It knows nothing of output or commands. Those floors leave it `hooks` to call.

pub mod blocking;
pub mod cleanups;
mod flight;
pub mod handlers;
pub mod hooks;
mod interruption;
pub mod relay;
pub mod report;
pub mod signals;
pub mod sites;
pub mod stack;
pub mod state;
pub mod timeouts;
pub mod trace;
pub mod unwind;

pub use interruption::poll;
