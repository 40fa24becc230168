//! One pipeline, from its start to its statuses and captured output.
//!
//! Invariant: the script never waits for something that one of its own stages has yet to do. A stage
//! with no process hands its output to the next as a finished descriptor, and one that opens a FIFO does
//! so in a process of its own. So nothing deadlocks.

use std::ffi::c_int;
use std::os::fd::{AsRawFd, OwnedFd};

use super::builtin::{self, Reach};
use super::channel::Channel;
use super::reply::Reply;
use super::stage::Stage;
use super::status::{CANNOT_RUN, DIED_OF_SIGPIPE, NOT_FOUND};
use super::wiring::{End, Pipe, Wiring};
use super::{list, null};
use crate::control::{blocking, hooks, poll};
use crate::error::{Cause, Result};
use crate::io::output;
use crate::os::descriptor::{O_RDWR, STDERR, STDIN, STDOUT, Watch};
use crate::os::errno::{EAGAIN, EBADF, EMFILE, ENFILE, ENOENT, ENOEXEC, ENOMEM, ENOTDIR, EPIPE};
use crate::os::spawn::{self, Program, REDIRECTABLE, Source, Streams};
use crate::os::{Attempt, Fault};
use crate::process::children::{self, Child, Role};
use crate::process::lookup;

/// The surroundings of a pipeline, before any redirection.
#[derive(Clone, Copy)]
pub struct Plan {
    pub input: End,
    pub output: End,
    pub errors: End,
    pub role: Role,
    /// For a pipeline of one stage.
    pub reach: Reach,
}

impl Plan {
    pub const INHERITING: Self = Self {
        input: End::Script(STDIN),
        output: End::Script(STDOUT),
        errors: End::Script(STDERR),
        role: Role::Foreground,
        reach: Reach::Stage,
    };
    pub const CAPTURING_OUTPUT: Self = Self { output: End::Pipe(Pipe::CapturedOutput), ..Self::INHERITING };
    pub const CAPTURING: Self = Self { errors: End::Pipe(Pipe::CapturedErrors), ..Self::CAPTURING_OUTPUT };
    pub const BACKGROUND: Self = Self {
        input: End::Discarded(STDIN),
        output: End::Discarded(STDOUT),
        errors: End::Discarded(STDERR),
        role: Role::Background,
        reach: Reach::Stage,
    };
}

#[derive(Default)]
pub struct Captured {
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    /// One for each stage.
    pub statuses: Vec<u8>,
}

pub enum Progress {
    Started(Child),
    Finished(u8),
}

/// Dropping it ends the foreground stages that still run.
#[derive(Default)]
pub struct Job {
    pub stages: Vec<Progress>,
    next: Channel,
    pub output: Channel,
    errors: Channel,
    /// `/dev/null` for each direction, while stages are starting that need it.
    no_input: Option<OwnedFd>,
    no_output: Option<OwnedFd>,
    /// Whether this is a copy of the script, made to become its one stage.
    is_copy: bool,
}

impl Job {
    pub fn start(stages: &[Stage], plan: Plan) -> Attempt<Self> {
        poll()?;
        output::flush()?;
        let mut job = Self::default();
        let is_alone = stages.len() == 1;
        for (index, stage) in stages.iter().enumerate() {
            let piped = if index == 0 { None } else { Some(std::mem::take(&mut job.next).into_reader()?) };
            let input = piped.as_ref().map_or(plan.input, |pipe| End::Open(pipe.as_raw_fd()));
            let output = if index + 1 == stages.len() { plan.output } else { End::Pipe(Pipe::NextStage) };
            let wiring = Wiring::new([input, output, plan.errors]);
            let may_wait_here = is_alone && plan.role == Role::Foreground;
            let progress = if !may_wait_here && stage.redirects.iter().any(|each| wiring.may_wait_for(each)) {
                job.start_in_copy(stage, wiring.ends, plan.role)
            } else {
                job.start_stage(stage, wiring, plan.role, if is_alone { plan.reach } else { Reach::Stage })
            };
            job.stages.push(progress?);
        }
        job.output.close_writer();
        job.errors.close_writer();
        (job.no_input, job.no_output) = (None, None);
        Ok(job)
    }

    fn start_stage(
        &mut self,
        stage: &Stage,
        mut wiring: Wiring,
        role: Role,
        reach: Reach,
    ) -> Attempt<Progress> {
        for redirect in &stage.redirects {
            if let Err(fault) = wiring.redirect(redirect) {
                return self
                    .deliver(Reply::complaint(redirect.subject(), fault, 1)?, &wiring)
                    .map(Progress::Finished);
            }
        }
        if let Some(reply) = builtin::run(stage, reach) {
            let reply = reply?;
            let (is_exit, status) = (reply.is_exit, self.deliver(reply, &wiring)?);
            match reach {
                Reach::Script if is_exit => return Err(Cause::Exit(status).into()),
                Reach::List if is_exit => list::exit(),
                _ => {}
            }
            return Ok(Progress::Finished(status));
        }
        let (fault, status) = match lookup::program(&stage.words, &stage.variables) {
            Ok(program) => match self.spawn(&program, &wiring, role) {
                Ok(child) => return Ok(Progress::Started(child)),
                Err(fault) if is_shortage(&fault) => return Err(fault),
                Err(fault) => (explain_refusal(fault), CANNOT_RUN),
            },
            Err(Fault::System(ENOENT)) if !stage.name().contains(&b'/') => {
                (Fault::Invalid("command not found"), NOT_FOUND)
            }
            Err(fault @ Fault::System(ENOENT | ENOTDIR)) => (fault, NOT_FOUND),
            Err(fault) => (fault, if stage.words.is_empty() { NOT_FOUND } else { CANNOT_RUN }),
        };
        self.deliver(Reply::complaint(stage.name(), fault, status)?, &wiring).map(Progress::Finished)
    }

