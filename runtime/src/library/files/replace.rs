//! `replaceFile`: the new contents go to a *draft* beside the file, which is then renamed over it.
//!
//! A draft is named `.NAME.commander-draft-N`, with the lowest N that no other writer is using. The names
//! recur, so the next call finds and removes what a kill left.
//!
//! Invariant: only whoever holds a draft's `flock` writes, renames or removes it.

use std::ffi::c_int;
use std::fs;
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::ffi::OsStringExt;
use std::os::unix::fs::fchown;

use super::access::{attempt, system_path};
use super::locks;
use crate::control::blocking::{retry, write_all};
use crate::control::poll;
use crate::error::Result;
use crate::io::descriptor;
use crate::os::descriptor::{O_CREAT, O_EXCL, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_WRONLY};
use crate::os::errno::{EAGAIN, EEXIST, ELOOP, ENOENT};
use crate::os::files::{self, FileType, Identity, Status};
use crate::os::{Attempt, Fault, attributes};
use crate::value::Str;

/// What file systems allow.
const LONGEST_NAME: usize = 255;

/// As many as Linux follows in one path.
const MOST_LINKS: usize = 40;

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;

const ACL: &[u8] = b"system.posix_acl_access";

/// Attributes that vouch for the old contents. Writing to the file would not keep them either.
const BOUND_TO_CONTENTS: [&[u8]; 3] = [b"security.capability", b"security.ima", b"security.evm"];

pub fn replace(text: &Str, path: &Str) -> Result<()> {
    attempt("replace", path, |path| {
        let old = match files::status_of(path) {
            Ok(old) if old.file_type == FileType::Regular => Some(old),
            Ok(_) => return Err(Fault::Invalid("it is not a regular file")),
            Err(Fault::System(ENOENT)) => None,
            Err(fault) => return Err(fault),
        };
        let path = follow_links(path)?;
        // Whoever opened the draft of a private file before it got its mode could read it later.
        let mode = if old.is_some() { 0o600 } else { 0o666 };
        // NFS locks only a file that is open for writing, but Linux does not run one. So a program whose
        // draft will stay open, to carry the script's lock on, is locked for reading.
        let is_locked_program = old.is_some_and(|old| old.mode & 0o111 != 0 && locks::holds(old.identity));
        let draft = Draft::begin(&path, if is_locked_program { O_RDONLY } else { O_WRONLY }, mode)?;
        draft.finish(text.as_bytes(), &path, old.as_ref()).inspect_err(|_| _ = files::remove(&draft.path))?;
        // The new name is on the disk only once its folder is. Not every folder can be synced.
        if let Ok(folder) = descriptor::open(&[folder_and_name(&path).0, b"."].concat(), O_RDONLY) {
            let _ = files::sync(folder.as_raw_fd());
        }
        if let Some(old) = old {
            locks::hand_over(old.identity, draft.identity, draft.file);
        }
        Ok(())
    })
}

/// The folder keeps its slash.
fn folder_and_name(path: &[u8]) -> (&[u8], &[u8]) {
    path.split_at(memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1))
}

/// Where a write to `path` would go, even if nothing is there yet.
fn follow_links(path: &[u8]) -> Attempt<Vec<u8>> {
    let mut path = path.to_vec();
    for _ in 0..=MOST_LINKS {
        let Ok(target) = fs::read_link(system_path(&path)?) else { return Ok(path) };
        path = super::path::join(folder_and_name(&path).0, &target.into_os_string().into_vec());
    }
    Err(Fault::System(ELOOP))
}

struct Draft {
    path: Vec<u8>,
    identity: Identity,
    /// Locked.
    file: OwnedFd,
    is_writable: bool,
}

impl Draft {
    /// Makes an empty draft for `target`.
    fn begin(target: &[u8], access: c_int, mode: u32) -> Attempt<Self> {
        let (folder, name) = folder_and_name(target);
        let mut number = 0_u64;
        loop {
            poll()?;
            let suffix = [b".commander-draft-", itoa::Buffer::new().format(number).as_bytes()].concat();
            let path =
                [folder, b".", &name[..name.len().min(LONGEST_NAME - 1 - suffix.len())], &suffix].concat();
            match descriptor::open_with_mode(&path, access | O_CREAT | O_EXCL, mode) {
                // Until it is locked, another writer may take it for stale.
                Ok(file) => match Self::claim(path, file)? {
                    Some(draft) => return Ok(Self { is_writable: access == O_WRONLY, ..draft }),
                    None => number += 1,
                },
                Err(Fault::System(EEXIST)) if Self::remove_if_stale(path) => {}
                Err(Fault::System(EEXIST)) => number += 1,
                Err(fault) => return Err(fault),
            }
        }
    }

    /// Locks `file`, unless another writer has it or it is no longer at `path`.
    fn claim(path: Vec<u8>, file: OwnedFd) -> Attempt<Option<Self>> {
        match files::try_lock(file.as_raw_fd()) {
            Err(Fault::System(EAGAIN)) => return Ok(None),
            result => result?,
        }
        let identity = files::status(file.as_raw_fd())?.identity;
        let is_in_place = files::status_of(&path).is_ok_and(|current| current.identity == identity);
        Ok(is_in_place.then_some(Self { path, identity, file, is_writable: false }))
    }

    /// Whether it was removed. One that we cannot open, say another user's, is left where it is.
    fn remove_if_stale(path: Vec<u8>) -> bool {
        let open = |access| descriptor::open(&path, access | O_NOFOLLOW | O_NONBLOCK);
        if files::type_of(&path) != Some(FileType::Regular) {
            return false;
        }
        // It may have got the mode of a read-only file already.
        let Ok(file) = open(O_WRONLY).or_else(|_| open(O_RDONLY)) else { return false };
        matches!(Self::claim(path, file), Ok(Some(stale)) if files::remove(&stale.path).is_ok())
    }

    fn finish(&self, mut contents: &[u8], target: &[u8], old: Option<&Status>) -> Attempt<()> {
        let reopened =
            (!self.is_writable).then(|| descriptor::open(&self.path, O_WRONLY | O_NOFOLLOW)).transpose()?;
        write_all(reopened.as_ref().unwrap_or(&self.file).as_raw_fd(), &mut contents)?;
        if let Some(old) = old {
            self.copy_rights(target, old)?;
        }
        retry(|| files::sync(self.file.as_raw_fd()))?;
        Ok(fs::rename(system_path(&self.path)?, system_path(target)?)?)
    }

    /// The mode comes last, because a write or a change of owner clears the set-id bits.
    fn copy_rights(&self, target: &[u8], old: &Status) -> Attempt<()> {
        let file = self.file.as_raw_fd();
        // As far as this user may.
        let _ = fchown(&self.file, Some(old.owner), Some(old.group))
            .or_else(|_| fchown(&self.file, None, Some(old.group)));
        for name in attributes::names(target) {
            if name != ACL
                && !BOUND_TO_CONTENTS.contains(&&name[..])
                && let Ok(value) = attributes::get(target, &name)
            {
                let _ = attributes::set(file, &name, &value);
            }
        }
        match attributes::get(target, ACL) {
            Ok(acl) => attributes::set(file, ACL, &acl)?,
            // The folder's default ACL may have given the draft one.
            Err(_) => _ = attributes::remove(file, ACL),
        }
        // A set-id bit must not come to lend the rights of some other user or group.
        let new = files::status(file)?;
        let lost_user = if new.owner == old.owner { 0 } else { SET_USER_ID };
        let lost_group = if new.group == old.group { 0 } else { SET_GROUP_ID };
        files::set_mode(file, old.mode & !(lost_user | lost_group))
    }
}
