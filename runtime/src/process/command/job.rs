//! One pipeline, from its start to its statuses and captured output.
//!
//! Invariant: the script never writes to a pipe that one of its own commands must drain. A stage
//! with no process hands its output to the next as a finished descriptor, so nothing can deadlock.

use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use super::builtin::{self, Reply};
use super::stage::{RedirectionKind, Stage};
use super::status::DIED_OF_SIGPIPE;
use crate::control::{blocking, hooks, poll, unwind};
use crate::error::{Cause, Result};
use crate::io::descriptor::{self, CHUNK};
use crate::io::output;
use crate::os::descriptor::{
    Interest, O_APPEND, O_CREAT, O_RDONLY, O_TRUNC, O_WRONLY, STDERR, STDIN, STDOUT, Watch, pipe,
};
use crate::os::errno::{EAGAIN, EMFILE, ENFILE, ENOENT, ENOEXEC, ENOMEM, ENOTDIR, EPIPE};
use crate::os::spawn::{Program, Streams};
use crate::os::{Attempt, Fault};
use crate::process::children::{self, Child, Role};
use crate::process::lookup;

const CANNOT_RUN: u8 = 126;
const NOT_FOUND: u8 = 127;

/// Where a stage's stdout or stderr goes.
#[derive(Clone, Copy, PartialEq)]
pub enum Sink {
    Descriptor(RawFd),
    NextStage,
    CapturedOutput,
    CapturedErrors,
}

/// The surroundings of a pipeline, before any redirection.
#[derive(Clone, Copy)]
pub struct Plan {
    pub input: RawFd,
    pub output: Sink,
    pub errors: Sink,
    pub role: Role,
    /// Whether a lone `cd` or `exit` affects the script.
    pub is_statement: bool,
}

impl Plan {
    pub const INHERITING: Self = Self {
        input: STDIN,
        output: Sink::Descriptor(STDOUT),
        errors: Sink::Descriptor(STDERR),
        role: Role::Foreground,
        is_statement: false,
    };
    pub const CAPTURING: Self =
        Self { output: Sink::CapturedOutput, errors: Sink::CapturedErrors, ..Self::INHERITING };

    /// Applies one redirection, and gives the file that must stay open until the stage starts.
    fn redirect(&mut self, kind: RedirectionKind, path: &[u8]) -> Attempt<Option<OwnedFd>> {
        use RedirectionKind::{
            AppendError, AppendOutput, Error, ErrorToOutput, Input, Output, OutputToError,
        };
        let mut file = None;
        let mut open = |flags| descriptor::open(path, flags).map(|opened| file.insert(opened).as_raw_fd());
        let sink = match (kind, descriptor::named_by(path)) {
            (Input, Some(STDIN)) => return Ok(None),
            (Input, _) => {
                self.input = open(O_RDONLY)?;
                return Ok(file);
            }
            (ErrorToOutput, _) | (_, Some(STDOUT)) => self.output,
            (OutputToError, _) | (_, Some(STDERR)) => self.errors,
            (Output | Error, _) => Sink::Descriptor(open(O_WRONLY | O_CREAT | O_TRUNC)?),
            (AppendOutput | AppendError, _) => Sink::Descriptor(open(O_WRONLY | O_CREAT | O_APPEND)?),
        };
        *if matches!(kind, Output | AppendOutput | OutputToError) {
            &mut self.output
        } else {
            &mut self.errors
        } = sink;
        Ok(file)
    }
}

/// What stages write to a [`Sink`] that has no descriptor yet.
#[derive(Default)]
pub struct Channel {
    /// A pipe, made when a process first needs it.
    reader: Option<OwnedFd>,
    writer: Option<OwnedFd>,
    bytes: Vec<u8>,
}

impl Channel {
    fn writer(&mut self) -> Attempt<RawFd> {
        if let Some(writer) = &self.writer {
            return Ok(writer.as_raw_fd());
        }
        let (reader, writer) = pipe()?;
        self.reader = Some(reader);
        Ok(self.writer.insert(writer).as_raw_fd())
    }

