//! Starting a program with `posix_spawn`, whose cost does not grow with the heap.
//!
//! Invariant: a child starts with default signal actions, no blocked signal, and no descriptors but
//! 0, 1 and 2, whatever the script itself inherited.

use std::ffi::{CStr, CString, c_char, c_int, c_short};
use std::os::fd::RawFd;
use std::{mem, ptr};

use libc::{STDERR_FILENO, STDIN_FILENO, STDOUT_FILENO, pid_t};

use super::fault::{Attempt, Fault};

unsafe extern "C" {
    static environ: *const *mut c_char;
}

/// A file that was found, and its arguments.
pub struct Program {
    pub path: CString,
    pub arguments: Vec<CString>,
}

#[derive(Clone, Copy)]
pub enum Streams<'a> {
    /// What become its descriptors 0, 1 and 2. Output and errors must not swap places.
    Descriptors([RawFd; 3]),
    /// The path of the terminal that it gets for all three, and as its controlling terminal.
    Terminal(&'a CStr),
}

/// With `is_detached`, the child leads a session of its own.
pub fn spawn(program: &Program, streams: Streams, is_detached: bool) -> Attempt<pid_t> {
    let actions = Actions::new(streams)?;
    let arguments = program.arguments.iter().map(|argument| argument.as_ptr().cast_mut());
    let arguments: Vec<_> = arguments.chain([ptr::null_mut()]).collect();
    let mut pid = 0;
    // SAFETY: every pointer is valid for the call, and both lists end in null.
    succeed(unsafe {
        libc::posix_spawn(
            &mut pid,
            program.path.as_ptr(),
            &actions.0,
            &attributes(is_detached),
            arguments.as_ptr(),
            environ,
        )
    })?;
    Ok(pid)
}

fn attributes(is_detached: bool) -> libc::posix_spawnattr_t {
    let session = if is_detached { c_int::from(libc::POSIX_SPAWN_SETSID) } else { 0 };
    let flags = libc::POSIX_SPAWN_SETSIGDEF | libc::POSIX_SPAWN_SETSIGMASK | session;
    // SAFETY: the attributes are plain data that own nothing, and a signal set is a bit mask.
    unsafe {
        let mut attributes = mem::zeroed();
        libc::posix_spawnattr_init(&mut attributes);
        let mut signals: libc::sigset_t = mem::zeroed();
        libc::posix_spawnattr_setsigmask(&mut attributes, &signals);
        // `sigfillset` leaves out glibc's own two signals, which would then start out ignored.
        ptr::write_bytes(&mut signals, 0xff, 1);
        libc::posix_spawnattr_setsigdefault(&mut attributes, &signals);
        libc::posix_spawnattr_setflags(&mut attributes, flags as c_short);
        attributes
    }
}

struct Actions(libc::posix_spawn_file_actions_t);

impl Actions {
    fn new(streams: Streams) -> Attempt<Self> {
        // SAFETY: the list is initialised before it is used, and it copies the path.
        unsafe {
            let mut actions = Self(mem::zeroed());
            succeed(libc::posix_spawn_file_actions_init(&mut actions.0))?;
            let sources = match streams {
                Streams::Descriptors(sources) => sources,
                Streams::Terminal(path) => {
                    let path = path.as_ptr();
                    succeed(libc::posix_spawn_file_actions_addopen(
                        &mut actions.0,
                        STDIN_FILENO,
                        path,
                        libc::O_RDWR,
                        0,
                    ))?;
                    [STDIN_FILENO; 3]
                }
            };
            // After `2>&1 > f`, errors take the old descriptor 1 before it is replaced.
            let order = match sources[2] {
                STDOUT_FILENO => [STDERR_FILENO, STDOUT_FILENO, STDIN_FILENO],
                _ => [STDOUT_FILENO, STDERR_FILENO, STDIN_FILENO],
            };
            for target in order.into_iter().filter(|&target| sources[target as usize] != target) {
                succeed(libc::posix_spawn_file_actions_adddup2(
                    &mut actions.0,
                    sources[target as usize],
                    target,
                ))?;
            }
            succeed(libc::posix_spawn_file_actions_addclosefrom_np(&mut actions.0, STDERR_FILENO + 1))?;
            Ok(actions)
        }
    }
}

impl Drop for Actions {
    fn drop(&mut self) {
        // SAFETY: the list was initialised, and is not used again.
        unsafe { libc::posix_spawn_file_actions_destroy(&mut self.0) };
    }
}

/// These functions give an error code instead of setting `errno`.
fn succeed(code: c_int) -> Attempt<()> {
    if code == 0 { Ok(()) } else { Err(Fault::System(code)) }
}
