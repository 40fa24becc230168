//! Frees cycles, which counting alone cannot.
//!
//! Every object whose type may be in a cycle is in a tracked block. A collection takes the references among
//! them off their counts: what is still counted is held from outside, and whatever that does not reach is
//! garbage. So it needs no roots, and nothing from generated code.
//!
//! Invariant: a collection starts only when a tracked object is about to be made, so every other one must
//! be whole by then.

use std::cell::Cell;
use std::ptr::NonNull;

use super::freeing;
use super::layout::Object;
use super::references::Reference;
use crate::global::Global;
use crate::memory::{collection_limit, fallibly, is_checking, live_bytes, reserve, tracked};

/// The least that the heap grows between collections.
const LEAST_GROWTH: usize = 1 << 20;
/// The growth that pays for looking at one survivor or reference again, which keeps the total linear.
const GROWTH_PER_VISIT: usize = 64;
/// Likewise for stepping over a block, which may be free.
const GROWTH_PER_BLOCK: usize = 8;
/// While memory is being checked, a script with fewer tracked objects collects before each new one.
const FEW: usize = 64;

type Collect = fn();

/// Set when a tracked object is made under checking, so that a script which makes none does not link the collector.
static LAST_COLLECTION: Global<Cell<Option<Collect>>> = Global::new(Cell::new(None));

#[inline]
pub fn collect_if_due() {
    if (is_checking() && is_due_under_checking()) || live_bytes() >= collection_limit().get() {
        collect_cycles();
    }
}

#[cold]
fn is_due_under_checking() -> bool {
    // Seeing the only function that this ever holds, the optimiser would call it directly.
    LAST_COLLECTION.set(Some(std::hint::black_box(collect_cycles)));
    tracked_objects().nth(FEW).is_none()
}

/// At the end of a script whose memory is being checked.
pub fn collect_before_counting_leaks() {
    LAST_COLLECTION.get().inspect(|collect| collect());
}

/// Builds a value that has no cycle, such as a parsed document, with no collection on the way. A collection
/// could only have found all of it alive, so the next one waits as long as it would after that.
pub fn without_collecting<T>(build: impl FnOnce() -> T) -> T {
    let (limit, before) = (collection_limit().replace(usize::MAX), live_bytes());
    let built = build();
    let added = live_bytes().saturating_sub(before);
    collection_limit().set(if added < LEAST_GROWTH { limit } else { limit.max(before + 3 * added) });
    built
}

/// Nothing in this module frees an object while it walks over these.
fn tracked_objects() -> impl Iterator<Item = NonNull<Object>> {
    // SAFETY: as that says.
    unsafe { tracked::blocks() }.map(NonNull::cast)
}

fn header<'a>(object: NonNull<Object>) -> &'a Object {
    // SAFETY: this module passes only objects that have yet to be freed.
    unsafe { object.as_ref() }
}

/// Gives the number of all references in `parent`, tracked or not.
#[inline]
fn for_each_tracked_child(parent: NonNull<Object>, mut visit: impl FnMut(NonNull<Object>)) -> usize {
    let mut references = 0;
    freeing::for_each_reference(header(parent), |reference| {
        references += 1;
        if let Reference::Object(child) = reference
            && header(child).info.may_cycle
        {
            visit(child);
        }
    });
    references
}

#[cold]
pub fn collect_cycles() {
    let (capacity, mut list) = (tracked::capacity(), Vec::new());
    // Only the part of the list that gets used takes real memory.
    let visits = if fallibly(|| list.try_reserve_exact(capacity)).is_ok() {
        let visits = find_garbage(&mut list);
        free_garbage(&list);
        visits
    } else {
        reserve::owe_error();
        0
    };
    let growth = visits * GROWTH_PER_VISIT + capacity * GROWTH_PER_BLOCK;
    collection_limit().set(live_bytes() + growth.max(LEAST_GROWTH));
}

/// Leaves the garbage in `list`, which has room for every object, and gives the work that the survivors took.
/// Every count ends as it began.
fn find_garbage(list: &mut Vec<NonNull<Object>>) -> usize {
    let mut total = 0;
    tracked_objects().for_each(|object| {
        total += 1;
        for_each_tracked_child(object, |child| header(child).count.update(|count| count - 1));
    });

    // What is held from outside survives. So does what a survivor holds, which is new if its count is zero.
    tracked_objects().filter(|&object| header(object).count.get() > 0).for_each(|root| list.push(root));
    let (mut survivors, mut references) = (0, 0);
    while let Some(survivor) = list.pop() {
        survivors += 1;
        references += for_each_tracked_child(survivor, |child| {
            if header(child).count.replace(header(child).count.get() + 1) == 0 {
                list.push(child);
            }
        });
    }

    if survivors < total {
        tracked_objects().filter(|&object| header(object).count.get() == 0).for_each(|dead| list.push(dead));
        list.iter().for_each(|&dead| _ = for_each_tracked_child(dead, |child| header(child).retain()));
    }
    survivors + references
}

fn free_garbage(garbage: &[NonNull<Object>]) {
    garbage.iter().for_each(|&object| header(object).retain());
    for &object in garbage {
        // SAFETY: nothing reads garbage again, and the extra count keeps it from being freed twice.
        freeing::for_each_reference(header(object), |reference| unsafe { reference.release() });
    }
    for &object in garbage.iter().rev() {
        // SAFETY: its contents are released, and so is every reference to it.
        unsafe { freeing::free_storage(object) };
    }
}
