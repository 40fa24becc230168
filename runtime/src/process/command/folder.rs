//! The current folder, and the name that a shell would have for it.
//!
//! A folder has one physical path, with every link followed. A shell also keeps the logical path by which
//! it got there, and takes `..` as a step back along that. After `cd site/current`, where `current` links to
//! `releases/r1`, the logical `..` is `site` and the physical one is `releases`.

use std::cell::RefCell;
use std::ffi::CStr;
use std::os::fd::{AsRawFd, OwnedFd};

use crate::global::Global;
use crate::io::environment::set_variable;
use crate::os::environment::{self, current_folder};
use crate::os::errno::ENOENT;
use crate::os::files::{self, Identity};
use crate::os::{Attempt, Fault};

const VARIABLES: [&CStr; 2] = [c"PWD", c"OLDPWD"];

/// The logical paths of this folder and the previous one. They are guesses, checked before each use, since
/// folders get renamed.
#[derive(Clone)]
struct Trail {
    current: Option<Vec<u8>>,
    previous: Option<Vec<u8>>,
}

static TRAIL: Global<RefCell<Trail>> = Global::new(RefCell::new(Trail { current: None, previous: None }));

#[derive(Clone, Copy, PartialEq)]
pub enum Resolution {
    /// `cd -L`
    Logical,
    /// `cd -P`
    Physical,
    /// Plain `cd`: physical, with a note if that is not where a shell would go.
    Unstated,
}

/// A change of folder that has been worked out, and not yet made.
pub struct Move {
    /// What the system is given.
    path: Vec<u8>,
    /// The logical path of the destination, unless it is to be the physical one.
    logical: Option<Vec<u8>>,
    resolution: Resolution,
    /// Where a shell would go, if that is another folder.
    pub shell_destination: Option<Vec<u8>>,
}

impl Move {
    pub fn plan(folder: &[u8], resolution: Resolution) -> Self {
        let physical = Self { path: folder.to_vec(), logical: None, resolution, shell_destination: None };
        if resolution == Resolution::Physical {
            return physical;
        }
        // `cd -` gets a physical path from OLDPWD, where a shell would have the logical one.
        let is_previous = environment::variable(c"OLDPWD").is_some_and(|previous| previous == folder);
        let previous = TRAIL.borrow().previous.clone().filter(|path| is_previous && is_same(path, folder));
        // Like Bash, it falls back on the physical path where the logical one leads nowhere.
        let Some(logical) = previous.or_else(|| logical_path(folder)) else { return physical };
        match resolution {
            Resolution::Logical => Self { path: logical.clone(), logical: Some(logical), ..physical },
            _ if is_same(&logical, folder) => Self { logical: Some(logical), ..physical },
            _ => Self { shell_destination: Some(logical), ..physical },
        }
    }

    /// Fails as [`Self::make`] would, and changes nothing.
    pub fn check(&self) -> Attempt<()> {
        identity_of_folder(&self.path).map(drop)
    }

    pub fn make(&self) -> Attempt<()> {
        let previous = current_logical_path();
        let shown_previous = match self.resolution {
            Resolution::Unstated => current_folder().ok(),
            Resolution::Logical | Resolution::Physical => previous.clone(),
        };
        environment::change_folder(&self.path)?;
        let current = self.logical.clone().or_else(|| current_folder().ok());
        let shown =
            if self.resolution == Resolution::Unstated { current_folder().ok() } else { current.clone() };
        TRAIL.replace(Trail { current, previous });
        // A folder that has been removed has no name to record.
        for (name, value) in VARIABLES.into_iter().zip([shown, shown_previous]) {
            value.map(|value| set_variable(name.to_bytes(), &value)).transpose()?;
        }
        Ok(())
    }
}

/// The way back to the current folder, whatever becomes of its name.
pub struct Bookmark {
    folder: OwnedFd,
    trail: Trail,
    variables: [Option<Vec<u8>>; 2],
}

impl Bookmark {
    pub fn here() -> Attempt<Self> {
        let (trail, variables) = (TRAIL.borrow().clone(), VARIABLES.map(environment::variable));
        Ok(Self { folder: environment::open_current_folder()?, trail, variables })
    }

    pub fn go_back(self) -> Attempt<()> {
        environment::change_to_open_folder(self.folder.as_raw_fd())?;
        TRAIL.replace(self.trail);
        for (name, value) in VARIABLES.into_iter().zip(self.variables) {
            match value {
                Some(value) => set_variable(name.to_bytes(), &value)?,
                None => environment::unset_variable(name),
            }
        }
        Ok(())
    }
}

/// Looking up `.` within a path needs the same as entering it does: a folder, and leave to search it.
fn identity_of_folder(path: &[u8]) -> Attempt<Identity> {
    if path.is_empty() {
        return Err(Fault::System(ENOENT));
    }
    files::status_of(&[path, b"/."].concat()).map(|status| status.identity)
}

fn is_same(left: &[u8], right: &[u8]) -> bool {
    identity_of_folder(left).is_ok_and(|left| identity_of_folder(right).is_ok_and(|right| left == right))
}

/// Before any `cd`, it is what the shell that started the script left in PWD.
fn current_logical_path() -> Option<Vec<u8>> {
    let is_plain = |path: &[u8]| path.starts_with(b"/") && names(path).all(|name| name != b"..");
    let guess = TRAIL.borrow().current.clone().or_else(|| environment::variable(c"PWD"));
    guess.filter(|path| is_plain(path) && is_same(path, b".")).or_else(|| current_folder().ok())
}

/// `None` if it leads to no folder.
fn logical_path(folder: &[u8]) -> Option<Vec<u8>> {
    let start = if *folder.first()? == b'/' { Vec::new() } else { current_logical_path()? };
    let mut path = b"/".to_vec();
    for name in names(&start).chain(names(folder)) {
        if name == b".." {
            // `absent/..` is no way to stay where we are.
            identity_of_folder(&path).ok()?;
            path.truncate(path.iter().rposition(|&byte| byte == b'/')?.max(1));
        } else {
            path.extend((path != b"/").then_some(&b'/').into_iter().chain(name));
        }
    }
    identity_of_folder(&path).is_ok().then_some(path)
}

fn names(path: &[u8]) -> impl Iterator<Item = &[u8]> {
    path.split(|&byte| byte == b'/').filter(|&name| !name.is_empty() && name != b".")
}
