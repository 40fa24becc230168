//! `status()` and `failFast`.

use std::cell::Cell;

use super::stage::Stage;
use crate::error::{Cause, Result, printable};
use crate::global::Global;
use crate::os::signal::SIGPIPE;

pub const DIED_OF_SIGPIPE: u8 = 128 + SIGPIPE as u8;

pub static STATUS: Global<Cell<u8>> = Global::new(Cell::new(0));

static IS_FAIL_FAST: Global<Cell<bool>> = Global::new(Cell::new(false));

/// What `failFast` has against the latest pipeline of the current statement.
pub static FAILURE: Global<Cell<Option<Cause>>> = Global::new(Cell::new(None));

/// Sets `status()`, and under `failFast` fails with the last stage that did.
pub fn conclude(stages: &[Stage], statuses: &[u8]) -> Result<()> {
    STATUS.set(statuses.last().copied().unwrap_or(0));
    let has_failed = |index: usize| match statuses[index] {
        0 => false,
        DIED_OF_SIGPIPE => index + 1 == statuses.len(),
        _ => true,
    };
    match (0..statuses.len()).rfind(|&index| has_failed(index)) {
        Some(index) if IS_FAIL_FAST.get() => {
            let command = printable(&stages[index].words.join(&b' '));
            let status = statuses[index].to_string();
            Err(Cause::error(
                [b"command `", &command[..], b"` failed with status ", status.as_bytes()].concat(),
            ))
        }
        _ => Ok(()),
    }
}

pub fn end_statement() -> Result<()> {
    FAILURE.take().map_or(Ok(()), Err)
}

pub fn status() -> i64 {
    STATUS.get().into()
}

pub fn fail_fast(is_on: bool) {
    IS_FAIL_FAST.set(is_on);
}
