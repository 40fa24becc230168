//! Gives a value the type that is wanted of it: by sharing if it has that type, else by copying.
//!
//! Invariant: each step of the recursion enters a part of the wanted type, and `any` is always shared,
//! so a deep or cyclic value takes no more stack than a flat one.

use super::checks::mismatch;
use crate::error::Result;
use crate::memory::reserve;
use crate::value::array::builder::with_capacity;
use crate::value::heap::layout::{Array, Kind, Map, Object, Slot, TypeInfo};
use crate::value::heap::object;
use crate::value::heap::owned::Owned;
use crate::value::heap::references::{references_in, write_placeholder};
use crate::value::view::{Entries, Place, Tuple, Value};
use crate::value::{array, map};

pub fn convert(value: &Object, target: &'static TypeInfo) -> Result<Owned<Object>> {
    if value.info == target {
        return Ok(Owned::share(value));
    }
    Ok(Converted::new(Place::of_any(&value), target)?.place().to_any())
}

/// A value on its way to a place of its type. It owns its references.
pub(super) struct Converted {
    info: &'static TypeInfo,
    slots: [Slot; 2],
}

impl Converted {
    pub fn new(source: Place, target: &'static TypeInfo) -> Result<Self> {
        reserve::check()?;
        let one = |slot| [slot, 0];
        if target.kind == Kind::Any {
            return Ok(Self { info: target, slots: one(source.to_any().into_slot()) });
        }
        let value = source.value();
        let slots = match (target.kind, value) {
            (Kind::Void, Value::Void) => one(0),
            (Kind::Int, Value::Int(value)) | (Kind::Session, Value::Session(value)) => one(value as Slot),
            (Kind::Float, Value::Float(value) | Value::Numeral(value, _)) => one(value.to_bits()),
            (Kind::Float, Value::Int(value)) => one((value as f64).to_bits()),
            (Kind::Bool, Value::Bool(value)) => one(value.into()),
            (Kind::String, Value::String(string)) => one(Owned::share(string).into_slot()),
            (Kind::Array | Kind::Map | Kind::Tuple, _) if value.info() == target => {
                one(source.to_any().into_slot())
            }
            (Kind::Array, Value::Array(array)) => one(copy_array(&[array], target)?.into_slot()),
            (Kind::Map, Value::Map(map)) => one(copy_map(map, target)?.into_slot()),
            (Kind::Tuple, Value::Tuple(tuple)) if tuple.length() == target.parts().len() => {
                // SAFETY: the lengths are the same.
                one(unsafe { new_tuple(tuple.fields(), target) }?.into_slot())
            }
            (Kind::Function, Value::Function(function)) if value.info() == target => {
                let (callable, environment) = function.halves();
                [std::ptr::from_ref(callable) as Slot, Owned::share(environment).into_slot()]
            }
            (Kind::Function, Value::Function(function))
                if function.param_count() + 1 == target.parts().len() && !target.adapter.is_null() =>
            {
                [target.adapter as Slot, source.to_any().into_slot()]
            }
            _ => return Err(mismatch(target, value.info())),
        };
        Ok(Self { info: target, slots })
    }

    fn place(&mut self) -> Place<'_> {
        // SAFETY: the slots hold a value of this type.
        unsafe { Place::new(self.info, self.slots.as_mut_ptr()) }
    }

    /// Replaces the value in a place, and releases that.
    ///
    /// # Safety
    /// The place has this type, and no view of its value is in use.
    #[inline]
    pub unsafe fn store(mut self, place: Place) {
        debug_assert!(place.info == self.info);
        // SAFETY: the place holds a value of this type or its placeholder, which `self` takes over.
        unsafe {
            let size = self.info.element_size();
            std::ptr::swap_nonoverlapping(place.address.cast::<u8>(), self.slots.as_mut_ptr().cast(), size);
        }
    }

    /// # Safety
    /// The elements have this type, and no view of them is in use.
    pub unsafe fn push(self, array: &Array) -> Result<()> {
        debug_assert!(array.element_type() == self.info);
        let length = array.length.get();
        // SAFETY: once there is room for the element, it takes over the references.
        unsafe {
            if length == array.capacity.get() {
                array::grow(array)?;
            }
            array
                .address(length)
                .copy_from_nonoverlapping(self.slots.as_ptr().cast(), self.info.element_size())
        };
        std::mem::forget(self);
        array.length.set(length + 1);
        Ok(())
    }
}

impl Drop for Converted {
    fn drop(&mut self) {
        // SAFETY: the slots own their references.
        unsafe { references_in(self.info, self.slots.as_ptr(), &mut |reference| reference.release()) }
    }
}

/// One array of type `target` with the elements of all of `sources`.
pub(super) fn copy_array(sources: &[&Array], target: &'static TypeInfo) -> Result<Owned<Array>> {
    let length = sources.iter().map(|source| source.length.get()).sum();
    let copy = with_capacity(target, length)?;
    for element in sources.iter().flat_map(|source| source.elements()) {
        // SAFETY: nothing else can see the copy.
        unsafe { Converted::new(element, copy.element_type())?.push(&copy) }?;
    }
    Ok(copy)
}

fn copy_map(source: &Map, target: &'static TypeInfo) -> Result<Owned<Map>> {
    let copy = map::new(target);
    for (key, value) in Entries::of(source) {
        // SAFETY: nothing else can see the copy.
        unsafe { Converted::new(value, copy.value_type())?.store(map::insert(&copy, key)?) };
    }
    Ok(copy)
}

/// # Safety
/// There is a source for each part of `target`.
pub(super) unsafe fn new_tuple<'a>(
    sources: impl IntoIterator<Item = Place<'a>>,
    target: &'static TypeInfo,
) -> Result<Owned<Object>> {
    assert!(target.kind == Kind::Tuple);
    // SAFETY: the record is a tuple that nothing else can see. The placeholders keep it whole while its
    // fields are converted.
    unsafe {
        let record = object::new_record(target);
        let fields = || Tuple::in_record(&record).fields();
        fields().for_each(|field| write_placeholder(field.info, field.address));
        for (source, field) in sources.into_iter().zip(fields()) {
            Converted::new(source, field.info)?.store(field);
        }
        Ok(record)
    }
}