    /// The copy gets its pipes as 0, 1 and 2. What is to be discarded it keeps until it has redirected.
    fn start_in_copy(&mut self, stage: &Stage, ends: [End; REDIRECTABLE], role: Role) -> Attempt<Progress> {
        let sources =
            self.sources(ends.map(|end| if let End::Discarded(own) = end { End::Script(own) } else { end }))?;
        let in_copy = |number| match ends[number as usize] {
            End::Discarded(_) => End::Discarded(number),
            _ => End::Script(number),
        };
        let become_stage = || {
            let wiring = Wiring::new([STDIN, STDOUT, STDERR].map(in_copy));
            match (Self { is_copy: true, ..Self::default() }).start_stage(stage, wiring, role, Reach::Stage) {
                Ok(Progress::Finished(status)) => status,
                _ => CANNOT_RUN,
            }
        };
        children::start_copy(sources, role, become_stage).map(Progress::Started)
    }

    fn spawn(&mut self, program: &Program, wiring: &Wiring, role: Role) -> Attempt<Child> {
        let streams = Streams::Descriptors(self.sources(wiring.ends)?);
        if self.is_copy {
            // SAFETY: a copy exits as soon as its stage has failed to start.
            match unsafe { spawn::replace_process(program, streams) }? {}
        }
        children::start(program, streams, role)
    }

    /// The descriptors for a process that is about to start.
    fn sources(&mut self, ends: [End; REDIRECTABLE]) -> Attempt<[Source; REDIRECTABLE]> {
        if !self.is_copy && ends.contains(&End::Script(STDIN)) {
            hooks::RETURN_INPUT.call(());
        }
        let mut sources = [Source::Inherited; REDIRECTABLE];
        for ((number, end), source) in (0..).zip(ends).zip(&mut sources) {
            *source = match end {
                End::Script(own) if own == number => Source::Inherited,
                End::Script(descriptor) | End::Open(descriptor) => Source::Copy(descriptor),
                End::Discarded(STDIN) => shared(&mut self.no_input, null::for_reading)?,
                End::Discarded(_) => shared(&mut self.no_output, null::for_writing)?,
                End::Pipe(pipe) => Source::Copy(self.channel(pipe).writer()?),
                End::Closed => Source::Closed,
            };
        }
        Ok(sources)
    }

    fn channel(&mut self, pipe: Pipe) -> &mut Channel {
        match pipe {
            Pipe::NextStage => &mut self.next,
            Pipe::CapturedOutput => &mut self.output,
            Pipe::CapturedErrors => &mut self.errors,
        }
    }

    /// Gives the status.
    fn deliver(&mut self, mut reply: Reply, wiring: &Wiring) -> Attempt<u8> {
        match self.write(wiring.ends[STDOUT as usize], &reply.output) {
            Ok(()) => {}
            Err(Fault::System(EPIPE)) => reply.status = DIED_OF_SIGPIPE,
            Err(fault) => reply = Reply::complaint(b"echo: cannot write", fault, 1)?,
        }
        // Why a background command never started is news for the user, not output to discard.
        let errors = match wiring.ends[STDERR as usize] {
            End::Discarded(own) => End::Script(own),
            end => end,
        };
        // A complaint that cannot be written still has its status.
        if let Err(Fault::Unwind(cause)) = self.write(errors, &reply.errors) {
            return Err(cause.into());
        }
        Ok(reply.status)
    }

    fn write(&mut self, end: End, mut bytes: &[u8]) -> Attempt<()> {
        match end {
            _ if bytes.is_empty() => {}
            End::Discarded(_) => {}
            End::Pipe(pipe) => self.channel(pipe).bytes.extend_from_slice(bytes),
            End::Script(STDOUT) if !self.is_copy => {
                output::print(bytes, false).and_then(|()| output::flush())?
            }
            End::Script(descriptor) | End::Open(descriptor) => blocking::write_all(descriptor, &mut bytes)?,
            End::Closed => return Err(Fault::System(EBADF)),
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
        self.output.is_open() || self.errors.is_open()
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
        let statuses = self.wait()?;
        self.output.bytes.shrink_to_fit();
        self.errors.bytes.shrink_to_fit();
        Ok(Captured { output: self.output.bytes, errors: self.errors.bytes, statuses })
    }
}

/// The descriptor in `slot`, which the first to ask opens.
fn shared(slot: &mut Option<OwnedFd>, open: fn(c_int) -> Attempt<OwnedFd>) -> Attempt<Source> {
    let descriptor = slot.take().map_or_else(|| open(O_RDWR), Ok)?;
    Ok(Source::Copy(slot.insert(descriptor).as_raw_fd()))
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
