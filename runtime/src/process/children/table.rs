//! The table of children: who runs, in what role, and how each ended.
//!
//! Invariant: children are reaped only by whoever holds the table, be it the script or the
//! `SIGCHLD` handler. So while the table is held, the pid of an entry without a status cannot have
//! passed to another process, and is safe to signal.

use std::cell::{Cell, UnsafeCell};
use std::ffi::c_void;
use std::os::fd::OwnedFd;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use super::family::{self, Family};
use super::mark;
use crate::control::{hooks, poll, signals, timeouts};
use crate::error::{Result, TimeoutId};
use crate::global::Global;
use crate::os::errno::EINTR;
use crate::os::process::{self, Patience, Pid};
use crate::os::signal::{self, Action, Details, SIGCHLD, SIGINT, SIGKILL, SIGTERM, Signal, Waits};
use crate::os::spawn::{self, Program, Streams};
use crate::os::{Attempt, Fault};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Foreground,
    Background,
    /// On a pseudo-terminal of its own.
    Session,
}

struct Entry {
    /// Unlike a pid, never used twice.
    number: u64,
    pid: Pid,
    role: Role,
    /// The innermost timeout around a foreground command.
    timeout: Option<TimeoutId>,
    status: Option<u8>,
}

struct Table {
    entries: Vec<Entry>,
    started: u64,
}

static TABLE: Global<UnsafeCell<Table>> =
    Global::new(UnsafeCell::new(Table { entries: Vec::new(), started: 0 }));
static IS_TABLE_HELD: AtomicBool = AtomicBool::new(false);
/// The handler found the table held, and left its work to the holder.
static IS_REAPING_OWED: AtomicBool = AtomicBool::new(false);
/// The child that the script is waiting for. Any later ones are the rest of its pipeline.
static AWAITED: Global<Cell<Option<u64>>> = Global::new(Cell::new(None));

/// Calls do not nest, so `work` must not poll or drop a [`Child`].
fn with_table<T>(work: impl FnOnce(&mut Table) -> T) -> T {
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
    fn status_of(&self, child: &Child) -> Option<u8> {
        self.entries.iter().rfind(|entry| entry.number == child.number)?.status
    }

    fn running(&self, is_wanted: impl Fn(&Entry) -> bool) -> impl Iterator<Item = Pid> {
        self.entries
            .iter()
            .filter(move |entry| entry.status.is_none() && is_wanted(entry))
            .map(|entry| entry.pid)
    }

    /// Reaps one child, of any role or none: orphans become ours too. It allocates nothing.
    fn reap(&mut self, patience: Patience) -> bool {
        match process::reap(patience) {
            Ok(None) | Err(Fault::System(EINTR)) => return false,
            Ok(Some((pid, status))) => {
                let is_reaped = |entry: &Entry| entry.pid == pid && entry.status.is_none();
                match self.entries.iter().position(is_reaped) {
                    Some(index) if self.entries[index].role == Role::Background => {
                        _ = self.entries.swap_remove(index)
                    }
                    Some(index) => self.entries[index].status = Some(status),
                    None => {}
                }
                return true;
            }
            Err(_) => {}
        }
        // There are no children. If some are listed, a host has reaped them: do not wait for ever.
        self.entries.retain(|entry| entry.role != Role::Background);
        self.entries.iter_mut().for_each(|entry| _ = entry.status.get_or_insert(127));
        false
    }

    fn reap_finished(&mut self) {
        while self.reap(Patience::JustLook) {}
    }

    fn family(&mut self, is_wanted: impl Fn(&Entry) -> bool, orphans_since: Option<TimeoutId>) -> Family {
        self.reap_finished();
        Family::find(self.running(is_wanted).collect(), orphans_since)
    }

    /// To an editor or a pager Ctrl-C does not mean "leave", so as in a shell it may stay as long as it
    /// likes. Not so a command whose pipes we read: nobody drains them now. False if cut short.
    fn sit_out_awaited(&self) -> bool {
        let is_awaited = |entry: &Entry| AWAITED.get().is_some_and(|first| entry.number >= first);
        self.running(|entry| entry.role == Role::Foreground && is_awaited(entry)).all(family::sit_out)
    }

    /// Ends the wanted children and their descendants.
    fn end(&mut self, is_wanted: impl Fn(&Entry) -> bool, orphans_since: Option<TimeoutId>) {
        self.family(is_wanted, orphans_since).end();
        self.reap_finished();
    }
}

