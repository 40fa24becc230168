//! Signal handlers and the alarm.
//!
//! Invariant: while an interruption waits to be noticed, the alarm rings every few milliseconds.
//! A signal that lands between a poll and a blocking call therefore still ends that call with
//! `EINTR`, and no call needs a signal mask or a second descriptor to be free of that race.

use std::ffi::{c_int, c_void};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, AtomicUsize};
use std::time::Duration;
use std::{mem, ptr};

use super::hooks;
use crate::library::clock;
use crate::unwind::{self, Cause, STATE};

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

type Handler = extern "C" fn(c_int, &libc::siginfo_t, *mut c_void);

/// Makes a signal that ends the script wait for the next poll, until [`release`].
pub fn hold() {
    catch_endings();
    HOLDS.store(HOLDS.load(Relaxed) + 1, SeqCst);
}

/// After the last hold nobody polls, so the caller must act on the signal that this gives.
#[must_use]
pub fn release() -> Option<c_int> {
    if HOLDS.fetch_sub(1, SeqCst) == 1 && PENDING.load(SeqCst) != 0 { take() } else { None }
}

/// Holds signals while `wait` deals with commands, so that it can end them before the script dies.
pub fn holding<T>(wait: impl FnOnce() -> T) -> T {
    hold();
    let result = wait();
    if let Some(signal) = release() {
        unwind::finish(Cause::Signal(signal));
    }
    result
}

pub fn take() -> Option<c_int> {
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
        libc::SIGINT if is_from_terminal() => take().is_some(),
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
    unblock(libc::SIGALRM);
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
        if !is_ignored(signal) {
            catch(signal, on_ending, 0);
        }
    }
    // The write fails with `EPIPE` instead, and the script unwinds before it dies.
    set_action(libc::SIGPIPE, libc::SIG_IGN, 0);
}

pub fn catch_alarm() {
    static IS_CAUGHT: AtomicBool = AtomicBool::new(false);
    if !IS_CAUGHT.swap(true, Relaxed) {
        catch(libc::SIGALRM, on_alarm, 0);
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
    let timeval = |time: Duration| libc::timeval {
        tv_sec: time.as_secs() as libc::time_t,
        tv_usec: time.subsec_micros().into(),
    };
    let timer = libc::itimerval { it_value: timeval(delay), it_interval: timeval(RING_INTERVAL) };
    // SAFETY: the timer is valid, and the old one is not asked for.
    unsafe { libc::syscall(libc::SYS_setitimer, libc::ITIMER_REAL, &timer, ptr::null_mut::<c_void>()) };
}

extern "C" fn on_alarm(signal: c_int, _: &libc::siginfo_t, _: *mut c_void) {
    in_handler(signal, || STATE.is_interrupted.store(true, SeqCst));
}

extern "C" fn on_ending(signal: c_int, details: &libc::siginfo_t, _: *mut c_void) {
    in_handler(signal, || {
        let now = clock::millis() as u64;
        let is_stuck = is_pending() && now - PENDING_SINCE_MILLIS.load(Relaxed) > PATIENCE_MILLIS;
        if HOLDS.load(SeqCst) == 0 || is_stuck {
            hooks::ABANDON_COMMANDS.call(());
            die_of(signal);
        }
        if !is_pending() {
            PENDING_SINCE_MILLIS.store(now, Relaxed);
            IS_FROM_TERMINAL.store(details.si_code == libc::SI_KERNEL, Relaxed);
            PENDING.store(signal, SeqCst);
        }
        STATE.is_interrupted.store(true, SeqCst);
        set_action(libc::SIGALRM, on_alarm as Handler as libc::sighandler_t, libc::SA_SIGINFO);
        start_timer(RING_INTERVAL);
    });
}

/// Runs a handler's body on the script's thread, and leaves `errno` as it was.
pub fn in_handler(signal: c_int, body: impl FnOnce()) {
    // SAFETY: `errno` is this thread's own, and the other calls take plain numbers.
    unsafe {
        let errno = *libc::__errno_location();
        match SCRIPT_THREAD.load(Relaxed) {
            thread if thread == 0 || thread == libc::gettid() => body(),
            thread => _ = libc::syscall(libc::SYS_tgkill, libc::getpid(), thread, signal),
        }
        *libc::__errno_location() = errno;
    }
}

/// From now on, signals that reach another thread are passed on to this one.
pub fn claim_for_this_thread() {
    // SAFETY: `gettid` has no preconditions.
    SCRIPT_THREAD.store(unsafe { libc::gettid() }, Relaxed);
}

pub fn catch(signal: c_int, handler: Handler, flags: c_int) {
    set_action(signal, handler as libc::sighandler_t, libc::SA_SIGINFO | flags);
    unblock(signal);
}

/// For a forked copy of the script, which runs none of its handlers.
pub fn forget() {
    [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().for_each(restore_default);
    PENDING.store(0, SeqCst);
    SCRIPT_THREAD.store(0, Relaxed);
    STATE.is_interrupted.store(false, SeqCst);
}

pub fn restore_default(signal: c_int) {
    set_action(signal, libc::SIG_DFL, 0);
}

/// Dies so that the parent sees which signal it was.
pub fn die_of(signal: c_int) -> ! {
    restore_default(signal);
    unblock(signal);
    // SAFETY: `raise` takes a plain number.
    unsafe { libc::raise(signal) };
    // The first process of a container is immune to its own signals.
    unwind::exit_now(128 + signal as u8)
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid action, which the call overwrites.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action);
        action.sa_sigaction == libc::SIG_IGN
    }
}

fn set_action(signal: c_int, handler: libc::sighandler_t, flags: c_int) {
    // SAFETY: the action is filled in, and every handler here is async-signal-safe. They block all
    // signals, so none interrupts another.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        (action.sa_sigaction, action.sa_flags) = (handler, flags);
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

fn unblock(signal: c_int) {
    // SAFETY: all zeros are the empty set.
    unsafe {
        let mut set: libc::sigset_t = mem::zeroed();
        libc::sigaddset(&mut set, signal);
        libc::sigprocmask(libc::SIG_UNBLOCK, &set, ptr::null_mut());
    }
}
