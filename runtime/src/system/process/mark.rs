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
use std::ptr;

use libc::{RLIMIT_LOCKS, pid_t, rlimit};

use crate::global::Global;
use crate::unwind::timeouts::TimeoutId;

/// A mark is a high bit, the script's pid, and then this many bits of the timeout's number.
const NUMBER_BITS: u32 = 40;

static ORIGINAL: Global<Cell<Option<rlimit>>> = Global::new(Cell::new(None));
static CURRENT: Global<Cell<Option<TimeoutId>>> = Global::new(Cell::new(None));
static GREATEST: Global<Cell<Option<TimeoutId>>> = Global::new(Cell::new(None));

/// Marks the processes that start from now on.
pub fn set(timeout: Option<TimeoutId>) {
    if CURRENT.replace(timeout) == timeout {
        return;
    }
    GREATEST.update(|greatest| greatest.max(timeout));
    if ORIGINAL.get().is_none() {
        ORIGINAL.set(limit_of(0));
        // SAFETY: this request takes a plain number.
        unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong) };
    }
    if let Some(original) = ORIGINAL.get() {
        let limit = rlimit { rlim_cur: timeout.map_or(original.rlim_cur, mark_of), ..original };
        // Under a finite hard limit this fails, and a timeout finds only those with living parents.
        // SAFETY: the limit is valid.
        unsafe { libc::setrlimit(RLIMIT_LOCKS, &limit) };
    }
}

/// Whether any command was started within `timeout`, which is active.
pub fn is_used_since(timeout: TimeoutId) -> bool {
    GREATEST.get() >= Some(timeout)
}

/// Whether `pid` descends from a command that was started within `timeout`, which is active.
pub fn is_within(pid: pid_t, timeout: TimeoutId) -> bool {
    let marks = mark_of(timeout)..=mark_of(GREATEST.get().unwrap_or(timeout));
    limit_of(pid).is_some_and(|limit| marks.contains(&limit.rlim_cur))
}

fn mark_of(TimeoutId(number): TimeoutId) -> u64 {
    1 << 62 | u64::from(std::process::id()) << NUMBER_BITS | (number % (1 << NUMBER_BITS))
}

fn limit_of(pid: pid_t) -> Option<rlimit> {
    let mut limit = rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call sets nothing, and fills `limit`.
    (unsafe { libc::prlimit(pid, RLIMIT_LOCKS, ptr::null(), &mut limit) } == 0).then_some(limit)
}
