//! Asking about files and folders, and changing them.

use std::mem;
use std::os::fd::RawFd;

use super::fault::{Attempt, Fault, c_path, check};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileType {
    Regular,
    Folder,
    Fifo,
    Socket,
    BlockDevice,
    Other,
}

/// A device and an inode, which together tell a file from every other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Identity(u64, u64);

#[derive(Clone, Copy)]
pub struct Status {
    pub file_type: FileType,
    pub identity: Identity,
    /// The permissions, with the set-id and sticky bits.
    pub mode: u32,
    pub owner: u32,
    pub group: u32,
    pub size: i64,
    /// In Unix seconds.
    pub modified: i64,
}

impl Status {
    fn from(call: impl FnOnce(&mut libc::stat) -> libc::c_int) -> Attempt<Self> {
        // SAFETY: all zeros are a valid `stat`.
        let mut status = unsafe { mem::zeroed() };
        check(call(&mut status))?;
        Ok(Self {
            file_type: match status.st_mode & libc::S_IFMT {
                libc::S_IFREG => FileType::Regular,
                libc::S_IFDIR => FileType::Folder,
                libc::S_IFIFO => FileType::Fifo,
                libc::S_IFSOCK => FileType::Socket,
                libc::S_IFBLK => FileType::BlockDevice,
                _ => FileType::Other,
            },
            identity: Identity(status.st_dev, status.st_ino),
            mode: status.st_mode & !libc::S_IFMT,
            owner: status.st_uid,
            group: status.st_gid,
            size: status.st_size,
            modified: status.st_mtime,
        })
    }
}

/// Follows symbolic links.
pub fn status_of(path: &[u8]) -> Attempt<Status> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string, and the call fills `status`.
    Status::from(|status| unsafe { libc::stat(path.as_ptr(), status) })
}

pub fn status(descriptor: RawFd) -> Attempt<Status> {
    // SAFETY: the call fills `status`.
    Status::from(|status| unsafe { libc::fstat(descriptor, status) })
}

/// `None` if nothing is there.
pub fn type_of(path: &[u8]) -> Option<FileType> {
    status_of(path).ok().map(|status| status.file_type)
}

/// Fails unless this user may run the file, or search the folder.
pub fn check_executable(path: &[u8]) -> Attempt<()> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    check(unsafe { libc::access(path.as_ptr(), libc::X_OK) }).map(drop)
}

/// A file, or an empty folder.
pub fn remove(path: &[u8]) -> Attempt<()> {
    let path = c_path(path)?;
    // SAFETY: the path is a C string.
    check(unsafe { libc::remove(path.as_ptr()) }).map(drop)
}

/// Makes a folder that only this user may enter. Its path is `prefix` and six random characters.
pub fn make_unique_folder(prefix: &[u8]) -> Attempt<Vec<u8>> {
    let mut template = c_path(&[prefix, b"XXXXXX"].concat())?.into_bytes_with_nul();
    // SAFETY: the template is a C string, which the call changes in place.
    if unsafe { libc::mkdtemp(template.as_mut_ptr().cast()) }.is_null() {
        return Err(Fault::last());
    }
    template.pop();
    Ok(template)
}

/// Waits for the exclusive lock of `flock`.
pub fn lock(file: RawFd) -> Attempt<()> {
    // SAFETY: `flock` takes plain numbers.
    check(unsafe { libc::flock(file, libc::LOCK_EX) }).map(drop)
}

/// As [`lock`], but fails with `EAGAIN` rather than wait.
pub fn try_lock(file: RawFd) -> Attempt<()> {
    // SAFETY: `flock` takes plain numbers.
    check(unsafe { libc::flock(file, libc::LOCK_EX | libc::LOCK_NB) }).map(drop)
}

pub fn set_mode(file: RawFd, mode: u32) -> Attempt<()> {
    // SAFETY: `fchmod` takes plain numbers.
    check(unsafe { libc::fchmod(file, mode) }).map(drop)
}

/// Waits until the file is on the disk.
pub fn sync(file: RawFd) -> Attempt<()> {
    // SAFETY: `fsync` takes a plain number.
    check(unsafe { libc::fsync(file) }).map(drop)
}
