//! The deadlines of the active `timeout` statements.
//!
//! Invariant: the alarm is set for the earliest deadline that has yet to expire. A timeout expires
//! once, so it cannot interrupt the cleanups that it triggers.

use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use super::signals;
use super::state::STATE;
use crate::error::TimeoutId;
use crate::global::Global;
use crate::os::clock;

struct Timeout {
    id: TimeoutId,
    /// `None` once it, or one around it, has expired.
    deadline: Option<Duration>,
    /// The earliest deadline of this timeout and those around it.
    earliest: Option<Duration>,
}

static ACTIVE: Global<RefCell<Vec<Timeout>>> = Global::new(RefCell::new(Vec::new()));
static BEGUN: Global<Cell<u64>> = Global::new(Cell::new(0));

pub fn innermost() -> Option<TimeoutId> {
    ACTIVE.borrow().last().map(|timeout| timeout.id)
}

pub fn earliest() -> Option<Duration> {
    ACTIVE.borrow().last()?.earliest
}

pub(super) fn start(millis: i64) {
    BEGUN.update(|count| count + 1);
    let deadline = clock::after(millis);
    let earliest = earliest().map_or(deadline, |outer| outer.min(deadline));
    let timeout = Timeout { id: TimeoutId(BEGUN.get()), deadline: Some(deadline), earliest: Some(earliest) };
    ACTIVE.borrow_mut().push(timeout);
    signals::catch_alarm();
    if millis <= 0 {
        STATE.is_interrupted.store(true, Relaxed);
    } else {
        signals::set_alarm(Some(earliest));
    }
}

/// Ends the innermost timeout.
pub(super) fn stop() -> Option<TimeoutId> {
    let timeout = ACTIVE.borrow_mut().pop();
    signals::set_alarm(earliest());
    timeout.map(|timeout| timeout.id)
}

/// The outermost timeout whose deadline has passed. It takes those within it along.
pub(super) fn take_expired() -> Option<TimeoutId> {
    let now = clock::now();
    let mut active = ACTIVE.borrow_mut();
    let position = active.iter().position(|timeout| timeout.deadline.is_some_and(|deadline| deadline <= now));
    let expired = position.map(|position| {
        let earliest = active[..position].last().and_then(|outer| outer.earliest);
        for timeout in &mut active[position..] {
            (timeout.deadline, timeout.earliest) = (None, earliest);
        }
        active[position].id
    });
    drop(active);
    signals::set_alarm(earliest());
    expired
}

/// For a worker, which its parent's timeouts end from outside.
pub(super) fn forget() {
    ACTIVE.borrow_mut().clear();
}
