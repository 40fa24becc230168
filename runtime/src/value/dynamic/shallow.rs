//! The common conversions of an array, each as one tight loop: to `any[]`, `int[]`, `float[]` and `string[]`.

use crate::error::Result;
use crate::memory::reserve;
use crate::value::array::builder::with_capacity;
use crate::value::heap::layout::{Array, Kind, Slot, TypeInfo};
use crate::value::heap::owned::Owned;
use crate::value::view::{Place, Value};

/// `None` for any other target, and if an element does not fit: the general conversion then says why.
#[inline(never)]
pub(super) fn copy(source: &Array, target: &'static TypeInfo) -> Result<Option<Owned<Array>>> {
    let (Kind::Array, [element]) = (target.kind, target.parts()) else { return Ok(None) };
    // SAFETY: each closure gives a value of the kind in its arm.
    unsafe {
        match element.kind {
            Kind::Any => copy_with(source, target, |place| Some(place.to_any().into_slot())),
            Kind::Int => copy_with(source, target, |place| match place.value() {
                Value::Int(int) => Some(int as Slot),
                _ => None,
            }),
            Kind::Float => copy_with(source, target, |place| place.value().as_float().map(f64::to_bits)),
            Kind::String => copy_with(source, target, |place| match place.value() {
                Value::String(string) => Some(Owned::share(string).into_slot()),
                _ => None,
            }),
            _ => Ok(None),
        }
    }
}

/// # Safety
/// An element of `target` is one slot, which `convert` gives and hands over.
#[inline(always)]
unsafe fn copy_with(
    source: &Array,
    target: &'static TypeInfo,
    convert: impl Fn(Place) -> Option<Slot>,
) -> Result<Option<Owned<Array>>> {
    let copy = with_capacity(target, source.length.get())?;
    for (index, element) in source.elements().enumerate() {
        reserve::check()?;
        let Some(slot) = convert(element) else { return Ok(None) };
        // SAFETY: the copy has room for as many elements as the source has.
        unsafe { copy.data.get().cast::<Slot>().add(index).write(slot) };
        copy.length.set(index + 1);
    }
    Ok(Some(copy))
}
