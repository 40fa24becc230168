//! `cd`, `echo` and `exit`.
//!
//! Invariant: they start no process and do no output themselves: the job delivers their reply.

use super::folder::{Move, Resolution};
use super::reply::Reply;
use super::stage::Stage;
use super::{list, status};
use crate::control::state;
use crate::error::{Cause, Result, exit_status, printable};
use crate::io::environment;
use crate::os::files::{self, FileType};
use crate::os::{Attempt, Fault};

/// How far the effect of `cd` or `exit` goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// It only gives a status, as in a pipe.
    Stage,
    /// To the end of the list in backticks or `$(...)`.
    List,
    Script,
}

/// `None` if the stage names a real program.
pub fn run(stage: &Stage, reach: Reach) -> Option<Result<Reply>> {
    let (name, arguments) = stage.words.split_first()?;
    match &name[..] {
        b"echo" => Some(Ok(Reply { output: echo(arguments), ..Reply::default() })),
        b"cd" => Some(cd(stage, arguments, reach)),
        b"exit" => Some(exit(arguments).map(|reply| Reply { is_exit: true, ..reply })),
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
        [status] => match str::from_utf8(status).ok().and_then(|status| status.parse().ok()) {
            Some(status) => status,
            None => {
                let subject = [b"exit: ", &status[..]].concat();
                return Reply::complaint(&subject, Fault::Invalid("not a number"), 2);
            }
        },
        _ => return Reply::complaint(b"exit", Fault::Invalid("too many arguments"), 2),
    };
    Ok(Reply { status: exit_status(status), ..Reply::default() })
}

fn cd(stage: &Stage, arguments: &[Vec<u8>], reach: Reach) -> Result<Reply> {
    // The compiler refuses this, unless the name of the command is computed.
    if reach == Reach::Script && state::is_worker() {
        return Err(Cause::error("a parallel function cannot use `cd`"));
    }
    let (folder, resolution) = match cd_destination(stage, arguments) {
        Ok(destination) => destination,
        Err(reason) => return Reply::complaint(b"cd", Fault::Invalid(reason), 1),
    };
    let planned = Move::plan(&folder, resolution);
    let subject = [b"cd: ", &folder[..]].concat();
    let mut reply = match make_move(&planned, reach) {
        Ok(()) => Reply::default(),
        Err(fault) => Reply::complaint(&subject, fault, 1)?,
    };
    if let Some(elsewhere) = &planned.shell_destination {
        let advice = b"; write `cd -L` to go there, or `cd -P` to follow the link without this note\n";
        let note =
            [&printable(&subject), &b": a shell would have gone to "[..], &printable(elsewhere), advice];
        reply.errors.extend(note.concat());
    }
    Ok(reply)
}

fn make_move(planned: &Move, reach: Reach) -> Attempt<()> {
    match reach {
        Reach::Stage => planned.check(),
        Reach::List => list::remember_folder().and_then(|()| planned.make()),
        Reach::Script => planned.make(),
    }
}

fn cd_destination(
    stage: &Stage,
    mut arguments: &[Vec<u8>],
) -> std::result::Result<(Vec<u8>, Resolution), &'static str> {
    let mut resolution = Resolution::Unstated;
    while let [first, rest @ ..] = arguments {
        // A folder may be named like an option.
        if rest.is_empty() && !stage.has_lost_words && files::type_of(first) == Some(FileType::Folder) {
            break;
        }
        match &first[..] {
            b"--" => {
                arguments = rest;
                break;
            }
            [b'-', letters @ .., last]
                if letters.iter().chain([last]).all(|letter| b"LP".contains(letter)) =>
            {
                resolution = if *last == b'L' { Resolution::Logical } else { Resolution::Physical };
            }
            _ => break,
        }
        arguments = rest;
    }
    let folder = match arguments {
        [] if stage.has_lost_words => return Err("no folder was given: its array is empty"),
        [] => stage.variable(c"HOME").or_else(environment::home_folder).ok_or("HOME is not set")?,
        [dash] if dash == b"-" => stage.variable(c"OLDPWD").ok_or("there is no previous folder")?,
        [folder] => folder.clone(),
        _ => return Err("too many arguments"),
    };
    Ok((folder, resolution))
}
