//! Waiting for processes, signalling them, and their limits.

use std::ffi::c_int;
use std::os::fd::{AsRawFd, OwnedFd};
use std::{mem, ptr};

use super::descriptor::adopt;
use super::fault::{Attempt, Fault, check};
use super::signal::Signal;

pub type Pid = libc::pid_t;

#[derive(Clone, Copy)]
pub enum Patience {
    Wait,
    JustLook,
}

impl Patience {
    fn flag(self) -> c_int {
        if matches!(self, Self::JustLook) { libc::WNOHANG } else { 0 }
    }
}

pub fn own_pid() -> Pid {
    std::process::id() as Pid
}

pub fn exit(status: u8) -> ! {
    // SAFETY: `_exit` has no preconditions. Nothing here uses C's streams or exit handlers.
    unsafe { libc::_exit(status.into()) }
}

/// Gives the copy's pid to the original, and `None` to the copy.
///
/// # Safety
/// The copy has only this thread, so it uses nothing that another could hold. `malloc` stays usable: a C
/// library's own is made ready for the copy by `fork`, and the one in `musl` has no lock.
pub unsafe fn fork() -> Attempt<Option<Pid>> {
    // SAFETY: as the caller promises.
    check(unsafe { libc::fork() }).map(|pid| Some(pid).filter(|&pid| pid != 0))
}

/// Reaps any one child that has ended, and gives its exit code, or 128 plus its signal.
pub fn reap(patience: Patience) -> Attempt<Option<(Pid, u8)>> {
    let mut raw = 0;
    // SAFETY: the call fills `raw`.
    let pid = check(unsafe { libc::waitpid(-1, &mut raw, patience.flag()) })?;
    let status = if libc::WIFEXITED(raw) { libc::WEXITSTATUS(raw) } else { 128 + libc::WTERMSIG(raw) };
    Ok((pid != 0).then_some((pid, status as u8)))
}

/// Of our own child, without reaping it.
pub fn has_exited(pid: Pid, patience: Patience) -> bool {
    // SAFETY: all zeros are valid details, whose pid stays zero unless the child has exited.
    unsafe {
        let mut details: libc::siginfo_t = mem::zeroed();
        let flags = libc::WEXITED | libc::WNOWAIT | patience.flag();
        match check(libc::waitid(libc::P_PID, pid as libc::id_t, &mut details, flags)) {
            Ok(_) => details.si_pid() != 0,
            Err(fault) => !matches!(fault, Fault::System(libc::EINTR)),
        }
    }
}

pub fn kill(pid: Pid, signal: Signal) {
    // SAFETY: `kill` takes plain numbers.
    unsafe { libc::kill(pid, signal) };
}

/// A pidfd: it names this very process for good, and becomes readable at its exit.
pub fn open(pid: Pid) -> Attempt<OwnedFd> {
    // SAFETY: the call takes plain numbers, and the descriptor is new.
    unsafe { adopt(libc::syscall(libc::SYS_pidfd_open, pid, 0) as c_int) }
}

/// `handle` came from [`open`].
pub fn kill_by_handle(handle: &OwnedFd, signal: Signal) {
    let details = ptr::null::<libc::siginfo_t>();
    // SAFETY: the call takes plain numbers, and no details of the signal are passed.
    unsafe { libc::syscall(libc::SYS_pidfd_send_signal, handle.as_raw_fd(), signal, details, 0) };
}

/// From now on, a descendant whose parent dies becomes our child.
pub fn adopt_orphans() {
    // SAFETY: this request takes a plain number.
    unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1 as libc::c_ulong) };
}

/// From now on, this process gets `signal` when the thread that forked it ends.
pub fn signal_when_orphaned(signal: Signal) {
    // SAFETY: this request takes a plain number.
    unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, signal as libc::c_ulong) };
}

/// glibc and musl give these numbers different types.
#[derive(Clone, Copy)]
pub enum Resource {
    AddressSpace = libc::RLIMIT_AS as _,
    Data = libc::RLIMIT_DATA as _,
    FileSize = libc::RLIMIT_FSIZE as _,
    FileLocks = libc::RLIMIT_LOCKS as _,
}

#[derive(Clone, Copy)]
pub struct Limit {
    pub soft: u64,
    pub hard: u64,
}

/// Of the process `pid`, or of this one if that is zero.
pub fn limit_of(pid: Pid, resource: Resource) -> Option<Limit> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the call sets nothing, and fills `limit`.
    check(unsafe { libc::prlimit(pid, resource as _, ptr::null(), &mut limit) }).ok()?;
    Some(Limit { soft: limit.rlim_cur, hard: limit.rlim_max })
}

/// The limit in force for this process. With none, it is the largest number.
pub fn limit(resource: Resource) -> usize {
    limit_of(0, resource).map_or(usize::MAX, |limit| limit.soft as usize)
}

pub fn set_limit(resource: Resource, limit: Limit) -> Attempt<()> {
    let limit = libc::rlimit { rlim_cur: limit.soft, rlim_max: limit.hard };
    // SAFETY: the limit is valid.
    check(unsafe { libc::setrlimit(resource as _, &limit) }).map(drop)
}
