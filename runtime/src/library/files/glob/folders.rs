//! What `glob` asks of the file system.
//!
//! Invariant: a folder that is absent or forbidden holds no matches, as in a shell. Any other failure to
//! list one is an error, since the search would miss files that are there.

use std::fs;
use std::os::unix::ffi::OsStrExt;

use crate::control::poll;
use crate::library::files::access::system_path;
use crate::os::errno::{EACCES, EINVAL, ELOOP, ENAMETOOLONG, ENOENT, ENOTDIR, EPERM, ESRCH};
use crate::os::{Attempt, Fault};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Folder,
    Link,
    Other,
}

/// A dangling link exists. With a slash at its end, a path exists only if it leads to a folder.
pub fn exists(path: &[u8]) -> bool {
    system_path(path).is_ok_and(|path| path.symlink_metadata().is_ok())
}

/// Calls `visit` with each name in `folder`, which is empty for the current one.
pub fn entries(folder: &[u8], mut visit: impl FnMut(&[u8], Kind)) -> Attempt<()> {
    let mut list = || {
        for entry in fs::read_dir(system_path(if folder.is_empty() { b"." } else { folder })?)? {
            poll()?;
            let entry = entry?;
            let kind = match entry.file_type() {
                Ok(kind) if kind.is_dir() => Kind::Folder,
                Ok(kind) if kind.is_symlink() => Kind::Link,
                _ => Kind::Other,
            };
            visit(entry.file_name().as_bytes(), kind);
        }
        Ok(())
    };
    poll()?;
    match list() {
        Err(Fault::System(ENOENT | ENOTDIR | EACCES | EPERM | ELOOP | ENAMETOOLONG)) => Ok(()),
        // In `/proc`, a process may end while its folders are listed.
        Err(Fault::System(ESRCH | EINVAL)) => Ok(()),
        result => result,
    }
}
