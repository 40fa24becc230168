//! Blocks of bytes for script values, and what happens when there are no more.

mod allocator;
pub mod bytes;
mod lists;
pub mod reserve;
mod rust_heap;

#[cfg(test)]
pub use allocator::stop_checking;
pub use allocator::{
    LARGEST_SMALL, adopt, allocate, free, is_checking, live_bytes, live_values, reallocate, start_checking,
    try_allocate, try_allocate_zeroed,
};
pub use lists::{try_collect, try_push, try_reserve};
pub use reserve::{EXHAUSTED, exhausted};
pub use rust_heap::{RustHeap, fallibly};

#[cfg(test)]
mod tests;
