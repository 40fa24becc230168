//! The flags that generated code tests without a call, and how many handlers are active.

use std::cell::Cell;
use std::mem::offset_of;
use std::sync::atomic::{AtomicBool, AtomicUsize};

use crate::global::Global;

/// What generated code tests without a call.
#[repr(C)]
pub struct State {
    /// Recursive functions fail when the stack pointer is below this.
    pub(super) stack_limit: AtomicUsize,
    /// Set while an error, timeout, signal or `exit` travels towards its handler.
    pub(super) is_unwinding: AtomicBool,
    /// Set by signal handlers: the next poll should call the runtime.
    pub(super) is_interrupted: AtomicBool,
    /// The frame of the latest call into the runtime, or zero. Only a host whose copy of the
    /// runtime has no frame pointers sets it; the search for the failing call then starts there.
    pub(super) entry_frame: AtomicUsize,
}

impl State {
    pub const STACK_LIMIT_OFFSET: usize = offset_of!(Self, stack_limit);
    pub const IS_UNWINDING_OFFSET: usize = offset_of!(Self, is_unwinding);
    pub const IS_INTERRUPTED_OFFSET: usize = offset_of!(Self, is_interrupted);
    pub const ENTRY_FRAME_OFFSET: usize = offset_of!(Self, entry_frame);
}

#[unsafe(export_name = "cmdr_state")]
pub static STATE: State = State {
    stack_limit: AtomicUsize::new(0),
    is_unwinding: AtomicBool::new(false),
    is_interrupted: AtomicBool::new(false),
    entry_frame: AtomicUsize::new(0),
};

/// Active handlers of every kind. A `defer` counts until its cleanup has ended.
pub(super) static DEPTH: Global<Cell<usize>> = Global::new(Cell::new(0));

pub(super) static TRY_DEPTH: Global<Cell<usize>> = Global::new(Cell::new(0));

/// In a worker, the depth at which its own handlers start. Those below are its parent's, and so are the streams
/// and lists that were begun among them.
static BASE_DEPTH: Global<Cell<usize>> = Global::new(Cell::new(0));

pub(super) fn disown_handlers() {
    DEPTH.update(|depth| depth + 1);
    BASE_DEPTH.set(DEPTH.get());
}

pub(super) fn base_depth() -> usize {
    BASE_DEPTH.get()
}

pub fn is_worker() -> bool {
    base_depth() > 0
}

pub fn handler_depth() -> usize {
    DEPTH.get()
}

pub fn is_any_handler_active() -> bool {
    DEPTH.get() > base_depth()
}

pub(super) fn is_in_try() -> bool {
    TRY_DEPTH.get() > 0
}

/// What `status()` gives. It is kept here because a cleanup must not change it, and a timeout does.
pub static COMMAND_STATUS: Global<Cell<u8>> = Global::new(Cell::new(0));
/// As from the program `timeout`.
pub const TIMED_OUT_STATUS: u8 = 124;
