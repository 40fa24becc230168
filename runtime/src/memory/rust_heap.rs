//! Rust's own heap, which holds the runtime's work lists and those of the crates it uses.
//!
//! Where Rust would abort for want of memory, an executable draws on its reserve.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

static MAY_FAIL: AtomicBool = AtomicBool::new(false);

/// For a `try_reserve`, whose caller is ready for failure.
pub fn fallibly<T>(reserve: impl FnOnce() -> T) -> T {
    MAY_FAIL.store(true, Relaxed);
    let outcome = reserve();
    MAY_FAIL.store(false, Relaxed);
    outcome
}

/// The system's allocator, with a say in what follows a failure.
pub struct RustHeap {
    /// Makes room for another try, or ends the process. It must neither allocate nor panic.
    pub rescue: fn(),
}

/// Only in the copy of the runtime that executables get: a host chooses its own.
#[cfg(embedded)]
#[global_allocator]
static HEAP: RustHeap = RustHeap { rescue: super::reserve::give_up_a_portion };

impl RustHeap {
    #[inline(always)]
    fn insist(&self, allocate: impl Fn() -> *mut u8) -> *mut u8 {
        loop {
            let block = allocate();
            if !block.is_null() || MAY_FAIL.load(Relaxed) {
                return block;
            }
            (self.rescue)();
        }
    }
}

// SAFETY: every request goes to the system's allocator unchanged, and nothing here unwinds.
unsafe impl GlobalAlloc for RustHeap {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the contract is the same.
        self.insist(|| unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the contract is the same.
        self.insist(|| unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the contract is the same, and a failure leaves the block as it was.
        self.insist(|| unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the contract is the same.
        unsafe { System.dealloc(block, layout) }
    }
}
