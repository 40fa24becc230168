//! The large stack that scripts run on.
//!
//! Invariant: recursive functions stop at `STATE.stack_limit`, which leaves room above the guard
//! page for whatever the runtime and signal handlers may need.

use std::cell::OnceCell;
use std::sync::atomic::Ordering::Relaxed;

use super::state::STATE;
use crate::global::Global;
use crate::memory::reserve;
use crate::os::process::{self, Resource};
use crate::os::stack::{GUARD, Stack};

const LARGEST: usize = 256 << 20;
const SMALLEST: usize = 1 << 20;
const SLACK: usize = 4 << 20;

static STACK: Global<OnceCell<Stack>> = Global::new(OnceCell::new());

pub fn run(entry: extern "C" fn()) {
    STACK.get_or_init(map).run(entry);
}

/// Of the calls from `frame` outwards. There are none unless that frame is on this stack.
pub(super) fn return_addresses(frame: usize) -> impl Iterator<Item = usize> {
    STACK.get().into_iter().flat_map(move |stack| stack.return_addresses(frame))
}

fn map() -> Stack {
    // The stack counts against both limits, so most of the lower one is left for the heap.
    let room = process::limit(Resource::AddressSpace).min(process::limit(Resource::Data));
    let mut size = (room / 4).clamp(SMALLEST, LARGEST) / GUARD * GUARD;
    let stack = loop {
        match Stack::map(size) {
            Some(stack) => break stack,
            None if size > SMALLEST => size = size / 2 / GUARD * GUARD,
            None => reserve::end_script(),
        }
    };
    STATE.stack_limit.store(stack.bottom() + SLACK.min(size / 2), Relaxed);
    stack
}
