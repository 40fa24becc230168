//! The script's side of a pseudo-terminal.
//!
//! Invariant: nothing here blocks but [`Terminal::wait`], and nothing typed is lost. A terminal in
//! line mode drops what does not fit in its line buffer, so a long line is handed over in parts.

use std::ffi::{CStr, CString, c_short};
use std::mem;
use std::os::fd::{AsRawFd, OwnedFd};
use std::time::Duration;

use crate::memory;
use crate::system::descriptor;
use crate::system::fault::{Attempt, Fault, check};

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
        let terminal =
            Self { master: descriptor::open(b"/dev/ptmx", libc::O_RDWR | libc::O_NONBLOCK)?, column: 0 };
        let mut settings = terminal.settings()?;
        settings.c_lflag &= !(libc::ECHO | libc::ECHONL);
        settings.c_oflag &= !libc::ONLCR;
        let size = libc::winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
        let master = terminal.master.as_raw_fd();
        // SAFETY: the settings and the size are valid, and are only read.
        unsafe {
            check(libc::unlockpt(master))?;
            check(libc::tcsetattr(master, libc::TCSANOW, &settings))?;
            check(libc::ioctl(master, libc::TIOCSWINSZ, &size))?;
        }
        Ok(terminal)
    }

    /// Of the program's side.
    pub fn path(&self) -> Attempt<CString> {
        let mut path = [0; 64];
        // SAFETY: the length is the buffer's, and on success it holds a C string.
        match unsafe { libc::ptsname_r(self.master.as_raw_fd(), path.as_mut_ptr(), path.len()) } {
            // SAFETY: as above.
            0 => Ok(unsafe { CStr::from_ptr(path.as_ptr()) }.to_owned()),
            code => Err(Fault::System(code)),
        }
    }

    /// As the program last left them.
    fn settings(&self) -> Attempt<libc::termios> {
        // SAFETY: all zeros are valid settings, which the call overwrites.
        unsafe {
            let mut settings = mem::zeroed();
            check(libc::tcgetattr(self.master.as_raw_fd(), &mut settings)).map(|_| settings)
        }
    }

    pub fn wait(&self, events: c_short, deadline: Duration) -> Attempt<()> {
        descriptor::wait_for_any(&mut [descriptor::watch(self.master.as_raw_fd(), events)], Some(deadline))
            .map(drop)
    }

    /// Appends what is there, if anything. False once no program has the terminal open.
    pub fn read_onto(&self, bytes: &mut Vec<u8>) -> Attempt<bool> {
        let mut buffer = [0_u8; 4096];
        // SAFETY: the pointer and the length are the buffer's.
        match check(unsafe { libc::read(self.master.as_raw_fd(), buffer.as_mut_ptr().cast(), buffer.len()) })
        {
            Ok(0) | Err(Fault::System(libc::EIO)) => Ok(false),
            Ok(count) => {
                memory::fallibly(|| bytes.try_reserve(buffer.len())).map_err(|_| memory::exhausted())?;
                bytes.extend_from_slice(&buffer[..count as usize]);
                Ok(true)
            }
            Err(Fault::System(libc::EAGAIN | libc::EINTR)) => Ok(true),
            Err(fault) => Err(fault),
        }
    }

    /// Types the start of `text`, which is not empty. Gives how much, or zero if there is no room.
    pub fn type_some(&mut self, text: &[u8]) -> Attempt<usize> {
        let settings = self.settings()?;
        if settings.c_lflag & libc::ICANON == 0 {
            self.column = 0;
            return self.write(text);
        }
        let end_of_input = settings.c_cc[libc::VEOF];
        let is_return_an_ending = settings.c_iflag & (libc::ICRNL | libc::IGNCR) == libc::ICRNL;
        let ends_line =
            |&byte: &u8| byte == b'\n' || byte == end_of_input || (byte == b'\r' && is_return_an_ending);
        if self.column >= LONGEST_PART && !ends_line(&text[0]) {
            if end_of_input == libc::_POSIX_VDISABLE {
                return Err(Fault::Invalid("the line is too long for its terminal"));
            }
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
        Ok(self.type_some(&[self.settings()?.c_cc[libc::VEOF]])? == 1 && is_line_empty)
    }

    fn write(&self, bytes: &[u8]) -> Attempt<usize> {
        // SAFETY: the pointer and the length are those of a slice.
        match check(unsafe { libc::write(self.master.as_raw_fd(), bytes.as_ptr().cast(), bytes.len()) }) {
            Ok(count) => Ok(count as usize),
            Err(Fault::System(libc::EAGAIN | libc::EINTR | libc::EIO)) => Ok(0),
            Err(fault) => Err(fault),
        }
    }
}
