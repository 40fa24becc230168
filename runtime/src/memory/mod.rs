//! Where script values live: a size-class allocator, and a collector for what counting cannot free.

mod allocator;
pub(crate) mod bytes;
pub(crate) mod cycles;

pub(crate) use allocator::{
    LARGEST_SMALL, adopt, allocate, free, reallocate, try_allocate, try_allocate_zeroed,
};
pub use allocator::{is_checking, live_values, start_checking};
pub use cycles::collect_cycles;

use crate::unwind::Cause;

/// The error of a request too big to meet, which a script may catch.
#[cold]
pub fn exhausted() -> Cause {
    Cause::error("out of memory")
}
