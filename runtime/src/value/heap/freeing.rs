//! Tracing and freeing objects, without deep recursion.
//!
//! Invariant: an object's `info` tells its size and where its references are, and each of those points
//! at a live value.

use std::ptr::NonNull;

use super::layout::{Array, CountedSlots, IMMORTAL, Kind, Map, Object, Record, Slot, Str, TypeInfo};
use super::owned::{Counted, is_last_release};
use super::references::{Reference, references_in, references_in_masks, references_in_parts};
use super::{elements, table};
use crate::memory::{self, tracked};

/// How deep freeing recurses before it puts objects off until later.
const FREEING_DEPTH: u32 = 32;
/// The count of a static object drifts, but never down to this.
const STATIC_COUNTS: i64 = IMMORTAL / 4 * 3;

macro_rules! objects {
    ($($ty:ty),+) => {
        $(
        // SAFETY: the type starts with an `Object`, which starts with its count.
        unsafe impl Counted for $ty {
            #[inline]
            unsafe fn release(value: NonNull<Self>) {
                // SAFETY: the type starts with an `Object`, and the caller gives up its reference.
                unsafe {
                    if is_last_release(value.cast()) {
                        free(value.as_ptr().cast());
                    }
                }
            }
        })+
    };
}

objects!(Object, Array, Map);

pub(super) fn record_size(info: &TypeInfo) -> usize {
    size_of::<Record>() + info.record_width as usize * size_of::<Slot>()
}

#[inline]
pub(super) fn for_each_reference(object: &Object, mut visit: impl FnMut(Reference)) {
    if let Some(array) = object.as_array() {
        return array.for_each_reference(visit);
    }
    if let Some(map) = object.as_map() {
        return table::for_each_reference(map, visit);
    }
    // SAFETY: what is left is a record, of its parts or else of one boxed value. The only float
    // with parts is a numeral.
    unsafe {
        match object.info.kind {
            Kind::Tuple | Kind::Environment | Kind::Float => {
                references_in_parts(object.info, object.slots(), &mut visit)
            }
            _ => references_in(object.info, object.slots(), &mut visit),
        }
    }
}

/// Dead objects that have yet to be freed. Each holds the next in place of its count.
#[derive(Default)]
struct Dead(Option<NonNull<Object>>);

impl Dead {
    /// # Safety
    /// No reference to `object` is left.
    #[inline(always)]
    unsafe fn push(&mut self, object: NonNull<Object>) {
        // SAFETY: a dead object has no use for its count.
        unsafe { object.cast().write(self.0.replace(object)) }
    }

    #[inline(always)]
    fn pop(&mut self) -> Option<NonNull<Object>> {
        // SAFETY: `push` wrote the link, and the object has yet to be freed.
        self.0.inspect(|object| self.0 = unsafe { object.cast().read() })
    }
}

/// # Safety
/// No reference to `object` is left.
pub unsafe fn free(object: *mut Object) {
    let mut postponed = Dead::default();
    // SAFETY: every object here is dead.
    unsafe {
        free_tree(NonNull::new_unchecked(object), FREEING_DEPTH, &mut postponed);
        while let Some(object) = postponed.pop() {
            free_tree(object, FREEING_DEPTH, &mut postponed);
        }
    }
}

/// A tree of records takes no call. It goes in the reverse of the order in which recursion builds it, so the
/// free lists hand the same blocks to the next such tree.
///
/// # Safety
/// No reference to `object` is left.
unsafe fn free_tree(mut object: NonNull<Object>, depth_left: u32, postponed: &mut Dead) {
    let mut dead = Dead::default();
    loop {
        // SAFETY: the dead object's references are given up once each, before its storage goes.
        unsafe {
            let info = object.as_ref().info;
            if info.kind == Kind::Tuple && info.record_width <= CountedSlots::WIDEST {
                references_in_masks(info.counted_parts, object.as_ref().slots(), &mut |reference| {
                    release_child(reference).inspect(|&child| dead.push(child));
                });
                free_block(object, record_size(info));
            } else {
                free_by_kind(object, depth_left, postponed);
            }
        }
        let Some(next) = dead.pop() else { return };
        object = next;
    }
}

/// A collection frees each element while that is in the cache.
///
/// # Safety
/// As for [`free_tree`].
#[inline(never)]
unsafe fn free_by_kind(object: NonNull<Object>, depth_left: u32, postponed: &mut Dead) {
    // SAFETY: as there.
    unsafe {
        for_each_reference(object.as_ref(), |reference| match release_child(reference) {
            Some(child) if depth_left > 0 => free_tree(child, depth_left - 1, postponed),
            Some(child) => postponed.push(child),
            None => {}
        });
        free_storage(object);
    }
}

/// Gives an object that this has left dead.
///
/// # Safety
/// The caller owns the reference, and does not use it again.
#[inline(always)]
unsafe fn release_child(reference: Reference) -> Option<NonNull<Object>> {
    // SAFETY: as the caller promises.
    unsafe {
        match reference {
            Reference::String(string) => Str::release(string),
            Reference::Object(child) => match child.as_ref().count.get() {
                1 => return Some(child),
                // Every leaf of a tree holds the same static `none`, and each store would wait for the last.
                STATIC_COUNTS.. => {}
                count => child.as_ref().count.set(count - 1),
            },
        }
    }
    None
}

/// # Safety
/// The object's contents have been released, and it is not used again.
#[inline]
pub(super) unsafe fn free_storage(object: NonNull<Object>) {
    // SAFETY: each kind is freed with the size that it was made with.
    unsafe {
        let info = object.as_ref().info;
        let size = match info.kind {
            Kind::Array => elements::free_elements(object.cast().as_ref()),
            Kind::Map => table::free_entries(object.cast().as_ref()),
            _ => record_size(info),
        };
        free_block(object, size);
    }
}

/// # Safety
/// The object has `size` bytes, holds nothing more, and is not used again.
#[inline(always)]
unsafe fn free_block(object: NonNull<Object>, size: usize) {
    // SAFETY: as the caller promises, and its type chose its pool.
    unsafe {
        match object.as_ref().info.may_cycle {
            true => tracked::free(object.cast(), size),
            false => memory::free(object.cast(), size),
        }
    }
}
