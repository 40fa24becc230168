//! The extended attributes of files, among them the ACL.

use std::os::fd::RawFd;

use super::fault::{Attempt, c_path, check};

/// The most that Linux allows for a value, and for the list of names.
const LARGEST: usize = 64 << 10;

/// There are none where the file system has no such thing.
pub fn names(path: &[u8]) -> Vec<Vec<u8>> {
    let Ok(path) = c_path(path) else { return Vec::new() };
    let mut list = vec![0_u8; LARGEST];
    // SAFETY: the path is a C string, and the call writes within the room that it is given.
    let length = unsafe { libc::listxattr(path.as_ptr(), list.as_mut_ptr().cast(), list.len()) };
    list.truncate(length.try_into().unwrap_or(0));
    list.split(|&byte| byte == 0).filter(|name| !name.is_empty()).map(<[u8]>::to_vec).collect()
}

pub fn get(path: &[u8], name: &[u8]) -> Attempt<Vec<u8>> {
    let (path, name, mut value) = (c_path(path)?, c_path(name)?, vec![0_u8; LARGEST]);
    // SAFETY: the path and the name are C strings, and the call writes within the room that it is given.
    let length =
        unsafe { libc::getxattr(path.as_ptr(), name.as_ptr(), value.as_mut_ptr().cast(), value.len()) };
    value.truncate(check(length)?.cast_unsigned());
    Ok(value)
}

pub fn set(file: RawFd, name: &[u8], value: &[u8]) -> Attempt<()> {
    let name = c_path(name)?;
    // SAFETY: the name is a C string, and the pointer and the length are those of a slice.
    check(unsafe { libc::fsetxattr(file, name.as_ptr(), value.as_ptr().cast(), value.len(), 0) }).map(drop)
}

pub fn remove(file: RawFd, name: &[u8]) -> Attempt<()> {
    let name = c_path(name)?;
    // SAFETY: the name is a C string.
    check(unsafe { libc::fremovexattr(file, name.as_ptr()) }).map(drop)
}
