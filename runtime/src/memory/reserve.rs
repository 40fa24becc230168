//! Address space that is kept back, so that a script can unwind when a small allocation fails.
//!
//! Generated code is not ready for such a failure. So the allocation gets a portion of the reserve
//! and succeeds after all, and the error follows at the next poll. Every loop and every recursion
//! that allocates within reach of a handler has one.

use std::cell::Cell;
use std::ffi::c_void;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;

use super::exhausted;
use crate::Result;
use crate::global::Global;
use crate::unwind::{STATE, handlers, out_of_memory};

/// Enough for `malloc` to hand out a few of the allocator's chunks.
const PORTION: usize = 256 << 10;
const PORTIONS: usize = 16;

static START: Global<Cell<*mut c_void>> = Global::new(Cell::new(ptr::null_mut()));
static PORTIONS_LEFT: Global<Cell<usize>> = Global::new(Cell::new(0));
/// Whether the script has yet to hear that memory ran out.
static IS_ERROR_OWED: Global<Cell<bool>> = Global::new(Cell::new(false));

/// Only the first call does anything. The pages are never touched, so they take no real memory.
pub fn set_aside() {
    if START.get().is_null() {
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping disturbs nothing.
        START.set(unsafe { libc::mmap(ptr::null_mut(), PORTIONS * PORTION, access, flags, -1, 0) });
        PORTIONS_LEFT.set(if START.get() == libc::MAP_FAILED { 0 } else { PORTIONS });
    }
}

/// For an allocation that its caller needs to succeed. If even the reserve is too little, the script ends.
#[inline(always)]
pub fn insist<T>(allocate: impl Fn() -> Option<T>) -> T {
    loop {
        match allocate() {
            Some(allocated) => return allocated,
            None => give_up_a_portion(),
        }
    }
}

/// With none left, the script ends here.
#[cold]
pub fn give_up_a_portion() {
    owe_error();
    let last = PORTIONS_LEFT.get().checked_sub(1).unwrap_or_else(|| out_of_memory());
    PORTIONS_LEFT.set(last);
    // SAFETY: this is the end of what is left of our mapping, and nothing points into it.
    unsafe { libc::munmap(START.get().byte_add(last * PORTION), PORTION) };
}

/// Makes the next poll fail. With no handler to unwind to, the script ends here.
#[cold]
pub fn owe_error() {
    if !handlers::is_any_active() {
        out_of_memory();
    }
    IS_ERROR_OWED.set(true);
    STATE.is_interrupted.store(true, Relaxed);
}

/// For what is allocated to tell the script that memory has run out: once is enough.
pub fn forget_error() {
    IS_ERROR_OWED.set(false);
}

/// Part of every poll. The runtime's own long loops call it too.
#[inline]
pub fn check() -> Result<()> {
    if IS_ERROR_OWED.get() { Err(exhausted()) } else { Ok(()) }
}
