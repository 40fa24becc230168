//! Making, reading, writing and watching descriptors.
//!
//! Invariant: our own descriptors close on `exec`, and are never 0, 1 or 2, even if the script was
//! started with one of those closed.

use std::ffi::{c_int, c_short};
use std::os::fd::{FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::ptr;
use std::sync::atomic::AtomicI32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

pub use libc::{
    O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR, O_TRUNC, O_WRONLY, PIPE_BUF,
    STDERR_FILENO as STDERR, STDIN_FILENO as STDIN, STDOUT_FILENO as STDOUT,
};

use super::clock;
use super::fault::{Attempt, Fault, c_path, check};

/// No descriptor of our own has had a higher number.
static HIGHEST: AtomicI32 = AtomicI32::new(STDERR);

/// Takes charge of the result of a call that makes a descriptor.
///
/// # Safety
/// `result` is negative, or a descriptor that nothing else owns.
pub(super) unsafe fn adopt(result: c_int) -> Attempt<OwnedFd> {
    // SAFETY: the caller hands the descriptor over.
    let descriptor = unsafe { OwnedFd::from_raw_fd(check(result)?) };
    if result > STDERR {
        HIGHEST.fetch_max(result, Relaxed);
        return Ok(descriptor);
    }
    // SAFETY: the copy is a new descriptor.
    unsafe { adopt(libc::fcntl(result, libc::F_DUPFD_CLOEXEC, STDERR + 1)) }
}

/// `mode` is for a file that this makes.
pub fn open(path: &[u8], flags: c_int, mode: u32) -> Attempt<OwnedFd> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string, and the descriptor is new.
    unsafe { adopt(libc::open(path.as_ptr(), flags | libc::O_CLOEXEC | libc::O_NOCTTY, mode)) }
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

/// Another descriptor for the same open file.
pub fn duplicate(descriptor: RawFd) -> Attempt<OwnedFd> {
    // SAFETY: the copy is a new descriptor.
    unsafe { adopt(libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, STDERR + 1)) }
}

/// An empty file that has no name.
pub fn memory_file() -> Attempt<OwnedFd> {
    // SAFETY: the name is a C string, and the descriptor is new.
    unsafe { adopt(libc::memfd_create(c"input".as_ptr(), libc::MFD_CLOEXEC)) }
}

/// Some file systems report a failed write only now.
pub fn close(descriptor: OwnedFd) -> Attempt<()> {
    // SAFETY: the descriptor is ours, and Linux closes it whatever the result.
    match check(unsafe { libc::close(descriptor.into_raw_fd()) }) {
        Ok(_) | Err(Fault::System(libc::EINTR)) => Ok(()),
        Err(fault) => Err(fault),
    }
}

/// Whether the process was started with this descriptor. Only those stay open across `exec`.
pub fn is_inherited(descriptor: RawFd) -> bool {
    // SAFETY: this request takes no argument.
    unsafe { libc::fcntl(descriptor, libc::F_GETFD) == 0 }
}

/// Closes what `exec` would.
///
/// # Safety
/// This is a child, which never returns to the code that owns those descriptors.
pub unsafe fn close_own() {
    for descriptor in (STDERR + 1..=HIGHEST.load(Relaxed)).filter(|&descriptor| !is_inherited(descriptor)) {
        // SAFETY: as the caller promises.
        unsafe { libc::close(descriptor) };
    }
}

/// Appends at most `limit` bytes, and no more than `bytes` has room for. Gives how many.
pub fn read_onto(descriptor: RawFd, bytes: &mut Vec<u8>, limit: usize) -> Attempt<usize> {
    // SAFETY: `read` fills as many bytes as it says, within the room that it is given.
    unsafe { fill(bytes, limit, |room, size| libc::read(descriptor, room.cast(), size)) }
}

/// Gives how many bytes it has written at the start of `room`.
pub fn read_into(descriptor: RawFd, room: &mut [u8]) -> Attempt<usize> {
    // SAFETY: `read` stays within the room that it is given.
    check(unsafe { libc::read(descriptor, room.as_mut_ptr().cast(), room.len()) }).map(isize::cast_unsigned)
}

