//! Signal actions, and the timer that sends `SIGALRM`.

use std::ffi::{c_int, c_void};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;
use std::{mem, ptr};

pub use libc::{SIGALRM, SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGKILL, SIGPIPE, SIGTERM, SIGXFSZ};

pub type Signal = c_int;
pub type Handler = extern "C" fn(Signal, &Details, *mut c_void);

/// A bit for each signal whose action we have changed, and for each of those that was ignored until then.
static CHANGED: AtomicU32 = AtomicU32::new(0);
static WAS_IGNORED: AtomicU32 = AtomicU32::new(0);

/// What the kernel tells a handler.
#[repr(transparent)]
pub struct Details(libc::siginfo_t);

impl Details {
    /// As opposed to a process. The kernel sends what is typed at a terminal.
    pub fn is_from_kernel(&self) -> bool {
        self.0.si_code == libc::SI_KERNEL
    }
}

/// What becomes of a system call that was waiting when a handler ran.
#[derive(Clone, Copy)]
pub enum Waits {
    Interrupted,
    Resumed,
}

/// What the process does on a signal.
#[derive(Clone, Copy)]
pub struct Action(libc::sigaction);

impl Action {
    pub fn default() -> Self {
        Self::new(libc::SIG_DFL, 0)
    }

    pub fn ignore() -> Self {
        Self::new(libc::SIG_IGN, 0)
    }

    /// The handler runs with every signal blocked, so none interrupts another.
    ///
    /// # Safety
    /// `handler` may run between any two instructions: it must not allocate, nor use what the code that
    /// it interrupts may be changing.
    pub unsafe fn call(handler: Handler, waits: Waits) -> Self {
        let restart = if matches!(waits, Waits::Resumed) { libc::SA_RESTART } else { 0 };
        Self::new(handler as libc::sighandler_t, libc::SA_SIGINFO | libc::SA_NOCLDSTOP | restart)
    }

    fn new(handler: libc::sighandler_t, flags: c_int) -> Self {
        // SAFETY: all zeros are a valid action, and the call fills its mask.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (handler, flags);
            libc::sigfillset(&mut action.sa_mask);
            Self(action)
        }
    }

    /// Gives the action that it replaces.
    pub fn install(self, signal: Signal) -> Self {
        let replaced = self.swap_in(signal);
        let is_first_change = CHANGED.fetch_or(1 << signal, Relaxed) & 1 << signal == 0;
        if is_first_change && replaced.0.sa_sigaction == libc::SIG_IGN {
            WAS_IGNORED.fetch_or(1 << signal, Relaxed);
        }
        replaced
    }

    fn swap_in(self, signal: Signal) -> Self {
        let mut replaced = self;
        // SAFETY: the action is one of ours or one that the kernel gave us.
        unsafe { libc::sigaction(signal, &self.0, &mut replaced.0) };
        replaced
    }
}

pub fn is_ignored(signal: Signal) -> bool {
    let mut action = Action::default();
    // SAFETY: the call sets nothing, and fills `action`.
    unsafe { libc::sigaction(signal, ptr::null(), &mut action.0) };
    action.0.sa_sigaction == libc::SIG_IGN
}

pub fn unblock(signal: Signal) {
    // SAFETY: all zeros are the empty set.
    unsafe {
        let mut set: libc::sigset_t = mem::zeroed();
        libc::sigaddset(&mut set, signal);
        libc::sigprocmask(libc::SIG_UNBLOCK, &set, ptr::null_mut());
    }
}

/// Signals that come meanwhile wait until `work` is done.
pub fn blocking_all<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: all zeros are a valid set, and the calls fill both.
    let before = unsafe {
        let (mut all, mut before) = mem::zeroed();
        libc::sigfillset(&mut all);
        libc::sigprocmask(libc::SIG_SETMASK, &all, &mut before);
        before
    };
    let result = work();
    // SAFETY: the set is one that the kernel gave us.
    unsafe { libc::sigprocmask(libc::SIG_SETMASK, &before, ptr::null_mut()) };
    result
}

/// For a new child: undoes our changes of action, and unblocks every signal. It writes to no memory but its
/// own stack. `SIGPIPE` always gets its default, which programs count on to end a pipeline.
pub(super) fn restore_inherited(ignores_interrupts: bool) {
    let forced = u32::from(ignores_interrupts) << SIGINT;
    let changed = CHANGED.load(Relaxed) | 1 << SIGPIPE | forced;
    let ignored = WAS_IGNORED.load(Relaxed) & !(1 << SIGPIPE) | forced;
    for signal in (1..32).filter(|signal| changed >> signal & 1 == 1) {
        (if ignored >> signal & 1 == 1 { Action::ignore() } else { Action::default() }).swap_in(signal);
    }
    unblock_all();
}

pub fn unblock_all() {
    // SAFETY: all zeros are the empty set.
    unsafe { libc::sigprocmask(libc::SIG_SETMASK, &mem::zeroed(), ptr::null_mut()) };
}

/// Sends a signal to this thread.
pub fn raise(signal: Signal) {
    // SAFETY: `raise` takes a plain number.
    unsafe { libc::raise(signal) };
}

/// The kernel's number for this thread, which is never zero.
pub fn current_thread() -> i32 {
    // SAFETY: `gettid` has no preconditions.
    unsafe { libc::gettid() }
}

/// Sends a signal to another thread of this process.
pub fn forward(signal: Signal, thread: i32) {
    // SAFETY: both calls take plain numbers.
    unsafe { libc::syscall(libc::SYS_tgkill, libc::getpid(), thread, signal) };
}

/// For a handler, which may have interrupted code that is about to read `errno`.
pub fn keeping_errno(body: impl FnOnce()) {
    // SAFETY: the location is this thread's own `errno`.
    let errno = unsafe { *libc::__errno_location() };
    body();
    // SAFETY: as above.
    unsafe { *libc::__errno_location() = errno };
}

/// `SIGALRM` comes after `delay`, and then at every `interval`. A delay of zero turns the timer off.
pub fn set_timer(delay: Duration, interval: Duration) {
    let timeval =
        |time: Duration| libc::timeval { tv_sec: time.as_secs() as _, tv_usec: time.subsec_micros().into() };
    let timer = libc::itimerval { it_value: timeval(delay), it_interval: timeval(interval) };
    // SAFETY: the timer is valid, and the old one is not asked for.
    unsafe { libc::syscall(libc::SYS_setitimer, libc::ITIMER_REAL, &timer, ptr::null_mut::<c_void>()) };
}
