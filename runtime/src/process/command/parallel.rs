//! `runAll`: many commands, a few at a time.
//!
//! Invariant: it never waits for one command alone. When descriptors or processes run short it runs
//! fewer at once, and fails only if it cannot run even one.

use std::os::fd::{AsRawFd, OwnedFd};
use std::time::Duration;

use super::feed;
use super::job::{self, Captured, Job, Plan};
use super::stage::Stage;
use super::wiring::End;
use crate::control::{blocking, poll};
use crate::os::descriptor::{Interest, Watch};
use crate::os::{Attempt, clock};
use crate::value::{Array, Owned};

/// How often to look at a command whose exit cannot be waited for along with the pipes.
const CHECK_INTERVAL: Duration = Duration::from_millis(2);

struct Running {
    index: usize,
    job: Job,
    /// For a command that has closed its output but not yet exited.
    exit_notice: Option<OwnedFd>,
}

pub fn run(argvs: &[Owned<Array>], limit: usize) -> Attempt<Vec<Captured>> {
    // Commands that run side by side cannot share the script's input.
    let nothing = feed::holding(b"")?;
    let plan = Plan { input: End::Open(nothing.as_raw_fd()), ..Plan::CAPTURING };
    let mut results: Vec<_> = argvs.iter().map(|_| Captured::default()).collect();
    let mut running: Vec<Running> = Vec::new();
    let mut index = 0;
    while index < argvs.len() || !running.is_empty() {
        while index < argvs.len() && running.len() < limit {
            match Job::start(&[Stage::of(&argvs[index])], plan) {
                Ok(job) => running.push(Running { index, job, exit_notice: None }),
                Err(fault) if job::is_shortage(&fault) && !running.is_empty() => break,
                Err(fault) => return Err(fault),
            }
            index += 1;
        }
        while !running.iter().any(Running::is_finished) {
            read_some(&mut running)?;
        }
        for finished in running.extract_if(.., |command| command.is_finished()) {
            results[finished.index] = finished.job.capture()?;
        }
    }
    Ok(results)
}

impl Running {
    fn is_finished(&self) -> bool {
        !self.job.has_open_pipes() && self.job.straggler().is_none()
    }
}

/// Waits until some command has output or may have exited.
fn read_some(running: &mut [Running]) -> Attempt<()> {
    poll()?;
    let mut deadline = None;
    let mut watched = Vec::new();
    for command in running.iter_mut() {
        if command.job.has_open_pipes() {
            watched.extend(command.job.watch().into_iter().filter(|pipe| pipe.descriptor() >= 0));
            continue;
        }
        if command.exit_notice.is_none() {
            let Some(child) = command.job.straggler() else { return Ok(()) };
            command.exit_notice = child.exit_notice();
        }
        match &command.exit_notice {
            Some(notice) => watched.push(Watch::new(notice.as_raw_fd(), Interest::Read)),
            None => deadline = Some(clock::now() + CHECK_INTERVAL),
        }
    }
    // Only open descriptors are listed: the list may not be longer than the limit on them.
    blocking::wait_for_any(&mut watched, deadline)?;
    watched.retain(Watch::is_ready);
    for command in running {
        let outcome = |pipe: Watch| {
            watched.iter().copied().find(|ready| ready.descriptor() == pipe.descriptor()).unwrap_or(pipe)
        };
        command.job.read_ready(&command.job.watch().map(outcome))?;
    }
    Ok(())
}
