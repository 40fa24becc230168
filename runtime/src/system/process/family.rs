//! Ending commands together with their descendants, which are found in `/proc`.
//!
//! Invariant: no signal goes to a pid that may have been reused. The caller holds the table, so our
//! own children stay unreaped; any other process is pinned by a pidfd and checked by its start time.

use std::ffi::c_int;
use std::os::fd::{AsRawFd, OwnedFd};
use std::time::Duration;
use std::{fs, mem, ptr};

use libc::{SIGCONT, SIGINT, SIGKILL, SIGTERM, pid_t};

use super::mark;
use crate::library::clock;
use crate::system::fault::{Attempt, Fault, check};
use crate::system::{descriptor, signals};
use crate::unwind::timeouts::{self, TimeoutId};

/// How long a command has to tidy up after each signal.
const INTERRUPT_GRACE: Duration = Duration::from_secs(2);
const TERMINATE_GRACE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
struct Process {
    pid: pid_t,
    parent: pid_t,
    start_time: u64,
}

pub struct Family {
    /// Our own children. They can be ended even where there is no `/proc`.
    roots: Vec<pid_t>,
    /// Parents come before their children, so that a shell dies before it can start its next command.
    descendants: Vec<Process>,
    orphans_since: Option<TimeoutId>,
}

impl Family {
    pub fn find(roots: Vec<pid_t>, orphans_since: Option<TimeoutId>) -> Self {
        let mut family = Self { roots, descendants: Vec::new(), orphans_since };
        if !family.roots.is_empty() || orphans_since.is_some() {
            family.refresh();
        }
        family
    }

    /// Passes on `SIGINT`, unless the terminal has, and allows time to act on it.
    pub fn interrupt(&mut self) {
        if !signals::is_from_terminal() {
            self.signal(SIGINT);
        }
        self.wait_while(INTERRUPT_GRACE, |_| !signals::is_pending());
    }

    pub fn end(mut self) {
        self.signal(SIGTERM);
        // A stopped process acts on nothing else.
        self.signal(SIGCONT);
        self.wait(TERMINATE_GRACE);
        // Again at each look, for those that were forked in between.
        self.wait_while(TERMINATE_GRACE, |family| {
            family.signal(SIGKILL);
            true
        });
    }

    /// Until nobody is left or time is up.
    pub fn wait(&mut self, grace: Duration) {
        self.wait_while(grace, |_| true);
    }

    fn wait_while(&mut self, grace: Duration, go_on: impl Fn(&Self) -> bool) {
        let deadline = clock::now() + grace;
        let mut pause = Duration::from_micros(250);
        while !(self.roots.is_empty() && self.descendants.is_empty())
            && clock::now() < deadline
            && go_on(self)
        {
            clock::sleep_until(clock::now() + pause);
            pause = LONGEST_PAUSE.min(pause * 2);
            self.refresh();
        }
    }

    /// Forgets the dead, and finds the newly born.
    fn refresh(&mut self) {
        self.roots.retain(|&pid| !has_exited(pid, libc::WNOHANG));
        let mut others = living_processes();
        others.retain(|process| !self.roots.contains(&process.pid));
        let own_pid = std::process::id() as pid_t;
        let is_orphan = |process: &Process| {
            process.parent == own_pid
                && self.orphans_since.is_some_and(|timeout| mark::is_within(process.pid, timeout))
        };
        let is_known = |process: &Process| self.descendants.iter().any(|known| known.is(process));
        let is_member = |process: &mut Process| {
            self.roots.contains(&process.parent) || is_known(process) || is_orphan(process)
        };
        let mut members: Vec<_> = others.extract_if(.., is_member).collect();
        let mut visited = 0;
        while let Some(&Process { pid, .. }) = members.get(visited) {
            members.extend(others.extract_if(.., |process| process.parent == pid));
            visited += 1;
        }
        self.descendants = members;
    }

