//! How a system call fails, before anyone has said what it was for.

use std::ffi::{CString, c_int};

use super::reasons;
use crate::error::{self, Cause, printable};

pub mod errno {
    pub use libc::{
        EACCES, EAGAIN, EBADF, EEXIST, EINTR, EINVAL, EIO, EISDIR, ELOOP, EMFILE, ENAMETOOLONG, ENFILE,
        ENOENT, ENOEXEC, ENOMEM, ENOTDIR, EPERM, EPIPE, EROFS, ESRCH, ETXTBSY,
    };
}

pub type Attempt<T> = Result<T, Fault>;

#[derive(Debug)]
pub enum Fault {
    /// An `errno`.
    System(c_int),
    /// A request that the system could not even be asked.
    Invalid(&'static str),
    /// A timeout, a signal or a finished error, which passes through unchanged.
    Unwind(Cause),
}

impl Fault {
    pub(super) fn last() -> Self {
        // SAFETY: the location is this thread's own `errno`.
        Self::System(unsafe { *libc::__errno_location() })
    }

    pub fn reason(self) -> error::Result<&'static [u8]> {
        match self {
            Self::System(code) => Ok(reasons::text_of(code)),
            Self::Invalid(reason) => Ok(reason.as_bytes()),
            Self::Unwind(cause) => Err(cause),
        }
    }

    /// The error "cannot ACTION: REASON".
    #[cold]
    pub fn during(self, action: &str) -> Cause {
        self.explain(&[action.as_bytes()])
    }

    /// The error "cannot ACTION "SUBJECT": REASON". A subject of several lines is most likely a file's
    /// text where its path was meant, so only the first is shown.
    #[cold]
    pub fn about(self, action: &str, subject: &[u8]) -> Cause {
        let first_line = subject.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let rest: &[u8] = if first_line.len() < subject.len() { b"..." } else { b"" };
        self.explain(&[action.as_bytes(), b" \"", &printable(first_line), rest, b"\""])
    }

    fn explain(self, action: &[&[u8]]) -> Cause {
        match self.reason() {
            Ok(reason) => Cause::error([b"cannot ", &action.concat()[..], b": ", reason].concat()),
            Err(cause) => cause,
        }
    }
}

impl From<Cause> for Fault {
    fn from(cause: Cause) -> Self {
        Self::Unwind(cause)
    }
}

impl From<std::io::Error> for Fault {
    fn from(error: std::io::Error) -> Self {
        Self::System(error.raw_os_error().unwrap_or(libc::EINVAL))
    }
}

/// The result of a call that gives a negative number and sets `errno` when it fails.
pub(super) fn check<T: Default + PartialOrd>(result: T) -> Attempt<T> {
    if result < T::default() { Err(Fault::last()) } else { Ok(result) }
}

pub fn c_path(path: &[u8]) -> Attempt<CString> {
    CString::new(path).map_err(|_| Fault::Invalid("the path contains a NUL byte"))
}
