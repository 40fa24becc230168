//! `cd`, `echo` and `exit`.
//!
//! Invariant: they start no process and do no output themselves: the job delivers their reply.

use super::status;
use crate::error::{Result, printable};
use crate::io::environment;
use crate::os::environment::{change_folder, current_folder};
use crate::os::{Attempt, Fault, files};

/// All that a stage with no process has to show for itself.
#[derive(Default)]
pub struct Reply {
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    pub status: u8,
    pub ends_script: bool,
}

impl Reply {
    /// "SUBJECT: REASON", in the manner of a shell.
    pub fn complaint(subject: &[u8], fault: Fault, status: u8) -> Result<Self> {
        let separator: &[u8] = if subject.is_empty() { b"" } else { b": " };
        let errors = [&printable(subject), separator, fault.reason()?, b"\n"].concat();
        Ok(Self { errors, status, ..Self::default() })
    }
}

/// `None` if `words` name a real program. Unless `affects_script`, nothing changes.
pub fn run(words: &[Vec<u8>], affects_script: bool) -> Option<Result<Reply>> {
    let (name, arguments) = words.split_first()?;
    match &name[..] {
        b"echo" => Some(Ok(Reply { output: echo(arguments), ..Reply::default() })),
        b"cd" => Some(cd(arguments, affects_script)),
        b"exit" => Some(exit(arguments).map(|reply| Reply { ends_script: affects_script, ..reply })),
        _ => None,
    }
}

pub fn echo(arguments: &[Vec<u8>]) -> Vec<u8> {
    let flags = arguments.iter().take_while(|&argument| argument == b"-n").count();
    let mut text = arguments[flags..].join(&b' ');
    if flags == 0 {
        text.push(b'\n');
    }
    text
}

fn exit(arguments: &[Vec<u8>]) -> Result<Reply> {
    let status = match arguments {
        [] => status::status(),
        [status] => match str::from_utf8(status).ok().and_then(|status| status.parse::<i64>().ok()) {
            Some(status) => status,
            None => {
                return Reply::complaint(
                    &[b"exit: ", &status[..]].concat(),
                    Fault::Invalid("not a number"),
                    2,
                );
            }
        },
        _ => return Reply::complaint(b"exit", Fault::Invalid("too many arguments"), 2),
    };
    Ok(Reply { status: status as u8, ..Reply::default() })
}

fn cd(arguments: &[Vec<u8>], affects_script: bool) -> Result<Reply> {
    let folder = match arguments {
        [] => environment::home_folder().ok_or("HOME is not set"),
        [dash] if dash == b"-" => environment::variable(c"OLDPWD").ok_or("there is no previous folder"),
        [dashes, folder] if dashes == b"--" => Ok(folder.clone()),
        [folder] => Ok(folder.clone()),
        _ => Err("too many arguments"),
    };
    let folder = match folder {
        Ok(folder) => folder,
        Err(reason) => return Reply::complaint(b"cd", Fault::Invalid(reason), 1),
    };
    match if affects_script { enter(&folder) } else { check_folder(&folder) } {
        Ok(()) => Ok(Reply::default()),
        Err(fault) => Reply::complaint(&[b"cd: ", &folder[..]].concat(), fault, 1),
    }
}

fn enter(folder: &[u8]) -> Attempt<()> {
    let previous = current_folder();
    change_folder(folder)?;
    // A folder that has been removed has no name to record.
    for (name, value) in [(&b"OLDPWD"[..], previous), (b"PWD", current_folder())] {
        if let Ok(value) = value {
            environment::set_variable(name, &value)?;
        }
    }
    Ok(())
}

fn check_folder(folder: &[u8]) -> Attempt<()> {
    files::status_of(folder)?;
    // Looking up `.` needs the same as entering does: a folder, and leave to search it.
    files::status_of(&[folder, b"/."].concat()).map(drop)
}
