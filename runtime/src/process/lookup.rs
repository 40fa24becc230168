//! Finding the file that a command runs.
//!
//! Invariant: no answer is remembered. The command before may have installed a program earlier on the
//! search path, and to be sure that it has not takes what the search does: one question for each folder.

use std::ffi::CString;

use crate::os::errno::{EACCES, EISDIR, ENOENT};
use crate::os::files::{self, FileType};
use crate::os::spawn::Program;
use crate::os::{Attempt, Fault, c_path, environment};
use crate::value::{Owned, Str};

const DEFAULT_PATH: &[u8] = b"/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

pub fn which(name: &Str) -> Owned<Str> {
    find_program(name.as_bytes(), None).map_or_else(|_| Str::empty(), |path| Str::new(path.as_bytes()))
}

/// `variables` are the command's own. A PATH among them is the one that is searched.
pub(super) fn program(words: &[Vec<u8>], variables: &[(Vec<u8>, Vec<u8>)]) -> Attempt<Program> {
    let arguments: Result<_, _> = words.iter().map(|word| CString::new(&word[..])).collect();
    let arguments = arguments.map_err(|_| Fault::Invalid("an argument contains a NUL byte"))?;
    let name = words.first().ok_or(Fault::Invalid("the command is empty"))?;
    let own_path = variables.iter().find(|(name, _)| name == b"PATH").map(|(_, value)| value.clone());
    let variables: Result<_, _> =
        variables.iter().map(|(name, value)| CString::new([name, &b"="[..], value].concat())).collect();
    let variables = variables.map_err(|_| Fault::Invalid("a variable contains a NUL byte"))?;
    Ok(Program { path: find_program(name, own_path)?, arguments, variables })
}

/// The file that a command of this name runs. `EACCES` if there is one but it may not be run.
fn find_program(name: &[u8], own_path: Option<Vec<u8>>) -> Attempt<CString> {
    if name.contains(&b'/') {
        return executable(name);
    }
    let mut refusal = ENOENT;
    let search_path = own_path.or_else(|| environment::variable(c"PATH"));
    for folder in search_path.as_deref().unwrap_or(DEFAULT_PATH).split(|&byte| byte == b':') {
        let candidate = [if folder.is_empty() { b"." } else { folder }, b"/", name].concat();
        match executable(&candidate) {
            Ok(path) => return Ok(path),
            // The same code comes from a folder that may not be searched.
            Err(Fault::System(EACCES)) if files::status_of(&candidate).is_ok() => refusal = EACCES,
            Err(_) => {}
        }
    }
    Err(Fault::System(refusal))
}

fn executable(path: &[u8]) -> Attempt<CString> {
    if files::status_of(path)?.file_type == FileType::Folder {
        return Err(Fault::System(EISDIR));
    }
    files::check_executable(path)?;
    c_path(path)
}
