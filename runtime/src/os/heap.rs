//! Memory from `malloc`, and address space from the kernel.

use std::ffi::{c_int, c_void};
use std::ptr::{self, NonNull};

#[inline]
pub fn allocate(size: usize) -> Option<NonNull<u8>> {
    // SAFETY: `malloc` takes any size.
    NonNull::new(unsafe { libc::malloc(size) }.cast())
}

pub fn allocate_zeroed(size: usize) -> Option<NonNull<u8>> {
    // SAFETY: `calloc` takes any size.
    NonNull::new(unsafe { libc::calloc(size, 1) }.cast())
}

/// On failure the old block is untouched.
///
/// # Safety
/// `block` is null, or the caller owns it and got it from this module. `size` is not zero.
pub unsafe fn reallocate(block: *mut u8, size: usize) -> Option<NonNull<u8>> {
    // SAFETY: as the caller promises.
    NonNull::new(unsafe { libc::realloc(block.cast(), size) }.cast())
}

/// # Safety
/// `block` is null, or the caller got it from this module and does not use it again.
#[inline]
pub unsafe fn free(block: *mut u8) {
    // SAFETY: as the caller promises.
    unsafe { libc::free(block.cast()) }
}

pub(super) fn map_anonymous(size: usize, flags: c_int) -> Option<NonNull<c_void>> {
    let (access, flags) =
        (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | flags);
    // SAFETY: a new anonymous mapping disturbs nothing.
    let start = unsafe { libc::mmap(ptr::null_mut(), size, access, flags, -1, 0) };
    NonNull::new(start).filter(|_| start != libc::MAP_FAILED)
}

/// Address space that is held only to be given back. It is never touched, so it takes no real memory.
pub struct Reservation {
    start: NonNull<c_void>,
    size: usize,
}

impl Reservation {
    pub fn new(size: usize) -> Option<Self> {
        map_anonymous(size, 0).map(|start| Self { start, size })
    }

    /// `size` is a number of whole pages. False if less than that is left.
    pub fn give_back(&mut self, size: usize) -> bool {
        let Some(rest) = self.size.checked_sub(size) else { return false };
        self.size = rest;
        // SAFETY: this is the end of what is left of our mapping, and nothing points into it.
        unsafe { libc::munmap(self.start.as_ptr().byte_add(rest), size) == 0 }
    }
}
