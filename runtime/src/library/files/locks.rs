//! `lockFile` and `unlockFile`.
//!
//! Invariant: a lock is an open descriptor, so it ends with the process however that ends.

use std::cell::RefCell;
use std::os::fd::{AsRawFd, OwnedFd};

use super::access::attempt;
use crate::control::blocking::retry;
use crate::error::Result;
use crate::global::Global;
use crate::io::{descriptor, output};
use crate::os::descriptor::{O_CREAT, O_RDONLY, O_RDWR};
use crate::os::errno::{EACCES, EISDIR, EROFS, ETXTBSY};
use crate::os::files::{self, Identity};
use crate::os::{Attempt, Fault};
use crate::value::Str;

struct Lock {
    /// Of the latest file, which is `replacement` if there is one.
    identity: Identity,
    /// As the script gave it. By now it may lead to another file, or to none.
    path: Vec<u8>,
    /// Kept even once it is replaced: `flock(1)` may be waiting for it, and would not look again.
    _original: OwnedFd,
    replacement: Option<OwnedFd>,
}

static LOCKS: Global<RefCell<Vec<Lock>>> = Global::new(RefCell::new(Vec::new()));

fn held(path: &[u8]) -> Option<usize> {
    let wanted = files::status_of(path).ok()?.identity;
    LOCKS.borrow().iter().position(|lock| lock.identity == wanted)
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

/// Waits for the lock on whichever file has this path once the wait is over.
pub fn lock(path: &Str) -> Result<()> {
    output::flush()?;
    attempt("lock", path, |path| {
        if held(path).is_some() {
            return Err(Fault::Invalid("this script holds its lock already"));
        }
        loop {
            let file = open_to_lock(path)?;
            retry(|| files::lock(file.as_raw_fd()))?;
            let identity = files::status(file.as_raw_fd())?.identity;
            if files::status_of(path).is_ok_and(|current| current.identity == identity) {
                let lock = Lock { identity, path: path.to_vec(), _original: file, replacement: None };
                LOCKS.borrow_mut().push(lock);
                return Ok(());
            }
        }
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

pub(super) fn holds(file: Identity) -> bool {
    LOCKS.borrow().iter().any(|lock| lock.identity == file)
}

/// If the script held the lock on the `old` file, it now holds it on `file`, which took the old one's
/// place and was locked before it did.
pub(super) fn hand_over(old: Identity, new: Identity, file: OwnedFd) {
    if let Some(lock) = LOCKS.borrow_mut().iter_mut().find(|lock| lock.identity == old) {
        lock.identity = new;
        lock.replacement = Some(file);
    }
}
