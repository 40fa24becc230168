//! Tracing and freeing objects, without deep recursion.
//!
//! Invariant: an object's `info` tells its size and where its references are, and each of those points
//! at a live value.

use std::ptr::{self, NonNull};

use super::layout::{Array, Kind, Map, Object, Record, Slot, Str, TypeInfo};
use super::owned::{Counted, is_last_release};
use super::references::{Reference, references_in, references_in_parts};
use super::{elements, table, tracking};
use crate::memory;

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
    // SAFETY: the object is dead, and the box of a number has nothing to release.
    unsafe {
        let object = NonNull::new_unchecked(object);
        match object.as_ref().info {
            info @ TypeInfo {
                kind: Kind::Int | Kind::Float | Kind::Bool,
                may_cycle: false,
                part_count: 0,
                ..
            } => {
                memory::free(object.cast(), record_size(info));
            }
            _ => free_with_contents(object),
        }
    }
}

#[inline(never)]
unsafe fn free_with_contents(object: NonNull<Object>) {
    let mut postponed = ptr::null_mut();
    // SAFETY: every object here is dead, and a postponed one holds the next in place of its count.
    unsafe {
        free_tree(object, FREEING_DEPTH, &mut postponed);
        while let Some(object) = NonNull::new(postponed) {
            postponed = object.cast().read();
            free_tree(object, FREEING_DEPTH, &mut postponed);
        }
    }
}

unsafe fn free_tree(object: NonNull<Object>, depth_left: u32, postponed: &mut *mut Object) {
    // SAFETY: the dead object's references are given up once each, before its storage goes.
    unsafe {
        for_each_reference(object.as_ref(), |reference| match reference {
            Reference::String(string) => Str::release(string),
            Reference::Object(child) if !is_last_release(child.cast()) => {}
            Reference::Object(child) if depth_left > 0 => free_tree(child, depth_left - 1, postponed),
            Reference::Object(child) => child.cast().write(std::mem::replace(postponed, child.as_ptr())),
        });
        free_storage(object);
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
        if info.may_cycle { tracking::free(object, size) } else { memory::free(object.cast(), size) }
    }
}
