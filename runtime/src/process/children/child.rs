//! Waiting for children, and ending them.

use std::os::fd::OwnedFd;
use std::time::Duration;

use super::table::{self, AWAITED, Ending, Role, Table, reap_from_now_on, with_table};
use crate::control::{poll, signals};
use crate::error::Result;
use crate::os::process::{self, Patience};
use crate::os::signal::SIGKILL;

/// Dropping a foreground command or a session ends the process if it still runs.
pub struct Child {
    pub(super) number: u64,
    pub(super) role: Role,
}

impl Ending {
    pub fn is_of(&self, child: &Child) -> bool {
        self.number == child.number
    }
}

/// Those since the last call, the earliest first.
pub fn take_background_endings() -> Vec<Ending> {
    with_table(|table| table.endings.drain(..).collect())
}

/// Reaps until `outcome` has one.
fn wait_until<T>(outcome: impl Fn(&Table) -> Option<T>) -> Result<T> {
    signals::ring_if_due();
    loop {
        let found = with_table(|table| {
            outcome(table).or_else(|| {
                table.reap(Patience::Wait);
                outcome(table)
            })
        });
        // Even after success: the Ctrl-C that ended a command is meant for the script too.
        poll()?;
        if let Some(found) = found {
            return Ok(found);
        }
    }
}

pub fn wait_for_background() -> Result<()> {
    wait_until(|table| table.running(|entry| entry.role == Role::Background).next().is_none().then_some(()))
}

impl Child {
    /// The exit code, or 128 plus the signal.
    pub fn wait(&self) -> Result<u8> {
        AWAITED.set(Some(self.number));
        let status = wait_until(|table| table.status_of(self.number));
        AWAITED.set(None);
        status
    }

    /// `None` while it runs.
    pub fn status(&self) -> Option<u8> {
        with_table(|table| {
            table.reap_finished();
            table.status_of(self.number)
        })
    }

    /// A descriptor that becomes readable at its exit, if it still runs and the system has one.
    pub fn exit_notice(&self) -> Option<OwnedFd> {
        with_table(|table| process::open(table.running(|entry| entry.number == self.number).next()?).ok())
    }

    /// Asks it to leave by `ask`, waits for `grace`, and then ends it and its descendants.
    pub fn end_after(&self, ask: impl FnOnce(), grace: Duration) -> u8 {
        with_table(|table| {
            // Found first: once their parents have left, nothing says whose they were.
            let mut family = table.family(|entry| entry.number == self.number, None);
            ask();
            family.wait(grace);
            family.end();
            table.reap_finished();
            table.status_of(self.number).unwrap_or(128 + SIGKILL as u8)
        })
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        if matches!(self.role, Role::Background | Role::Feeder) || table::is_held() {
            return;
        }
        let has_survived = with_table(|table| {
            if table.status_of(self.number).is_none() {
                table.end(|entry| entry.number == self.number, None);
            }
            let index = table.entries.iter().rposition(|entry| entry.number == self.number);
            index.is_some_and(|index| table.entries.swap_remove(index).status.is_none())
        });
        // It belongs to another user, or is stuck in the kernel.
        if has_survived {
            reap_from_now_on();
        }
    }
}
