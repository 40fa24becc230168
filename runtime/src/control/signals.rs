//! Signal handlers and the alarm.
//!
//! Invariant: while an interruption waits to be noticed, the alarm rings every few milliseconds.
//! A signal that lands between a poll and a blocking call therefore still ends that call with
//! `EINTR`, and no call needs a signal mask or a second descriptor to be free of that race.
//!
//! Weak memory ordering, as on aarch64, changes nothing here. A handler's body always runs on the script's
//! own thread ([`in_handler`]), and a processor shows a thread its own accesses in their order. Only the
//! compiler could reorder them, which `SeqCst` forbids where it matters. The one value that another
//! thread reads, `SCRIPT_THREAD`, is set before any entry runs, and never changes.

use std::ffi::c_void;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, AtomicUsize};
use std::time::Duration;

use super::hooks;
use super::state::STATE;
use crate::os::signal::{
    self, Action, Details, SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXFSZ, Signal, Waits,
};
use crate::os::{clock, process};

/// The signals that ask a script to end, and so run its cleanups.
const ENDINGS: [Signal; 3] = [SIGINT, SIGTERM, SIGHUP];
const RING_INTERVAL: Duration = Duration::from_millis(10);
/// A script that has not noticed a signal for this long is stuck, and the next one kills it.
const PATIENCE_MILLIS: u64 = 1000;

/// How many `defer`s and waits for commands need a word before a signal ends the script.
static HOLDS: AtomicUsize = AtomicUsize::new(0);
static PENDING: AtomicI32 = AtomicI32::new(0);
static PENDING_SINCE_MILLIS: AtomicU64 = AtomicU64::new(0);
static IS_FROM_TERMINAL: AtomicBool = AtomicBool::new(false);
static IS_TIMER_ON: AtomicBool = AtomicBool::new(false);
/// Set only in a host, which may have other threads.
static SCRIPT_THREAD: AtomicI32 = AtomicI32::new(0);

/// Makes a signal that ends the script wait for the next poll, until [`release`].
pub fn hold() {
    catch_endings();
    HOLDS.store(HOLDS.load(Relaxed) + 1, SeqCst);
}

/// After the last hold nobody polls, so the caller must act on the signal that this gives.
#[must_use]
pub fn release() -> Option<Signal> {
    if HOLDS.fetch_sub(1, SeqCst) == 1 && PENDING.load(SeqCst) != 0 { take() } else { None }
}

pub fn take() -> Option<Signal> {
    Some(PENDING.swap(0, SeqCst)).filter(|&signal| signal != 0)
}

pub fn is_pending() -> bool {
    PENDING.load(SeqCst) != 0
}

/// Whether the latest signal was typed, and so went to the foreground commands as well.
pub fn is_from_terminal() -> bool {
    IS_FROM_TERMINAL.load(Relaxed)
}

/// Forgets a Ctrl-C that waits to be noticed. False if some other signal does.
pub fn dismiss_typed_interrupt() -> bool {
    match PENDING.load(SeqCst) {
        0 => true,
        SIGINT if is_from_terminal() => take().is_some(),
        _ => false,
    }
}

pub fn catch_endings() {
    static IS_CAUGHT: AtomicBool = AtomicBool::new(false);
    if IS_CAUGHT.load(Relaxed) {
        return;
    }
    IS_CAUGHT.store(true, Relaxed);
    // It is caught only once we ring it, so that an alarm set by whoever started us still ends us.
    signal::unblock(SIGALRM);
    for signal in ENDINGS {
        if !signal::is_ignored(signal) {
            // SAFETY: the handler uses only atomics, and a hook that is written for it.
            unsafe { Action::call(on_ending, Waits::Interrupted) }.install(signal);
            signal::unblock(signal);
        }
    }
    // The write fails instead, with `EPIPE` or `EFBIG`, so that cleanups run.
    Action::ignore().install(SIGPIPE);
    Action::ignore().install(SIGXFSZ);
}

