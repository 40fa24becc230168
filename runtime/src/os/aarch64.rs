//! The assembly for aarch64.

use std::arch::{asm, naked_asm};

/// The caller's frame: the address of its caller's frame, followed by its return address.
#[inline(always)]
pub fn frame_pointer() -> usize {
    let frame;
    // SAFETY: this only copies a register.
    unsafe { asm!("mov {}, x29", out(reg) frame, options(nomem, nostack, preserves_flags)) };
    frame
}

/// Asks for the cache line at `address`, without waiting for it.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: a prefetch cannot fault, and changes nothing that a program can see.
    unsafe { asm!("prfm pldl1keep, [{}]", in(reg) address, options(readonly, nostack, preserves_flags)) };
}

/// Calls `entry` on another stack. The unwind directives let a debugger follow the calls back to `main`.
///
/// # Safety
/// `top` is the aligned end of a stack that nothing else is using.
#[unsafe(naked)]
pub unsafe extern "C" fn call_on(top: usize, entry: extern "C" fn()) {
    naked_asm!(
        ".cfi_startproc",
        "stp x29, x30, [sp, #-16]!",
        ".cfi_def_cfa_offset 16",
        ".cfi_offset x29, -16",
        ".cfi_offset x30, -8",
        "mov x29, sp",
        ".cfi_def_cfa_register x29",
        "mov sp, x0",
        "blr x1",
        "mov sp, x29",
        "ldp x29, x30, [sp], #16",
        ".cfi_def_cfa sp, 0",
        ".cfi_restore x29",
        ".cfi_restore x30",
        "ret",
        ".cfi_endproc",
    )
}
