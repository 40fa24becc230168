//! Rust's own heap, which holds the runtime's work lists and those of the crates it uses.
//!
//! Where Rust would abort for want of memory, an executable draws on its reserve.

use std::cell::Cell;

use crate::global::Global;

static MAY_FAIL: Global<Cell<bool>> = Global::new(Cell::new(false));

/// For a `try_reserve`, whose caller is ready for failure.
pub fn fallibly<T>(reserve: impl FnOnce() -> T) -> T {
    MAY_FAIL.set(true);
    let outcome = reserve();
    MAY_FAIL.set(false);
    outcome
}

/// Only in the copy of the runtime that executables get: the compiler has a heap of its own.
#[cfg(embedded)]
mod reporting {
    use std::alloc::{GlobalAlloc, Layout, System};

    use super::MAY_FAIL;
    use crate::memory::reserve;

    struct Reporting;

    #[global_allocator]
    static HEAP: Reporting = Reporting;

    #[inline(always)]
    fn checked(allocate: impl Fn() -> *mut u8) -> *mut u8 {
        reserve::insist(move || Some(allocate()).filter(|block| !block.is_null() || MAY_FAIL.get()))
    }

    // SAFETY: every request goes to the system's allocator unchanged, and nothing here unwinds.
    unsafe impl GlobalAlloc for Reporting {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: the contract is the same.
            checked(move || unsafe { System.alloc(layout) })
        }

        unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            // SAFETY: the contract is the same, and a failure leaves the block as it was.
            checked(move || unsafe { System.realloc(block, layout, size) })
        }

        unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
            // SAFETY: the contract is the same.
            unsafe { System.dealloc(block, layout) }
        }
    }
}
