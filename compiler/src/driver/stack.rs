//! The stack that the compiler runs on.
//!
//! Invariant: it needs no thread, so it is there under any limit on processes.

use std::iter;

use memmap2::MmapMut;

const LARGEST: usize = 1 << 30;
const SMALLEST: usize = 16 << 20;

/// Runs `work` on a stack with room to recurse over the deepest tree that the parser allows.
/// Pages cost nothing until they are touched.
pub fn on_large_stack<T>(work: impl FnOnce() -> T) -> T {
    // Under a limit on memory, most of it is left for the heap.
    let largest = LARGEST.min(limit(libc::RLIMIT_AS as _) / 4).min(limit(libc::RLIMIT_DATA as _) / 4);
    let mut sizes =
        iter::successors(Some(largest), |size| Some(size / 2)).take_while(|&size| size >= SMALLEST);
    // `stacker` panics if the kernel refuses it the memory, so ask first, with room for its guard pages.
    match sizes.find(|size| MmapMut::map_anon(size + SMALLEST).is_ok()) {
        Some(size) => stacker::grow(size, work),
        None => work(),
    }
}

/// glibc and musl give a resource different types.
fn limit(resource: u8) -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `limit` is a valid place for the answer.
    unsafe { libc::getrlimit(resource.into(), &mut limit) };
    limit.rlim_cur as usize
}