/// As [`read_onto`], from that offset of a file, whose own position stays.
pub fn read_at_onto(file: RawFd, offset: usize, bytes: &mut Vec<u8>, limit: usize) -> Attempt<usize> {
    // SAFETY: `pread` fills as many bytes as it says, within the room that it is given.
    unsafe { fill(bytes, limit, |room, size| libc::pread(file, room.cast(), size, offset as libc::off_t)) }
}

/// As [`read_onto`], but the bytes stay in the socket.
pub fn peek_onto(socket: RawFd, bytes: &mut Vec<u8>, limit: usize) -> Attempt<usize> {
    // SAFETY: `recv` fills as many bytes as it says, within the room that it is given.
    unsafe { fill(bytes, limit, |room, size| libc::recv(socket, room.cast(), size, libc::MSG_PEEK)) }
}

/// # Safety
/// `call` gives a negative number, or how many bytes it has written at the start of the room.
unsafe fn fill(
    bytes: &mut Vec<u8>,
    limit: usize,
    call: impl FnOnce(*mut u8, usize) -> isize,
) -> Attempt<usize> {
    let room = bytes.spare_capacity_mut();
    let count = check(call(room.as_mut_ptr().cast(), room.len().min(limit)))?.cast_unsigned();
    // SAFETY: as the caller promises.
    unsafe { bytes.set_len(bytes.len() + count) };
    Ok(count)
}

/// Gives how many of the bytes were written.
pub fn write(descriptor: RawFd, bytes: &[u8]) -> Attempt<usize> {
    // SAFETY: the pointer and the length are those of a slice.
    check(unsafe { libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()) }).map(isize::cast_unsigned)
}

/// Copies at most `limit` bytes from one pipe to another, leaving them in the first too.
pub fn tee(source: RawFd, target: RawFd, limit: usize) -> Attempt<usize> {
    // SAFETY: `tee` takes plain numbers.
    check(unsafe { libc::tee(source, target, limit, 0) }).map(isize::cast_unsigned)
}

pub fn seek_back(descriptor: RawFd, count: usize) -> Attempt<()> {
    // SAFETY: `lseek` takes plain numbers.
    check(unsafe { libc::lseek(descriptor, -(count as i64), libc::SEEK_CUR) }).map(drop)
}

/// How many bytes a read would give at once. Zero if the system cannot tell.
pub fn available(descriptor: RawFd) -> usize {
    let mut count: c_int = 0;
    // SAFETY: this request writes one `int`.
    unsafe { libc::ioctl(descriptor, libc::FIONREAD, ptr::from_mut(&mut count)) };
    count as usize
}

/// What to wait for on a descriptor.
#[derive(Clone, Copy)]
#[repr(i16)]
pub enum Interest {
    Read = libc::POLLIN,
    Write = libc::POLLOUT,
    Either = libc::POLLIN | libc::POLLOUT,
}

/// One descriptor for [`wait_for_any`], which skips a negative one.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Watch(libc::pollfd);

impl Watch {
    pub fn new(descriptor: RawFd, interest: Interest) -> Self {
        Self(libc::pollfd { fd: descriptor, events: interest as c_short, revents: 0 })
    }

    pub fn descriptor(&self) -> RawFd {
        self.0.fd
    }

    /// Whether the latest wait found it ready, or closed.
    pub fn is_ready(&self) -> bool {
        self.0.revents != 0
    }
}

/// False if the deadline came first.
pub fn wait_for_any(watched: &mut [Watch], deadline: Option<Duration>) -> Attempt<bool> {
    let remaining = deadline.map(|deadline| clock::timespec(deadline.saturating_sub(clock::now())));
    let remaining = remaining.as_ref().map_or(ptr::null(), ptr::from_ref);
    let (list, count) = (watched.as_mut_ptr().cast(), watched.len() as libc::nfds_t);
    // SAFETY: the list is a slice of `pollfd`s, and the time is null or valid.
    check(unsafe { libc::ppoll(list, count, remaining, ptr::null()) }).map(|ready| ready > 0)
}
