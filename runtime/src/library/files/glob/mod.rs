//! `glob`, as in Bash with `nullglob` and `globstar`. The crates for this skip names that are not UTF-8,
//! lack part of the syntax and cannot be interrupted, so it is ours.
//!
//! A *part* is what stands between two slashes. A part that is exactly a name in some folder means that
//! name there, so braces are expanded only as the search reaches them, and not beforehand.
//!
//! Invariant: `**` never descends through a link, so every search ends.

mod braces;
mod folders;
mod wildcard;

use std::rc::Rc;

use self::braces::Group;
use self::folders::{Kind, entries, exists};
use self::wildcard::Wildcard;
use super::access::{attempt, sorted};
use crate::control::poll;
use crate::error::Result;
use crate::os::{Attempt, Fault};
use crate::value::{Array, Owned, Str, text};

/// The bytes that `escape_glob` puts a backslash before.
const SPECIAL: &[u8] = br"\*?[]{},";

/// The total size of the patterns that braces may give. Each pair doubles it, as in `{a,b}{a,b}...`.
const MOST_EXPANDED_BYTES: usize = 16 << 20;

type Paths = Vec<Vec<u8>>;

pub fn glob(pattern: &Str) -> Result<Owned<Array>> {
    sorted(attempt("search for", pattern, |pattern| {
        let mut search = Search::default();
        search.pending.push(Step {
            folders: [Vec::new()].into(),
            rest: pattern.to_vec(),
            past: Past::Nothing,
        });
        while let Some(step) = search.pending.pop() {
            poll()?;
            search.take(step)?;
        }
        Ok(search.found)
    })?)
}

pub fn escape_glob(name: &Str) -> Result<Owned<Str>> {
    text::build(|pattern| {
        for byte in name.as_bytes() {
            if SPECIAL.contains(byte) {
                pattern.push(b"\\");
            }
            pattern.push(&[*byte]);
        }
        Ok(())
    })
}

/// The name that `escape_glob` would turn into `part`, if there is one.
fn unescape(part: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = part.iter();
    let mut name = Vec::new();
    while let Some(byte) = bytes.next() {
        name.push(*match byte {
            b'\\' => bytes.next().filter(|byte| SPECIAL.contains(byte))?,
            _ if SPECIAL.contains(byte) => return None,
            _ => byte,
        });
    }
    Some(name)
}

#[derive(Default)]
struct Search {
    pending: Vec<Step>,
    found: Paths,
    expanded_bytes: usize,
}

/// The rest of a pattern, to be looked for in each of some folders.
struct Step {
    /// Each ends in a slash, or is empty for the current folder.
    folders: Rc<[Vec<u8>]>,
    rest: Vec<u8>,
    past: Past,
}

/// What the parts before a step were. In Bash, the meaning of `**` depends on it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Past {
    Nothing,
    Names,
    Wildcards,
}

/// The first part, and what follows its slashes. With no slash, nothing follows.
fn split(pattern: &[u8]) -> (&[u8], Option<&[u8]>) {
    let (part, tail) = pattern.split_at(memchr::memchr(b'/', pattern).unwrap_or(pattern.len()));
    let slashes = tail.iter().take_while(|&&byte| byte == b'/').count();
    (part, (slashes > 0).then(|| &tail[slashes..]))
}

impl Search {
    fn take(&mut self, Step { folders, rest, past }: Step) -> Attempt<()> {
        let (part, after) = split(&rest);
        if part.is_empty() {
            match after {
                None => self.found.extend(folders.iter().filter(|folder| exists(folder)).cloned()),
                Some(_) if past == Past::Nothing => self.reach(vec![Vec::new()], after, Past::Names),
                Some(after) => self.pending.push(Step { folders, rest: after.to_vec(), past }),
            }
            return Ok(());
        }
        if part == b"**" {
            return self.descend(&folders, after, past);
        }
        // What `escapeGlob` gave comes first, so that a file named `a\\b` never stands in for `a\b`.
        let escaped_name = unescape(part).filter(|name| name != part);
        let exact_name = Some(part).filter(|part| memchr::memchr2(b'*', b'?', part).is_none());
        let mut folders = folders;
        for name in escaped_name.as_deref().into_iter().chain(exact_name) {
            folders = self.look_up(&folders, name, after, past)?.into();
        }
        if folders.is_empty() || !part.iter().any(|byte| SPECIAL.contains(byte)) {
            return Ok(());
        }
        if let Some(group) = Group::first(&rest).filter(|group| group.start() < part.len()) {
            return self.expand(&group, &folders, past);
        }
        let wildcard = Wildcard::new(part, after.is_some());
        match wildcard.name() {
            Some(name) => self.look_up(&folders, &name, after, past).map(drop),
            None => self.list(&folders, &wildcard, after),
        }
    }

