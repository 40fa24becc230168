//! The poll: where a signal, a timeout or a lack of memory becomes a cause to unwind.

use std::sync::atomic::Ordering::Relaxed;

use super::state::STATE;
use super::{cleanups, hooks, signals, timeouts};
use crate::error::{Cause, Result};
use crate::memory::reserve;

/// Fails if a signal has come, a timeout has expired or memory has run out. Each is reported once.
#[inline]
pub fn poll() -> Result<()> {
    if STATE.is_interrupted.load(Relaxed) { take_interruption() } else { Ok(()) }
}

#[cold]
fn take_interruption() -> Result<()> {
    STATE.is_interrupted.store(false, Relaxed);
    let signal = signals::take().and_then(cleanups::postpone_first);
    let expired = timeouts::take_expired();
    // First, because after Ctrl-C the commands that remain may take their time.
    if let Some(timeout) = expired {
        hooks::END_COMMANDS.call(timeout);
    }
    if let Some(signal) = signal {
        hooks::INTERRUPT_COMMANDS.call(signal);
    }
    signal.map(Cause::Signal).or(expired.map(Cause::Timeout)).map_or_else(reserve::check, Err)
}
