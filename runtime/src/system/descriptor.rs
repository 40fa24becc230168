//! Opening, reading and writing descriptors.
//!
//! Invariants: every call that can block gives way to timeouts and signals, and loses nothing to a
//! short write, `EINTR` or `EAGAIN`. Our own descriptors close on `exec`, and are never 0, 1 or 2,
//! even if the script was started with one of those closed.

use std::ffi::{c_int, c_short};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::time::Duration;
use std::{mem, ptr};

use super::fault::{Attempt, Fault, c_path, check};
use super::output;
use crate::library::clock;
use crate::memory;
use crate::unwind::handlers::poll;

pub const CHUNK: usize = 64 * 1024;

/// Takes charge of the result of a call that makes a descriptor.
///
/// # Safety
/// `result` is negative, or a descriptor that nothing else owns.
pub unsafe fn adopt(result: c_int) -> Attempt<OwnedFd> {
    // SAFETY: the caller hands the descriptor over.
    let descriptor = unsafe { OwnedFd::from_raw_fd(check(result)?) };
    if result > libc::STDERR_FILENO {
        return Ok(descriptor);
    }
    // SAFETY: the copy is a new descriptor.
    unsafe { adopt(libc::fcntl(result, libc::F_DUPFD_CLOEXEC, libc::STDERR_FILENO + 1)) }
}

/// Repeats `call` when a signal interrupts it, unless the script should stop.
pub fn retry<T: Default + PartialOrd>(mut call: impl FnMut() -> T) -> Attempt<T> {
    super::signals::ring_if_due();
    loop {
        match check(call()) {
            Err(Fault::System(libc::EINTR)) => poll()?,
            result => return result,
        }
    }
}

/// Like [`retry`], and also waits for `event` if the descriptor is a non-blocking one.
pub fn transfer(descriptor: RawFd, event: c_short, mut call: impl FnMut() -> isize) -> Attempt<usize> {
    loop {
        match retry(&mut call) {
            Err(Fault::System(libc::EAGAIN)) => _ = wait_for_any(&mut [watch(descriptor, event)], None)?,
            result => return result.map(isize::cast_unsigned),
        }
    }
}

pub fn open(path: &[u8], flags: c_int) -> Attempt<OwnedFd> {
    open_with_mode(path, flags, 0o666)
}

/// `mode` is for a file that this makes.
pub fn open_with_mode(path: &[u8], flags: c_int, mode: libc::mode_t) -> Attempt<OwnedFd> {
    // A FIFO or a device may block, or lead to the same place as standard output.
    if output::is_waiting() && type_of(path).is_some_and(|file_type| file_type != libc::S_IFREG) {
        output::flush()?;
    }
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    let result =
        retry(|| unsafe { libc::open(path.as_ptr(), flags | libc::O_CLOEXEC | libc::O_NOCTTY, mode) })?;
    // SAFETY: the descriptor is new.
    unsafe { adopt(result) }
}

/// The standard descriptor that `path` names. Opening it afresh would lose its position and order.
pub fn named_by(path: &[u8]) -> Option<RawFd> {
    match path {
        b"/dev/stdin" | b"/dev/fd/0" | b"/proc/self/fd/0" => Some(libc::STDIN_FILENO),
        b"/dev/stdout" | b"/dev/fd/1" | b"/proc/self/fd/1" => Some(libc::STDOUT_FILENO),
        b"/dev/stderr" | b"/dev/fd/2" | b"/proc/self/fd/2" => Some(libc::STDERR_FILENO),
        _ => None,
    }
}

/// The reading end, then the writing end.
pub fn pipe() -> Attempt<(OwnedFd, OwnedFd)> {
    let mut ends = [0; 2];
    // SAFETY: the call fills both ends with new descriptors.
    let (reader, writer) = unsafe {
        check(libc::pipe2(ends.as_mut_ptr(), libc::O_CLOEXEC))?;
        (adopt(ends[0]), adopt(ends[1]))
    };
    Ok((reader?, writer?))
}

