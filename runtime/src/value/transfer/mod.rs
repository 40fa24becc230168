//! Copies values between forked processes, as bytes.
//!
//! Both sides have the same type descriptions at the same addresses, so a type travels as a pointer. Both walk
//! a value in the same order, with a worklist in place of recursion, so a linked list may be of any length. What
//! several references share is sent once, and so is shared in the copy too. That also covers cycles.

mod codes;
mod pack;
mod unpack;
pub mod wire;

pub use pack::pack;
pub use unpack::unpack;
