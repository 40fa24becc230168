//! Blocks for script values. Small ones come from a free list for each size, with no header; large
//! ones come from `malloc`, which grows the largest by remapping their pages.
//!
//! Invariants: a size is a positive multiple of eight, and a block is freed with the size that it was
//! given. While memory is being checked the pools stay empty, so every block comes from `malloc`.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::reserve;
use crate::global::Global;
use crate::os::heap;

pub const LARGEST_SMALL: usize = 256;
const STEP: usize = 8;
const CHUNK_SIZE: usize = 64 << 10;
const POISON: u8 = 0xdd;

struct Heap {
    /// By size in steps. A free block starts with the address of the next.
    free_lists: [Cell<*mut u8>; LARGEST_SMALL / STEP + 1],
    /// The part of the newest chunk that has never been used.
    fresh: Cell<*mut u8>,
    fresh_size: Cell<usize>,
    live_bytes: Cell<usize>,
    is_checking: Cell<bool>,
    /// Exact only while checking.
    live_blocks: Cell<usize>,
}

static HEAP: Global<Heap> = Global::new(Heap {
    free_lists: [const { Cell::new(ptr::null_mut()) }; _],
    fresh: Cell::new(ptr::null_mut()),
    fresh_size: Cell::new(0),
    live_bytes: Cell::new(0),
    is_checking: Cell::new(false),
    live_blocks: Cell::new(0),
});

/// From now on every value is a block of its own that valgrind can watch, is counted, and is poisoned
/// when freed. No value may be alive yet.
pub fn start_checking() {
    assert!(is_checking() || live_bytes() == 0, "checking must start before the first value is made");
    HEAP.free_lists.iter().for_each(|list| list.set(ptr::null_mut()));
    HEAP.fresh_size.set(0);
    HEAP.is_checking.set(true);
}

#[cfg(test)]
pub fn stop_checking() {
    assert_eq!(live_bytes(), 0);
    HEAP.is_checking.set(false);
}

pub fn is_checking() -> bool {
    HEAP.is_checking.get()
}

/// While checking, the blocks not yet freed. A collection that has grown takes two.
pub fn live_values() -> usize {
    HEAP.live_blocks.get()
}

pub fn live_bytes() -> usize {
    HEAP.live_bytes.get()
}

/// For a size that the script does not choose.
///
/// # Safety
/// `size` is a positive multiple of eight. Any other would misalign the blocks that follow.
#[inline]
pub unsafe fn allocate(size: usize) -> NonNull<u8> {
    // SAFETY: as the caller promises.
    reserve::insist(move || unsafe { try_allocate(size) })
}

/// # Safety
/// As for [`allocate`].
#[inline]
pub unsafe fn try_allocate(size: usize) -> Option<NonNull<u8>> {
    debug_assert!(size > 0 && size.is_multiple_of(STEP));
    if size > LARGEST_SMALL {
        return allocate_alone(size);
    }
    let list = &HEAP.free_lists[size / STEP];
    let Some(block) = NonNull::new(list.get()) else { return allocate_fresh(size) };
    // SAFETY: a block on a free list starts with the address of the next.
    list.set(unsafe { block.cast().read() });
    HEAP.live_bytes.update(|bytes| bytes + size);
    Some(block)
}

/// The pages of a large block stay untouched until they are used.
///
/// # Safety
/// As for [`allocate`].
pub unsafe fn try_allocate_zeroed(size: usize) -> Option<NonNull<u8>> {
    if size > LARGEST_SMALL {
        return count_in(heap::allocate_zeroed(size), size);
    }
    // SAFETY: the caller vouches for the size, and the block has that many bytes.
    unsafe { try_allocate(size).inspect(|block| block.write_bytes(0, size)) }
}

#[inline(never)]
fn allocate_fresh(size: usize) -> Option<NonNull<u8>> {
    if HEAP.fresh_size.get() < size {
        return allocate_from_new_chunk(size);
    }
    let block = HEAP.fresh.get();
    HEAP.fresh.set(block.wrapping_add(size));
    HEAP.fresh_size.update(|rest| rest - size);
    HEAP.live_bytes.update(|bytes| bytes + size);
    NonNull::new(block)
}

#[cold]
fn allocate_from_new_chunk(size: usize) -> Option<NonNull<u8>> {
    if is_checking() {
        return allocate_alone(size);
    }
    reserve::set_aside();
    HEAP.fresh.set(heap::allocate(CHUNK_SIZE)?.as_ptr());
    HEAP.fresh_size.set(CHUNK_SIZE);
    allocate_fresh(size)
}

#[inline(never)]
fn allocate_alone(size: usize) -> Option<NonNull<u8>> {
    count_in(heap::allocate(size), size)
}

fn count_in(block: Option<NonNull<u8>>, size: usize) -> Option<NonNull<u8>> {
    let block = block?;
    HEAP.live_bytes.update(|bytes| bytes + size);
    HEAP.live_blocks.update(|blocks| blocks + 1);
    Some(block)
}

fn count_out(size: usize) {
    HEAP.live_bytes.update(|bytes| bytes - size);
    HEAP.live_blocks.update(|blocks| blocks - 1);
}

/// Takes over a block from `malloc`, and resizes it. On failure the caller still owns it.
///
/// # Safety
/// The caller owns `block`, and `size` is more than [`LARGEST_SMALL`].
pub unsafe fn adopt(block: NonNull<u8>, size: usize) -> Option<NonNull<u8>> {
    // SAFETY: the block came from `malloc`.
    count_in(unsafe { heap::reallocate(block.as_ptr(), size) }, size)
}

/// On failure the old block is untouched.
///
/// # Safety
/// The caller owns `block`, which has `old_size` bytes. `new_size` is as for [`allocate`].
pub unsafe fn reallocate(block: NonNull<u8>, old_size: usize, new_size: usize) -> Option<NonNull<u8>> {
    if old_size.min(new_size) > LARGEST_SMALL {
        // SAFETY: a large block came from `malloc`.
        return unsafe { adopt(block, new_size) }.inspect(|_| count_out(old_size));
    }
    // SAFETY: both blocks have the bytes that are copied, and the old one is not used again.
    unsafe {
        let moved = try_allocate(new_size)?;
        moved.copy_from_nonoverlapping(block, old_size.min(new_size));
        free(block, old_size);
        Some(moved)
    }
}

/// # Safety
/// The caller owns `block`, which has `size` bytes, and does not use it again.
#[inline]
pub unsafe fn free(block: NonNull<u8>, size: usize) {
    if size > LARGEST_SMALL || is_checking() {
        // SAFETY: such a block came from `malloc`.
        return unsafe { free_alone(block, size) };
    }
    let next = HEAP.free_lists[size / STEP].replace(block.as_ptr());
    // SAFETY: every block has room for an address.
    unsafe { block.cast().write(next) };
    HEAP.live_bytes.update(|bytes| bytes - size);
}

#[inline(never)]
unsafe fn free_alone(block: NonNull<u8>, size: usize) {
    count_out(size);
    // SAFETY: the caller hands over `size` bytes from `malloc`.
    unsafe {
        if is_checking() {
            block.write_bytes(POISON, size);
            // Otherwise a store just before `free` is optimised away.
            std::hint::black_box(block);
        }
        heap::free(block.as_ptr());
    }
}