    fn signal(&self, signal: c_int) {
        for &pid in &self.roots {
            // SAFETY: `kill` takes plain numbers.
            unsafe { libc::kill(pid, signal) };
        }
        for process in &self.descendants {
            process.signal(signal);
        }
    }
}

impl Process {
    /// `None` if it has exited.
    fn read(pid: pid_t) -> Option<Self> {
        Self::parse(pid, &fs::read(format!("/proc/{pid}/stat")).ok()?)
    }

    fn parse(pid: pid_t, stat: &[u8]) -> Option<Self> {
        // The name before the last bracket may hold anything.
        let after_name = &stat[memchr::memrchr(b')', stat)? + 1..];
        let fields: Vec<_> = str::from_utf8(after_name).ok()?.split_ascii_whitespace().take(20).collect();
        let &[state, parent, .., threads, _, start_time] = &fields[..] else { return None };
        // A process whose first thread has ended shows as a zombie while the others run.
        let has_exited = state == "X" || (state == "Z" && threads == "1");
        (!has_exited).then_some(Self {
            pid,
            parent: parent.parse().ok()?,
            start_time: start_time.parse().ok()?,
        })
    }

    fn is(&self, other: &Self) -> bool {
        (self.pid, self.start_time) == (other.pid, other.start_time)
    }

    fn signal(&self, signal: c_int) {
        let handle = open(self.pid);
        if !Self::read(self.pid).is_some_and(|now| now.is(self)) {
            return;
        }
        // SAFETY: both calls take plain numbers, and no details of the signal are passed.
        unsafe {
            match handle {
                Ok(handle) => {
                    let details = ptr::null::<libc::siginfo_t>();
                    libc::syscall(libc::SYS_pidfd_send_signal, handle.as_raw_fd(), signal, details, 0);
                }
                Err(Fault::System(libc::ESRCH)) => {}
                // Before Linux 5.3, the check just made is the best there is.
                Err(_) => _ = libc::kill(self.pid, signal),
            }
        }
    }
}

/// A pidfd.
pub fn open(pid: pid_t) -> Attempt<OwnedFd> {
    // SAFETY: the call takes plain numbers, and the descriptor is new.
    unsafe { descriptor::adopt(libc::syscall(libc::SYS_pidfd_open, pid, 0) as c_int) }
}

fn living_processes() -> Vec<Process> {
    // A `/proc` of another pid namespace would name strangers.
    let own_name = std::process::id().to_string();
    if !fs::read_link("/proc/self").is_ok_and(|name| name.as_os_str() == own_name.as_str()) {
        return Vec::new();
    }
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    // Listed first, so that one spare descriptor is enough.
    let pids: Vec<pid_t> = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    pids.into_iter().filter_map(Process::read).collect()
}

/// Waits for our own child, through any number of Ctrl-Cs. False if a timeout or another signal came.
pub fn sit_out(pid: pid_t) -> bool {
    loop {
        let deadline = timeouts::earliest();
        if !signals::dismiss_typed_interrupt() || deadline.is_some_and(|deadline| deadline <= clock::now()) {
            return false;
        }
        signals::set_alarm(deadline);
        if has_exited(pid, 0) {
            return true;
        }
    }
}

/// Of our own child, without reaping it.
fn has_exited(pid: pid_t, flags: c_int) -> bool {
    // SAFETY: all zeros are valid details, whose pid stays zero unless the child has exited.
    unsafe {
        let mut details: libc::siginfo_t = mem::zeroed();
        let flags = libc::WEXITED | libc::WNOWAIT | flags;
        match check(libc::waitid(libc::P_PID, pid as libc::id_t, &mut details, flags)) {
            Ok(_) => details.si_pid() != 0,
            Err(fault) => !matches!(fault, Fault::System(libc::EINTR)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_cannot_pass_for_fields() {
        let stat = b"7 (a) Z 1 \xff) S 42 7 7 0 -1 0 0 0 0 0 0 0 0 0 20 0 1 0 12345 0 0\n";
        let process = Process::parse(7, stat).unwrap();
        assert_eq!((process.parent, process.start_time), (42, 12345));
    }
}
