//! Telling which timeout an orphaned process was started within.
//!
//! Foreground commands share the script's process group, and a descendant may leave its session,
//! clear its environment and outlive its parents. Resource limits survive all of that. So commands
//! within a timeout carry its number in the soft `RLIMIT_LOCKS`, which Linux has not enforced since
//! 2.4, and the script adopts orphans, so that it need look only among its own children.
//!
//! Invariant: a command that is outside every timeout, or in the background, gets the limit that
//! the script was started with.

use std::cell::Cell;

use crate::error::TimeoutId;
use crate::global::Global;
use crate::os::process::{self, Limit, Pid, Resource};

/// A mark is a high bit, the script's pid, and then this many bits of the timeout's number.
const NUMBER_BITS: u32 = 40;

static ORIGINAL: Global<Cell<Option<Limit>>> = Global::new(Cell::new(None));
static CURRENT: Global<Cell<Option<TimeoutId>>> = Global::new(Cell::new(None));
static GREATEST: Global<Cell<Option<TimeoutId>>> = Global::new(Cell::new(None));

/// Marks the processes that start from now on.
pub fn set(timeout: Option<TimeoutId>) {
    if CURRENT.replace(timeout) == timeout {
        return;
    }
    GREATEST.update(|greatest| greatest.max(timeout));
    if ORIGINAL.get().is_none() {
        ORIGINAL.set(process::limit_of(0, Resource::FileLocks));
        process::adopt_orphans();
    }
    if let Some(original) = ORIGINAL.get() {
        let limit = Limit { soft: timeout.map_or(original.soft, mark_of), ..original };
        // Under a finite hard limit this fails, and a timeout finds only those with living parents.
        let _ = process::set_limit(Resource::FileLocks, limit);
    }
}

/// For a worker, whose commands are to carry the mark that it was started with.
pub fn forget() {
    ORIGINAL.set(None);
    CURRENT.set(None);
    GREATEST.set(None);
}

/// Whether any command was started within `timeout`, which is active.
pub fn is_used_since(timeout: TimeoutId) -> bool {
    GREATEST.get() >= Some(timeout)
}

/// Whether `pid` descends from a command that was started within `timeout`, which is active.
pub fn is_within(pid: Pid, timeout: TimeoutId) -> bool {
    let marks = mark_of(timeout)..=mark_of(GREATEST.get().unwrap_or(timeout));
    process::limit_of(pid, Resource::FileLocks).is_some_and(|limit| marks.contains(&limit.soft))
}

fn mark_of(TimeoutId(number): TimeoutId) -> u64 {
    1 << 62 | u64::from(std::process::id()) << NUMBER_BITS | (number % (1 << NUMBER_BITS))
}
