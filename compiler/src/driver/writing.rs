//! Writing what a build or the formatter gave.
//!
//! Invariant: a failure leaves the old contents of a regular file. So does a kill, except while
//! [`overwrite`] runs.

use std::collections::BTreeMap;
use std::fs::{self, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::fd::{BorrowedFd, RawFd};
use std::os::unix::fs::{FileExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{self, Path, PathBuf};
use std::{iter, process};

use tempfile::NamedTempFile;

use super::File;

/// As many as Linux follows in one path.
const MOST_LINKS: usize = 40;

/// The most that Linux allows for an extended attribute, and for the list of their names.
const LARGEST_ATTRIBUTE: usize = 64 << 10;

/// Writes what a build gave. A descriptor, a device, a FIFO or a symbolic link is written through,
/// not replaced.
pub fn write_output(path: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    if let Some(stream) = open_descriptor(path) {
        return write_stream(stream?, bytes, is_executable);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mode = if is_executable { 0o777 } else { 0o666 };
    if fs::symlink_metadata(&path).is_ok_and(|metadata| !metadata.is_file()) {
        let mut options = fs::File::options();
        return options.write(true).create(true).truncate(true).mode(mode).open(path)?.write_all(bytes);
    }
    write_beside(&path, bytes, mode)?.into_temp_path().persist(path).map_err(Into::into)
}

/// Gives the stream if `path` names or links to an open descriptor, as `/dev/stdout` does. Resolving
/// such a path would find the file behind the descriptor, and lose what `>> log` meant to keep.
fn open_descriptor(path: &Path) -> Option<io::Result<fs::File>> {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    iter::successors(path::absolute(path).ok(), follow).take(MOST_LINKS).find_map(|path| {
        if path == Path::new("/dev/stdout") {
            return Some(duplicate(libc::STDOUT_FILENO));
        }
        let number = path.file_name()?.to_str()?.parse().ok().filter(|_| path.is_symlink())?;
        let folder = fs::canonicalize(path.parent()?).ok().filter(|folder| folder.ends_with("fd"))?;
        let is_ours = folder.strip_prefix("/proc").ok()?.starts_with(process::id().to_string());
        Some(if is_ours { duplicate(number) } else { fs::File::options().append(true).open(&path) })
    })
}

fn duplicate(descriptor: RawFd) -> io::Result<fs::File> {
    // SAFETY: the descriptor is a standard one or has just been seen in `/proc`, and no other thread
    // closes any.
    Ok(unsafe { BorrowedFd::borrow_raw(descriptor) }.try_clone_to_owned()?.into())
}

/// After `> tool` the file is just the executable, so whoever may read it may also run it.
fn write_stream(mut stream: fs::File, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let before = stream.metadata()?;
    stream.write_all(bytes)?;
    if is_executable && before.is_file() && before.len() == 0 {
        // Only its owner may do this, and the bytes have arrived either way.
        _ = stream.set_permissions(Permissions::from_mode(before.mode() | (before.mode() & 0o444) >> 2));
    }
    Ok(())
}

/// Changes a source file's contents and nothing else about it.
pub fn rewrite(file: &File, bytes: &[u8]) -> io::Result<()> {
    let path = &file.real_path;
    let old = fs::metadata(path)?;
    if !old.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    if old.nlink() > 1 {
        return overwrite(file, bytes);
    }
    match replace(path, &old, bytes) {
        // The folder is read-only, the file is another user's, or it is mounted here on its own.
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::PermissionDenied
                    | ErrorKind::ReadOnlyFilesystem
                    | ErrorKind::ResourceBusy
                    | ErrorKind::InvalidInput
            ) =>
        {
            overwrite(file, bytes)
        }
        result => result,
    }
}

/// Puts a new file in the old one's place, in one step, with the same owner, mode and ACL.
fn replace(path: &Path, old: &fs::Metadata, bytes: &[u8]) -> io::Result<()> {
    let new = write_beside(path, bytes, 0o600)?;
    fchown(&new, Some(old.uid()), Some(old.gid()))?;
    let (wanted, given) = (attributes(path), attributes(new.path()));
    for name in given.keys().filter(|&name| !wanted.contains_key(name)) {
        rustix::fs::fremovexattr(&new, name.as_slice())?;
    }
    for (name, value) in wanted.iter().filter(|&(name, value)| given.get(name) != Some(value)) {
        rustix::fs::fsetxattr(&new, name.as_slice(), value, rustix::fs::XattrFlags::empty())?;
    }
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.into_temp_path().persist(path).map_err(Into::into)
}

/// The extended attributes that we may read, by name. The ACL is one of them.
fn attributes(path: &Path) -> BTreeMap<Vec<u8>, Vec<u8>> {
    let mut buffer = vec![0; LARGEST_ATTRIBUTE];
    let length = rustix::fs::listxattr(path, &mut buffer[..]).unwrap_or(0);
    let names = buffer[..length].to_vec();
    let with_value = |name: &[u8]| {
        let length = rustix::fs::getxattr(path, name, &mut buffer[..]).ok()?;
        Some((name.to_vec(), buffer[..length].to_vec()))
    };
    names.split(|&byte| byte == 0).filter(|name| !name.is_empty()).filter_map(with_value).collect()
}

/// Writes into the file itself, which keeps its hard links.
fn overwrite(file: &File, bytes: &[u8]) -> io::Result<()> {
    let target = fs::File::options().write(true).open(&file.real_path)?;
    let store =
        |bytes: &[u8]| target.write_all_at(bytes, 0).and_then(|()| target.set_len(bytes.len() as u64));
    // The old text fits in the room that it had, even on a disk that the new one has filled.
    store(bytes).inspect_err(|_| _ = store(&file.bytes))?;
    target.sync_all()
}

/// Fills a hidden file in the folder of `path`. Close it before renaming it, because Linux will not
/// run a file that is open for writing.
pub(super) fn write_beside(path: &Path, bytes: &[u8], mode: u32) -> io::Result<NamedTempFile> {
    let folder = path.parent().ok_or(ErrorKind::NotFound)?;
    let mut builder = tempfile::Builder::new();
    let file = builder.prefix(".commander").permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
    file.as_file().write_all(bytes)?;
    Ok(file)
}
