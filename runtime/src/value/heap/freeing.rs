//! Tracing and freeing objects, without deep recursion.
//!
//! Invariant: an object's `info` tells its size and where its references are, and each of those points
//! at a live value.

use std::ptr::{self, NonNull};

use super::layout::{Array, CountedSlots, Kind, Map, Object, Record, Slot, Str, TypeInfo};
use super::owned::{Counted, is_last_release};
use super::references::{Reference, references_in, references_in_masks, references_in_parts};
use super::{elements, table};
use crate::memory::{self, tracked};

/// How deep freeing recurses before it puts objects off until later.
const FREEING_DEPTH: u32 = 32;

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

/// # Safety
/// No reference to `object` is left.
pub unsafe fn free(object: *mut Object) {
    let mut postponed = ptr::null_mut();
    // SAFETY: every object here is dead, and a postponed one holds the next in place of its count.
    unsafe {
        free_tree(NonNull::new_unchecked(object), FREEING_DEPTH, &mut postponed);
        while let Some(object) = NonNull::new(postponed) {
            postponed = object.cast().read();
            free_tree(object, FREEING_DEPTH, &mut postponed);
        }
    }
}

/// # Safety
/// No reference to `object` is left.
unsafe fn free_tree(object: NonNull<Object>, depth_left: u32, postponed: &mut *mut Object) {
    // SAFETY: the dead object's references are given up once each, before its storage goes.
    unsafe {
        let info = object.as_ref().info;
        if info.kind != Kind::Tuple || info.record_width > CountedSlots::WIDEST {
            return free_by_kind(object, depth_left, postponed);
        }
        references_in_masks(info.counted_parts, object.as_ref().slots(), &mut |reference| {
            release_child(reference, depth_left, postponed)
        });
        free_block(object, record_size(info));
    }
}

/// Kept apart, so that the recursion over records and variants saves few registers.
///
/// # Safety
/// As for [`free_tree`].
#[inline(never)]
unsafe fn free_by_kind(object: NonNull<Object>, depth_left: u32, postponed: &mut *mut Object) {
    // SAFETY: as there.
    unsafe {
        for_each_reference(object.as_ref(), |reference| release_child(reference, depth_left, postponed));
        free_storage(object);
    }
}

/// # Safety
/// The caller owns the reference, and does not use it again.
#[inline(always)]
unsafe fn release_child(reference: Reference, depth_left: u32, postponed: &mut *mut Object) {
    // SAFETY: as the caller promises, and a dead object has no use for its count.
    unsafe {
        match reference {
            Reference::String(string) => Str::release(string),
            Reference::Object(child) if !is_last_release(child.cast()) => {}
            Reference::Object(child) if depth_left > 0 => free_tree(child, depth_left - 1, postponed),
            Reference::Object(child) => child.cast().write(std::mem::replace(postponed, child.as_ptr())),
        }
    }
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
