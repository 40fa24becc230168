//! `glob`. The `glob` crate matches each name; its own walk skips names that are not UTF-8, follows
//! links in circles and cannot be interrupted, so the walk is ours.
//!
//! Invariant: a hidden name matches only a part that starts with a dot, and `**` follows no link.

use std::fs;
use std::os::unix::ffi::OsStringExt;

use glob::{MatchOptions, Pattern};

use super::access::{attempt, sorted, system_path};
use super::path::join;
use crate::control::poll;
use crate::error::Result;
use crate::os::files::{self, FileType};
use crate::os::{Attempt, Fault};
use crate::value::{Array, Owned, Str};

const MATCHING: MatchOptions =
    MatchOptions { case_sensitive: true, require_literal_separator: true, require_literal_leading_dot: true };

/// What stands between two slashes.
enum Part<'a> {
    Literal(&'a [u8]),
    Wild(Pattern),
    /// `**`
    AnyFolders,
}

pub fn glob(pattern: &Str) -> Result<Owned<Array>> {
    sorted(attempt("search for", pattern, |pattern| {
        let mut names: Vec<_> = pattern.split(|&byte| byte == b'/').filter(|name| !name.is_empty()).collect();
        let wants_folders = pattern.ends_with(b"/");
        if names.last().is_some_and(|name| name == b"**") && !wants_folders {
            names.push(b"*");
        }
        let mut paths = vec![if pattern.starts_with(b"/") { b"/".to_vec() } else { Vec::new() }];
        for part in names.into_iter().map(Part::parse).collect::<Attempt<Vec<_>>>()? {
            paths = part.extend(paths)?;
        }
        if wants_folders {
            paths.retain(|path| files::type_of(path) == Some(FileType::Folder));
            paths.iter_mut().filter(|path| !path.ends_with(b"/")).for_each(|path| path.push(b'/'));
        }
        paths.retain(|path| !path.is_empty());
        Ok(paths)
    })?)
}

impl<'a> Part<'a> {
    fn parse(name: &'a [u8]) -> Attempt<Self> {
        if name == b"**" {
            return Ok(Self::AnyFolders);
        }
        if !name.iter().any(|byte| b"*?[".contains(byte)) {
            return Ok(Self::Literal(name));
        }
        // Within a name, several stars mean the same as one.
        let mut name = name.to_vec();
        name.dedup_by(|next, previous| (*previous, *next) == (b'*', b'*'));
        Pattern::new(&String::from_utf8_lossy(&name))
            .map(Self::Wild)
            .map_err(|error| Fault::Invalid(error.msg))
    }

    /// The paths that this part leads to from `folders`.
    fn extend(&self, mut folders: Vec<Vec<u8>>) -> Result<Vec<Vec<u8>>> {
        let mut paths = Vec::new();
        while let Some(folder) = folders.pop() {
            poll()?;
            match self {
                Self::Literal(name) => {
                    let is_there =
                        |path: &Vec<u8>| system_path(path).is_ok_and(|path| path.symlink_metadata().is_ok());
                    paths.extend(Some(join(&folder, name)).filter(is_there));
                }
                Self::Wild(pattern) => {
                    let matches = |(name, _): &(Vec<u8>, bool)| {
                        pattern.matches_with(&String::from_utf8_lossy(name), MATCHING)
                    };
                    paths.extend(entries(&folder).filter(matches).map(|(name, _)| join(&folder, &name)));
                }
                Self::AnyFolders => {
                    let inner =
                        entries(&folder).filter(|(name, is_folder)| *is_folder && !name.starts_with(b"."));
                    folders.extend(inner.map(|(name, _)| join(&folder, &name)));
                    paths.push(folder);
                }
            }
        }
        // Two `**` reach the same folder in many ways.
        paths.sort_unstable();
        paths.dedup();
        Ok(paths)
    }
}

/// Each name, and whether it is a real folder. What cannot be listed holds no matches.
fn entries(folder: &[u8]) -> impl Iterator<Item = (Vec<u8>, bool)> {
    let listing = system_path(if folder.is_empty() { b"." } else { folder })
        .ok()
        .and_then(|path| fs::read_dir(path).ok());
    let describe = |entry: fs::DirEntry| {
        (entry.file_name().into_vec(), entry.file_type().is_ok_and(|kind| kind.is_dir()))
    };
    listing.into_iter().flatten().flatten().map(describe)
}
