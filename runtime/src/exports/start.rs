//! From the C `main` of a compiled script to its exit.
//!
//! Invariant: every script runs this, so it does no more than switch stacks.

use std::cell::OnceCell;
use std::ffi::{CStr, c_char};
use std::mem::offset_of;

use crate::control::sites::{self, SiteTable};
use crate::control::trace::Trace;
use crate::control::{report, stack, unwind};
use crate::error::Cause;
use crate::global::Global;
use crate::io::output;
use crate::os::environment;
use crate::{memory, value};

const CHECK_MEMORY: &CStr = c"COMMANDER_CHECK_MEMORY";

/// `EX_SOFTWARE`: a leak is the compiler's fault, not the script's.
const LEAK_STATUS: u8 = 70;

/// What a script's `main` hands to the runtime.
#[repr(C)]
pub struct Program {
    run: extern "C" fn(),
    /// Called only when memory is being checked: otherwise exiting frees everything sooner.
    release_globals: extern "C" fn(),
    sites: *const SiteTable,
}

impl Program {
    pub const RUN_OFFSET: usize = offset_of!(Self, run);
    pub const RELEASE_GLOBALS_OFFSET: usize = offset_of!(Self, release_globals);
    pub const SITES_OFFSET: usize = offset_of!(Self, sites);
}

static PROGRAM: Global<OnceCell<&Program>> = Global::new(OnceCell::new());

/// # Safety
/// `count` and `arguments` are those of `main`, and `program` describes generated code.
pub unsafe fn start(count: i64, arguments: *const *const c_char, program: &'static Program) {
    // SAFETY: C's `argc` is an `int` that counts `argv`, which lasts as long as the process.
    unsafe { environment::set_arguments(std::slice::from_raw_parts(arguments, count as u32 as usize)) };
    // SAFETY: the table is null or static data.
    if let Some(table) = unsafe { program.sites.as_ref() } {
        sites::register(table);
    }
    unwind::respond_to_shortages();
    PROGRAM.get_or_init(|| program);
    let is_checked = environment::variable(CHECK_MEMORY).is_some_and(|value| !value.is_empty());
    stack::run(if is_checked { run_checked } else { program.run });
    unwind::finish(Cause::Exit(0))
}

extern "C" fn run_checked() {
    let Some(program) = PROGRAM.get() else { return };
    memory::start_checking();
    (program.run)();
    (program.release_globals)();
    value::collect_before_counting_leaks();
    if environment::variable(CHECK_MEMORY).is_some_and(|value| value == b"total") {
        let message = [itoa::Buffer::new().format(memory::total_size()), " bytes were allocated\n"].concat();
        _ = output::write_error(message.as_bytes());
    }
    let leaked = memory::live_values();
    if leaked != 0 {
        let message = [itoa::Buffer::new().format(leaked), " values were never freed"].concat();
        report::error(message.as_bytes(), &Trace::EMPTY);
        unwind::finish(Cause::Exit(LEAK_STATUS));
    }
}
