//! Keys that are objects: an `any`, a tuple, a record or a variant.
//!
//! Invariant: no script can change a key that is in a map. Tuples and records are copied on the way in and
//! on the way out.

use crate::value::heap::any::Any;
use crate::value::heap::key::Key;
use crate::value::heap::layout::{Kind, Slot, TypeInfo};
use crate::value::heap::object;
use crate::value::heap::owned::Owned;
use crate::value::heap::references::references_in_parts;
use crate::value::view::{Place, Value};

/// As many as a type may have. Within an `any` a tuple can hold itself, so the count needs an end.
const MOST_PARTS: usize = 2000;

/// Whether it is an int, a bool or a string, or is made of those alone.
pub fn is_key(value: Value) -> bool {
    fn is_within(value: Value, parts_left: &mut usize) -> bool {
        let Some(rest) = parts_left.checked_sub(1) else { return false };
        *parts_left = rest;
        match value {
            Value::Int(_) | Value::Bool(_) | Value::String(_) => true,
            Value::Tuple(tuple) => tuple.fields().all(|field| is_within(field.value(), parts_left)),
            _ => false,
        }
    }
    is_within(value, &mut { MOST_PARTS })
}

/// An equal key that shares no tuple or record with `key`. What is no key comes back as it is.
pub fn copy_key(key: &Any) -> Owned<Any> {
    if is_key(Value::of(key)) { copy(key) } else { Owned::share(key) }
}

fn copy(key: &Any) -> Owned<Any> {
    let has_fields =
        |info: &TypeInfo| matches!(info.kind, Kind::Tuple | Kind::FlatTuple) && info.record_width > 0;
    let Some(key) = key.as_object().filter(|object| has_fields(object.info)) else {
        return Owned::share(key);
    };
    // SAFETY: the record gets the same slots at once, and takes its own references. Nothing else can see it.
    unsafe {
        let record = object::new_record(key.info);
        record.slots().copy_from_nonoverlapping(key.slots(), key.info.record_width as usize);
        references_in_parts(key.info, record.slots(), &mut |reference| reference.retain());
        unshare_fields(Value::of(&record));
        record.into()
    }
}

/// # Safety
/// Nothing else can see the slots of `tuple`.
unsafe fn unshare_fields(tuple: Value) {
    let Value::Tuple(tuple) = tuple else { return };
    // SAFETY: as the caller promises. A field that refers to an object owns that reference.
    tuple.fields().for_each(|field: Place| unsafe {
        match field.as_any().map(copy) {
            Some(copy) => *field.address.cast::<Owned<Any>>() = copy,
            None => unshare_fields(field.value()),
        }
    });
}

/// Only what [`is_key`] accepts is ever hashed or compared.
impl Key for Value<'_> {
    unsafe fn from_slot(slot: Slot) -> Self {
        // SAFETY: the slot is an `any`, or a reference to an object.
        Value::of(unsafe { Any::from_word(slot) })
    }

    fn hash(self) -> u64 {
        match self {
            Value::Int(key) => key.hash(),
            Value::Bool(key) => i64::from(key).hash(),
            Value::String(key) => key.hash(),
            Value::Tuple(tuple) => {
                let mix =
                    |so_far: u64, field: Place| (so_far as i64).hash() ^ field.value().hash().rotate_left(23);
                tuple.fields().fold((tuple.info().tag as i64).hash(), mix)
            }
            _ => 0,
        }
    }

    fn equals(self, other: Self) -> bool {
        match (self, other) {
            (Value::Int(left), Value::Int(right)) => left == right,
            (Value::Bool(left), Value::Bool(right)) => left == right,
            (Value::String(left), Value::String(right)) => left.equals(right),
            (Value::Tuple(left), Value::Tuple(right)) => {
                left.is_like(right)
                    && left.length() == right.length()
                    && left
                        .fields()
                        .zip(right.fields())
                        .all(|(left, right)| left.value().equals(right.value()))
            }
            _ => false,
        }
    }
}
