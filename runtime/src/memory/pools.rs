//! Free lists of small blocks. Generated code takes blocks off them too, without a call.
//!
//! Invariant: a free block starts with the address of the next, or with null. While memory is being checked
//! no block stays on a list, so every allocation reaches the slow path.

use std::cell::Cell;
use std::mem::offset_of;
use std::ptr::{self, NonNull};

use crate::global::Global;

pub const LARGEST_SMALL: usize = 256;
/// Every size is a positive multiple of this.
pub(super) const STEP: usize = 8;
/// The heap's size at the first collection of cycles.
const FIRST_COLLECTION: usize = 1 << 20;

/// A family of free lists, one for each size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pool {
    Plain,
    /// Blocks that the cycle collector must be able to find. See `memory::tracked`.
    Tracked,
}

/// The allocator's state, as far as its quick paths need it.
#[repr(C)]
pub struct Heap {
    pub(super) live_bytes: Cell<usize>,
    /// No tracked block is handed out at this many live bytes, until cycles have been collected.
    pub(super) collection_limit: Cell<usize>,
    /// Larger blocks go back to `malloc`. It is zero while memory is being checked.
    pub(super) largest_pooled: Cell<usize>,
    free_lists: [FreeList; 2 * Self::LISTS_IN_A_POOL],
}

#[unsafe(export_name = "cmdr_heap")]
pub static HEAP: Global<Heap> = Global::new(Heap {
    live_bytes: Cell::new(0),
    collection_limit: Cell::new(FIRST_COLLECTION),
    largest_pooled: Cell::new(LARGEST_SMALL),
    free_lists: [const { FreeList(Cell::new(ptr::null_mut())) }; _],
});

impl Heap {
    pub const LIVE_BYTES_OFFSET: usize = offset_of!(Self, live_bytes);
    pub const COLLECTION_LIMIT_OFFSET: usize = offset_of!(Self, collection_limit);
    const LISTS_IN_A_POOL: usize = LARGEST_SMALL / STEP + 1;

    /// Where the address of the first free block is kept. `None` if blocks of this size have no list.
    pub fn free_list_offset(pool: Pool, size: usize) -> Option<usize> {
        let position = (size <= LARGEST_SMALL).then(|| Self::position(pool, size))?;
        Some(offset_of!(Self, free_lists) + position * size_of::<FreeList>())
    }

    #[inline(always)]
    fn position(pool: Pool, size: usize) -> usize {
        pool as usize * Self::LISTS_IN_A_POOL + size / STEP
    }

    #[inline(always)]
    pub(super) fn free_list(&self, pool: Pool, size: usize) -> &FreeList {
        &self.free_lists[Self::position(pool, size.min(LARGEST_SMALL))]
    }

    /// The blocks that are on the lists are never used again.
    pub(super) fn forget_free_blocks(&self) {
        self.free_lists.iter().for_each(|list| list.0.set(ptr::null_mut()));
    }

    /// A block from the list for its size, unless that is empty.
    #[inline(always)]
    pub(super) fn take(&self, pool: Pool, size: usize) -> Option<NonNull<u8>> {
        let list = self.free_list(pool, size);
        let block = NonNull::new(list.0.get())?;
        // SAFETY: a free block starts with the address of the next.
        list.0.set(unsafe { block.cast().read() });
        self.live_bytes.update(|bytes| bytes + size);
        Some(block)
    }

    /// # Safety
    /// The caller hands over a block that it took from this pool with this size.
    #[inline(always)]
    pub(super) unsafe fn put_back(&self, pool: Pool, block: NonNull<u8>, size: usize) {
        // SAFETY: as the caller promises.
        unsafe { self.free_list(pool, size).push(block) };
        self.live_bytes.update(|bytes| bytes - size);
    }
}

#[inline]
pub fn is_checking() -> bool {
    HEAP.largest_pooled.get() == 0
}

#[repr(transparent)]
pub(super) struct FreeList(Cell<*mut u8>);

impl FreeList {
    pub fn is_empty(&self) -> bool {
        self.0.get().is_null()
    }

    /// # Safety
    /// The caller hands over a block of this list's size.
    #[inline(always)]
    pub unsafe fn push(&self, block: NonNull<u8>) {
        // SAFETY: every block has room for an address.
        unsafe { block.cast().write(self.0.replace(block.as_ptr())) };
    }
}
