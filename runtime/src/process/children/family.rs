//! Ending commands together with their descendants, which are found in `/proc`.
//!
//! Invariant: no signal goes to a pid that may have been reused. The caller holds the table, so our
//! own children stay unreaped; any other process is pinned by a pidfd and checked by its start time.

use std::fs;
use std::time::Duration;

use super::mark;
use crate::control::{signals, timeouts};
use crate::error::TimeoutId;
use crate::os::errno::ESRCH;
use crate::os::process::{self, Patience, Pid, has_exited};
use crate::os::signal::{SIGCONT, SIGINT, SIGKILL, SIGTERM, Signal};
use crate::os::{Fault, clock};

/// How long a command has to tidy up after each signal.
const INTERRUPT_GRACE: Duration = Duration::from_secs(2);
const TERMINATE_GRACE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
struct Process {
    pid: Pid,
    parent: Pid,
    start_time: u64,
}

pub struct Family {
    /// Our own children. They can be ended even where there is no `/proc`.
    roots: Vec<Pid>,
    /// Parents come before their children, so that a shell dies before it can start its next command.
    descendants: Vec<Process>,
    orphans_since: Option<TimeoutId>,
}

impl Family {
    pub fn find(roots: Vec<Pid>, orphans_since: Option<TimeoutId>) -> Self {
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
        self.roots.retain(|&pid| !has_exited(pid, Patience::JustLook));
        let mut others = living_processes();
        others.retain(|process| !self.roots.contains(&process.pid));
        let own_pid = process::own_pid();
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

    fn signal(&self, signal: Signal) {
        for &pid in &self.roots {
            process::kill(pid, signal);
        }
        for process in &self.descendants {
            process.signal(signal);
        }
    }
}

impl Process {
    /// `None` if it has exited.
    fn read(pid: Pid) -> Option<Self> {
        Self::parse(pid, &fs::read(format!("/proc/{pid}/stat")).ok()?)
    }

    fn parse(pid: Pid, stat: &[u8]) -> Option<Self> {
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

    fn signal(&self, signal: Signal) {
        let handle = process::open(self.pid);
        if !Self::read(self.pid).is_some_and(|now| now.is(self)) {
            return;
        }
        match handle {
            Ok(handle) => process::kill_by_handle(&handle, signal),
            Err(Fault::System(ESRCH)) => {}
            // Before Linux 5.3, the check just made is the best there is.
            Err(_) => process::kill(self.pid, signal),
        }
    }
}

fn living_processes() -> Vec<Process> {
    // A `/proc` of another pid namespace would name strangers.
    let own_name = process::own_pid().to_string();
    if !fs::read_link("/proc/self").is_ok_and(|name| name.as_os_str() == own_name.as_str()) {
        return Vec::new();
    }
    let entries = fs::read_dir("/proc").into_iter().flatten().flatten();
    // Listed first, so that one spare descriptor is enough.
    let pids: Vec<Pid> = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).collect();
    pids.into_iter().filter_map(Process::read).collect()
}

/// Waits for our own child, through any number of Ctrl-Cs. False if a timeout or another signal came.
pub fn sit_out(pid: Pid) -> bool {
    loop {
        let deadline = timeouts::earliest();
        if !signals::dismiss_typed_interrupt() || deadline.is_some_and(|deadline| deadline <= clock::now()) {
            return false;
        }
        signals::set_alarm(deadline);
        if has_exited(pid, Patience::Wait) {
            return true;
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
