//! Running generated code inside another program, such as the REPL.
//!
//! Invariant: between entries no handler is active, nothing is unwinding or buffered, and the alarm
//! is off. The first thread to call owns the runtime, and a call from any other panics.

use std::cell::Cell;
use std::{io, mem, ptr};

use crate::control::sites::{self, SiteTable};
use crate::control::state::STATE;
use crate::control::{handlers, hooks, signals, stack, unwind};
use crate::error::Cause;
use crate::global::Global;
use crate::io::{input, output};
use crate::os::signal::{Action, SIGINT};
use crate::value::{Str, object, string};
use crate::{layout, memory};

/// Of the host's action for SIGINT and the runtime's, the one that is not in force.
static SPARE_ACTION: Global<Cell<Option<Action>>> = Global::new(Cell::new(None));

/// How an entry ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Finished,
    /// With an error, which has been reported.
    Failed,
    /// By Ctrl-C.
    Interrupted,
    /// By `exit`, with this status.
    Exited(u8),
}

/// The statics that generated code refers to: each one's symbol and its address in this process.
pub fn statics() -> [(&'static str, *const u8); 4] {
    [
        (layout::STATE, ptr::from_ref(&STATE).cast()),
        (layout::HEAP, ptr::from_ref(&memory::HEAP).cast()),
        (layout::BYTE_STRINGS, ptr::from_ref(&string::BYTE_STRINGS).cast()),
        (layout::NOTHING, ptr::from_ref(&object::NOTHING).cast()),
    ]
}

/// Generated code, compiled to poll and to unwind, as if under a handler for everything.
pub struct Entry {
    run: extern "C" fn(),
    sites: Option<&'static SiteTable>,
}

// SAFETY: the table never changes, and neither does anything that it points at.
unsafe impl Send for Entry {}

impl Entry {
    /// # Safety
    /// `run` is such code and `sites` is its table or null, and both last as long as the process.
    pub unsafe fn new(run: *const u8, sites: *const u8) -> Self {
        // SAFETY: the caller has promised that they have these types.
        unsafe {
            Self {
                run: mem::transmute::<*const u8, extern "C" fn()>(run),
                sites: sites.cast::<SiteTable>().as_ref(),
            }
        }
    }
}

/// From now on Ctrl-C does nothing outside [`run`]. Otherwise it would end the process there.
pub fn ignore_interrupts_between_entries() {
    enter();
    signals::catch_endings();
    SPARE_ACTION.set(Some(Action::ignore()));
    swap_interrupt_action();
}

fn swap_interrupt_action() {
    SPARE_ACTION.set(SPARE_ACTION.get().map(|spare| spare.install(SIGINT)));
}

/// Every function that uses the runtime starts with this.
fn enter() {
    assert!(signals::claim_for_this_thread(), "another thread is using the runtime");
    unwind::respond_to_shortages();
}

/// The next line of standard input, without its ending. The rest is left for entries to read.
pub fn read_line() -> io::Result<Option<Vec<u8>>> {
    enter();
    input::share();
    let line = input::eof().and_then(|is_over| (!is_over).then(|| input::scan(&Str::new(b""))).transpose());
    hooks::RETURN_INPUT.call(());
    match line {
        Ok(line) => Ok(line.map(|line| line.as_bytes().to_vec())),
        Err(Cause::Error(message)) => Err(io::Error::other(String::from_utf8_lossy(&message))),
        Err(cause) => unwind::finish(cause),
    }
}

/// Runs the entry that `compile` gives, on the script's stack. Without one, it has failed. Ctrl-C
/// ends the entry, even if it comes while compiling; other signals still end the process.
pub fn run(compile: impl FnOnce() -> Option<Entry>) -> Outcome {
    enter();
    // The host may be reading its entries from the same input.
    input::share();
    signals::hold();
    swap_interrupt_action();
    let entry = compile();
    let outcome = entry.filter(|_| !signals::is_pending()).map_or(Outcome::Failed, execute);
    swap_interrupt_action();
    let late_signal = signals::release();
    signals::set_alarm(None);
    match (outcome, late_signal.map(|signal| outcome_of(Cause::Signal(signal)))) {
        (Outcome::Finished | Outcome::Failed, Some(interrupted)) => interrupted,
        _ => outcome,
    }
}

fn execute(Entry { run, sites }: Entry) -> Outcome {
    if let Some(table) = sites {
        sites::register(table);
    }
    handlers::enter();
    stack::run(run);
    if unwind::is_idle()
        && let Err(cause) = output::flush()
    {
        unwind::raise(cause);
    }
    handlers::leave();
    let flight = unwind::land();
    let outcome = flight.map_or(Outcome::Finished, |flight| {
        flight.report();
        output::flush_briefly();
        outcome_of(flight.cause)
    });
    hooks::RETURN_INPUT.call(());
    outcome
}

fn outcome_of(cause: Cause) -> Outcome {
    match cause {
        Cause::Error(_) | Cause::Timeout(_) => Outcome::Failed,
        Cause::Exit(status) => Outcome::Exited(status),
        Cause::Signal(SIGINT) => Outcome::Interrupted,
        Cause::Signal(_) => unwind::finish(cause),
    }
}

/// Ends the programs that entries left on pseudo-terminals. Call it before the host exits.
pub fn shut_down() {
    enter();
    hooks::shut_down();
}
