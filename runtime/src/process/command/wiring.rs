//! Where each of a stage's descriptors leads, as its redirections apply from left to right.

use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use super::stage::{Redirect, Redirection};
use super::{feed, null};
use crate::io::descriptor::{self, named_by};
use crate::os::descriptor::{O_APPEND, O_CREAT, O_RDONLY, O_TRUNC, O_WRONLY, STDERR, STDIN, is_inherited};
use crate::os::errno::EBADF;
use crate::os::files::{self, FileType};
use crate::os::spawn::REDIRECTABLE;
use crate::os::{Attempt, Fault};

/// A stream that the job makes, when a stage first needs it.
#[derive(Clone, Copy, PartialEq)]
pub enum Pipe {
    NextStage,
    CapturedOutput,
    CapturedErrors,
}

#[derive(Clone, Copy, PartialEq)]
pub enum End {
    /// What the script itself was started with under this number, if anything.
    Script(RawFd),
    /// `/dev/null`, for a background command. Yet a redirection that names it gets the script's own.
    Discarded(RawFd),
    /// A file or a pipe that the runtime has open.
    Open(RawFd),
    Pipe(Pipe),
    Closed,
}

pub struct Wiring {
    pub ends: [End; REDIRECTABLE],
    /// They stay open until the stage has started.
    files: Vec<OwnedFd>,
}

impl Wiring {
    /// Given stdin, stdout and stderr.
    pub fn new(standard: [End; 3]) -> Self {
        let end = |number: usize| standard.get(number).copied().unwrap_or(End::Script(number as RawFd));
        Self { ends: std::array::from_fn(end), files: Vec::new() }
    }

    pub fn redirect(&mut self, redirect: &Redirect) -> Attempt<()> {
        let Redirect { kind, descriptor, target } = redirect;
        self.ends[*descriptor] = match (kind, &target[..]) {
            (Redirection::Duplicate, &[digit @ b'0'..=b'9']) => self.duplicate((digit - b'0').into())?,
            (Redirection::Duplicate, _) => End::Closed,
            (Redirection::Text, text) => self.keep(feed::holding(&[text, b"\n"].concat())?),
            _ if let Some(number) = self.stream_named_by(redirect) => self.duplicate(number)?,
            (Redirection::Read, null::PATH) => self.keep(null::for_reading(O_RDONLY)?),
            (Redirection::Write, null::PATH) => self.keep(null::for_writing(O_WRONLY | O_TRUNC)?),
            (Redirection::Append, null::PATH) => self.keep(null::for_writing(O_WRONLY | O_APPEND)?),
            (Redirection::Read, path) => self.keep(descriptor::open(path, O_RDONLY)?),
            (Redirection::Write, path) => self.keep(descriptor::open(path, O_WRONLY | O_CREAT | O_TRUNC)?),
            (Redirection::Append, path) => self.keep(descriptor::open(path, O_WRONLY | O_CREAT | O_APPEND)?),
        };
        Ok(())
    }

    /// Whether the redirection opens a FIFO, which waits until its other end is opened too.
    pub fn may_wait_for(&self, redirect: &Redirect) -> bool {
        matches!(redirect.kind, Redirection::Read | Redirection::Write | Redirection::Append)
            && self.stream_named_by(redirect).is_none()
            && files::type_of(&redirect.target) == Some(FileType::Fifo)
    }

    /// A path such as `/dev/stderr` means the stage's stream, which need not be the script's.
    fn stream_named_by(&self, redirect: &Redirect) -> Option<RawFd> {
        named_by(&redirect.target).filter(|&number| match self.ends[number as usize] {
            End::Script(own) if own == number && number <= STDERR => {
                (redirect.kind == Redirection::Read) == (number == STDIN)
            }
            End::Script(own) if own == number => !is_inherited(number),
            _ => true,
        })
    }

    fn duplicate(&self, number: RawFd) -> Attempt<End> {
        match self.ends[number as usize] {
            End::Script(own) | End::Discarded(own) if is_inherited(own) => Ok(End::Script(own)),
            End::Script(_) | End::Discarded(_) | End::Closed => Err(Fault::System(EBADF)),
            end @ (End::Open(_) | End::Pipe(_)) => Ok(end),
        }
    }

    fn keep(&mut self, file: OwnedFd) -> End {
        End::Open(self.files.push_mut(file).as_raw_fd())
    }
}
