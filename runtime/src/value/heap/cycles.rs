//! Frees cycles, which counting alone cannot.
//!
//! Every object whose type may be in a cycle is tracked. A collection takes the references among them
//! off their counts: what is still counted is held from outside, and whatever that does not reach is
//! garbage. So it needs no roots, and nothing from generated code.
//!
//! Invariant: a collection starts only when a tracked object is about to be made, so every other one must
//! be whole by then.

use std::cell::Cell;
use std::ptr::NonNull;

use super::freeing;
use super::layout::Object;
use super::references::Reference;
use super::tracking::{self, TRACKED};
use crate::global::Global;
use crate::memory::{fallibly, is_checking, live_bytes, reserve};

/// The least that the heap grows between collections.
const LEAST_GROWTH: usize = 1 << 20;
/// The growth that pays for looking at one survivor or reference again, which keeps the total linear.
const GROWTH_PER_VISIT: usize = 64;
/// While memory is being checked, a script with fewer tracked objects collects before each new one.
const FEW: usize = 64;

/// The live bytes at which to collect.
static THRESHOLD: Global<Cell<usize>> = Global::new(Cell::new(LEAST_GROWTH));

#[inline]
pub fn collect_if_due() {
    if live_bytes() >= THRESHOLD.get() || (is_checking() && TRACKED.borrow().len() < FEW) {
        collect_cycles();
    }
}

fn position<'a>(tracked: NonNull<Object>) -> &'a Cell<usize> {
    // SAFETY: this module passes only tracked objects that have yet to be freed.
    unsafe { tracking::position(tracked) }
}

fn header<'a>(object: NonNull<Object>) -> &'a Object {
    // SAFETY: this module passes only objects that have yet to be freed.
    unsafe { object.as_ref() }
}

/// Gives the number of all references in `parent`, tracked or not.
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
    let (survivors, visits) = move_survivors_first(&mut TRACKED.borrow_mut());
    free_garbage(survivors);
    THRESHOLD.set(live_bytes() + LEAST_GROWTH.max(visits * GROWTH_PER_VISIT));
}

/// Gives the number of survivors, and the work that they took. Every count ends as it began.
fn move_survivors_first(tracked: &mut [NonNull<Object>]) -> (usize, usize) {
    fn keep(object: NonNull<Object>, tracked: &mut [NonNull<Object>], survivors: &mut usize) {
        let index = position(object).get();
        if index >= *survivors {
            position(object).swap(position(tracked[*survivors]));
            tracked.swap(index, *survivors);
            *survivors += 1;
        }
    }

    for &object in &*tracked {
        for_each_tracked_child(object, |child| header(child).count.update(|count| count - 1));
    }
    let mut survivors = 0;
    for index in 0..tracked.len() {
        if header(tracked[index]).count.get() > 0 {
            keep(tracked[index], tracked, &mut survivors);
        }
    }
    let (mut scanned, mut references) = (0, 0);
    while scanned < survivors {
        references += for_each_tracked_child(tracked[scanned], |child| {
            header(child).retain();
            keep(child, tracked, &mut survivors);
        });
        scanned += 1;
    }
    for &object in &tracked[survivors..] {
        for_each_tracked_child(object, |child| header(child).retain());
    }
    (survivors, survivors + references)
}

/// Frees every tracked object after the first `survivors`.
fn free_garbage(survivors: usize) {
    // Releasing contents can free survivors and so reorder the list. Hence the copy.
    let mut garbage = Vec::new();
    if fallibly(|| garbage.try_reserve_exact(TRACKED.borrow().len() - survivors)).is_err() {
        return reserve::owe_error();
    }
    garbage.extend_from_slice(&TRACKED.borrow()[survivors..]);
    garbage.iter().for_each(|&object| header(object).retain());
    for &object in &garbage {
        // SAFETY: nothing reads garbage again, and the extra count keeps it from being freed twice.
        freeing::for_each_reference(header(object), |reference| unsafe { reference.release() });
    }
    for &object in garbage.iter().rev() {
        // SAFETY: its contents are released, and so is every reference to it.
        unsafe { freeing::free_storage(object) };
    }
}
