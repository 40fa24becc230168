//! `malloc` and its family. musl's own makes a system call for most blocks of a few pages, and never
//! grows one in place.
//!
//! Most blocks come from a pool that Doug Lea's allocator manages. A large one is a mapping of its own,
//! which grows without a copy, and goes back to the kernel when it is freed.
//!
//! Invariant: there is no lock. An executable has one thread, and no signal handler allocates.

use std::cell::UnsafeCell;
use std::ptr::{self, NonNull};

use dlmalloc::Dlmalloc;

use super::pages::{self, DataSegment};
use crate::global::Global;

/// Freeing a block of this size is the occasion to give the end of the pool back.
const WORTH_TRIMMING: usize = 64 << 10;

static POOL: Global<UnsafeCell<Dlmalloc<DataSegment>>> =
    Global::new(UnsafeCell::new(Dlmalloc::new_with_allocator(DataSegment::new())));

/// It stands just before each block.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
struct Header {
    /// As it was asked for.
    size: usize,
    /// From the start of what was taken from the pool or the kernel, to the block.
    lead: u32,
    is_mapped: bool,
}

const HEADER: usize = size_of::<Header>();

impl Header {
    /// # Safety
    /// `block` came from this module, and has not been freed.
    unsafe fn of(block: NonNull<u8>) -> (Self, NonNull<u8>) {
        // SAFETY: `place` wrote the header, and the lead is part of the same allocation.
        unsafe {
            let header = block.cast::<Self>().sub(1).read();
            (header, block.sub(header.lead as usize))
        }
    }

    fn total(&self) -> usize {
        self.lead as usize + self.size
    }

    /// Gives the block.
    ///
    /// # Safety
    /// `start` is aligned, and has room for the total.
    unsafe fn place(self, start: NonNull<u8>) -> NonNull<u8> {
        // SAFETY: the lead is a multiple of the header's size.
        unsafe {
            let block = start.add(self.lead as usize);
            block.cast::<Self>().sub(1).write(self);
            block
        }
    }
}

/// # Safety
/// The reference is dropped before the next call.
unsafe fn pool() -> &'static mut Dlmalloc<DataSegment> {
    // SAFETY: there is one thread, and the pool never calls back into this module.
    unsafe { &mut *POOL.get() }
}

/// `alignment` is a power of two, and at least the header's size.
#[inline(always)]
fn allocate(size: usize, alignment: usize) -> Option<NonNull<u8>> {
    let (total, lead) = (size.checked_add(alignment)?, u32::try_from(alignment).ok()?);
    // SAFETY: nothing else has the pool. Both sources give `total` bytes at that alignment.
    unsafe {
        let is_mapped = alignment == HEADER && pool().allocator().is_for_mapping(total);
        let mapping = if is_mapped { pages::map(total) } else { None };
        // Under a limit on memory, the pool may still have room when the kernel has none.
        let start = mapping.or_else(|| NonNull::new(pool().c_memalign(alignment, total)))?;
        Some(Header { size, lead, is_mapped: mapping.is_some() }.place(start))
    }
}

/// # Safety
/// As for [`realloc`].
unsafe fn reallocate(block: NonNull<u8>, size: usize) -> Option<NonNull<u8>> {
    // SAFETY: the caller owns the block. Whichever way it is resized, the new one has room for `total`
    // bytes, and the old one is given up only on success.
    unsafe {
        let (old, start) = Header::of(block);
        let total = size.checked_add(old.lead as usize)?;
        let resized = match old.is_mapped {
            true => pages::remap(start, old.total(), total),
            false if size > old.size && pool().allocator().is_for_mapping(total) => None,
            false => NonNull::new(pool().c_realloc(start.as_ptr(), total)),
        };
        if let Some(start) = resized {
            return Some(Header { size, ..old }.place(start));
        }
        let moved = allocate(size, HEADER)?;
        moved.copy_from_nonoverlapping(block, size.min(old.size));
        free(block.as_ptr());
        Some(moved)
    }
}

fn or_null(block: Option<NonNull<u8>>) -> *mut u8 {
    if block.is_none() {
        // SAFETY: the location is this thread's own `errno`.
        unsafe { *libc::__errno_location() = libc::ENOMEM };
    }
    block.map_or(ptr::null_mut(), NonNull::as_ptr)
}

// None of these may be inlined: the optimiser knows their names, and that a block has nothing before it.

#[cfg_attr(not(test), unsafe(no_mangle))]
#[inline(never)]
pub extern "C" fn malloc(size: usize) -> *mut u8 {
    or_null(allocate(size, HEADER))
}

#[cfg_attr(not(test), unsafe(no_mangle))]
#[inline(never)]
pub extern "C" fn aligned_alloc(alignment: usize, size: usize) -> *mut u8 {
    or_null(alignment.is_power_of_two().then(|| allocate(size, alignment.max(HEADER))).flatten())
}

#[cfg_attr(not(test), unsafe(no_mangle))]
#[inline(never)]
pub extern "C" fn calloc(count: usize, size: usize) -> *mut u8 {
    // SAFETY: the block is new, and has as many bytes as its header says. A new mapping is zero already.
    let clear = |&block: &NonNull<u8>| unsafe {
        if let (Header { size, is_mapped: false, .. }, _) = Header::of(block) {
            block.write_bytes(0, size);
        }
    };
    or_null(count.checked_mul(size).and_then(|size| allocate(size, HEADER)).inspect(clear))
}

/// # Safety
/// `block` is null, or the caller owns it and got it from this module.
#[cfg_attr(not(test), unsafe(no_mangle))]
#[inline(never)]
pub unsafe extern "C" fn realloc(block: *mut u8, size: usize) -> *mut u8 {
    match NonNull::new(block) {
        // SAFETY: as the caller promises.
        Some(block) => or_null(unsafe { reallocate(block, size) }),
        None => malloc(size),
    }
}

/// # Safety
/// As for [`realloc`], and the caller does not use the block again.
#[cfg_attr(not(test), unsafe(no_mangle))]
#[inline(never)]
pub unsafe extern "C" fn free(block: *mut u8) {
    let Some(block) = NonNull::new(block) else { return };
    // SAFETY: the header says where the block came from, and nothing else has the pool.
    unsafe {
        let (header, start) = Header::of(block);
        if header.is_mapped {
            pages::unmap(start, header.total());
            return pool().allocator().note_unmapped(header.total());
        }
        pool().c_free(start.as_ptr());
        if header.size >= WORTH_TRIMMING {
            pool().trim(WORTH_TRIMMING);
        }
    }
}
