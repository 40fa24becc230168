//! The list of the objects whose types may be in a cycle.
//!
//! Invariant: the word before a tracked object is its position in the list.

use std::cell::{Cell, RefCell};
use std::ptr::NonNull;

use super::layout::Object;
use crate::global::Global;
use crate::memory::{self, fallibly, reserve};

const PREFIX_SIZE: usize = size_of::<usize>();

/// The list grows this many objects early, so that if it cannot, the script has time to unwind.
const HEADROOM: usize = 1 << 10;

pub static TRACKED: Global<RefCell<Vec<NonNull<Object>>>> = Global::new(RefCell::new(Vec::new()));

/// # Safety
/// `size` is a number of slots, and the object is whole before the next one is made.
#[inline]
pub unsafe fn allocate(size: usize) -> NonNull<Object> {
    let mut tracked = TRACKED.borrow_mut();
    if tracked.capacity() - tracked.len() < HEADROOM && fallibly(|| tracked.try_reserve(HEADROOM)).is_err() {
        reserve::owe_error();
    }
    // SAFETY: the block has room for the prefix, and the object follows that.
    let object = unsafe {
        let block = memory::allocate(PREFIX_SIZE + size).cast::<usize>();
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
    // SAFETY: both objects are tracked, and the block starts at the prefix.
    unsafe {
        let index = position(object).get();
        tracked.swap_remove(index);
        if let Some(&moved) = tracked.get(index) {
            position(moved).set(index);
        }
        memory::free(object.cast().sub(PREFIX_SIZE), PREFIX_SIZE + size);
    }
}

/// # Safety
/// The object is tracked, and outlives the result.
pub unsafe fn position<'a>(tracked: NonNull<Object>) -> &'a Cell<usize> {
    // SAFETY: a tracked object follows its prefix.
    unsafe { tracked.cast().sub(1).as_ref() }
}

/// Marks an object that a walk is inside of, so that the walk can tell when it has come full circle.
/// The mark is a bit of the object's position, so no object may be made or freed during a visit.
pub struct Visit<'a>(Option<&'a Cell<usize>>);

impl<'a> Visit<'a> {
    const MARK: usize = 1 << (usize::BITS - 1);

    /// None if a visit to the object has begun already.
    pub fn begin(object: Option<&'a Object>) -> Option<Self> {
        let Some(object) = object.filter(|object| object.info.may_cycle) else { return Some(Self(None)) };
        // SAFETY: an object whose type may be in a cycle is tracked.
        let position = unsafe { position(object.into()) };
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
