//! The large stack that scripts run on.
//!
//! Invariant: recursive functions stop at `STATE.stack_limit`, which leaves room above the guard
//! page for whatever the runtime and signal handlers may need.

use std::arch::naked_asm;
use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::{mem, ptr};

use crate::global::Global;
use crate::unwind::{STATE, out_of_memory};

const LARGEST: usize = 256 << 20;
const SMALLEST: usize = 1 << 20;
const SLACK: usize = 4 << 20;
const GUARD: usize = 64 << 10;

static BOUNDS: Global<Cell<(usize, usize)>> = Global::new(Cell::new((0, 0)));

/// The addresses that can be read. There are none before the first [`run`].
pub fn bounds() -> Range<usize> {
    let (bottom, top) = BOUNDS.get();
    bottom..top
}

/// Calls do not nest.
pub fn run(entry: extern "C" fn()) {
    if bounds().is_empty() {
        map();
    }
    // SAFETY: the stack is mapped, its top is page-aligned, and nothing else is running on it.
    unsafe { call_on(bounds().end, entry) }
}

fn map() {
    // Under a limit on address space, most of it is left for the heap.
    let mut size = (address_space_limit() / 4).clamp(SMALLEST, LARGEST) / GUARD * GUARD;
    let start = loop {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_STACK;
        // SAFETY: a new anonymous mapping disturbs nothing.
        match unsafe { libc::mmap(ptr::null_mut(), size, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) } {
            libc::MAP_FAILED if size > SMALLEST => size = size / 2 / GUARD * GUARD,
            libc::MAP_FAILED => out_of_memory(),
            start => break start,
        }
    };
    // SAFETY: the guard is the low end of the new mapping.
    unsafe { libc::mprotect(start, GUARD, libc::PROT_NONE) };
    let bottom = start as usize + GUARD;
    BOUNDS.set((bottom, start as usize + size));
    STATE.stack_limit.store(bottom + SLACK.min(size / 2), Relaxed);
}

fn address_space_limit() -> usize {
    // SAFETY: all zeros are a valid limit, which the call overwrites.
    unsafe {
        let mut limit: libc::rlimit = mem::zeroed();
        if libc::getrlimit(libc::RLIMIT_AS, &mut limit) == 0 { limit.rlim_cur as usize } else { usize::MAX }
    }
}

/// The unwind directives let a debugger follow the calls back to `main`.
#[unsafe(naked)]
unsafe extern "C" fn call_on(top: usize, entry: extern "C" fn()) {
    naked_asm!(
        ".cfi_startproc",
        "push rbp",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset rbp, -16",
        "mov rbp, rsp",
        ".cfi_def_cfa_register rbp",
        "mov rsp, rdi",
        "call rsi",
        "leave",
        ".cfi_def_cfa rsp, 8",
        "ret",
        ".cfi_endproc",
    )
}
