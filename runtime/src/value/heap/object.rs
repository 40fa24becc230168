//! Making objects: records, boxes, and the headers of collections.

use std::cell::Cell;
use std::ptr::NonNull;

use super::cycles;
use super::freeing::record_size;
use super::layout::{Object, TypeInfo};
use super::owned::Owned;
use crate::memory::{self, Pool, tracked};

pub use super::freeing::free;
pub use super::references::NOTHING;

/// An object of `size` bytes with only its header filled in.
///
/// # Safety
/// `size` is a number of slots that holds a header. The caller fills the rest before it makes another object.
#[inline]
pub(in crate::value) unsafe fn allocate(info: &'static TypeInfo, size: usize) -> NonNull<Object> {
    // SAFETY: as the caller promises.
    unsafe {
        let object = if info.may_cycle { allocate_tracked(size) } else { memory::allocate(size).cast() };
        object.write(Object { count: Cell::new(1), info });
        object
    }
}

/// # Safety
/// As for [`allocate`].
unsafe fn allocate_tracked(size: usize) -> NonNull<Object> {
    cycles::collect_if_due();
    // SAFETY: as the caller promises.
    unsafe { tracked::allocate(size) }.cast()
}

/// The slow path of an allocation that generated code makes by itself. Afterwards the free list for `size`
/// has a block.
///
/// # Safety
/// `size` is that of a small object with this `info`, and every tracked object is whole.
pub unsafe fn stock(info: &'static TypeInfo, size: i64) {
    if info.may_cycle {
        cycles::collect_if_due();
    }
    // SAFETY: as the caller promises.
    unsafe { memory::stock(if info.may_cycle { Pool::Tracked } else { Pool::Plain }, size as usize) }
}

/// # Safety
/// The caller fills every slot before it makes another object or drops this one.
#[inline]
pub unsafe fn new_record(info: &'static TypeInfo) -> Owned<Object> {
    // SAFETY: the new object's count is one.
    unsafe { Owned::from_raw(allocate(info, record_size(info))) }
}

pub fn release(object: Owned<Object>) {
    drop(object);
}

pub fn release_finally(object: Owned<Object>) {
    if !memory::is_checking() {
        std::mem::forget(object);
    }
}
