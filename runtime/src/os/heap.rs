//! Memory from `malloc`, and address space from the kernel.

use std::ffi::{c_int, c_void};
use std::ptr::{self, NonNull};

/// The size of a transparent huge page, on x86-64 and on ARM with 4 KiB pages.
pub const HUGE_PAGE: usize = 2 << 20;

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

/// Asks for huge pages under a block of `size` bytes from this module, if it is large enough to gain.
#[inline]
pub fn prefer_huge_pages(block: NonNull<u8>, size: usize) {
    if size >= 2 * HUGE_PAGE {
        // `malloc` keeps a few words on both sides. Advice for only a part of its mapping would split
        // that, and `realloc` could then no longer move it without copying.
        advise_huge_pages(block.as_ptr(), size + 2 * size_of::<usize>());
    }
}

/// Covers every page that the bytes touch. A refusal costs only speed.
fn advise_huge_pages(start: *mut u8, size: usize) {
    // SAFETY: this setting always exists, and the advice changes no byte of any mapping.
    unsafe {
        let offset = start.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(start.wrapping_sub(offset).cast(), offset + size, libc::MADV_HUGEPAGE);
    }
}

/// [`HUGE_PAGE`] new bytes, aligned so that the kernel can back them with one page. They are never freed.
pub fn map_huge_page() -> Option<NonNull<u8>> {
    let mapped = map_anonymous(2 * HUGE_PAGE, 0)?.cast::<u8>();
    // The higher of two aligned places, since the kernel maps downwards and can then merge the mappings.
    let before = HUGE_PAGE - mapped.addr().get() % HUGE_PAGE;
    // SAFETY: the page and both ends lie within the new mapping, and nothing points into the ends.
    let page = unsafe {
        libc::munmap(mapped.as_ptr().cast(), before);
        libc::munmap(mapped.as_ptr().add(before + HUGE_PAGE).cast(), HUGE_PAGE - before);
        mapped.add(before)
    };
    advise_huge_pages(page.as_ptr(), HUGE_PAGE);
    Some(page)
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
