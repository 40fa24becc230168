//! The script's side of a pseudo-terminal.
//!
//! Invariant: nothing here blocks but [`Terminal::wait`], and nothing typed is lost. A terminal in
//! line mode drops what does not fit in its line buffer, so a long line is handed over in parts.

use std::ffi::CString;
use std::os::fd::{AsRawFd, OwnedFd};
use std::time::Duration;

use crate::control::blocking;
use crate::memory;
use crate::os::descriptor::{self, Interest, Watch};
use crate::os::errno::{EAGAIN, EINTR, EIO};
use crate::os::terminal::{self, Modes};
use crate::os::{Attempt, Fault};

/// Linux keeps 4095 bytes of a line.
const LONGEST_PART: usize = 4000;

pub struct Terminal {
    master: OwnedFd,
    /// Bytes typed since the last line or part was handed over.
    column: usize,
}

impl Terminal {
    /// Echo is off, and a newline comes back as it was written, with no carriage return.
    pub fn open() -> Attempt<Self> {
        let terminal = Self { master: terminal::open_master(24, 80)?, column: 0 };
        terminal.modes()?.without_echo().apply(terminal.master.as_raw_fd())?;
        Ok(terminal)
    }

    /// Of the program's side.
    pub fn path(&self) -> Attempt<CString> {
        terminal::path_of_peer(self.master.as_raw_fd())
    }

    /// As the program last left them.
    fn modes(&self) -> Attempt<Modes> {
        Modes::of(self.master.as_raw_fd())
    }

    pub fn wait(&self, interest: Interest, deadline: Duration) -> Attempt<()> {
        blocking::wait_for_any(&mut [Watch::new(self.master.as_raw_fd(), interest)], Some(deadline)).map(drop)
    }

    /// Appends what is there, if anything. False if no program has the terminal open.
    pub fn read_onto(&self, bytes: &mut Vec<u8>) -> Attempt<bool> {
        const LARGEST_READ: usize = 4096;
        memory::try_reserve(bytes, LARGEST_READ)?;
        match descriptor::read_onto(self.master.as_raw_fd(), bytes, LARGEST_READ) {
            Ok(0) | Err(Fault::System(EIO)) => Ok(false),
            Ok(_) | Err(Fault::System(EAGAIN | EINTR)) => Ok(true),
            Err(fault) => Err(fault),
        }
    }

    /// Types the start of `text`, which is not empty. Gives how much, or zero if there is no room.
    pub fn type_some(&mut self, text: &[u8]) -> Attempt<usize> {
        let modes = self.modes()?;
        if !modes.is_by_line() {
            self.column = 0;
            return self.write(text);
        }
        let end_of_input = modes.end_of_input();
        let is_return_an_ending = modes.does_return_end_a_line();
        let ends_line = |&byte: &u8| {
            byte == b'\n' || Some(byte) == end_of_input || (byte == b'\r' && is_return_an_ending)
        };
        if self.column >= LONGEST_PART && !ends_line(&text[0]) {
            let end_of_input = end_of_input.ok_or(Fault::Invalid("the line is too long for its terminal"))?;
            // In the middle of a line, Ctrl-D hands over what has been typed and adds nothing.
            if self.write(&[end_of_input])? == 0 {
                return Ok(0);
            }
            self.column = 0;
        }
        let room = LONGEST_PART.saturating_sub(self.column).max(1);
        let typed = self.write(&text[..text.len().min(room)])?;
        self.column =
            text[..typed].iter().rposition(ends_line).map_or(self.column + typed, |end| typed - end - 1);
        Ok(typed)
    }

    /// False if it has to be tried again.
    pub fn type_end_of_input(&mut self) -> Attempt<bool> {
        // After part of a line, the first Ctrl-D only hands that part over.
        let is_line_empty = self.column == 0;
        Ok(self.type_some(&[self.modes()?.end_of_input().unwrap_or(0)])? == 1 && is_line_empty)
    }

    fn write(&self, bytes: &[u8]) -> Attempt<usize> {
        match descriptor::write(self.master.as_raw_fd(), bytes) {
            Err(Fault::System(EAGAIN | EINTR | EIO)) => Ok(0),
            result => result,
        }
    }
}
