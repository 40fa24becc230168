//! Starting a program with `posix_spawn`, whose cost does not grow with the heap.
//!
//! Invariant: a child starts with default signal actions, no blocked signal, and no descriptors but
//! 0, 1 and 2, whatever the script itself inherited.

use std::ffi::{CStr, CString, c_char, c_int, c_short};
use std::os::fd::RawFd;
use std::{mem, ptr};

use libc::{STDERR_FILENO, STDIN_FILENO, STDOUT_FILENO, pid_t};

use super::Role;
use crate::system::environment;
use crate::system::fault::{Attempt, Fault};

unsafe extern "C" {
    static environ: *const *mut c_char;
}

/// A file that was found, and its arguments.
pub struct Program {
    path: CString,
    arguments: Vec<CString>,
}

impl Program {
    pub fn find(words: &[Vec<u8>]) -> Attempt<Self> {
        let arguments: Result<Vec<_>, _> = words.iter().map(|word| CString::new(&word[..])).collect();
        let arguments = arguments.map_err(|_| Fault::Invalid("an argument contains a NUL byte"))?;
        let name = words.first().ok_or(Fault::Invalid("the command is empty"))?;
        Ok(Self { path: environment::find_program(name)?, arguments })
    }
}

#[derive(Clone, Copy)]
pub enum Streams<'a> {
    /// What become its descriptors 0, 1 and 2. Output and errors must not swap places.
    Descriptors([RawFd; 3]),
    /// The path of the terminal that it gets for all three, and as its controlling terminal.
    Terminal(&'a CStr),
}

pub(super) fn spawn(program: &Program, streams: Streams, role: Role) -> Attempt<pid_t> {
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
            &attributes(role),
            arguments.as_ptr(),
            environ,
        )
    })?;
    Ok(pid)
}

fn attributes(role: Role) -> libc::posix_spawnattr_t {
    // A foreground command stays in our process group, so that it has the terminal and Ctrl-C.
    let session = if role == Role::Foreground { 0 } else { c_int::from(libc::POSIX_SPAWN_SETSID) };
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
