//! Where script values live: a size-class allocator, and a collector for what counting cannot free.

mod allocator;
pub(crate) mod bytes;
pub(crate) mod cycles;
pub(crate) mod reserve;
mod rust_heap;

#[cfg(test)]
pub(crate) use allocator::live_bytes;
pub(crate) use allocator::{
    LARGEST_SMALL, adopt, allocate, free, reallocate, try_allocate, try_allocate_zeroed,
};
pub use allocator::{is_checking, live_values, start_checking};
pub use cycles::collect_cycles;
pub use rust_heap::{RustHeap, fallibly};

use crate::Result;
use crate::unwind::Cause;

pub(crate) const EXHAUSTED: &[u8] = b"out of memory";

/// The error of a request that cannot be met, which a script may catch.
#[cold]
pub fn exhausted() -> Cause {
    let cause = Cause::error(EXHAUSTED);
    reserve::forget_error();
    cause
}

/// For a work list whose length the script decides.
#[inline]
pub(crate) fn try_push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    fallibly(|| list.try_reserve(1)).map_err(|_| exhausted())?;
    list.push(item);
    Ok(())
}

pub(crate) fn try_collect<T>(mut items: impl Iterator<Item = T>) -> Result<Vec<T>> {
    let mut list = Vec::new();
    fallibly(|| list.try_reserve_exact(items.size_hint().0)).map_err(|_| exhausted())?;
    items.try_for_each(|item| try_push(&mut list, item))?;
    Ok(list)
}

#[cfg(test)]
mod tests;
