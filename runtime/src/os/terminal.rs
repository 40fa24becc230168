//! Terminals and their modes.

use std::ffi::{CStr, CString};
use std::mem;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use super::descriptor;
use super::fault::{Attempt, Fault, check};

pub fn is_terminal(descriptor: RawFd) -> bool {
    // SAFETY: `isatty` takes a plain number.
    unsafe { libc::isatty(descriptor) == 1 }
}

/// Whether it is our controlling terminal, and another process group is in its foreground.
pub fn is_held_by_another_job(terminal: RawFd) -> bool {
    // SAFETY: both calls take plain numbers.
    unsafe { check(libc::tcgetpgrp(terminal)).is_ok_and(|group| group != libc::getpgrp()) }
}

#[derive(Clone, Copy)]
pub struct Modes(libc::termios);

impl Modes {
    pub fn of(terminal: RawFd) -> Attempt<Self> {
        // SAFETY: all zeros are valid modes, which the call overwrites.
        unsafe {
            let mut modes = mem::zeroed();
            check(libc::tcgetattr(terminal, &mut modes)).map(|_| Self(modes))
        }
    }

    pub fn apply(&self, terminal: RawFd) -> Attempt<()> {
        // SAFETY: the modes are valid, and are only read.
        check(unsafe { libc::tcsetattr(terminal, libc::TCSANOW, &self.0) }).map(drop)
    }

    /// Echo is off, and a newline is written with no carriage return.
    pub fn without_echo(mut self) -> Self {
        self.0.c_lflag &= !(libc::ECHO | libc::ECHONL);
        self.0.c_oflag &= !libc::ONLCR;
        self
    }

    /// Whether the terminal hands over whole lines, rather than each key.
    pub fn is_by_line(&self) -> bool {
        self.0.c_lflag & libc::ICANON != 0
    }

    pub fn does_return_end_a_line(&self) -> bool {
        self.0.c_iflag & (libc::ICRNL | libc::IGNCR) == libc::ICRNL
    }

    /// Usually Ctrl-D.
    pub fn end_of_input(&self) -> Option<u8> {
        Some(self.0.c_cc[libc::VEOF]).filter(|&key| key != libc::_POSIX_VDISABLE)
    }
}

/// Our side of a new pseudo-terminal, which never blocks.
pub fn open_master(rows: u16, columns: u16) -> Attempt<OwnedFd> {
    let master = descriptor::open(b"/dev/ptmx", libc::O_RDWR | libc::O_NONBLOCK, 0)?;
    let size = libc::winsize { ws_row: rows, ws_col: columns, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the size is valid, and is only read.
    unsafe {
        check(libc::unlockpt(master.as_raw_fd()))?;
        check(libc::ioctl(master.as_raw_fd(), libc::TIOCSWINSZ, &size))?;
    }
    Ok(master)
}

/// The path of the other side.
pub fn path_of_peer(master: RawFd) -> Attempt<CString> {
    let mut path = [0; 64];
    // SAFETY: the length is the buffer's, and on success it holds a C string.
    match unsafe { libc::ptsname_r(master, path.as_mut_ptr(), path.len()) } {
        // SAFETY: as above.
        0 => Ok(unsafe { CStr::from_ptr(path.as_ptr()) }.to_owned()),
        code => Err(Fault::System(code)),
    }
}
