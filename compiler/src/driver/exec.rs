//! Turns this process into a compiled script.
//!
//! Invariant: the script starts as if our caller had started it, with the same descriptors,
//! environment and signal actions.

use std::ffi::{CString, OsString, c_char};
use std::io::{self, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::{fs, ptr};

use super::inherited;

/// `arguments` begins with the program's name. Returns only if the program could not start.
pub fn from_file(path: &Path, arguments: &[OsString]) -> io::Error {
    let Ok(path) = CString::new(path.as_os_str().as_bytes()) else {
        return io::ErrorKind::InvalidInput.into();
    };
    // SAFETY: the path is a C string, and `arguments` is a null-terminated array of them.
    exec(arguments, |arguments| unsafe { libc::execv(path.as_ptr(), arguments) })
}

/// Like [`from_file`], for when there is nowhere to keep an executable.
pub fn from_memory(executable: &[u8], arguments: &[OsString]) -> io::Error {
    // SAFETY: the name is a C string.
    let descriptor = unsafe { libc::memfd_create(c"commander".as_ptr(), libc::MFD_CLOEXEC) };
    if descriptor < 0 {
        return io::Error::last_os_error();
    }
    // SAFETY: the descriptor is new, so nothing else owns it.
    let mut file = unsafe { fs::File::from_raw_fd(descriptor) };
    if let Err(error) = file.write_all(executable) {
        return error;
    }
    unsafe extern "C" {
        static environ: *const *const c_char;
    }
    // SAFETY: both are null-terminated arrays of C strings, and nothing changes the environment.
    exec(arguments, |arguments| unsafe { libc::fexecve(file.as_raw_fd(), arguments, environ) })
}

fn exec(arguments: &[OsString], call: impl FnOnce(*const *const c_char) -> i32) -> io::Error {
    let terminate = |argument: &OsString| CString::new(argument.as_bytes()).expect("it came from a C string");
    let strings: Vec<_> = arguments.iter().map(terminate).collect();
    let pointers: Vec<_> = strings.iter().map(|string| string.as_ptr()).chain([ptr::null()]).collect();
    inherited::restore_signal_actions();
    call(pointers.as_ptr());
    let error = io::Error::last_os_error();
    inherited::use_our_signal_actions();
    error
}
