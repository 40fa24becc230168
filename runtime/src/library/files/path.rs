//! Taking paths apart and putting them together, as POSIX `basename` and `dirname` do.
//!
//! Invariant: this is work on text alone; it never looks at a file.

use crate::value::{Owned, Str};

pub fn base_name(path: &Str) -> Owned<Str> {
    Str::new(split(path.as_bytes()).1)
}

pub fn dir_name(path: &Str) -> Owned<Str> {
    Str::new(split(path.as_bytes()).0)
}

pub fn join_path(folder: &Str, name: &Str) -> Owned<Str> {
    Str::new(&join(folder.as_bytes(), name.as_bytes()))
}

/// An absolute `name` stands alone.
pub(super) fn join(folder: &[u8], name: &[u8]) -> Vec<u8> {
    match (folder, name) {
        ([], _) | (_, [b'/', ..]) => name.to_vec(),
        ([.., b'/'], _) | (_, []) => [folder, name].concat(),
        _ => [folder, b"/", name].concat(),
    }
}

/// The folder and the last name.
fn split(path: &[u8]) -> (&[u8], &[u8]) {
    match without_final_slashes(path) {
        b"/" => (b"/", b"/"),
        path => match path.iter().rposition(|&byte| byte == b'/') {
            Some(slash) => (without_final_slashes(&path[..=slash]), &path[slash + 1..]),
            None => (b".", path),
        },
    }
}

/// The root keeps its own.
fn without_final_slashes(mut path: &[u8]) -> &[u8] {
    while let [rest @ .., b'/'] = path
        && !rest.is_empty()
    {
        path = rest;
    }
    path
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn splitting_follows_posix() {
        for (path, folder, name) in [
            ("a/b/c", "a/b", "c"),
            ("a//b//", "a", "b"),
            ("/a", "/", "a"),
            ("a", ".", "a"),
            ("//", "/", "/"),
            ("", ".", ""),
        ] {
            assert_eq!(split(path.as_bytes()), (folder.as_bytes(), name.as_bytes()), "{path}");
        }
    }

    #[test]
    fn joining_adds_one_slash() {
        for (folder, name, path) in
            [("a", "b", "a/b"), ("a/", "b", "a/b"), ("", "b", "b"), ("a", "/b", "/b"), ("a", "", "a")]
        {
            assert_eq!(join(folder.as_bytes(), name.as_bytes()), path.as_bytes());
        }
    }
}
