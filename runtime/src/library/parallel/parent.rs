//! The parent's side: forking the workers, and putting what they send in order.
//!
//! Invariant: it never waits for one worker alone, and keeps whatever comes early. So no worker waits for an
//! earlier item, and however this ends, no worker is left.

use std::collections::VecDeque;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::time::Duration;

use super::channel::{Channel, Message, Queue, Unsplit};
use super::worker;
use crate::control::relay::{self, Flight};
use crate::control::{blocking, poll};
use crate::error::{Cause, Result};
use crate::io::descriptor::read_onto;
use crate::io::output;
use crate::os::descriptor::{self, Interest, STDERR, STDOUT, Watch};
use crate::os::{Attempt, Fault, clock, files};
use crate::process::children::{self, Child};
use crate::value::transfer::{self, wire::Reader};
use crate::value::{Array, array};

/// How often to look for messages, for which nobody rings.
const LOOK_INTERVAL: Duration = Duration::from_millis(10);

pub enum Outcome {
    IsWorker,
    Finished,
    Failed(Box<Flight>),
}

pub struct Parent<'a> {
    results: &'a Array,
    queue: Queue,
    workers: Vec<Worker>,
    /// The position of the first item that has no result yet.
    awaited: usize,
}

struct Worker {
    /// Dropped first, so that its cleanups still have somewhere to print.
    child: Child,
    channel: Channel,
    has_ended: bool,
    /// Its messages about all items before this one have been received.
    position: usize,
    inbox: Vec<u8>,
    /// How much of the inbox has been passed on.
    used: usize,
    /// Its stdout and its stderr. If ours are one file, the first pipe serves for both, which keeps their order.
    pipes: [Option<OwnedFd>; 2],
    output: VecDeque<Output>,
}

struct Output {
    position: usize,
    stream: RawFd,
    bytes: Vec<u8>,
}

impl<'a> Parent<'a> {
    /// # Safety
    /// As for [`super::start`].
    pub unsafe fn run(results: &'a Array, count: usize, workers: usize) -> Result<Outcome> {
        let cannot_start = |fault: Fault| fault.during("start a worker");
        // SAFETY: as the caller promises.
        unsafe { array::reserve(results, count as i64) }?;
        // This settles whether stdout is a terminal, so that workers show their lines as promptly as we would.
        output::print(b"", false)?;
        output::flush()?;
        let queue = Queue::new(count).map_err(cannot_start)?;
        let mut parent = Self { results, queue, workers: Vec::new(), awaited: 0 };
        while parent.workers.len() < workers {
            poll()?;
            match Worker::fork() {
                Ok(Ok(worker)) => parent.workers.push(worker),
                Ok(Err(channel)) => {
                    worker::begin(parent.queue, channel);
                    return Ok(Outcome::IsWorker);
                }
                // Processes or descriptors have run short, and fewer workers will do.
                Err(Fault::System(_)) if !parent.workers.is_empty() => break,
                Err(fault) => return Err(cannot_start(fault)),
            }
        }
        parent.gather()
    }

    fn gather(mut self) -> Result<Outcome> {
        while self.awaited < self.queue.count {
            if self.workers.iter().all(|worker| worker.has_ended || worker.position > self.awaited) {
                return Err(self.explain_loss()?);
            }
            output::flush()?;
            if let Err(cause) = poll().and_then(|()| self.receive(LOOK_INTERVAL)) {
                // A timeout or a signal has ended the workers. What they printed until then still counts.
                self.receive(Duration::ZERO)?;
                self.pass_on()?;
                return Err(cause);
            }
            if let Some(flight) = self.pass_on()? {
                return Ok(Outcome::Failed(flight));
            }
        }
        self.workers.iter().try_for_each(|worker| worker.child.wait().map(drop))?;
        Ok(Outcome::Finished)
    }

    fn receive(&mut self, patience: Duration) -> Result<()> {
        let cannot_hear = |fault: Fault| fault.during("hear from a worker");
        let descriptors = self.workers.iter().flat_map(Worker::descriptors);
        let mut watched = Vec::from_iter(descriptors.map(|each| Watch::new(each, Interest::Read)));
        blocking::wait_for_any(&mut watched, Some(clock::now() + patience)).map_err(cannot_hear)?;
        watched.retain(Watch::is_ready);
        for worker in self.workers.iter_mut().filter(|worker| !worker.has_ended) {
            let is_ready = |descriptor| watched.iter().any(|ready| ready.descriptor() == descriptor);
            worker.receive(is_ready).map_err(cannot_hear)?;
            if worker.has_ended {
                // Either nothing is left, or it was killed.
                self.queue.close();
            }
        }
        Ok(())
    }

