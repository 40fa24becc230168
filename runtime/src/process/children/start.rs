//! Starting children, and seeing to it that a timeout or a signal ends them.

use std::cell::Cell;
use std::os::fd::RawFd;

use super::child::Child;
use super::table::{self, Entry, Role, Table, reap_from_now_on, with_table};
use super::{mark, modes};
use crate::control::state::{COMMAND_STATUS, TIMED_OUT_STATUS};
use crate::control::{cleanups, hooks, signals, timeouts};
use crate::error::TimeoutId;
use crate::global::Global;
use crate::os::process::{self, Pid};
use crate::os::signal::{self, Action, SIGCHLD, SIGINT, SIGTERM, Signal};
use crate::os::spawn::{self, Attachment, Program, REDIRECTABLE, Source, Streams};
use crate::os::{Attempt, descriptor};

pub fn start(program: &Program, streams: Streams, role: Role) -> Attempt<Child> {
    register(role, |attachment| spawn::spawn(program, streams, attachment).map(Some))
        .map(|child| child.expect("only a copy gets no pid"))
}

/// Runs `work` in a copy of the script, which has the descriptors that a program would, and exits with the
/// status that it gives. Unlike [`start`], its cost grows with the heap, so it is only for work that may
/// block before there is a program to start.
pub fn start_copy(sources: [Source; REDIRECTABLE], role: Role, work: impl FnOnce() -> u8) -> Attempt<Child> {
    let fork = |attachment| {
        signal::blocking_all(|| {
            // SAFETY: the copy uses nothing that another thread could hold but the allocator.
            let pid = unsafe { process::fork() }?;
            if pid.is_none() {
                signals::forget();
                spawn::leave_script_behind(attachment);
            }
            Ok(pid)
        })
    };
    if let Some(child) = register(role, fork)? {
        return Ok(child);
    }
    // `blocking_all` has put back any signals that the script itself had blocked.
    signal::unblock_all();
    with_table(|table| table.entries.clear());
    // SAFETY: the copy exits here, and never returns to the code that owns its descriptors.
    let rewired = unsafe { spawn::rewire(Streams::Descriptors(sources)).map(|()| descriptor::close_own()) };
    process::exit(rewired.map_or(126, |()| work()))
}

/// Forks a copy that goes on running the script, with these standard streams, and gives that copy `None`. It counts
/// as a foreground command, so a timeout or a signal ends it. It starts with no children.
pub fn start_worker(standard_streams: [RawFd; 3]) -> Attempt<Option<Child>> {
    let mut sources = [Source::Inherited; REDIRECTABLE];
    sources[..3].copy_from_slice(&standard_streams.map(Source::Copy));
    let fork = |attachment| {
        signal::blocking_all(|| {
            // SAFETY: the worker uses nothing that another thread could hold but the allocator.
            let pid = unsafe { process::fork() }?;
            if pid.is_none() {
                signals::forget();
                process::signal_when_orphaned(SIGTERM);
                if attachment == Attachment::Shielded {
                    Action::ignore().install(SIGINT);
                }
                // SAFETY: only the standard descriptors are replaced, which nothing owns.
                unsafe { spawn::rewire(Streams::Descriptors(sources)) }
                    .unwrap_or_else(|_| process::exit(126));
            }
            Ok(pid)
        })
    };
    let child = register(Role::Foreground, fork)?;
    if child.is_none() {
        with_table(|table| {
            table.entries.clear();
            table.endings.clear();
        });
        mark::forget();
    }
    Ok(child)
}

/// `create` gives no pid in a copy of the script.
fn register(role: Role, create: impl FnOnce(Attachment) -> Attempt<Option<Pid>>) -> Attempt<Option<Child>> {
    prepare();
    let is_foreground = role == Role::Foreground;
    let timeout = timeouts::innermost().filter(|_| is_foreground);
    if timeout.is_some() || !is_foreground {
        reap_from_now_on();
    }
    mark::set(timeout);
    let modes = is_foreground.then(modes::current).flatten();
    // The terminal sends Ctrl-C to the command as well, and a first one must not cut a cleanup short.
    let is_shielded = is_foreground && cleanups::would_postpone_signal();
    let attachment = match (is_foreground, is_shielded) {
        (false, _) => Attachment::Detached,
        (true, true) => Attachment::Shielded,
        (true, false) => Attachment::Attached,
    };
    with_table(|table| {
        let Some(pid) = create(attachment)? else { return Ok(None) };
        table.started += 1;
        let number = table.started;
        table.entries.push(Entry { number, pid, role, timeout, modes, is_shielded, status: None });
        table.endings.reserve(table.entries.len());
        Ok(Some(Child { number, role }))
    })
}

fn prepare() {
    static IS_PREPARED: Global<Cell<bool>> = Global::new(Cell::new(false));
    if IS_PREPARED.replace(true) {
        return;
    }
    // If it were left ignored, the kernel would reap our children and their statuses with them.
    if signal::is_ignored(SIGCHLD) {
        Action::default().install(SIGCHLD);
    }
    signals::catch_endings();
    hooks::END_COMMANDS.set(|timeout| {
        if mark::is_used_since(timeout) {
            with_table(|table| end_within(table, timeout));
        }
    });
    hooks::INTERRUPT_COMMANDS.set(|signal| with_table(|table| interrupt(table, signal)));
    hooks::ABANDON_COMMANDS.set(|()| {
        if !table::is_held() {
            with_table(|table| {
                for pid in table.running(|entry| matches!(entry.role, Role::Foreground | Role::Session)) {
                    process::kill(pid, SIGTERM);
                }
            });
        }
    });
}

fn end_within(table: &mut Table, timeout: TimeoutId) {
    let is_within = |entry: &Entry| entry.timeout >= Some(timeout);
    if table.running(is_within).next().is_some() {
        COMMAND_STATUS.set(TIMED_OUT_STATUS);
    }
    table.end(is_within, Some(timeout));
    table.restore_modes(is_within);
}

fn interrupt(table: &mut Table, signal: Signal) {
    let is_foreground = |entry: &Entry| entry.role == Role::Foreground;
    let mut family = table.family(is_foreground, None);
    let is_deaf = table.running(|entry| entry.is_shielded).next().is_some();
    if signal == SIGINT && !is_deaf && (!signals::is_from_terminal() || table.sit_out_awaited()) {
        family.interrupt();
    }
    family.end();
    table.reap_finished();
    table.restore_modes(is_foreground);
}
