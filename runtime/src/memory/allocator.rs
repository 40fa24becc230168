//! Blocks for script values. Small ones come from a free list for each size, with no header; large
//! ones come from `malloc`, which grows the largest by remapping their pages.
//!
//! Invariants: a size is a positive multiple of eight, and a block is freed with the size that it was
//! given. While memory is being checked, every block comes from `malloc`.

use std::cell::Cell;
use std::ptr::NonNull;

use super::pages::{self, PAGE};
use super::pools::{HEAP, LARGEST_SMALL, Pool, STEP, is_checking};
use super::{alone, reserve, tracked};

/// From now on every value is a block of its own that valgrind can watch, is counted, and is poisoned
/// when freed. No value may be alive yet.
pub fn start_checking() {
    assert!(is_checking() || live_bytes() == 0, "checking must start before the first value is made");
    HEAP.forget_free_blocks();
    HEAP.largest_pooled.set(0);
}

#[cfg(test)]
pub fn stop_checking() {
    assert_eq!(live_bytes(), 0);
    HEAP.largest_pooled.set(LARGEST_SMALL);
}

/// While checking, the blocks not yet freed. A collection that has grown takes two.
pub fn live_values() -> usize {
    alone::count()
}

#[inline]
pub fn live_bytes() -> usize {
    HEAP.live_bytes.get()
}

/// The live bytes at which cycles are next collected.
#[inline]
pub fn collection_limit() -> &'static Cell<usize> {
    &HEAP.collection_limit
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
        return allocate_large(size);
    }
    // SAFETY: as the caller promises.
    HEAP.take(Pool::Plain, size).or_else(|| unsafe { allocate_fresh(size) })
}

/// The pages of a large block stay untouched until they are used.
///
/// # Safety
/// As for [`allocate`].
pub unsafe fn try_allocate_zeroed(size: usize) -> Option<NonNull<u8>> {
    if size > LARGEST_SMALL {
        return count_in(alone::allocate_zeroed(size), size);
    }
    // SAFETY: the caller vouches for the size, and the block has that many bytes.
    unsafe { try_allocate(size).inspect(|block| block.write_bytes(0, size)) }
}

/// Sees to it that the free list for `size` has a block, which generated code then takes.
///
/// # Safety
/// `size` is a small multiple of eight, of at least two words.
pub unsafe fn stock(pool: Pool, size: usize) {
    if HEAP.free_list(pool, size).is_empty() {
        // SAFETY: as the caller promises.
        reserve::insist(|| unsafe { if pool == Pool::Plain { refill(size) } else { tracked::refill(size) } });
    }
}

/// # Safety
/// `size` is a small, positive multiple of eight.
#[cold]
unsafe fn allocate_fresh(size: usize) -> Option<NonNull<u8>> {
    // SAFETY: as the caller promises.
    unsafe { refill(size) }?;
    HEAP.take(Pool::Plain, size)
}

/// # Safety
/// As for [`allocate_fresh`].
#[inline(never)]
unsafe fn refill(size: usize) -> Option<()> {
    let list = HEAP.free_list(Pool::Plain, size);
    let (room, count) =
        if is_checking() { (alone::allocate(size)?, 1) } else { (pages::take()?, PAGE / size) };
    // SAFETY: the room is new, and holds that many blocks. Backwards, so that they are taken in order.
    (0..count).rev().for_each(|index| unsafe { list.push(room.add(index * size)) });
    Some(())
}

#[inline(never)]
fn allocate_large(size: usize) -> Option<NonNull<u8>> {
    count_in(alone::allocate(size), size)
}

fn count_in(block: Option<NonNull<u8>>, size: usize) -> Option<NonNull<u8>> {
    block.inspect(|_| HEAP.live_bytes.update(|bytes| bytes + size))
}

/// Takes over a block from `malloc`, and resizes it. On failure the caller still owns it.
///
/// # Safety
/// The caller owns `block`, and `size` is more than [`LARGEST_SMALL`].
pub unsafe fn adopt(block: NonNull<u8>, size: usize) -> Option<NonNull<u8>> {
    // SAFETY: the block came from `malloc`.
    count_in(unsafe { alone::adopt(block, size) }, size)
}

/// On failure the old block is untouched.
///
/// # Safety
/// The caller owns `block`, which has `old_size` bytes. `new_size` is as for [`allocate`].
pub unsafe fn reallocate(block: NonNull<u8>, old_size: usize, new_size: usize) -> Option<NonNull<u8>> {
    if old_size.min(new_size) > LARGEST_SMALL {
        // SAFETY: a large block came from `malloc`.
        let resized = unsafe { alone::reallocate(block, new_size) }?;
        HEAP.live_bytes.update(|bytes| bytes - old_size + new_size);
        return Some(resized);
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
    // SAFETY: as the caller promises. A block that has no pool came from `malloc`.
    unsafe {
        if size > HEAP.largest_pooled.get() {
            return free_large(block, size);
        }
        HEAP.put_back(Pool::Plain, block, size);
    }
}

/// # Safety
/// As for [`free`].
#[inline(never)]
unsafe fn free_large(block: NonNull<u8>, size: usize) {
    HEAP.live_bytes.update(|bytes| bytes - size);
    // SAFETY: as the caller promises.
    unsafe { alone::free(block, size) }
}
