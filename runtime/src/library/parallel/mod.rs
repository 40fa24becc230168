//! `parallelMap` and `parallelLines`: forked workers that take the items one at a time.
//!
//! [`start`] returns in each worker, which then goes round a loop in the prelude until it exits. In the parent it
//! returns only once all results are in.
//!
//! Invariant: what the script can observe is in the order of the items. The parent passes on an item's output,
//! result or error only after those of every earlier item.

mod channel;
mod parent;
mod pieces;
mod worker;

use std::cell::Cell;

use self::parent::{Outcome, Parent};
use self::pieces::Pieces;
pub use self::pieces::{open_piece, piece};
pub use self::worker::{claim, deliver};
use crate::control::state::COMMAND_STATUS;
use crate::control::{relay, unwind};
use crate::error::{Cause, Result};
use crate::global::Global;
use crate::value::{Array, Str};

/// More could only exhaust the system.
const MOST_WORKERS: usize = 1024;
/// A recursive function would multiply workers at each level, so all levels together branch no further than this.
const MOST_NESTED_WORKERS: usize = 64;
const DEEPEST_NESTING: usize = 64;

/// How many workers this process may have at once.
static ALLOWANCE: Global<Cell<usize>> = Global::new(Cell::new(MOST_WORKERS));
static NESTING: Global<Cell<usize>> = Global::new(Cell::new(0));

/// True in a worker. In the parent, `results` has been filled.
///
/// # Safety
/// No view of `results` is in use. Each worker passes that array to [`deliver`], and never leaves the caller.
pub unsafe fn start(results: &Array, count: i64, workers: i64) -> Result<bool> {
    let count = count as usize;
    let workers = checked_count(workers)?.min(count);
    if count == 0 {
        return Ok(false);
    }
    let status = COMMAND_STATUS.get();
    // SAFETY: as the caller promises.
    let outcome = unwind::holding_signals(|| unsafe { Parent::run(results, count, workers) });
    // To end a worker is not to end a command.
    COMMAND_STATUS.set(status);
    match outcome? {
        Outcome::IsWorker => {
            ALLOWANCE.update(|allowance| (allowance.min(MOST_NESTED_WORKERS) / workers).max(1));
            NESTING.update(|nesting| nesting + 1);
            return Ok(true);
        }
        Outcome::Finished => {}
        Outcome::Failed(flight) => relay::resume(flight),
    }
    Ok(false)
}

/// As [`start`], for the pieces of a file.
///
/// # Safety
/// As for [`start`].
pub unsafe fn start_lines(results: &Array, path: &Str, workers: i64) -> Result<bool> {
    let pieces = Pieces::of(path.as_bytes(), checked_count(workers)?)?;
    // SAFETY: as the caller promises.
    let is_worker = unsafe { start(results, pieces.count() as i64, workers) }?;
    if is_worker {
        pieces.keep_for_worker();
    }
    Ok(is_worker)
}

fn checked_count(workers: i64) -> Result<usize> {
    if workers < 1 {
        return Err(Cause::error(format!("the number of workers must be at least 1, not {workers}")));
    }
    if NESTING.get() == DEEPEST_NESTING {
        return Err(Cause::error(format!("parallel calls are nested more than {DEEPEST_NESTING} deep")));
    }
    Ok(ALLOWANCE.get().min(workers as usize))
}