    /// Goes on from `paths`, which the pattern has matched up to `after`.
    fn reach(&mut self, mut paths: Paths, after: Option<&[u8]>, past: Past) {
        match after {
            None => self.found.append(&mut paths),
            Some(_) if paths.is_empty() => {}
            Some(after) => {
                paths.iter_mut().for_each(|path| path.push(b'/'));
                self.pending.push(Step { folders: paths.into(), rest: after.to_vec(), past });
            }
        }
    }

    /// Gives the folders that hold no such name.
    fn look_up(
        &mut self,
        folders: &[Vec<u8>],
        name: &[u8],
        after: Option<&[u8]>,
        past: Past,
    ) -> Attempt<Paths> {
        let (mut paths, mut others) = (Vec::new(), Vec::new());
        for folder in folders {
            poll()?;
            let path = [folder, name].concat();
            if exists(&path) { paths.push(path) } else { others.push(folder.clone()) }
        }
        self.reach(paths, after, past.max(Past::Names));
        Ok(others)
    }

    fn list(&mut self, folders: &[Vec<u8>], wildcard: &Wildcard, after: Option<&[u8]>) -> Attempt<()> {
        let mut paths = Vec::new();
        for folder in folders {
            entries(folder, |name, _| {
                if wildcard.matches(name) {
                    paths.push([folder, name].concat());
                }
            })?;
        }
        self.reach(paths, after, Past::Wildcards);
        Ok(())
    }

    fn expand(&mut self, group: &Group, folders: &Rc<[Vec<u8>]>, past: Past) -> Attempt<()> {
        for rest in group.patterns() {
            self.expanded_bytes += rest.len() + 1;
            if self.expanded_bytes > MOST_EXPANDED_BYTES {
                return Err(Fault::Invalid("its braces expand to more than 16 MiB"));
            }
            self.pending.push(Step { folders: folders.clone(), rest, past });
        }
        Ok(())
    }

    /// `**`
    fn descend(&mut self, tops: &[Vec<u8>], mut after: Option<&[u8]>, mut past: Past) -> Attempt<()> {
        while let Some((b"**", later)) = after.map(split) {
            after = later;
            past = if past == Past::Nothing { past } else { Past::Wildcards };
        }
        // Bash looks into a link to a folder, though no deeper, except for a pattern such as `**/*.c`.
        let enters_links = past != Past::Nothing || after.is_some_and(<[u8]>::is_empty);
        let (mut unlisted, mut reached) = (tops.to_vec(), tops.to_vec());
        while let Some(folder) = unlisted.pop() {
            entries(&folder, |name, kind| {
                if name.starts_with(b".") {
                    return;
                }
                let as_folder = || [&folder, name, b"/"].concat();
                if after.is_none() {
                    self.found.push([&folder, name].concat());
                } else if kind == Kind::Folder || (kind == Kind::Link && enters_links) {
                    reached.push(as_folder());
                }
                if kind == Kind::Folder {
                    unlisted.push(as_folder());
                }
            })?;
        }
        let Some(after) = after else {
            // `d/**` also gives `d/`, and `*/**` also gives `d`.
            let slashes = usize::from(past == Past::Wildcards);
            let tops = tops.iter().filter(|top| exists(top));
            self.found.extend(tops.map(|top| top[..(top.len() - slashes).max(1)].to_vec()));
            return Ok(());
        };
        // After an earlier `**`, one top may lie within another.
        reached.sort_unstable();
        reached.dedup();
        self.pending.push(Step { folders: reached.into(), rest: after.to_vec(), past: Past::Wildcards });
        Ok(())
    }
}
