//! The memory through which workers take items, and send messages to their parent.
//!
//! A message costs a worker no system call, yet the parent can see it at once: it does not wait in a private buffer
//! behind a slow item, nor die with the worker.

use std::cell::UnsafeCell;
use std::os::fd::{AsRawFd, OwnedFd, RawFd};
use std::slice;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crate::control::blocking::write_all;
use crate::error::Result;
use crate::io::descriptor::read_onto;
use crate::memory;
use crate::os::descriptor::pipe;
use crate::os::shared::Shared;
use crate::os::{Attempt, Fault};
use crate::value::transfer::wire::{Reader, Writer};

const CAPACITY: usize = 256 << 10;

/// Hands out each position once, in ascending order.
pub struct Queue {
    /// It guards no other memory, so its accesses are relaxed.
    next: Shared<AtomicUsize>,
    pub count: usize,
}

impl Queue {
    pub fn new(count: usize) -> Attempt<Self> {
        // SAFETY: it is an atomic number.
        Ok(Self { next: unsafe { Shared::zeroed() }?, count })
    }

    pub fn take(&self) -> Option<usize> {
        Some(self.next.fetch_add(1, Relaxed)).filter(|&position| position < self.count)
    }

    /// Hands out no more.
    pub fn close(&self) {
        self.next.fetch_max(self.count, Relaxed);
    }
}

/// What a worker has sent since it last rang for its parent.
///
/// The worker writes only above `length`, and then raises it with a releasing store. The parent loads it acquiring,
/// and reads only below it, so it sees those bytes whole. To start again from zero the worker rings, and blocks until
/// the parent has read everything, stored the zero releasing, and answered. The worker's next load acquires that zero,
/// so its writes cannot overtake the parent's reads, even on a processor that reorders them.
struct Outbox {
    /// The position that the worker is working on. Its store releases the messages about all earlier ones.
    position: AtomicUsize,
    length: AtomicUsize,
    bytes: UnsafeCell<[u8; CAPACITY]>,
}

/// One process's end of the channel between a worker and its parent.
pub struct Channel {
    outbox: Shared<Outbox>,
    /// Two pipes. The worker rings with a byte, and the parent answers with one.
    incoming: OwnedFd,
    outgoing: OwnedFd,
    /// In the parent, how much of the outbox it has read.
    taken: usize,
}

/// Both ends, until the fork.
pub struct Unsplit {
    outbox: Shared<Outbox>,
    bell: (OwnedFd, OwnedFd),
    answer: (OwnedFd, OwnedFd),
}

impl Unsplit {
    pub fn new() -> Attempt<Self> {
        // SAFETY: zeros make an empty outbox, whose comment says how it is shared.
        Ok(Self { outbox: unsafe { Shared::zeroed() }?, bell: pipe()?, answer: pipe()? })
    }

    pub fn into_workers_end(self) -> Channel {
        Channel { outbox: self.outbox, incoming: self.answer.0, outgoing: self.bell.1, taken: 0 }
    }

    pub fn into_parents_end(self) -> Channel {
        Channel { outbox: self.outbox, incoming: self.bell.0, outgoing: self.answer.1, taken: 0 }
    }
}

/// For the worker.
impl Channel {
    pub fn set_position(&self, position: usize) {
        self.outbox.position.store(position, Release);
    }

    pub fn send(&self, mut bytes: &[u8]) -> Attempt<()> {
        loop {
            let length = self.outbox.length.load(Acquire);
            let (now, rest) = bytes.split_at(bytes.len().min(CAPACITY - length));
            // SAFETY: the bytes fit, and the parent does not read above `length`.
            unsafe { self.start().add(length).copy_from_nonoverlapping(now.as_ptr(), now.len()) };
            self.outbox.length.store(length + now.len(), Release);
            if rest.is_empty() {
                return Ok(());
            }
            self.ring()?;
            bytes = rest;
        }
    }

    /// Waits until the parent has emptied the outbox, and the pipes behind the worker's stdout and stderr.
    pub fn ring(&self) -> Attempt<()> {
        self.signal()?;
        self.await_signal()?.then_some(()).ok_or(Fault::Invalid("the script has ended"))
    }
}

/// For the parent.
impl Channel {
    pub fn position(&self) -> usize {
        self.outbox.position.load(Acquire)
    }

    /// It is ready when the worker has rung, or has ended.
    pub fn bell(&self) -> RawFd {
        self.incoming.as_raw_fd()
    }

    pub fn receive_onto(&mut self, inbox: &mut Vec<u8>) -> Result<()> {
        let length = self.outbox.length.load(Acquire);
        // SAFETY: the worker does not write below `length`.
        let news = unsafe { &slice::from_raw_parts(self.start(), length)[self.taken..] };
        memory::try_reserve(inbox, news.len())?;
        inbox.extend_from_slice(news);
        self.taken = length;
        Ok(())
    }

    /// The worker has rung, and all that it sent before has been received.
    pub fn answer(&mut self) -> Attempt<()> {
        self.taken = 0;
        self.outbox.length.store(0, Release);
        self.signal()
    }
}

impl Channel {
    fn start(&self) -> *mut u8 {
        self.outbox.bytes.get().cast()
    }

    fn signal(&self) -> Attempt<()> {
        write_all(self.outgoing.as_raw_fd(), &mut &[0][..])
    }

    /// False if the other process has ended.
    pub fn await_signal(&self) -> Attempt<bool> {
        read_onto(self.incoming.as_raw_fd(), &mut Vec::new(), 1).map(|count| count > 0)
    }
}

/// How one item went.
pub struct Message<'a> {
    pub position: usize,
    /// The end of what it printed. Anything earlier went through a pipe.
    pub printed: &'a [u8],
    pub has_failed: bool,
    /// Its result or its failure, packed.
    pub body: &'a [u8],
}

impl<'a> Message<'a> {
    const SIZE_FIELD: usize = size_of::<u64>();

    /// Replaces what `out` holds with a message, whose body `write_body` adds.
    pub fn write(
        out: &mut Writer,
        position: usize,
        printed: &[u8],
        has_failed: bool,
        write_body: impl FnOnce(&mut Writer) -> Result<()>,
    ) -> Result<()> {
        out.0.clear();
        out.word(0)?;
        out.number(position)?;
        out.bytes(printed)?;
        out.number(has_failed.into())?;
        write_body(out)?;
        let size = out.0.len() as u64;
        out.0[..Self::SIZE_FIELD].copy_from_slice(&size.to_ne_bytes());
        Ok(())
    }

    /// The first message and its size, unless part of it has yet to come.
    pub fn first_in(bytes: &'a [u8]) -> Option<(Self, usize)> {
        let size = u64::from_ne_bytes(*bytes.first_chunk()?) as usize;
        let mut input = Reader(bytes.get(Self::SIZE_FIELD..size)?);
        let (position, printed, has_failed) = (input.number(), input.bytes(), input.number() != 0);
        Some((Self { position, printed, has_failed, body: input.0 }, size))
    }
}