/// A descriptor that reads as `bytes`. It needs no feeding, so it cannot deadlock.
pub fn holding(mut bytes: &[u8]) -> Attempt<OwnedFd> {
    if bytes.len() <= libc::PIPE_BUF {
        let (reader, writer) = pipe()?;
        write_all(writer.as_raw_fd(), &mut bytes)?;
        return Ok(reader);
    }
    // SAFETY: the name is a C string, and the descriptor is new.
    let file = unsafe { adopt(libc::memfd_create(c"input".as_ptr(), libc::MFD_CLOEXEC)) }?;
    write_all(file.as_raw_fd(), &mut bytes)?;
    // SAFETY: `lseek` takes plain numbers.
    check(unsafe { libc::lseek(file.as_raw_fd(), 0, libc::SEEK_SET) })?;
    Ok(file)
}

/// Follows symbolic links.
pub fn status_of(path: &[u8]) -> Attempt<libc::stat> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string, and all zeros are a valid `stat`.
    unsafe {
        let mut status = mem::zeroed();
        check(libc::stat(path.as_ptr(), &mut status)).map(|_| status)
    }
}

pub fn status(descriptor: RawFd) -> Attempt<libc::stat> {
    // SAFETY: all zeros are a valid `stat`.
    unsafe {
        let mut status = mem::zeroed();
        check(libc::fstat(descriptor, &mut status)).map(|_| status)
    }
}

pub fn file_type(status: &libc::stat) -> libc::mode_t {
    status.st_mode & libc::S_IFMT
}

/// `None` if nothing is there.
pub fn type_of(path: &[u8]) -> Option<libc::mode_t> {
    status_of(path).ok().as_ref().map(file_type)
}

/// Some file systems report a failed write only now.
pub fn close(descriptor: OwnedFd) -> Attempt<()> {
    // SAFETY: the descriptor is ours, and Linux closes it whatever the result.
    match check(unsafe { libc::close(descriptor.into_raw_fd()) }) {
        Ok(_) | Err(Fault::System(libc::EINTR)) => Ok(()),
        Err(fault) => Err(fault),
    }
}

pub fn is_terminal(descriptor: RawFd) -> bool {
    // SAFETY: `isatty` takes a plain number.
    unsafe { libc::isatty(descriptor) == 1 }
}

/// Appends what one read gives, which is at most `limit` bytes, and none at the end of the input.
pub fn read_onto(descriptor: RawFd, bytes: &mut Vec<u8>, limit: usize) -> Attempt<usize> {
    memory::fallibly(|| bytes.try_reserve(limit)).map_err(|_| memory::exhausted())?;
    let room = bytes.spare_capacity_mut().as_mut_ptr();
    // SAFETY: there is room for `limit` bytes.
    let count = transfer(descriptor, libc::POLLIN, || unsafe { libc::read(descriptor, room.cast(), limit) })?;
    // SAFETY: the read filled that many.
    unsafe { bytes.set_len(bytes.len() + count) };
    Ok(count)
}

/// Leaves in `bytes` whatever was not written.
pub fn write_all(descriptor: RawFd, bytes: &mut &[u8]) -> Attempt<()> {
    while !bytes.is_empty() {
        // SAFETY: the pointer and the length are those of a slice.
        let write = || unsafe { libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()) };
        *bytes = &bytes[transfer(descriptor, libc::POLLOUT, write)?..];
        if !bytes.is_empty() {
            poll()?;
        }
    }
    Ok(())
}

pub fn watch(descriptor: RawFd, events: c_short) -> libc::pollfd {
    libc::pollfd { fd: descriptor, events, revents: 0 }
}

/// False if the deadline came first.
pub fn wait_for_any(watched: &mut [libc::pollfd], deadline: Option<Duration>) -> Attempt<bool> {
    let ready = retry(|| {
        let remaining = deadline.map(|deadline| clock::timespec(deadline.saturating_sub(clock::now())));
        let remaining = remaining.as_ref().map_or(ptr::null(), ptr::from_ref);
        // SAFETY: the pointer and the length are those of a slice, and the time is null or valid.
        unsafe { libc::ppoll(watched.as_mut_ptr(), watched.len() as libc::nfds_t, remaining, ptr::null()) }
    })?;
    Ok(ready > 0)
}