pub fn catch_alarm() {
    static IS_CAUGHT: AtomicBool = AtomicBool::new(false);
    if !IS_CAUGHT.swap(true, Relaxed) {
        alarm_action().install(SIGALRM);
        signal::unblock(SIGALRM);
    }
}

/// Rings from `deadline` on, or never. It keeps ringing for a signal that has yet to be taken.
pub fn set_alarm(deadline: Option<Duration>) {
    if deadline.is_none() && !IS_TIMER_ON.load(SeqCst) && !is_pending() {
        return;
    }
    // A delay of zero would turn the timer off, and one of centuries would overflow it.
    let (shortest, longest) = (Duration::from_micros(1), Duration::from_secs(i32::MAX as u64));
    let delay = deadline.map(|deadline| deadline.saturating_sub(clock::now()).clamp(shortest, longest));
    start_timer(delay.unwrap_or_default());
    if is_pending() {
        start_timer(RING_INTERVAL);
    }
}

/// Before a call that may block. A timeout of zero is due without an alarm, since setting one costs
/// more than all the rest of it, so this sets one if the script blocks before it polls.
pub fn ring_if_due() {
    if STATE.is_interrupted.load(Relaxed) && !IS_TIMER_ON.load(SeqCst) {
        catch_alarm();
        start_timer(RING_INTERVAL);
    }
}

fn start_timer(delay: Duration) {
    IS_TIMER_ON.store(!delay.is_zero(), SeqCst);
    signal::set_timer(delay, RING_INTERVAL);
}

fn alarm_action() -> Action {
    // SAFETY: the handler only sets an atomic.
    unsafe { Action::call(on_alarm, Waits::Interrupted) }
}

extern "C" fn on_alarm(signal: Signal, _: &Details, _: *mut c_void) {
    in_handler(signal, || STATE.is_interrupted.store(true, SeqCst));
}

extern "C" fn on_ending(signal: Signal, details: &Details, _: *mut c_void) {
    in_handler(signal, || {
        let now = clock::now().as_millis() as u64;
        let is_stuck = is_pending() && now - PENDING_SINCE_MILLIS.load(Relaxed) > PATIENCE_MILLIS;
        if HOLDS.load(SeqCst) == 0 || is_stuck {
            hooks::ABANDON_COMMANDS.call(());
            die_of(signal);
        }
        if !is_pending() {
            PENDING_SINCE_MILLIS.store(now, Relaxed);
            IS_FROM_TERMINAL.store(details.is_from_kernel(), Relaxed);
            PENDING.store(signal, SeqCst);
        }
        STATE.is_interrupted.store(true, SeqCst);
        alarm_action().install(SIGALRM);
        start_timer(RING_INTERVAL);
    });
}

/// Runs a handler's body on the script's thread, and leaves `errno` as it was.
pub fn in_handler(signal: Signal, body: impl FnOnce()) {
    signal::keeping_errno(|| match SCRIPT_THREAD.load(Relaxed) {
        thread if thread == 0 || thread == signal::current_thread() => body(),
        thread => signal::forward(signal, thread),
    });
}

/// From now on, signals that reach another thread are passed on to this one. False if another thread
/// has made that claim.
pub fn claim_for_this_thread() -> bool {
    let thread = signal::current_thread();
    SCRIPT_THREAD.compare_exchange(0, thread, SeqCst, SeqCst).is_ok() || SCRIPT_THREAD.load(SeqCst) == thread
}

/// For a fork of the script, which inherits neither its signals nor its timer.
pub fn forget() {
    PENDING.store(0, SeqCst);
    SCRIPT_THREAD.store(0, Relaxed);
    IS_TIMER_ON.store(false, SeqCst);
    STATE.is_interrupted.store(false, SeqCst);
}

/// For a worker. It keeps only the hold under which it was forked, which it is about to release.
pub(super) fn forget_outer_holds() {
    HOLDS.store(1, SeqCst);
}

/// Dies so that the parent sees which signal it was.
pub fn die_of(signal: Signal) -> ! {
    Action::default().install(signal);
    signal::unblock(signal);
    signal::raise(signal);
    // The first process of a container is immune to its own signals.
    process::exit(128 + signal as u8)
}