    /// Goes as far as it can in the order of the items, and gives the failure that stops it, if one does.
    fn pass_on(&mut self) -> Result<Option<Box<Flight>>> {
        loop {
            for worker in &mut self.workers {
                worker.print_up_to(self.awaited)?;
            }
            let mut workers = self.workers.iter_mut();
            let Some(message) = workers.find_map(|worker| worker.take_message(self.awaited)) else {
                return Ok(None);
            };
            output::print(message.printed, false)?;
            if message.has_failed {
                return Ok(Some(relay::unpack(&mut Reader(message.body))));
            }
            // SAFETY: a fork of ours has packed its copy of this array, of which no view is in use.
            unsafe { transfer::unpack(message.body, self.results) }?;
            self.awaited += 1;
        }
    }

    /// The error for an item that no worker is going to deliver.
    fn explain_loss(&self) -> Result<Cause> {
        let mut status = 0;
        for worker in self.workers.iter().filter(|worker| worker.has_ended) {
            status = status.max(worker.child.wait()?);
        }
        Ok(Cause::error(match status.checked_sub(128) {
            Some(signal) => format!("a worker was killed by signal {signal}"),
            None => format!("a worker ended early, with status {status}"),
        }))
    }
}

impl Worker {
    /// The worker itself gets its end of the channel instead.
    fn fork() -> Attempt<std::result::Result<Self, Channel>> {
        let identity = |stream| files::status(stream).ok().map(|status| status.identity);
        let is_one_file = identity(STDOUT).is_some_and(|output| Some(output) == identity(STDERR));
        let (channel, (no_input, _), output) = (Unsplit::new()?, descriptor::pipe()?, descriptor::pipe()?);
        let errors = (!is_one_file).then(descriptor::pipe).transpose()?;
        let streams = [&no_input, &output.1, &errors.as_ref().unwrap_or(&output).1].map(OwnedFd::as_raw_fd);
        let Some(child) = children::start_worker(streams)? else {
            return Ok(Err(channel.into_workers_end()));
        };
        Ok(Ok(Self {
            child,
            channel: channel.into_parents_end(),
            has_ended: false,
            position: 0,
            inbox: Vec::new(),
            used: 0,
            pipes: [Some(output.0), errors.map(|(reader, _)| reader)],
            output: VecDeque::new(),
        }))
    }

    fn descriptors(&self) -> impl Iterator<Item = RawFd> {
        let pipes = self.pipes.iter().flatten().map(OwnedFd::as_raw_fd);
        pipes.chain([self.channel.bell()]).filter(|_| !self.has_ended)
    }

    fn receive(&mut self, is_ready: impl Fn(RawFd) -> bool) -> Attempt<()> {
        let is_waiting = is_ready(self.channel.bell());
        self.has_ended = is_waiting && !self.channel.await_signal()?;
        for (pipe, stream) in self.pipes.iter_mut().zip([STDOUT, STDERR]) {
            let source = pipe.as_ref().map(OwnedFd::as_raw_fd);
            let Some(source) = source.filter(|&source| is_waiting || is_ready(source)) else { continue };
            let (mut bytes, length) = (Vec::new(), descriptor::available(source));
            if length > 0 {
                read_onto(source, &mut bytes, length)?;
                self.output.push_back(Output { position: self.channel.position(), stream, bytes });
            } else if is_ready(source) {
                *pipe = None;
            }
        }
        if self.used > self.inbox.len() / 2 {
            self.inbox.drain(..std::mem::take(&mut self.used));
        }
        // In this order, for what the field promises.
        self.position = self.channel.position();
        self.channel.receive_onto(&mut self.inbox)?;
        match (is_waiting && !self.has_ended).then(|| self.channel.answer()) {
            Some(Err(interrupted @ Fault::Unwind(_))) => Err(interrupted),
            // If it has died since it rang, the next look shows that.
            _ => Ok(()),
        }
    }

    fn print_up_to(&mut self, position: usize) -> Result<()> {
        while let Some(Output { stream, bytes, .. }) =
            self.output.pop_front_if(|output| output.position <= position)
        {
            if stream == STDOUT { output::print(&bytes, false) } else { output::write_error(&bytes) }?;
        }
        Ok(())
    }

    fn take_message(&mut self, position: usize) -> Option<Message<'_>> {
        let (message, size) = Message::first_in(&self.inbox[self.used..])?;
        (message.position == position).then(|| self.used += size).map(|()| message)
    }
}
