//! Blocks that come from `malloc` one at a time: the large ones, and all of them while memory is being checked.

use std::cell::Cell;
use std::ptr::NonNull;

use super::pools::is_checking;
use crate::global::Global;
use crate::os::heap;

const POISON: u8 = 0xdd;

static COUNT: Global<Cell<usize>> = Global::new(Cell::new(0));
static TOTAL_SIZE: Global<Cell<usize>> = Global::new(Cell::new(0));

/// The blocks that have yet to be freed.
pub fn count() -> usize {
    COUNT.get()
}

/// The bytes of all the blocks that there have been. A resized block counts anew.
pub fn total_size() -> usize {
    TOTAL_SIZE.get()
}

pub fn allocate(size: usize) -> Option<NonNull<u8>> {
    heap::allocate(size).map(|block| count_in(block, size))
}

pub fn allocate_zeroed(size: usize) -> Option<NonNull<u8>> {
    heap::allocate_zeroed(size).map(|block| count_in(block, size))
}

/// Takes over a block that came straight from `malloc`, and resizes it. On failure it is untouched.
///
/// # Safety
/// The caller owns `block`, and `size` is not zero.
pub unsafe fn adopt(block: NonNull<u8>, size: usize) -> Option<NonNull<u8>> {
    // SAFETY: as the caller promises.
    unsafe { heap::reallocate(block.as_ptr(), size) }.map(|block| count_in(block, size))
}

/// # Safety
/// The caller owns `block`, which came from this module, and `size` is not zero.
pub unsafe fn reallocate(block: NonNull<u8>, size: usize) -> Option<NonNull<u8>> {
    // SAFETY: as the caller promises.
    unsafe { adopt(block, size) }.inspect(|_| COUNT.update(|count| count - 1))
}

fn count_in(block: NonNull<u8>, size: usize) -> NonNull<u8> {
    heap::prefer_huge_pages(block, size);
    COUNT.update(|count| count + 1);
    TOTAL_SIZE.update(|total| total.wrapping_add(size));
    block
}

/// # Safety
/// The caller hands over a block of `size` bytes that came from this module.
pub unsafe fn free(block: NonNull<u8>, size: usize) {
    COUNT.update(|count| count - 1);
    // SAFETY: as the caller promises.
    unsafe {
        if is_checking() {
            block.write_bytes(POISON, size);
            // Otherwise a store just before `free` is optimised away.
            std::hint::black_box(block);
        }
        heap::free(block.as_ptr());
    }
}
