//! Where `malloc` gets its memory: the data segment for the pool, and mappings for large blocks.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use crate::os::heap::map_anonymous;

/// The most that the threshold rises to.
const LARGEST_POOLED: usize = 32 << 20;
/// This much free room at the end of the pool is always given back.
const MOST_KEPT: usize = 4 * LARGEST_POOLED;

/// Gives memory to the pool by moving the end of the data segment. The pool is then one run of
/// addresses, in which any neighbours can merge.
pub struct DataSegment {
    /// Blocks of this size and more get a mapping of their own.
    mapping_threshold: Cell<usize>,
    /// How much was last given back.
    released: Cell<usize>,
    /// Zero until it is first needed.
    end: Cell<usize>,
}

impl DataSegment {
    pub const fn new() -> Self {
        Self { mapping_threshold: Cell::new(128 << 10), released: Cell::new(0), end: Cell::new(0) }
    }

    pub fn is_for_mapping(&self, size: usize) -> bool {
        size >= self.mapping_threshold.get()
    }

    /// A script that has freed a large block is likely to want another like it, and fresh pages each
    /// cost a fault. So blocks of that size are pooled from now on.
    pub fn note_unmapped(&self, size: usize) {
        if size < LARGEST_POOLED {
            self.mapping_threshold.update(|threshold| threshold.max(size + 1));
        }
    }

    fn move_end(&self, wanted: usize) -> bool {
        // The tests' own C library has the data segment, so there the pool takes mappings.
        if cfg!(test) {
            return false;
        }
        // SAFETY: nothing else uses the data segment, and the pool gives up only what is free.
        self.end.set(unsafe { libc::syscall(libc::SYS_brk, wanted) } as usize);
        self.end.get() == wanted
    }
}

// SAFETY: `alloc` gives new memory that is writable and stays so until `free_part` gives it back.
unsafe impl dlmalloc::Allocator for DataSegment {
    fn alloc(&self, size: usize) -> (*mut u8, usize, u32) {
        if self.end.get() == 0 {
            self.move_end(0);
        }
        let start = self.end.get().next_multiple_of(self.page_size());
        if start.checked_add(size).is_some_and(|end| self.move_end(end)) {
            return (ptr::with_exposed_provenance_mut(start), size, 0);
        }
        // Some other mapping may be in the way.
        (map(size).map_or(ptr::null_mut(), NonNull::as_ptr), size, 0)
    }

    fn remap(&self, _start: *mut u8, _old_size: usize, _new_size: usize, _can_move: bool) -> *mut u8 {
        ptr::null_mut()
    }

    /// Room for two of the largest pooled blocks is worth keeping. So is room that was given back before:
    /// a loop that builds and drops an array would otherwise fault its pages in anew on every pass.
    fn free_part(&self, start: *mut u8, old_size: usize, new_size: usize) -> bool {
        let (spare, kept) = (old_size - new_size, 2 * self.mapping_threshold.get().max(self.released.get()));
        let is_released = start.addr() + old_size == self.end.get()
            && spare >= kept.min(MOST_KEPT)
            && self.move_end(start.addr() + new_size);
        if is_released {
            self.released.set(spare);
        }
        is_released
    }

    fn free(&self, _start: *mut u8, _size: usize) -> bool {
        false
    }

    fn can_release_part(&self, _flags: u32) -> bool {
        true
    }

    fn allocates_zeros(&self) -> bool {
        true
    }

    /// The smallest that Linux has. Where pages are larger, the kernel rounds.
    fn page_size(&self) -> usize {
        4096
    }
}

pub fn map(size: usize) -> Option<NonNull<u8>> {
    map_anonymous(size, 0).map(NonNull::cast)
}

/// Moves the pages rather than their contents. On failure the mapping is untouched.
///
/// # Safety
/// The caller owns the mapping, which came from [`map`] and has `old_size` bytes.
pub unsafe fn remap(start: NonNull<u8>, old_size: usize, new_size: usize) -> Option<NonNull<u8>> {
    // SAFETY: as the caller promises.
    let moved = unsafe { libc::mremap(start.as_ptr().cast(), old_size, new_size, libc::MREMAP_MAYMOVE) };
    NonNull::new(moved.cast()).filter(|_| moved != libc::MAP_FAILED)
}

/// # Safety
/// As for [`remap`], and the caller does not use the mapping again.
pub unsafe fn unmap(start: NonNull<u8>, size: usize) {
    // SAFETY: as the caller promises.
    unsafe { libc::munmap(start.as_ptr().cast(), size) };
}
