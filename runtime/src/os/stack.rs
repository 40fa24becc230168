//! A second stack to run code on, and the frames that are on it.

use std::cell::Cell;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

#[cfg(target_arch = "aarch64")]
use super::aarch64::call_on;
use super::heap::map_anonymous;
#[cfg(target_arch = "x86_64")]
use super::x86_64::call_on;

/// The low end of a stack, where any access faults. Sizes are multiples of it.
pub const GUARD: usize = 64 << 10;

/// Of the stack that is being run on, or zero.
static CURRENT_BOTTOM: AtomicUsize = AtomicUsize::new(0);

/// In bytes, for recursion whose depth the script decides. On the thread's own stack there seems no end to it.
#[inline]
pub fn room_left() -> usize {
    let marker = 0_u8;
    (&raw const marker).addr().wrapping_sub(CURRENT_BOTTOM.load(Relaxed))
}

/// It stays mapped for as long as the process lives.
pub struct Stack {
    bottom: usize,
    top: usize,
    is_in_use: Cell<bool>,
}

impl Stack {
    /// Pages take real memory only once they are touched.
    pub fn map(size: usize) -> Option<Self> {
        assert!(size > GUARD && size.is_multiple_of(GUARD));
        let start = map_anonymous(size, libc::MAP_NORESERVE | libc::MAP_STACK)?.as_ptr();
        // SAFETY: the guard is the low end of the new mapping.
        unsafe { libc::mprotect(start, GUARD, libc::PROT_NONE) };
        Some(Self { bottom: start as usize + GUARD, top: start as usize + size, is_in_use: Cell::new(false) })
    }

    /// The lowest address above the guard.
    pub fn bottom(&self) -> usize {
        self.bottom
    }

    pub fn run(&self, entry: extern "C" fn()) {
        assert!(!self.is_in_use.replace(true), "the stack is in use");
        CURRENT_BOTTOM.store(self.bottom, Relaxed);
        // SAFETY: the stack is mapped, its top is page-aligned, and nothing else is running on it.
        unsafe { call_on(self.top, entry) };
        CURRENT_BOTTOM.store(0, Relaxed);
        self.is_in_use.set(false);
    }

    /// Follows the frame pointers from `frame` outwards, for as long as they lead up this stack.
    pub fn return_addresses(&self, mut frame: usize) -> impl Iterator<Item = usize> {
        const FRAME_SIZE: usize = size_of::<[usize; 2]>();
        let mut unvisited = self.bottom..=self.top - FRAME_SIZE;
        std::iter::from_fn(move || {
            if !unvisited.contains(&frame) || !frame.is_multiple_of(align_of::<usize>()) {
                return None;
            }
            // SAFETY: these two words are aligned, and within the mapped stack.
            let [caller, return_address] = unsafe { (frame as *const [usize; 2]).read() };
            unvisited = frame + FRAME_SIZE..=*unvisited.end();
            frame = caller;
            Some(return_address)
        })
    }
}
