//! `+` on a string or an array within an `any`, in place if nothing else refers to it.

use super::collection::locate;
use super::conversion::copy_array;
use super::operator::{DynamicOperator, arithmetic};
use crate::error::Result;
use crate::memory::exhausted;
use crate::value::heap::layout::{Array, Kind, Slot, Str};
use crate::value::heap::offered::Offered;
use crate::value::heap::owned::Owned;
use crate::value::heap::word::Any;
use crate::value::view::{Place, Value};
use crate::value::{array, map, string, text};

/// What `"$value"` gives.
pub fn to_text(value: &Any) -> Result<Owned<Str>> {
    match Value::of(value) {
        Value::String(string) => Ok(Owned::share(string)),
        value => text::build(|text| {
            text.push_value(value);
            Ok(())
        }),
    }
}

/// Whether `left + right` is `left` made longer, with the same type.
fn extends(left: &Any, right: &Any) -> bool {
    match (Value::of(left), Value::of(right)) {
        (Value::String(_), Value::String(_)) => true,
        (Value::Array(left), Value::Array(right)) => {
            left.element_type().kind == Kind::Any || left.object.info == right.object.info
        }
        _ => false,
    }
}

/// As [`arithmetic`].
pub fn update(operator: DynamicOperator, left: Offered<Any>, right: &Any) -> Result<Owned<Any>> {
    if operator != DynamicOperator::Add || !extends(&left, right) {
        return arithmetic(operator, &left, right).inspect(|_| drop(left.accept()));
    }
    // SAFETY: the offer is passed on, as a reference to what the `any` holds. The two arrays have the same type.
    unsafe {
        match (Value::of(&left), Value::of(right)) {
            (Value::Array(items), Value::Array(more)) => {
                let info = items.object.info;
                let more =
                    if more.object.info == info { Owned::share(more) } else { copy_array(&[more], info)? };
                let items = Offered::from(Owned::<Array>::from_raw(items.into()));
                array::extend_with(items, &more).map(Into::into)
            }
            (Value::String(start), Value::String(more)) => {
                let start = Offered::from(Owned::<Str>::from_raw(start.into()));
                start.try_change(|start| string::append(start, more)).map(Into::into).ok_or_else(exhausted)
            }
            _ => unreachable!("only strings and arrays are extended"),
        }
    }
}

fn slot_of<'a>(collection: &'a Any, index: &Any) -> Option<Place<'a>> {
    match collection.as_map() {
        Some(map) => map::get(map, Value::of(index)),
        None => locate(collection, index).ok(),
    }
}

/// Whether `collection[index] = left + right` lengthens the string or the array that is there.
pub fn can_grow_at(collection: &Any, index: &Any, left: &Any, right: &Any) -> bool {
    let holds_left = |slot: Place| {
        // SAFETY: a place of these kinds is one slot.
        matches!(slot.info.kind, Kind::String | Kind::Array | Kind::Any)
            && unsafe { slot.address.read() } & !Any::TAG_MASK == left.word() & !Any::TAG_MASK
            && slot.value().info().kind == left.info().kind
    };
    // An array that holds the slot must not be copied while that is empty.
    let is_apart = ![left.word(), right.word()].contains(&collection.word());
    extends(left, right) && is_apart && slot_of(collection, index).is_some_and(holds_left)
}

/// Does that assignment, and gives the sum.
///
/// # Safety
/// [`can_grow_at`] has just said yes, and no view of the collection is in use.
pub unsafe fn grow_at(collection: &Any, index: &Any, left: Offered<Any>, right: &Any) -> Result<Owned<Any>> {
    let slot = slot_of(collection, index).expect("the caller has found the slot");
    // The word of an `any` has a tag, which the slot of a string lacks.
    let mask = if slot.info.kind == Kind::Any { Slot::MAX } else { !Any::TAG_MASK };
    // SAFETY: the slot's reference to `left` is given up, and it gets one to the sum, or to `left` again.
    unsafe {
        let old = Any::from_word(left.word());
        slot.address.write(Any::nothing().into_slot());
        drop(Owned::<Any>::from_raw(old.into()));
        let sum = update(DynamicOperator::Add, left, right);
        slot.address.write(Owned::share(sum.as_deref().unwrap_or(old)).into_slot() & mask);
        sum
    }
}
