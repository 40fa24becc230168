//! Making objects: records, boxes, and the headers of collections.

use std::cell::Cell;
use std::ptr::NonNull;

use super::freeing::record_size;
use super::layout::{Array, Map, Object, Slot, Str, TypeInfo};
use super::owned::Owned;
use super::{cycles, tracking, types};
use crate::memory;

pub use super::freeing::free;
pub use super::references::NOTHING;

macro_rules! collections {
    ($($ty:ty),+) => {
        $(impl From<Owned<$ty>> for Owned<Object> {
            fn from(collection: Owned<$ty>) -> Self {
                // SAFETY: a collection starts with its `Object`.
                unsafe { Owned::from_raw(collection.into_raw().cast()) }
            }
        })+
    };
}

collections!(Array, Map);

impl Object {
    /// The box of `()`.
    pub(crate) fn nothing() -> Owned<Object> {
        Owned::share(&NOTHING)
    }

    /// A float that prints as it was `written`, until it is computed with.
    pub(crate) fn numeral(nearest: f64, written: Owned<Str>) -> Owned<Object> {
        // SAFETY: both slots are filled at once.
        unsafe {
            let record = new_record(&types::NUMERAL);
            record.slots().cast::<[Slot; 2]>().write([nearest.to_bits(), written.into_slot()]);
            record
        }
    }
}

/// # Safety
/// `slot` holds a value of type `info`, and hands over its reference if it is one.
#[inline]
unsafe fn boxed(info: &'static TypeInfo, slot: Slot) -> Owned<Object> {
    // SAFETY: the record's one slot is filled at once.
    unsafe {
        let record = new_record(info);
        record.slots().write(slot);
        record
    }
}

impl From<i64> for Owned<Object> {
    fn from(value: i64) -> Self {
        // SAFETY: the slot has that type.
        unsafe { boxed(&types::INT, value as Slot) }
    }
}

impl From<f64> for Owned<Object> {
    fn from(value: f64) -> Self {
        // SAFETY: the slot has that type.
        unsafe { boxed(&types::FLOAT, value.to_bits()) }
    }
}

impl From<bool> for Owned<Object> {
    fn from(value: bool) -> Self {
        // SAFETY: the slot has that type.
        unsafe { boxed(&types::BOOL, value.into()) }
    }
}

impl From<Owned<Str>> for Owned<Object> {
    fn from(value: Owned<Str>) -> Self {
        // SAFETY: the slot has that type.
        unsafe { boxed(&types::STRING, value.into_slot()) }
    }
}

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
    unsafe { tracking::allocate(size) }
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
