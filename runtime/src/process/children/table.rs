//! The table of children: who runs, in what role, and how each ended.
//!
//! Invariant: children are reaped only by whoever holds the table, be it the script or the
//! `SIGCHLD` handler. So while the table is held, the pid of an entry without a status cannot have
//! passed to another process, and is safe to signal.

use std::cell::{Cell, UnsafeCell};
use std::ffi::c_void;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use super::family::{self, Family};
use super::modes;
use crate::control::signals;
use crate::error::TimeoutId;
use crate::global::Global;
use crate::os::Fault;
use crate::os::errno::EINTR;
use crate::os::process::{self, Patience, Pid};
use crate::os::signal::{self, Action, Details, SIGCHLD, Signal, Waits};
use crate::os::terminal::Modes;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Foreground,
    Background,
    /// On a pseudo-terminal of its own.
    Session,
    /// A copy of the script that writes a text into a pipe, or empties one. Nobody waits for it.
    Feeder,
}

pub struct Entry {
    /// Unlike a pid, never used twice.
    pub number: u64,
    pub pid: Pid,
    pub role: Role,
    /// The innermost timeout around a foreground command.
    pub timeout: Option<TimeoutId>,
    /// The terminal's, when a foreground command started.
    pub modes: Option<Modes>,
    /// Whether it ignores Ctrl-C, because it is part of a cleanup.
    pub is_shielded: bool,
    pub status: Option<u8>,
}

/// How a background command ended.
pub struct Ending {
    pub(super) number: u64,
    pub status: u8,
}

pub struct Table {
    pub entries: Vec<Entry>,
    /// In the order of their ending. There is always room for one from each entry, since the signal handler
    /// that adds them cannot allocate.
    pub endings: Vec<Ending>,
    pub started: u64,
}

static TABLE: Global<UnsafeCell<Table>> =
    Global::new(UnsafeCell::new(Table { entries: Vec::new(), endings: Vec::new(), started: 0 }));
static IS_TABLE_HELD: AtomicBool = AtomicBool::new(false);
/// The handler found the table held, and left its work to the holder.
static IS_REAPING_OWED: AtomicBool = AtomicBool::new(false);
/// The child that the script is waiting for. Any later ones are the rest of its pipeline.
pub static AWAITED: Global<Cell<Option<u64>>> = Global::new(Cell::new(None));

/// Outside a signal handler, this happens only if the process is ending for lack of memory.
pub fn is_held() -> bool {
    IS_TABLE_HELD.load(SeqCst)
}

/// Calls do not nest, so `work` must not poll or drop a `Child`.
pub fn with_table<T>(work: impl FnOnce(&mut Table) -> T) -> T {
    assert!(!IS_TABLE_HELD.swap(true, SeqCst), "the table of children is in use");
    // SAFETY: the flag keeps the signal handlers out, and any other call.
    let result = work(unsafe { &mut *TABLE.get() });
    IS_TABLE_HELD.store(false, SeqCst);
    if IS_REAPING_OWED.swap(false, SeqCst) {
        with_table(Table::reap_finished);
    }
    result
}

impl Table {
    pub fn status_of(&self, number: u64) -> Option<u8> {
        self.entries.iter().rfind(|entry| entry.number == number)?.status
    }

    pub fn running(&self, is_wanted: impl Fn(&Entry) -> bool) -> impl Iterator<Item = Pid> {
        self.entries
            .iter()
            .filter(move |entry| entry.status.is_none() && is_wanted(entry))
            .map(|entry| entry.pid)
    }

    /// Reaps one child, of any role or none: orphans become ours too. It allocates nothing.
    pub fn reap(&mut self, patience: Patience) -> bool {
        match process::reap(patience) {
            Ok(None) | Err(Fault::System(EINTR)) => return false,
            Ok(Some((pid, status))) => {
                let is_reaped = |entry: &Entry| entry.pid == pid && entry.status.is_none();
                if let Some(index) = self.entries.iter().position(is_reaped) {
                    self.record(index, status);
                }
                return true;
            }
            Err(_) => {}
        }
        // There are no children. If some are listed, a host has reaped them: do not wait for ever.
        while let Some(index) = self.entries.iter().position(|entry| entry.status.is_none()) {
            self.record(index, 127);
        }
        false
    }

    fn record(&mut self, index: usize, status: u8) {
        match self.entries[index].role {
            Role::Foreground | Role::Session => self.entries[index].status = Some(status),
            Role::Background => {
                self.endings.push(Ending { number: self.entries.swap_remove(index).number, status })
            }
            Role::Feeder => _ = self.entries.swap_remove(index),
        }
    }

    /// Gives the terminal the modes that it had before the first of the wanted children started.
    pub fn restore_modes(&self, is_wanted: impl Fn(&Entry) -> bool) {
        let first = self.entries.iter().filter(|entry| is_wanted(entry)).min_by_key(|entry| entry.number);
        if let Some(modes) = first.and_then(|entry| entry.modes) {
            modes::restore(modes);
        }
    }

    pub fn reap_finished(&mut self) {
        while self.reap(Patience::JustLook) {}
    }

    pub fn family(&mut self, is_wanted: impl Fn(&Entry) -> bool, orphans_since: Option<TimeoutId>) -> Family {
        self.reap_finished();
        Family::find(self.running(is_wanted).collect(), orphans_since)
    }

    /// To an editor or a pager Ctrl-C does not mean "leave", so as in a shell it may stay as long as it
    /// likes. Not so a command whose pipes we read: nobody drains them now. False if cut short.
    pub fn sit_out_awaited(&self) -> bool {
        let is_awaited = |entry: &Entry| AWAITED.get().is_some_and(|first| entry.number >= first);
        self.running(|entry| entry.role == Role::Foreground && is_awaited(entry)).all(family::sit_out)
    }

    /// Ends the wanted children and their descendants.
    pub fn end(&mut self, is_wanted: impl Fn(&Entry) -> bool, orphans_since: Option<TimeoutId>) {
        self.family(is_wanted, orphans_since).end();
        self.reap_finished();
    }
}

/// For children that the script may never wait for.
pub fn reap_from_now_on() {
    extern "C" fn on_child(signal: Signal, _: &Details, _: *mut c_void) {
        signals::in_handler(signal, || {
            if IS_TABLE_HELD.load(SeqCst) {
                IS_REAPING_OWED.store(true, SeqCst);
            } else {
                with_table(Table::reap_finished);
            }
        });
    }
    static IS_REAPING: Global<Cell<bool>> = Global::new(Cell::new(false));
    if !IS_REAPING.replace(true) {
        // SAFETY: the handler allocates nothing, and leaves the table alone while it is held.
        unsafe { Action::call(on_child, Waits::Resumed) }.install(SIGCHLD);
        signal::unblock(SIGCHLD);
    }
}
