//! The fresh memory that small blocks are cut from, a page at a time. It is never given back.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::reserve;
use crate::global::Global;
use crate::os::heap::{self, HUGE_PAGE};

/// It need not be the kernel's page size.
pub const PAGE: usize = 4 << 10;
const SMALL_CHUNK: usize = 16 * PAGE;
/// A heap this large grows by huge pages: one fault then does for 512, and the unused rest is a small share.
const LARGE_HEAP: usize = 2 * HUGE_PAGE;

struct Fresh {
    next: Cell<*mut u8>,
    /// The bytes from `next` to the end of the newest chunk.
    left: Cell<usize>,
    total: Cell<usize>,
}

static FRESH: Global<Fresh> =
    Global::new(Fresh { next: Cell::new(ptr::null_mut()), left: Cell::new(0), total: Cell::new(0) });

pub fn take() -> Option<NonNull<u8>> {
    if FRESH.left.get() == 0 {
        let (chunk, size) = new_chunk()?;
        FRESH.next.set(chunk.as_ptr());
        FRESH.left.set(size);
        FRESH.total.update(|total| total + size);
    }
    FRESH.left.update(|left| left - PAGE);
    NonNull::new(FRESH.next.replace(FRESH.next.get().wrapping_add(PAGE)))
}

#[cold]
fn new_chunk() -> Option<(NonNull<u8>, usize)> {
    reserve::set_aside();
    let huge = (FRESH.total.get() >= LARGE_HEAP).then(heap::map_huge_page).flatten();
    huge.map(|page| (page, HUGE_PAGE)).or_else(|| Some((heap::allocate(SMALL_CHUNK)?, SMALL_CHUNK)))
}