/// A foreground command or a session. Dropping it ends the process if it still runs.
pub struct Child {
    number: u64,
}

/// Gives nothing for a background command, which looks after itself.
pub fn start(program: &Program, streams: Streams, role: Role) -> Attempt<Option<Child>> {
    prepare();
    let timeout = timeouts::innermost().filter(|_| role == Role::Foreground);
    if timeout.is_some() || role != Role::Foreground {
        reap_from_now_on();
    }
    mark::set(timeout);
    // A foreground command stays in our process group, so that it has the terminal and Ctrl-C.
    register(role, timeout, || spawn::spawn(program, streams, role != Role::Foreground))
}

/// Runs `work` in a copy of the script, as a background command. Unlike [`start`], its cost grows
/// with the heap, so it is only for work that may block before there is a program to start.
pub fn start_copy(work: impl FnOnce()) -> Attempt<()> {
    prepare();
    reap_from_now_on();
    mark::set(None);
    let mut is_copy = false;
    register(Role::Background, None, || {
        // SAFETY: the copy uses nothing that another thread could hold but glibc's allocator,
        // which `fork` leaves usable.
        let pid = unsafe { process::fork() }?;
        is_copy = pid.is_none();
        Ok(pid.unwrap_or(0))
    })?;
    if is_copy {
        with_table(|table| table.entries.clear());
        signals::forget();
        // SAFETY: the copy never returns to the code that owns these descriptors.
        unsafe { process::detach() };
        work();
        let _ = wait_for_background();
        process::exit(0);
    }
    Ok(())
}

fn register(
    role: Role,
    timeout: Option<TimeoutId>,
    create: impl FnOnce() -> Attempt<Pid>,
) -> Attempt<Option<Child>> {
    with_table(|table| {
        let pid = create()?;
        table.started += 1;
        table.entries.push(Entry { number: table.started, pid, role, timeout, status: None });
        Ok((role != Role::Background).then(|| Child { number: table.started }))
    })
}

fn prepare() {
    static IS_PREPARED: Global<Cell<bool>> = Global::new(Cell::new(false));
    if IS_PREPARED.replace(true) {
        return;
    }
    // If it were left ignored, the kernel would reap our children and their statuses with them.
    Action::default().install(SIGCHLD);
    signals::catch_endings();
    hooks::END_COMMANDS.set(|timeout| {
        if mark::is_used_since(timeout) {
            with_table(|table| table.end(|entry| entry.timeout >= Some(timeout), Some(timeout)));
        }
    });
    hooks::INTERRUPT_COMMANDS.set(|signal| {
        with_table(|table| {
            let mut family = table.family(|entry| entry.role == Role::Foreground, None);
            if signal == SIGINT && (!signals::is_from_terminal() || table.sit_out_awaited()) {
                family.interrupt();
            }
            family.end();
            table.reap_finished();
        });
    });
    hooks::ABANDON_COMMANDS.set(|()| {
        if !IS_TABLE_HELD.load(SeqCst) {
            with_table(|table| {
                for pid in table.running(|entry| entry.role != Role::Background) {
                    process::kill(pid, SIGTERM);
                }
            });
        }
    });
}

/// For children that the script may never wait for.
fn reap_from_now_on() {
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
        let status = wait_until(|table| table.status_of(self));
        AWAITED.set(None);
        status
    }

    /// `None` while it runs.
    pub fn status(&self) -> Option<u8> {
        with_table(|table| {
            table.reap_finished();
            table.status_of(self)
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
            table.status_of(self).unwrap_or(128 + SIGKILL as u8)
        })
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // Held only if the process is ending, for lack of memory, in the middle of other work.
        if IS_TABLE_HELD.load(SeqCst) {
            return;
        }
        let has_survived = with_table(|table| {
            if table.status_of(self).is_none() {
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
