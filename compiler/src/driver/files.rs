//! Finding and reading sources.

use std::io::{self, Read};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{self, Path, PathBuf};
use std::{env, fs};

use super::Language;
use crate::limits::MAX_SOURCE_BYTES;

#[derive(Clone, Debug)]
pub struct File {
    /// Absolute and free of symbolic links, so that it identifies the file.
    pub real_path: PathBuf,
    pub bytes: Vec<u8>,
}

impl File {
    pub fn read(path: &Path) -> io::Result<Self> {
        let bytes = read_source(fs::File::open(path)?)?;
        // A pipe, such as `/dev/stdin`, has no real path.
        let real_path = fs::canonicalize(path).or_else(|_| path::absolute(path))?;
        Ok(Self { real_path, bytes })
    }
}

pub fn read_stdin() -> io::Result<Vec<u8>> {
    // Through a copy, because `io::Stdin` takes a closed descriptor for an empty one.
    read_source(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// Stops just past the size limit, which is enough for the decoder to refuse the file.
fn read_source(file: fs::File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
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

/// A folder or a file that a search could not look at.
pub struct Unreadable {
    pub path: PathBuf,
    pub error: io::Error,
}

/// Every Commander script below `folder`, in order, and in its place whatever may hide some.
/// Hidden entries and links to folders are skipped.
pub fn scripts_under(folder: &Path) -> Vec<Result<PathBuf, Unreadable>> {
    let mut entries: Vec<_> = match fs::read_dir(folder).and_then(Iterator::collect) {
        Ok(entries) => entries,
        Err(error) => return vec![Err(Unreadable { path: folder.to_owned(), error })],
    };
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_cached_key(fs::DirEntry::file_name);
    let mut scripts = Vec::new();
    for entry in entries {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            scripts.extend(scripts_under(&path));
        } else if Language::of(&path) == Some(Language::Commander) {
            match fs::metadata(&path) {
                Ok(metadata) if metadata.is_file() => scripts.push(Ok(path)),
                Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                    scripts.push(Err(Unreadable { path, error }))
                }
                // A FIFO, say, or a link that leads nowhere.
                _ => {}
            }
        }
    }
    scripts
}