    /// For a channel that one stage wrote to, be it a process or a reply.
    pub fn into_reader(self) -> Attempt<OwnedFd> {
        match self.reader {
            Some(reader) if self.bytes.is_empty() => Ok(reader),
            _ => descriptor::holding(&self.bytes),
        }
    }

    /// The system skips a negative descriptor.
    fn watch(&self) -> Watch {
        Watch::new(self.reader.as_ref().map_or(-1, OwnedFd::as_raw_fd), Interest::Read)
    }

    fn read_if_ready(&mut self, watched: &Watch) -> Attempt<()> {
        if watched.is_ready() && descriptor::read_onto(watched.descriptor(), &mut self.bytes, CHUNK)? == 0 {
            self.reader = None;
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Captured {
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    pub status: u8,
}

/// Runs `work` so that a signal ends its commands before it ends the script.
pub fn supervise<T>(work: impl FnOnce() -> Attempt<T>) -> Result<T> {
    unwind::holding_signals(work).map_err(|fault| fault.during("run a command"))
}

enum Progress {
    Started(Child),
    Finished(u8),
}

/// Dropping it ends the foreground stages that still run.
#[derive(Default)]
pub struct Job {
    stages: Vec<Progress>,
    next: Channel,
    pub output: Channel,
    errors: Channel,
}

impl Job {
    pub fn start(stages: &[Stage], plan: Plan) -> Attempt<Self> {
        poll()?;
        output::flush()?;
        let mut job = Self::default();
        for (index, stage) in stages.iter().enumerate() {
            let piped = if index == 0 { None } else { Some(std::mem::take(&mut job.next).into_reader()?) };
            let plan = Plan {
                input: piped.as_ref().map_or(plan.input, OwnedFd::as_raw_fd),
                output: if index + 1 == stages.len() { plan.output } else { Sink::NextStage },
                is_statement: plan.is_statement && stages.len() == 1,
                ..plan
            };
            let progress = job.start_stage(stage, plan)?;
            job.stages.push(progress);
        }
        (job.output.writer, job.errors.writer) = (None, None);
        Ok(job)
    }

    fn start_stage(&mut self, stage: &Stage, mut plan: Plan) -> Attempt<Progress> {
        let mut files = Vec::new();
        for (kind, path) in &stage.redirections {
            match plan.redirect(*kind, path) {
                Ok(file) => files.extend(file),
                Err(fault) => return self.deliver(Reply::complaint(path, fault, 1)?, plan),
            }
        }
        if let Some(reply) = builtin::run(&stage.words, plan.is_statement) {
            return self.deliver(reply?, plan);
        }
        let name = stage.words.first().map_or(&[][..], Vec::as_slice);
        let (fault, status) = match lookup::program(&stage.words) {
            Ok(program) => match self.spawn(&program, plan) {
                Ok(child) => return Ok(child.map_or(Progress::Finished(0), Progress::Started)),
                Err(fault) if is_shortage(&fault) => return Err(fault),
                Err(fault) => (explain_refusal(fault), CANNOT_RUN),
            },
            Err(Fault::System(ENOENT)) if !name.contains(&b'/') => {
                (Fault::Invalid("command not found"), NOT_FOUND)
            }
            Err(fault @ Fault::System(ENOENT | ENOTDIR)) => (fault, NOT_FOUND),
            Err(fault) => (fault, if stage.words.is_empty() { NOT_FOUND } else { CANNOT_RUN }),
        };
        self.deliver(Reply::complaint(name, fault, status)?, plan)
    }

    fn spawn(&mut self, program: &Program, plan: Plan) -> Attempt<Option<Child>> {
        let mut resolve = |sink| self.channel(sink).map_or_else(Ok, Channel::writer);
        let streams = Streams::Descriptors([plan.input, resolve(plan.output)?, resolve(plan.errors)?]);
        if plan.input == STDIN {
            hooks::RETURN_INPUT.call(());
        }
        children::start(program, streams, plan.role)
    }

    /// The channel behind `sink`, or else its descriptor.
    fn channel(&mut self, sink: Sink) -> std::result::Result<&mut Channel, RawFd> {
        match sink {
            Sink::Descriptor(descriptor) => Err(descriptor),
            Sink::NextStage => Ok(&mut self.next),
            Sink::CapturedOutput => Ok(&mut self.output),
            Sink::CapturedErrors => Ok(&mut self.errors),
        }
    }

    fn deliver(&mut self, mut reply: Reply, plan: Plan) -> Attempt<Progress> {
        match self.write(plan.output, &reply.output) {
            Ok(()) => {}
            Err(Fault::System(EPIPE)) => reply.status = DIED_OF_SIGPIPE,
            Err(fault) => reply = Reply::complaint(b"echo: cannot write", fault, 1)?,
        }
        // A complaint that cannot be written still has its status.
        if let Err(Fault::Unwind(cause)) = self.write(plan.errors, &reply.errors) {
            return Err(cause.into());
        }
        if reply.ends_script {
            Err(Cause::Exit(reply.status).into())
        } else {
            Ok(Progress::Finished(reply.status))
        }
    }

    fn write(&mut self, sink: Sink, mut bytes: &[u8]) -> Attempt<()> {
        match self.channel(sink) {
            Ok(channel) => channel.bytes.extend_from_slice(bytes),
            Err(STDOUT) if !bytes.is_empty() => output::print(bytes, false).and_then(|()| output::flush())?,
            Err(descriptor) => blocking::write_all(descriptor, &mut bytes)?,
        }
        Ok(())
    }

    /// Each stage's status.
    pub fn wait(&self) -> Result<Vec<u8>> {
        let wait = |stage: &Progress| match stage {
            Progress::Started(child) => child.wait(),
            Progress::Finished(status) => Ok(*status),
        };
        self.stages.iter().map(wait).collect()
    }

    /// A stage that has yet to exit.
    pub fn straggler(&self) -> Option<&Child> {
        self.stages.iter().find_map(|stage| match stage {
            Progress::Started(child) if child.status().is_none() => Some(child),
            _ => None,
        })
    }

    pub fn has_open_pipes(&self) -> bool {
        self.output.reader.is_some() || self.errors.reader.is_some()
    }

    pub fn watch(&self) -> [Watch; 2] {
        [self.output.watch(), self.errors.watch()]
    }

    pub fn read_ready(&mut self, [output, errors]: &[Watch; 2]) -> Attempt<()> {
        self.output.read_if_ready(output)?;
        self.errors.read_if_ready(errors)
    }

    /// Reads both streams to their ends, and waits.
    pub fn capture(mut self) -> Attempt<Captured> {
        while self.has_open_pipes() {
            poll()?;
            let mut watched = self.watch();
            blocking::wait_for_any(&mut watched, None)?;
            self.read_ready(&watched)?;
        }
        let status = self.wait()?.pop().unwrap_or(0);
        self.output.bytes.shrink_to_fit();
        self.errors.bytes.shrink_to_fit();
        Ok(Captured { output: self.output.bytes, errors: self.errors.bytes, status })
    }
}

/// Whether the same command might start once others have ended.
pub fn is_shortage(fault: &Fault) -> bool {
    matches!(fault, Fault::System(EMFILE | ENFILE | EAGAIN | ENOMEM))
}

/// Why a file that is there and executable would not run. The system's words for these mislead.
fn explain_refusal(fault: Fault) -> Fault {
    match fault {
        Fault::System(ENOEXEC) => Fault::Invalid("not a program, nor a script that starts with `#!`"),
        Fault::System(ENOENT) => Fault::Invalid("its interpreter was not found"),
        fault => fault,
    }
}
