//! From the C `main` of a compiled script to its exit.
//!
//! Invariant: every script runs this, so it does no more than switch stacks.

use std::cell::OnceCell;
use std::ffi::c_char;

use super::{environment, stack};
use crate::global::Global;
use crate::layout::Program;
use crate::memory;
use crate::unwind::trace::{Registration, TABLES, Trace};
use crate::unwind::{self, Cause, report};

/// `EX_SOFTWARE`: a leak is the compiler's fault, not the script's.
const LEAK_STATUS: u8 = 70;

static SITES: Global<OnceCell<Registration>> = Global::new(OnceCell::new());
static PROGRAM: Global<OnceCell<&Program>> = Global::new(OnceCell::new());

/// # Safety
/// `count` and `arguments` are those of `main`, and `program` describes generated code.
pub unsafe fn start(count: i64, arguments: *const *const c_char, program: &'static Program) {
    // SAFETY: C's `argc` is an `int` that counts `argv`, which lasts as long as the process.
    unsafe { environment::set_arguments(std::slice::from_raw_parts(arguments, count as u32 as usize)) };
    // SAFETY: the table is null or static data.
    if let Some(table) = unsafe { program.sites.as_ref() } {
        TABLES.set(Some(SITES.get_or_init(|| Registration { table, earlier: None })));
    }
    PROGRAM.get_or_init(|| program);
    let is_checked = environment::with_variable(c"COMMANDER_CHECK_MEMORY", |value| {
        value.is_some_and(|value| !value.is_empty())
    });
    stack::run(if is_checked { run_checked } else { program.run });
    unwind::finish(Cause::Exit(0))
}

extern "C" fn run_checked() {
    let Some(program) = PROGRAM.get() else { return };
    memory::start_checking();
    (program.run)();
    (program.release_globals)();
    memory::collect_cycles();
    let leaked = memory::live_values();
    if leaked != 0 {
        let message = [itoa::Buffer::new().format(leaked), " values were never freed"].concat();
        report::error(message.as_bytes(), &Trace::EMPTY);
        unwind::finish(Cause::Exit(LEAK_STATUS));
    }
}
