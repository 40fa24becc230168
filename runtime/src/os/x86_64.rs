//! The assembly for x86-64.

use std::arch::{asm, naked_asm};

/// The caller's frame: the address of its caller's frame, followed by its return address.
#[inline(always)]
pub fn frame_pointer() -> usize {
    let frame;
    // SAFETY: this only copies a register.
    unsafe { asm!("mov {}, rbp", out(reg) frame, options(nomem, nostack, preserves_flags)) };
    frame
}

/// Asks for the cache line at `address`, without waiting for it.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch cannot fault, and changes nothing that a program can see.
    unsafe { asm!("prefetcht0 [{}]", in(reg) address, options(readonly, nostack, preserves_flags)) };
}

/// Calls `entry` on another stack. The unwind directives let a debugger follow the calls back to `main`.
///
/// # Safety
/// `top` is the aligned end of a stack that nothing else is using.
#[unsafe(naked)]
pub unsafe extern "C" fn call_on(top: usize, entry: extern "C" fn()) {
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

/// From this size on, [`string_copy`] repays the time that it takes to start.
#[cfg(any(target_env = "musl", test))]
pub const WORTH_STRING_COPY: usize = 2048;

/// The processor's own copy, which moves whole cache lines.
///
/// # Safety
/// As for `memcpy`.
#[cfg(any(target_env = "musl", test))]
#[inline(always)]
pub unsafe fn string_copy(to: *mut u8, from: *const u8, size: usize) {
    // SAFETY: as the caller promises. The calling convention keeps the direction flag clear.
    unsafe {
        asm!("rep movsb", inout("rdi") to => _, inout("rsi") from => _, inout("rcx") size => _, options(nostack, preserves_flags));
    }
}
