//! A worker's side: taking items, and sending back how each went.
//!
//! Invariant: whatever is in the pipes behind stdout and stderr belongs to the current item. So after an item that
//! may have written to them, the worker waits for its parent to empty them. What an item has only printed into
//! the buffer travels in its message instead.

use std::cell::{Cell, RefCell};

use super::channel::{Channel, Message, Queue};
use crate::control::hooks;
use crate::control::relay::{self, Flight};
use crate::error::Result;
use crate::global::Global;
use crate::io::{input, output};
use crate::library::random;
use crate::os::process;
use crate::process::command::{self, Settings};
use crate::value::Array;
use crate::value::transfer::{self, wire::Writer};

struct Worker {
    queue: Queue,
    channel: Channel,
    /// Each item starts with the caller's, whatever the item before has done.
    settings: Settings,
    position: Cell<usize>,
    /// Kept for its capacity.
    message: Cell<Writer>,
}

static WORKER: Global<RefCell<Option<Worker>>> = Global::new(RefCell::new(None));

/// In a new fork. If its parent is a worker too, this closes the channel that it inherited.
pub(super) fn begin(queue: Queue, channel: Channel) {
    relay::leave_handlers_behind(fail);
    command::forget_background_jobs();
    input::refuse();
    random::reseed();
    // The parent's last flush is no reason to ring.
    let _ = output::divert(|_| Ok(()));
    let settings = Settings::current();
    WORKER.replace(Some(Worker {
        queue,
        channel,
        settings,
        position: Cell::new(0),
        message: Cell::default(),
    }));
}

fn with_worker<T>(work: impl FnOnce(&Worker) -> T) -> T {
    work(WORKER.borrow().as_ref().expect("this is a worker"))
}

/// The position of the next item. If none is left, the worker exits.
pub fn claim() -> i64 {
    let position = with_worker(|worker| {
        let position = worker.queue.take()?;
        worker.position.set(position);
        worker.channel.set_position(position);
        worker.settings.restore();
        Some(position)
    });
    position.map_or_else(|| leave(), |position| position as i64)
}

/// Sends the one element of `results`, and then does as [`claim`].
pub fn deliver(results: &Array) -> Result<i64> {
    with_worker(|worker| worker.send(false, |out| transfer::pack(results, out)))?;
    Ok(claim())
}

fn fail(flight: &Flight) -> ! {
    hooks::shut_down();
    let sent = with_worker(|worker| {
        // Every earlier item has been handed out, and no later one matters.
        worker.queue.close();
        worker.send(true, |out| relay::pack(flight, out))
    });
    process::exit(sent.map_or(1, |()| 0))
}

fn leave() -> ! {
    hooks::shut_down();
    // This wakes the parent now, rather than after the kernel has taken the heap apart.
    WORKER.take();
    process::exit(0)
}

impl Worker {
    fn send(&self, has_failed: bool, write_body: impl FnOnce(&mut Writer) -> Result<()>) -> Result<()> {
        let mut message = self.message.take();
        let has_flushed = output::divert(|printed| {
            Message::write(&mut message, self.position.get(), printed, has_failed, write_body)
        })?;
        let emptied = if has_flushed { self.channel.ring() } else { Ok(()) };
        let sent = emptied.and_then(|()| self.channel.send(&message.0));
        self.message.set(message);
        sent.map_err(|fault| fault.during("give back a result"))
    }
}
