//! Files that several processes change: locks, and replacing a file in one step.
//!
//! Invariant: a lock is an open descriptor, so it ends with the process however that ends.

use std::cell::RefCell;
use std::fs;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::fchown;

use super::{attempt, system_path};
use crate::Result;
use crate::global::Global;
use crate::layout::Str;
use crate::system::descriptor::{self, retry};
use crate::system::fault::{Attempt, Fault, check};
use crate::system::output;

/// A device and an inode.
type Identity = (u64, u64);

/// How much of a name fits in its draft's, within the 255 bytes that file systems allow.
const LONGEST_DRAFTED_NAME: usize = 255 - "..new".len();

struct Lock {
    identity: Identity,
    /// As the script gave it. By now it may lead to another file, or to none.
    path: Vec<u8>,
    _file: OwnedFd,
}

static LOCKS: Global<RefCell<Vec<Lock>>> = Global::new(RefCell::new(Vec::new()));

fn identity(status: libc::stat) -> Identity {
    (status.st_dev, status.st_ino)
}

fn held(path: &[u8]) -> Option<usize> {
    let wanted = identity(descriptor::status_of(path).ok()?);
    LOCKS.borrow().iter().position(|lock| lock.identity == wanted)
}

/// Waits for the lock on whichever file has this path once the wait is over.
fn open_locked(path: &[u8], open: impl Fn() -> Attempt<OwnedFd>) -> Attempt<(libc::stat, OwnedFd)> {
    loop {
        let file = open()?;
        // SAFETY: `flock` takes plain numbers.
        retry(|| unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX) })?;
        let status = descriptor::status(file.as_raw_fd())?;
        if descriptor::status_of(path).is_ok_and(|current| identity(current) == identity(status)) {
            return Ok((status, file));
        }
    }
}

/// Only NFS needs leave to write, so a folder or a read-only file will do.
fn open_to_lock(path: &[u8]) -> Attempt<OwnedFd> {
    match descriptor::open(path, libc::O_RDWR | libc::O_CREAT) {
        Err(Fault::System(libc::EISDIR | libc::EACCES | libc::EROFS | libc::ETXTBSY))
            if descriptor::status_of(path).is_ok() =>
        {
            descriptor::open(path, libc::O_RDONLY)
        }
        result => result,
    }
}

pub fn lock(path: &Str) -> Result<()> {
    output::flush()?;
    attempt("lock", path, |path| {
        if held(path).is_some() {
            return Err(Fault::Invalid("this script holds its lock already"));
        }
        let (status, file) = open_locked(path, || open_to_lock(path))?;
        LOCKS.borrow_mut().push(Lock { identity: identity(status), path: path.to_vec(), _file: file });
        Ok(())
    })
}

pub fn unlock(path: &Str) -> Result<()> {
    // What was printed under the lock comes before what its next holder prints.
    output::flush()?;
    attempt("unlock", path, |path| {
        let position = held(path)
            .or_else(|| LOCKS.borrow().iter().position(|lock| lock.path == path))
            .ok_or(Fault::Invalid("this script does not hold its lock"))?;
        LOCKS.borrow_mut().swap_remove(position);
        Ok(())
    })
}

/// The new contents go to `.NAME.new` first. That name is fixed, so kills leave at most one such
/// file, which the next call uses again; its lock keeps two writers apart.
pub fn replace(text: &Str, path: &Str) -> Result<()> {
    attempt("replace", path, |path| {
        let real_path = fs::canonicalize(system_path(path)?).map(|real| real.into_os_string().into_vec());
        let path = real_path.as_deref().unwrap_or(path);
        let old = descriptor::status_of(path).ok();
        if old.is_some_and(|old| descriptor::file_type(&old) != libc::S_IFREG) {
            return Err(Fault::Invalid("it is not a regular file"));
        }
        let (folder, name) =
            path.split_at(path.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1));
        let draft = [folder, b".", &name[..name.len().min(LONGEST_DRAFTED_NAME)], b".new"].concat();
        let flags = libc::O_WRONLY | libc::O_CREAT | libc::O_NOFOLLOW | libc::O_NONBLOCK;
        // Whoever opened the draft of a private file before it got its mode could read it later.
        let mode = if old.is_some() { 0o600 } else { 0o666 };
        let (status, file) = open_locked(&draft, || descriptor::open_with_mode(&draft, flags, mode))?;
        // SAFETY: `geteuid` takes nothing.
        if status.st_uid != unsafe { libc::geteuid() } || status.st_nlink != 1 {
            return Err(Fault::Invalid("another's file is in the way of its temporary copy"));
        }
        let (draft, path) = (system_path(&draft)?, system_path(path)?);
        fill(&file, text.as_bytes(), old.map(|old| old.st_mode & 0o777))
            .and_then(|()| Ok(fs::rename(draft, path)?))
            .inspect_err(|_| _ = fs::remove_file(draft))?;
        if let Some(old) = old {
            keep_owner(&file, &old);
        }
        // The new name is on the disk only once its folder is. Not every folder can be synced.
        if let Ok(folder) = descriptor::open(&[folder, b"."].concat(), libc::O_RDONLY) {
            // SAFETY: `fsync` takes a plain number.
            unsafe { libc::fsync(folder.as_raw_fd()) };
        }
        Ok(())
    })
}

/// As far as this user may. It follows the renaming, so that a draft that a kill leaves is still ours.
fn keep_owner(file: &OwnedFd, old: &libc::stat) {
    let _ =
        fchown(file, Some(old.st_uid), Some(old.st_gid)).or_else(|_| fchown(file, None, Some(old.st_gid)));
}

fn fill(file: &OwnedFd, mut bytes: &[u8], mode: Option<libc::mode_t>) -> Attempt<()> {
    let file = file.as_raw_fd();
    // SAFETY: these calls take plain numbers.
    unsafe {
        retry(|| libc::ftruncate(file, 0))?;
        mode.map(|mode| check(libc::fchmod(file, mode))).transpose()?;
        descriptor::write_all(file, &mut bytes)?;
        retry(|| libc::fsync(file)).map(drop)
    }
}
