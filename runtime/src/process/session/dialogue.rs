//! Dialogue with a program on a pseudo-terminal.
//!
//! Invariant: whenever the script waits on a session it also reads from it, so the program is never
//! stuck writing while the script is stuck on the program. Every session ends with the script.

use std::cell::RefCell;
use std::time::Duration;

use super::terminal::Terminal;
use crate::control::{hooks, poll, unwind};
use crate::error::{Cause, Result, printable};
use crate::global::Global;
use crate::io::{environment, output};
use crate::os::descriptor::Interest;
use crate::os::spawn::Streams;
use crate::os::{Attempt, Fault, clock};
use crate::process::children::{self, Child, Role};
use crate::process::{command, lookup};
use crate::value::{Array, Owned, Str};

/// How long `send` waits for a program that takes none of its text.
const SEND_PATIENCE: Duration = Duration::from_secs(30);
/// How long a program has to exit after the end of its input, and then after the hang-up.
const END_OF_INPUT_GRACE: Duration = Duration::from_secs(1);
const HANG_UP_GRACE: Duration = Duration::from_millis(250);
const EXIT_CHECK_INTERVAL: Duration = Duration::from_millis(2);

struct Session {
    terminal: Terminal,
    child: Child,
    /// Output that no `receive` has consumed.
    unread: Vec<u8>,
    has_output_ended: bool,
    is_transcribed: bool,
}

enum Slot {
    Open(Box<Session>),
    Closed { status: u8 },
}

/// A session's number is its place here, counted from one.
static SESSIONS: Global<RefCell<Vec<Slot>>> = Global::new(RefCell::new(Vec::new()));

pub fn open(argv: &Array) -> Result<i64> {
    let words = command::words_of(argv);
    output::flush()?;
    let name = words.first().map_or(&[][..], Vec::as_slice);
    let session = Session::start(&words).map_err(|fault| fault.about("start a session with", name))?;
    hooks::CLOSE_SESSIONS.set(|()| close_all());
    let mut sessions = SESSIONS.borrow_mut();
    sessions.push(Slot::Open(Box::new(session)));
    Ok(sessions.len() as i64)
}

pub fn send(session: i64, text: &Str) -> Result<()> {
    with_slot(session, "send to a session", |slot| slot.session()?.send(text.as_bytes()))
}

pub fn receive(session: i64, text: &Str, millis: i64) -> Result<Owned<Str>> {
    with_slot(session, "receive from a session", |slot| slot.session()?.receive(text.as_bytes(), millis))
}

pub fn close(session: i64) -> Result<i64> {
    with_slot(session, "close a session", |slot| {
        if let Slot::Open(session) = slot {
            session.end_input()?;
        }
        Ok(slot.hang_up().into())
    })
}

fn with_slot<T>(number: i64, action: &str, work: impl FnOnce(&mut Slot) -> Attempt<T>) -> Result<T> {
    output::flush()?;
    let result = unwind::holding_signals(|| {
        let mut sessions = SESSIONS.borrow_mut();
        work(
            sessions
                .get_mut((number as usize).wrapping_sub(1))
                .ok_or(Fault::Invalid("it was never started"))?,
        )
    });
    result.map_err(|fault| fault.during(action))
}

fn close_all() {
    // In use only if memory ran out in the middle of a call. Exiting hangs up on them anyway.
    if let Ok(mut sessions) = SESSIONS.try_borrow_mut() {
        sessions.iter_mut().for_each(|slot| _ = slot.hang_up());
    }
}

impl Slot {
    fn session(&mut self) -> Attempt<&mut Session> {
        match self {
            Self::Open(session) => Ok(session),
            Self::Closed { .. } => Err(Fault::Invalid("it has been closed")),
        }
    }

    /// Ends the program, and gives its status.
    fn hang_up(&mut self) -> u8 {
        let status = match std::mem::replace(self, Self::Closed { status: 0 }) {
            Self::Open(session) => {
                let Session { terminal, child, .. } = *session;
                child.end_after(|| drop(terminal), HANG_UP_GRACE)
            }
            Self::Closed { status } => status,
        };
        *self = Self::Closed { status };
        status
    }
}

