//! Files that several processes change: locks, and replacing a file in one step.
//!
//! Invariant: a lock is an open descriptor, so it ends with the process however that ends.

use std::cell::RefCell;
use std::fs;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::fchown;

use super::access::{attempt, system_path};
use crate::control::blocking::{retry, write_all};
use crate::error::Result;
use crate::global::Global;
use crate::io::{descriptor, output};
use crate::os::descriptor::{O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR, O_WRONLY};
use crate::os::errno::{EACCES, EISDIR, EROFS, ETXTBSY};
use crate::os::files::{self, FileType, Identity, Status};
use crate::os::{Attempt, Fault, environment};
use crate::value::Str;

/// How much of a name fits in its draft's, within the 255 bytes that file systems allow.
const LONGEST_DRAFTED_NAME: usize = 255 - "..new".len();

struct Lock {
    identity: Identity,
    /// As the script gave it. By now it may lead to another file, or to none.
    path: Vec<u8>,
    _file: OwnedFd,
}

static LOCKS: Global<RefCell<Vec<Lock>>> = Global::new(RefCell::new(Vec::new()));

fn held(path: &[u8]) -> Option<usize> {
    let wanted = files::status_of(path).ok()?.identity;
    LOCKS.borrow().iter().position(|lock| lock.identity == wanted)
}

/// Waits for the lock on whichever file has this path once the wait is over.
fn open_locked(path: &[u8], open: impl Fn() -> Attempt<OwnedFd>) -> Attempt<(Status, OwnedFd)> {
    loop {
        let file = open()?;
        retry(|| files::lock(file.as_raw_fd()))?;
        let status = files::status(file.as_raw_fd())?;
        if files::status_of(path).is_ok_and(|current| current.identity == status.identity) {
            return Ok((status, file));
        }
    }
}

/// Only NFS needs leave to write, so a folder or a read-only file will do.
fn open_to_lock(path: &[u8]) -> Attempt<OwnedFd> {
    match descriptor::open(path, O_RDWR | O_CREAT) {
        Err(Fault::System(EISDIR | EACCES | EROFS | ETXTBSY)) if files::status_of(path).is_ok() => {
            descriptor::open(path, O_RDONLY)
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
        LOCKS.borrow_mut().push(Lock { identity: status.identity, path: path.to_vec(), _file: file });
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
        let old = files::status_of(path).ok();
        if old.is_some_and(|old| old.file_type != FileType::Regular) {
            return Err(Fault::Invalid("it is not a regular file"));
        }
        let (folder, name) =
            path.split_at(path.iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1));
        let draft = [folder, b".", &name[..name.len().min(LONGEST_DRAFTED_NAME)], b".new"].concat();
        let flags = O_WRONLY | O_CREAT | O_NOFOLLOW | O_NONBLOCK;
        // Whoever opened the draft of a private file before it got its mode could read it later.
        let mode = if old.is_some() { 0o600 } else { 0o666 };
        let (status, file) = open_locked(&draft, || descriptor::open_with_mode(&draft, flags, mode))?;
        if status.owner != environment::effective_user() || status.links != 1 {
            return Err(Fault::Invalid("another's file is in the way of its temporary copy"));
        }
        let (draft, path) = (system_path(&draft)?, system_path(path)?);
        fill(&file, text.as_bytes(), old.map(|old| old.mode & 0o777))
            .and_then(|()| Ok(fs::rename(draft, path)?))
            .inspect_err(|_| _ = fs::remove_file(draft))?;
        if let Some(old) = old {
            keep_owner(&file, &old);
        }
        // The new name is on the disk only once its folder is. Not every folder can be synced.
        if let Ok(folder) = descriptor::open(&[folder, b"."].concat(), O_RDONLY) {
            let _ = files::sync(folder.as_raw_fd());
        }
        Ok(())
    })
}

/// As far as this user may. It follows the renaming, so that a draft that a kill leaves is still ours.
fn keep_owner(file: &OwnedFd, old: &Status) {
    let _ = fchown(file, Some(old.owner), Some(old.group)).or_else(|_| fchown(file, None, Some(old.group)));
}

fn fill(file: &OwnedFd, mut bytes: &[u8], mode: Option<u32>) -> Attempt<()> {
    let file = file.as_raw_fd();
    retry(|| files::empty(file))?;
    mode.map(|mode| files::set_mode(file, mode)).transpose()?;
    write_all(file, &mut bytes)?;
    retry(|| files::sync(file))
}
