//! Reads and changes a collection through `any`. Invariant: a store checks the type of its slot.

use super::checks::{counted, mismatch};
use super::conversion::{convert, convert_place, new_tuple};
use crate::error::{Cause, Result, excerpt, failure};
use crate::value::array::ArrayBuilder;
use crate::value::heap::any::Any;
use crate::value::heap::layout::{Array, Kind, Map, TypeInfo};
use crate::value::heap::owned::Owned;
use crate::value::heap::references::references_in;
use crate::value::heap::types;
use crate::value::view::{Entries, Place, Value};
use crate::value::{map, text};

const COLLECTION: &str = "an array, a tuple or a map";

pub fn length(value: &Any) -> Result<i64> {
    let length = match Value::of(value) {
        Value::String(string) => string.length,
        Value::Array(array) => array.length.get(),
        Value::Tuple(tuple) if !value.info().is_variant() => tuple.length(),
        Value::Map(map) => map.length.get(),
        _ => return Err(mismatch(&format_args!("a string, {COLLECTION}"), value.info())),
    };
    Ok(length as i64)
}

pub fn expect_length(value: &Any, count: i64) -> Result<()> {
    let expected = || counted(count, "element");
    if !matches!(value.info().kind, Kind::Array | Kind::Tuple) {
        return Err(mismatch(&format_args!("a tuple or an array of {}", expected()), value.info()));
    }
    match length(value)? {
        found if found == count => Ok(()),
        found => failure::length(found, count),
    }
}

#[inline]
pub(super) fn locate<'a>(collection: &'a Any, index: &Any) -> Result<Place<'a>> {
    let position = || match Value::of(index) {
        Value::Int(position) => Ok(position),
        _ => Err(mismatch(&"int as an index", index.info())),
    };
    match Value::of(collection) {
        Value::Array(array) => {
            let (position, length) = (position()?, array.length.get() as i64);
            array.get(position as usize).map_or_else(|| failure::index(position, length), Ok)
        }
        Value::Tuple(_) if collection.info().is_variant() => Err(Cause::error(format!(
            "only `match` reaches the fields of a variant, and this is one of {}",
            collection.info()
        ))),
        Value::Tuple(record)
            if let (true, Value::String(name)) = (collection.info().is_record(), Value::of(index)) =>
        {
            let absent =
                || Cause::error(format!("{} has no field {}", collection.info(), excerpt(name.as_bytes())));
            record.field_named(name).ok_or_else(absent)
        }
        Value::Tuple(tuple) => {
            let (position, length) = (position()?, tuple.length() as i64);
            tuple.fields().nth(position as usize).map_or_else(|| failure::index(position, length), Ok)
        }
        Value::Map(map) => match map::get(map, Value::of(index)) {
            Some(place) => Ok(place),
            None => {
                text::push_object(index);
                text::missing_key()
            }
        },
        _ => Err(mismatch(&COLLECTION, collection.info())),
    }
}

pub fn get(collection: &Any, index: &Any) -> Result<Owned<Any>> {
    // Generated code indexes arrays and tuples itself, so most calls come for a field of a JSON object.
    if let (Some(map), key @ Value::String(_)) = (collection.as_map(), Value::of(index))
        && let Some(place) = map::get(map, key)
    {
        return Ok(place.to_any());
    }
    get_in_general(collection, index)
}

#[inline(never)]
fn get_in_general(collection: &Any, index: &Any) -> Result<Owned<Any>> {
    locate(collection, index).map(Place::to_any)
}

/// `collection?.index`
pub fn get_or_nothing(collection: &Any, index: &Any) -> Result<Owned<Any>> {
    let found = match (Value::of(collection), Value::of(index)) {
        (Value::Void, _) => None,
        (Value::Map(map), key) => map::get(map, key),
        (Value::Tuple(record), Value::String(name)) if collection.info().is_record() => {
            record.field_named(name)
        }
        _ => Some(locate(collection, index)?),
    };
    Ok(found.map_or_else(Any::nothing, Place::to_any))
}

/// What a value that is stored there is converted to. Where the store would fail anyway, it is `any`.
pub(super) fn element_type(collection: &Any, index: &Any) -> &'static TypeInfo {
    match Value::of(collection) {
        Value::Array(array) => array.element_type(),
        Value::Map(map) => map.value_type(),
        _ => locate(collection, index).map_or(&types::ANY, |place| place.info),
    }
}

/// # Safety
/// No view of the collection is in use.
pub unsafe fn set(collection: &Any, index: &Any, value: &Any) -> Result<()> {
    let source = Place::of_any(&value);
    // SAFETY: as the caller promises, and the value is converted to the type of its place.
    unsafe {
        if let Some(map) = collection.as_map() {
            let key = match map.key_type().kind {
                Kind::Tuple if index.info().kind == Kind::Tuple => convert(index, map.key_type())?,
                _ => Owned::share(index),
            };
            convert_place(source, map.value_type())?.store(map::insert(map, Place::of_any(&&*key))?);
        } else {
            let place = locate(collection, index)?;
            convert_place(source, place.info)?.store(place);
        }
    }
    Ok(())
}

/// # Safety
/// No view of the collection is in use.
pub unsafe fn append(array: &Array, value: &Any) -> Result<()> {
    let element = convert_place(Place::of_any(&value), array.element_type())?;
    // SAFETY: as the caller promises, and the element has the right type.
    unsafe { element.push(array) }
}

/// # Safety
/// No view of the collection is in use.
pub unsafe fn pop(array: &Array) -> Result<Owned<Any>> {
    let index = array.length.get().wrapping_sub(1);
    let Some(last) = array.get(index) else { return failure::empty_pop() };
    let value = last.to_any();
    array.length.set(index);
    // SAFETY: the array no longer has the element, so its references are given up here.
    unsafe { references_in(last.info, last.address, &mut |reference| reference.release()) };
    Ok(value)
}

pub fn has_key(map: &Map, key: &Any) -> bool {
    map::get(map, Value::of(key)).is_some()
}

/// # Safety
/// No view of the collection is in use.
pub unsafe fn remove_key(map: &Map, key: &Any) -> bool {
    // SAFETY: as the caller promises.
    unsafe { map::remove(map, Value::of(key)) }
}

pub fn items(collection: &Any) -> Result<Owned<Any>> {
    match Value::of(collection) {
        Value::Array(_) | Value::Tuple(_) if !collection.info().is_variant() => Ok(Owned::share(collection)),
        Value::Map(map) => {
            let mut pairs = ArrayBuilder::of_any(map.length.get())?;
            for (key, value) in Entries::of(map) {
                let key = map::copy_key(&key.to_any());
                pairs.push(new_tuple([Place::of_any(&&*key), value], &types::ANY_PAIR)?.into())?;
            }
            Ok(pairs.finish().into())
        }
        _ => Err(mismatch(&COLLECTION, collection.info())),
    }
}