impl Session {
    fn start(words: &[Vec<u8>]) -> Attempt<Self> {
        let program = lookup::program(words, &[])?;
        let terminal = Terminal::open()?;
        let child = children::start(&program, Streams::Terminal(&terminal.path()?), Role::Session)?;
        Ok(Self {
            terminal,
            child,
            unread: Vec::new(),
            has_output_ended: false,
            is_transcribed: environment::variable(c"COMMANDER_TRANSCRIPT").is_some_and(|value| value == b"1"),
        })
    }

    fn send(&mut self, mut text: &[u8]) -> Attempt<()> {
        let mut deadline = clock::now() + SEND_PATIENCE;
        while !text.is_empty() {
            let typed = self.terminal.type_some(text)?;
            text = &text[typed..];
            if typed > 0 {
                deadline = clock::now() + SEND_PATIENCE;
            } else if self.has_output_ended {
                return Err(Fault::Invalid("its program has ended"));
            } else if clock::now() >= deadline {
                return Err(Fault::Invalid("its program has stopped reading"));
            } else {
                self.read_some(Interest::Either, deadline)?;
            }
        }
        Ok(())
    }

    fn receive(&mut self, wanted: &[u8], millis: i64) -> Attempt<Owned<Str>> {
        let deadline = clock::after(millis);
        let finder = memchr::memmem::Finder::new(wanted);
        let mut searched = 0;
        let mut is_late = false;
        loop {
            if let Some(offset) = finder.find(&self.unread[searched..]) {
                let end = searched + offset + wanted.len();
                let received = Str::try_new(&self.unread[..end])?;
                self.unread.drain(..end);
                return Ok(received);
            }
            if self.has_output_ended {
                return Err(self.missed("the session's output ended before", wanted));
            }
            if is_late {
                return Err(self.missed(&format!("timed out after {millis} ms waiting for"), wanted));
            }
            searched = self.unread.len().saturating_sub(wanted.len());
            self.read_some(Interest::Read, deadline)?;
            is_late = clock::now() >= deadline;
        }
    }

    fn missed(&self, what_happened: &str, wanted: &[u8]) -> Fault {
        let mut message = [what_happened.as_bytes(), b" \"", &printable(wanted), b"\""].concat();
        if !self.unread.is_empty() {
            let tail = &self.unread[self.unread.len().saturating_sub(80)..];
            message.extend([b"; the last output was \"", &printable(tail)[..], b"\""].concat());
        }
        Cause::error(message).into()
    }

    /// Types Ctrl-D, and gives the program a moment to finish by itself.
    fn end_input(&mut self) -> Attempt<()> {
        let deadline = clock::now() + END_OF_INPUT_GRACE;
        let mut is_typed = false;
        while self.child.status().is_none() && clock::now() < deadline {
            is_typed = is_typed || self.terminal.type_end_of_input()?;
            let next_check = clock::now() + EXIT_CHECK_INTERVAL;
            self.unread.clear();
            if self.has_output_ended {
                clock::sleep_until(next_check);
                poll()?;
            } else {
                self.read_some(Interest::Read, next_check)?;
            }
        }
        // The transcript includes the program's last words.
        while self.is_transcribed
            && clock::now() < deadline
            && self.read_some(Interest::Read, Duration::ZERO)?
        {}
        Ok(())
    }

    /// Waits for `interest` or for the deadline, and reads what is there. True if it read something.
    fn read_some(&mut self, interest: Interest, deadline: Duration) -> Attempt<bool> {
        poll()?;
        self.terminal.wait(interest, deadline)?;
        let start = self.unread.len();
        if !self.terminal.read_onto(&mut self.unread)? {
            // A program that has closed the terminal can open it again as `/dev/tty`, for as long as it lives.
            self.has_output_ended =
                self.child.status().is_some() && !self.terminal.read_onto(&mut self.unread)?;
            if !self.has_output_ended && self.unread.len() == start {
                clock::sleep_until(deadline.min(clock::now() + EXIT_CHECK_INTERVAL));
            }
        }
        if self.is_transcribed {
            output::print(&self.unread[start..], false)?;
            output::flush()?;
        }
        Ok(self.unread.len() > start)
    }
}
