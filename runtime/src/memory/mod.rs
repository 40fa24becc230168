//! Blocks of bytes for script values, and what happens when there are no more.

mod allocator;
mod alone;
pub mod bytes;
pub mod lanes;
mod lists;
pub mod padded;
mod pages;
mod pools;
pub mod reserve;
mod rust_heap;
pub mod tracked;

#[cfg(test)]
pub use allocator::stop_checking;
pub use allocator::{
    adopt, allocate, collection_limit, free, live_bytes, live_values, reallocate, start_checking, stock,
    try_allocate, try_allocate_zeroed,
};
pub use alone::total_size;
pub use lists::{try_collect, try_push, try_reserve};
pub use pools::{HEAP, Heap, LARGEST_SMALL, Pool, is_checking};
pub use reserve::{EXHAUSTED, exhausted};
pub use rust_heap::{RustHeap, fallibly};

#[cfg(test)]
mod tests;
