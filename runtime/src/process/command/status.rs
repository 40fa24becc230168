//! `status()`, `failFast`, and what it means for a pipeline to fail.

use std::cell::Cell;

use crate::control::state::{COMMAND_STATUS, TIMED_OUT_STATUS};
use crate::control::unwind;
use crate::error::{Cause, Result, printable};
use crate::global::Global;
use crate::os::signal::SIGPIPE;
use crate::os::{Attempt, Fault};

pub const CANNOT_RUN: u8 = 126;
pub const NOT_FOUND: u8 = 127;
pub const DIED_OF_SIGPIPE: u8 = 128 + SIGPIPE as u8;

static IS_FAIL_FAST: Global<Cell<bool>> = Global::new(Cell::new(false));
/// How the latest pipeline of the current statement failed.
static STATEMENT_FAILURE: Global<Cell<Option<Failure>>> = Global::new(Cell::new(None));

/// A stage that failed. It keeps no arguments, which may be secrets, and would end up in a log.
pub struct Failure {
    program: Vec<u8>,
    status: u8,
}

impl Failure {
    /// The last stage that failed, given each one's name. An earlier one may die of `SIGPIPE`, as `yes`
    /// does in `yes | head`.
    pub fn among<'a>(name: impl Fn(usize) -> &'a [u8], statuses: &[u8]) -> Option<Self> {
        let has_failed = |&index: &usize| match statuses[index] {
            0 => false,
            DIED_OF_SIGPIPE => index + 1 == statuses.len(),
            _ => true,
        };
        let index = (0..statuses.len()).rfind(has_failed)?;
        Some(Self { program: printable(name(index)), status: statuses[index] })
    }

    pub fn raise(self) -> Result<()> {
        let status = self.status.to_string();
        Err(Cause::error(
            [b"command `", &self.program[..], b"` failed with status ", status.as_bytes()].concat(),
        ))
    }
}

pub fn raise_if_fail_fast(failure: Option<Failure>) -> Result<()> {
    failure.filter(|_| IS_FAIL_FAST.get()).map_or(Ok(()), Failure::raise)
}

/// Runs `work` so that a signal ends its commands before it ends the script, and a timeout shows in `status()`.
pub fn supervise<T>(work: impl FnOnce() -> Attempt<T>) -> Result<T> {
    unwind::holding_signals(work).map_err(|fault| {
        if let Fault::Unwind(Cause::Timeout(_)) = fault {
            COMMAND_STATUS.set(TIMED_OUT_STATUS);
        }
        fault.during("run a command")
    })
}

/// Sets `status()` to the last stage's, and gives it.
pub fn record(statuses: &[u8]) -> i64 {
    COMMAND_STATUS.set(statuses.last().copied().unwrap_or(0));
    status()
}

/// As [`record`], for a pipeline whose failure is an error. Its status is that of the stage that failed, so that
/// `tar c src | gzip > copy && rm -r src` goes no further if `tar` fails.
pub fn record_strictly(failure: Option<&Failure>) -> i64 {
    record(&[failure.map_or(0, |failure| failure.status)])
}

/// Of a statement's pipeline, which is strict under `failFast`.
pub fn record_statement(statuses: &[u8], failure: Option<&Failure>) -> i64 {
    if IS_FAIL_FAST.get() { record_strictly(failure) } else { record(statuses) }
}

pub fn keep_for_end_of_statement(failure: Option<Failure>) {
    STATEMENT_FAILURE.set(failure);
}

pub fn end_statement() -> Result<()> {
    raise_if_fail_fast(STATEMENT_FAILURE.take())
}

pub fn status() -> i64 {
    COMMAND_STATUS.get().into()
}

pub fn fail_fast(is_on: bool) {
    IS_FAIL_FAST.set(is_on);
}

/// What one command leaves behind for the next.
#[derive(Clone, Copy)]
pub struct Settings {
    status: u8,
    is_fail_fast: bool,
}

impl Settings {
    pub fn current() -> Self {
        Self { status: COMMAND_STATUS.get(), is_fail_fast: IS_FAIL_FAST.get() }
    }

    pub fn restore(self) {
        COMMAND_STATUS.set(self.status);
        IS_FAIL_FAST.set(self.is_fail_fast);
    }
}
