//! Blocks that can be enumerated, for the objects that may be part of a cycle.
//!
//! They lie in runs of one size, and the runs are linked. So a tracked block costs no more to take and to
//! free than a plain one: all the work of finding them falls to the collector.
//!
//! Invariant: the second word of a tracked block is zero exactly while the block is free.

use std::cell::Cell;
use std::iter;
use std::ptr::NonNull;

use super::pages::{self, PAGE};
use super::pools::{HEAP, LARGEST_SMALL, Pool, is_checking};
use super::{alone, reserve};
use crate::global::Global;

type Link = Cell<Option<NonNull<Run>>>;

/// The header of a page of small blocks, or of one block that came from `malloc`. The blocks follow it.
struct Run {
    next: Link,
    /// The link that leads here.
    previous: Cell<NonNull<Link>>,
    block_size: usize,
    block_count: usize,
}

static RUNS: Global<Link> = Global::new(Cell::new(None));

/// `size` is at least two words, and the caller makes the second one non-zero before it calls anything here.
///
/// # Safety
/// As that says, and `size` is a multiple of eight.
#[inline]
pub unsafe fn allocate(size: usize) -> NonNull<u8> {
    // SAFETY: as the caller promises.
    reserve::insist(move || unsafe {
        if size > LARGEST_SMALL {
            return run_of_one(size).inspect(|_| HEAP.live_bytes.update(|bytes| bytes + size));
        }
        HEAP.take(Pool::Tracked, size).or_else(|| refill(size).and_then(|()| HEAP.take(Pool::Tracked, size)))
    })
}

/// Puts at least one block on the free list for `size`.
///
/// # Safety
/// `size` is a small multiple of eight, of at least two words.
#[inline(never)]
pub(super) unsafe fn refill(size: usize) -> Option<()> {
    // SAFETY: the run is new, and has room for its header and its blocks.
    unsafe {
        let list = HEAP.free_list(Pool::Tracked, size);
        if is_checking() {
            return run_of_one(size).map(|block| list.push(block));
        }
        let run = link(pages::take()?, size, (PAGE - size_of::<Run>()) / size);
        blocks_of(run).rev().for_each(|block| list.push(block));
    }
    Some(())
}

/// # Safety
/// As for [`allocate`].
#[cold]
unsafe fn run_of_one(size: usize) -> Option<NonNull<u8>> {
    // SAFETY: the run is new, and has room for its header and its block.
    unsafe { blocks_of(link(alone::allocate(size_of::<Run>() + size)?, size, 1)).next() }
}

/// Makes a run of free blocks, and puts it first in the list of runs.
///
/// # Safety
/// The caller hands over room for a header and the blocks.
unsafe fn link(room: NonNull<u8>, block_size: usize, block_count: usize) -> NonNull<Run> {
    let run = room.cast::<Run>();
    // SAFETY: as the caller promises, and every linked run is alive.
    unsafe {
        let (next, previous) = (Cell::new(RUNS.replace(Some(run))), Cell::new(NonNull::from(&*RUNS)));
        run.write(Run { next, previous, block_size, block_count });
        if let Some(next) = run.as_ref().next.get() {
            next.as_ref().previous.set(NonNull::from(&run.as_ref().next));
        }
        blocks_of(run).for_each(|block| second_word(block).write(0));
    }
    run
}

/// # Safety
/// The run stays alive meanwhile.
unsafe fn blocks_of(run: NonNull<Run>) -> impl DoubleEndedIterator<Item = NonNull<u8>> {
    // SAFETY: the blocks follow the header.
    unsafe {
        let &Run { block_size, block_count, .. } = run.as_ref();
        (0..block_count).map(move |index| run.add(1).cast().add(index * block_size))
    }
}

fn second_word(block: NonNull<u8>) -> *mut usize {
    block.as_ptr().cast::<usize>().wrapping_add(1)
}

/// # Safety
/// The caller owns `block`, which is tracked and has `size` bytes, and does not use it again.
#[inline]
pub unsafe fn free(block: NonNull<u8>, size: usize) {
    // SAFETY: as the caller promises. A block that has no pool is a run of one.
    unsafe {
        if size > HEAP.largest_pooled.get() {
            return free_run_of_one(block.cast::<Run>().sub(1));
        }
        second_word(block).write(0);
        HEAP.put_back(Pool::Tracked, block, size);
    }
}

/// # Safety
/// Its block is not used again.
#[cold]
unsafe fn free_run_of_one(run: NonNull<Run>) {
    // SAFETY: its neighbours are alive, and once they are joined nothing leads to it.
    unsafe {
        let Run { next, previous, block_size, .. } = run.read();
        previous.get().as_ref().set(next.get());
        if let Some(next) = next.get() {
            next.as_ref().previous.set(previous.get());
        }
        HEAP.live_bytes.update(|bytes| bytes - block_size);
        alone::free(run.cast(), size_of::<Run>() + block_size);
    }
}

/// # Safety
/// No tracked block is freed meanwhile.
unsafe fn runs() -> impl Iterator<Item = NonNull<Run>> {
    // SAFETY: as the caller promises, every linked run stays alive.
    iter::successors(RUNS.get(), |run| unsafe { run.as_ref() }.next.get())
}

/// The number of tracked blocks, whether in use or free.
pub fn capacity() -> usize {
    // SAFETY: nothing is freed here.
    unsafe { runs().map(|run| run.as_ref().block_count).sum() }
}

/// Every tracked block that is in use.
///
/// # Safety
/// No tracked block is freed meanwhile.
pub unsafe fn blocks() -> impl Iterator<Item = NonNull<u8>> {
    // SAFETY: as the caller promises, and every block has a second word.
    unsafe { runs().flat_map(|run| blocks_of(run)).filter(|&block| second_word(block).read() != 0) }
}
