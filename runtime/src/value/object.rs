//! What every heap value but a string has in common: being made, counted, traced and freed.
//!
//! Invariant: an object's `info` tells its size and where its references are, and each of those points
//! at a live value.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::{array, map, types};
use crate::abi::{Counted, Owned};
use crate::global::Global;
use crate::layout::{Array, IMMORTAL, Kind, Map, Object, Record, Slot, Str, TypeInfo};
use crate::memory::{self, cycles};

/// How deep freeing recurses before it puts objects off until later.
const FREEING_DEPTH: u32 = 32;

#[unsafe(export_name = "cmdr_nothing")]
pub static NOTHING: Global<Object> = Global::new(Object { count: Cell::new(IMMORTAL), info: &types::VOID });

macro_rules! objects {
    ($($ty:ty),+) => {
        $(impl Counted for $ty {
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

/// Takes one off a count.
#[inline]
pub(super) unsafe fn is_last_release(count: NonNull<i64>) -> bool {
    // SAFETY: the caller passes the count of a live value.
    unsafe {
        count.write(count.read() - 1);
        count.read() == 0
    }
}

impl Object {
    /// The box of `()`.
    pub fn nothing() -> Owned<Object> {
        Owned::share(&NOTHING)
    }

    #[inline]
    pub(crate) fn retain(&self) {
        self.count.update(|count| count + 1);
    }

    /// Where a record's slots start.
    #[inline]
    pub(crate) fn slots(&self) -> *mut Slot {
        ptr::from_ref(self).cast_mut().wrapping_add(1).cast()
    }

    #[inline]
    pub fn as_array(&self) -> Option<&Array> {
        // SAFETY: an object of this kind is the start of an array.
        (self.info.kind == Kind::Array).then(|| unsafe { NonNull::from(self).cast().as_ref() })
    }

    #[inline]
    pub fn as_map(&self) -> Option<&Map> {
        // SAFETY: an object of this kind is the start of a map.
        (self.info.kind == Kind::Map).then(|| unsafe { NonNull::from(self).cast().as_ref() })
    }
}

/// Boxes a value of one slot.
#[inline]
fn boxed(info: &'static TypeInfo, slot: Slot) -> Owned<Object> {
    // SAFETY: the record's one slot is filled at once.
    unsafe {
        let record = new_record(info);
        record.slots().write(slot);
        record
    }
}

impl From<i64> for Owned<Object> {
    fn from(value: i64) -> Self {
        boxed(&types::INT, value as Slot)
    }
}

impl From<f64> for Owned<Object> {
    fn from(value: f64) -> Self {
        boxed(&types::FLOAT, value.to_bits())
    }
}

impl From<bool> for Owned<Object> {
    fn from(value: bool) -> Self {
        boxed(&types::BOOL, value.into())
    }
}

impl From<Owned<Str>> for Owned<Object> {
    fn from(value: Owned<Str>) -> Self {
        boxed(&types::STRING, value.into_slot())
    }
}

/// An object of `size` bytes with only its header filled in.
#[inline]
pub(super) fn allocate(info: &'static TypeInfo, size: usize) -> NonNull<Object> {
    let object = if info.may_cycle { cycles::allocate(size) } else { memory::allocate(size).cast() };
    // SAFETY: every object has room for its header.
    unsafe { object.write(Object { count: Cell::new(1), info }) };
    object
}

fn record_size(info: &TypeInfo) -> usize {
    size_of::<Record>() + info.record_width as usize * size_of::<Slot>()
}

/// # Safety
/// The caller fills every slot before it makes another object or drops this one.
#[inline]
pub unsafe fn new_record(info: &'static TypeInfo) -> Owned<Object> {
    // SAFETY: the new object's count is one.
    unsafe { Owned::from_raw(allocate(info, record_size(info))) }
}

/// Fills the slots of a value that has yet to be stored, so that they can be traced and released.
///
/// # Safety
/// `slots` has room for a value of type `info`.
#[inline]
pub(super) unsafe fn write_placeholder(info: &TypeInfo, slots: *mut Slot) {
    let filler = if info.has_references() { ptr::from_ref(&NOTHING) as Slot } else { 0 };
    // SAFETY: as the caller promises.
    unsafe {
        match info.width {
            1 => slots.write(filler),
            width => (0..width as usize).for_each(|index| slots.add(index).write(filler)),
        }
    }
}

/// What a slot that is counted points at.
#[derive(Clone, Copy)]
pub(crate) enum Reference {
    String(NonNull<Str>),
    Object(NonNull<Object>),
}

impl Reference {
    /// # Safety
    /// The value is alive.
    #[inline]
    pub unsafe fn count<'a>(self) -> &'a Cell<i64> {
        // SAFETY: as the caller promises.
        unsafe {
            match self {
                Self::String(string) => &string.as_ref().count,
                Self::Object(object) => &object.as_ref().count,
            }
        }
    }

    /// # Safety
    /// The value is alive.
    #[inline]
    pub unsafe fn retain(self) {
        // SAFETY: as the caller promises.
        unsafe { self.count() }.update(|count| count + 1);
    }

    /// # Safety
    /// The caller owns this reference, and does not use it again.
    #[inline]
    pub unsafe fn release(self) {
        // SAFETY: as the caller promises.
        unsafe {
            match self {
                Self::String(string) => Str::release(string),
                Self::Object(object) => Object::release(object),
            }
        }
    }
}

/// # Safety
/// `slots` holds a value of type `info`.
#[inline(always)]
pub(super) unsafe fn references_in(info: &TypeInfo, slots: *const Slot, visit: &mut impl FnMut(Reference)) {
    // SAFETY: the kind says what the slots hold.
    unsafe {
        match info.kind {
            Kind::Void | Kind::Int | Kind::Float | Kind::Bool | Kind::Session => {}
            Kind::String => visit(Reference::String(slots.cast::<NonNull<Str>>().read())),
            Kind::FlatTuple => references_in_parts(info, slots, visit),
            // A function's environment is its second slot; the others have only one.
            Kind::Array | Kind::Map | Kind::Tuple | Kind::Any | Kind::Environment | Kind::Function => {
                let last = slots.add(usize::from(info.kind == Kind::Function));
                visit(Reference::Object(last.cast::<NonNull<Object>>().read()));
            }
        }
    }
}

unsafe fn references_in_parts(info: &TypeInfo, mut slots: *const Slot, visit: &mut impl FnMut(Reference)) {
    for part in info.parts() {
        // SAFETY: the parts lie one after another.
        unsafe {
            references_in(part, slots, visit);
            slots = slots.add(part.width as usize);
        }
    }
}

#[inline]
pub(crate) fn for_each_reference(object: &Object, mut visit: impl FnMut(Reference)) {
    if let Some(array) = object.as_array() {
        return array.for_each_reference(visit);
    }
    if let Some(map) = object.as_map() {
        return map::for_each_reference(map, visit);
    }
    // SAFETY: what is left is a record, of its parts or else of one boxed value.
    unsafe {
        match object.info.kind {
            Kind::Tuple | Kind::Environment => references_in_parts(object.info, object.slots(), &mut visit),
            _ => references_in(object.info, object.slots(), &mut visit),
        }
    }
}

pub fn release(object: Owned<Object>) {
    drop(object);
}

/// # Safety
/// No reference to `object` is left.
pub unsafe fn free(object: *mut Object) {
    // SAFETY: the object is dead, and the box of a number has nothing to release.
    unsafe {
        let object = NonNull::new_unchecked(object);
        match object.as_ref().info {
            info @ TypeInfo { kind: Kind::Int | Kind::Float | Kind::Bool, may_cycle: false, .. } => {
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
pub(crate) unsafe fn free_storage(object: NonNull<Object>) {
    // SAFETY: each kind is freed with the size that it was made with.
    unsafe {
        let info = object.as_ref().info;
        let size = match info.kind {
            Kind::Array => array::free_elements(object.cast().as_ref()),
            Kind::Map => map::free_entries(object.cast().as_ref()),
            _ => record_size(info),
        };
        if info.may_cycle { cycles::free(object, size) } else { memory::free(object.cast(), size) }
    }
}
