//! What the command prints, and how it fails.
//!
//! Invariant: a [`Failure`] has been explained by the time it exists, and no write panics.

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::Path;

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::{AnsiColor, Style};

use crate::diagnostic::{self, Diagnostic};
use crate::driver::reason;
use crate::source::Sources;

pub type Outcome<T = ()> = Result<T, Failure>;

/// An exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Failure {
    Error = 1,
    WrongCall = 2,
}

impl Failure {
    pub fn because(self, message: impl Display) -> Self {
        note(AnsiColor::BrightRed.on_default().bold(), "error", message);
        self
    }

    pub fn unreadable(path: &Path, error: &io::Error) -> Self {
        Self::WrongCall.because(format!("cannot read `{}`: {}", path.display(), reason(error)))
    }

    pub fn unwritable(path: &Path, error: &io::Error) -> Self {
        Self::Error.because(format!("cannot write `{}`: {}", path.display(), reason(error)))
    }
}

/// Goes through all `outcomes`, where `collect` would stop at the first failure.
pub fn worst(outcomes: impl Iterator<Item = Outcome>) -> Outcome {
    outcomes.filter_map(Result::err).max().map_or(Ok(()), Err)
}

pub fn help(message: impl Display) {
    note(AnsiColor::BrightCyan.on_default().bold(), "help", message);
}

fn note(style: Style, kind: &str, message: impl Display) {
    _ = writeln!(anstream::stderr(), "{style}{kind}{style:#}: {message}");
}

pub fn report(diagnostics: &[Diagnostic], sources: &Sources) {
    let mut stderr = io::stderr();
    let colour = AutoStream::choice(&stderr) != ColorChoice::Never;
    _ = stderr.write_all(diagnostic::render(diagnostics, sources, colour).as_bytes());
}

/// Writes to stdout. A reader that has gone away, as `head` does, is no failure.
pub fn print(bytes: &[u8]) -> Outcome {
    // Through a copy, because `io::Stdout` reports success on a closed descriptor.
    let stdout = io::stdout().as_fd().try_clone_to_owned();
    match stdout.and_then(|stdout| File::from(stdout).write_all(bytes)) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Error.because(format!("cannot write the output: {}", reason(&error))))
        }
        _ => Ok(()),
    }
}
