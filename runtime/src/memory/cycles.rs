//! Frees cycles, which counting alone cannot.
//!
//! Every object whose type may be in a cycle is tracked. A collection takes the references among them
//! off their counts: what is still counted is held from outside, and whatever that does not reach is
//! garbage. So it needs no roots, and nothing from generated code.
//!
//! Invariants: the word before a tracked object is its position in the list. A collection starts only
//! when a tracked object is about to be made, so every other one must be whole by then.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use super::allocator::{self, is_checking, live_bytes};
use super::{fallibly, reserve};
use crate::global::Global;
use crate::layout::Object;
use crate::value::object::{self, Reference};

const PREFIX_SIZE: usize = size_of::<usize>();
/// The least that the heap grows between collections.
const LEAST_GROWTH: usize = 1 << 20;
/// The growth that pays for looking at one survivor or reference again, which keeps the total linear.
const GROWTH_PER_VISIT: usize = 64;
/// While memory is being checked, a script with fewer tracked objects collects before each new one.
const FEW: usize = 64;
/// The list grows this many objects early, so that if it cannot, the script has time to unwind.
const HEADROOM: usize = 1 << 10;

static TRACKED: Global<RefCell<Vec<NonNull<Object>>>> = Global::new(RefCell::new(Vec::new()));
/// The live bytes at which to collect.
static THRESHOLD: Global<Cell<usize>> = Global::new(Cell::new(LEAST_GROWTH));

/// Room for a tracked object, which must be whole before the next one is made.
pub fn allocate(size: usize) -> NonNull<Object> {
    if live_bytes() >= THRESHOLD.get() || (is_checking() && TRACKED.borrow().len() < FEW) {
        collect_cycles();
    }
    let mut tracked = TRACKED.borrow_mut();
    if tracked.capacity() - tracked.len() < HEADROOM && fallibly(|| tracked.try_reserve(HEADROOM)).is_err() {
        reserve::owe_error();
    }
    let block = allocator::allocate(PREFIX_SIZE + size).cast::<usize>();
    // SAFETY: the block has room for the prefix, and the object follows that.
    let object = unsafe {
        block.write(tracked.len());
        block.add(1).cast()
    };
    tracked.push(object);
    object
}

/// # Safety
/// `object` came from [`allocate`] with this size, and is not used again.
pub unsafe fn free(object: NonNull<Object>, size: usize) {
    let mut tracked = TRACKED.borrow_mut();
    let index = position(object).get();
    tracked.swap_remove(index);
    if let Some(&moved) = tracked.get(index) {
        position(moved).set(index);
    }
    // SAFETY: the block starts at the prefix.
    unsafe { allocator::free(object.cast().sub(PREFIX_SIZE), PREFIX_SIZE + size) }
}

fn position<'a>(tracked: NonNull<Object>) -> &'a Cell<usize> {
    // SAFETY: this module passes only tracked objects, and each follows its prefix.
    unsafe { tracked.cast().sub(1).as_ref() }
}

fn header<'a>(object: NonNull<Object>) -> &'a Object {
    // SAFETY: this module passes only objects that have yet to be freed.
    unsafe { object.as_ref() }
}

/// Gives the number of all references in `parent`, tracked or not.
fn for_each_tracked_child(parent: NonNull<Object>, mut visit: impl FnMut(NonNull<Object>)) -> usize {
    let mut references = 0;
    object::for_each_reference(header(parent), |reference| {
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
        object::for_each_reference(header(object), |reference| unsafe { reference.release() });
    }
    for &object in garbage.iter().rev() {
        // SAFETY: its contents are released, and so is every reference to it.
        unsafe { object::free_storage(object) };
    }
}

/// Marks an object that a walk is inside of, so that the walk can tell when it has come full circle.
/// The mark is a bit of the object's position, so no object may be made or freed during a visit.
pub struct Visit<'a>(Option<&'a Cell<usize>>);

impl<'a> Visit<'a> {
    const MARK: usize = 1 << (usize::BITS - 1);

    /// None if a visit to the object has begun already.
    pub fn begin(object: Option<&'a Object>) -> Option<Self> {
        let Some(object) = object.filter(|object| object.info.may_cycle) else { return Some(Self(None)) };
        let position = position(object.into());
        let was_marked = position.replace(position.get() | Self::MARK) & Self::MARK != 0;
        (!was_marked).then(|| Self(Some(position)))
    }
}

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        if let Some(position) = self.0 {
            position.update(|position| position & !Self::MARK);
        }
    }
}
