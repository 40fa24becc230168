//! Reading sources and writing results.
//!
//! Invariant: a regular file is replaced in one step, so a failure or a kill leaves the old one.

use std::env;
use std::fs::{self, Permissions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{self, Path, PathBuf};

use tempfile::NamedTempFile;

use super::Language;
use crate::limits::MAX_SOURCE_BYTES;

#[derive(Clone, Debug)]
pub struct File {
    /// Absolute and free of symbolic links, so that it identifies the file.
    pub real_path: PathBuf,
    pub bytes: Vec<u8>,
}

impl File {
    /// Stops just past the size limit, which is enough for the decoder to refuse the file.
    pub fn read(path: &Path) -> io::Result<Self> {
        let mut bytes = Vec::new();
        fs::File::open(path)?.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        // A pipe, such as `/dev/stdin`, has no real path.
        let real_path = fs::canonicalize(path).or_else(|_| path::absolute(path))?;
        Ok(Self { real_path, bytes })
    }
}

/// Why an operation on a file failed, in words that can end a sentence.
pub fn reason(error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::IsADirectory {
        return "it is a folder".into();
    }
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

/// The folder that one of the XDG variables names, or else `in_home` within the home folder.
pub fn user_folder(variable: &str, in_home: &str) -> Option<PathBuf> {
    let absolute = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    absolute(variable).or_else(|| Some(absolute("HOME")?.join(in_home)))
}

/// Sees through symbolic and hard links.
pub fn is_same_file(first: &Path, second: &Path) -> bool {
    let identity = |path| fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()));
    identity(first).is_some_and(|first| Some(first) == identity(second))
}

/// Writes what a build gave. A device, a FIFO or a symbolic link is written through, not replaced.
pub fn write_output(path: &Path, bytes: &[u8], is_executable: bool) -> io::Result<()> {
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mode = if is_executable { 0o777 } else { 0o666 };
    if fs::symlink_metadata(&path).is_ok_and(|metadata| !metadata.is_file()) {
        let mut options = fs::File::options();
        return options.write(true).create(true).truncate(true).mode(mode).open(path)?.write_all(bytes);
    }
    write_beside(&path, bytes, mode)?.into_temp_path().persist(path).map_err(Into::into)
}

/// Replaces a source file's contents, and keeps its permissions and, where allowed, its owner.
pub fn rewrite(file: &File, bytes: &[u8]) -> io::Result<()> {
    let old = fs::metadata(&file.real_path)?;
    if !old.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let new = write_beside(&file.real_path, bytes, 0o600)?;
    _ = fchown(&new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(&new, None, Some(old.gid())));
    new.as_file().set_permissions(old.permissions())?;
    new.as_file().sync_all()?;
    new.into_temp_path().persist(&file.real_path).map_err(Into::into)
}

/// Fills a hidden file in the folder of `path`. Close it before renaming it, because Linux will not
/// run a file that is open for writing.
pub(super) fn write_beside(path: &Path, bytes: &[u8], mode: u32) -> io::Result<NamedTempFile> {
    let folder = path.parent().ok_or(io::ErrorKind::NotFound)?;
    let mut builder = tempfile::Builder::new();
    let file = builder.prefix(".commander").permissions(Permissions::from_mode(mode)).tempfile_in(folder)?;
    file.as_file().write_all(bytes)?;
    Ok(file)
}

/// Every Commander script below `folder`, in order. Hidden entries and links to folders are skipped.
pub fn scripts_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut scripts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        } else if entry.file_type()?.is_dir() {
            scripts.extend(scripts_under(&path)?);
        } else if Language::of(&path) == Some(Language::Commander) && path.is_file() {
            scripts.push(path);
        }
    }
    scripts.sort();
    Ok(scripts)
}
