//! Maps that keep their insertion order: what generated code and the rest of the runtime ask of them.
//!
//! Invariant: the functions for ints, strings and `any` are used only on a map with that type of key.

mod gaps;
mod key;
mod table;

use std::ptr;

pub(crate) use table::Entries;
use table::Table;
pub(super) use table::{for_each_reference, free_entries};

use super::view::{Place, Value};
use crate::Result;
use crate::abi::Owned;
use crate::layout::{Kind, Map, Object, Slot, Str, TypeInfo};
use crate::unwind::Cause;

pub fn new(info: &'static TypeInfo) -> Owned<Map> {
    key::seed();
    Table::allocate(info)
}

#[inline]
pub fn find_int(map: &Map, key: i64) -> *mut Slot {
    Table::of(map).find_int(key)
}

#[inline]
pub fn find_string(map: &Map, key: &Str) -> *mut Slot {
    Table::of(map).find(key)
}

pub fn find_any(map: &Map, key: &Object) -> *mut Slot {
    Table::of(map).find(Value::of(key))
}

/// A key that is there already keeps its value.
#[inline]
pub fn insert_int(map: &Map, key: i64) -> Result<*mut Slot> {
    Table::of(map).insert_int(key)
}

#[inline]
pub fn insert_string(map: &Map, key: &Str) -> Result<*mut Slot> {
    Table::of(map).insert(key, || Owned::share(key).into_slot())
}

pub fn insert_any(map: &Map, key: &Object) -> Result<*mut Slot> {
    if !matches!(key.info.kind, Kind::Int | Kind::Bool | Kind::String) {
        return Err(Cause::error(format!("expected int, bool or string as a key, found {}", key.info)));
    }
    Table::of(map).insert(Value::of(key), || Owned::share(key).into_slot())
}

pub fn remove_int(map: &Map, key: i64) -> bool {
    Table::of(map).remove(key)
}

pub fn remove_string(map: &Map, key: &Str) -> bool {
    Table::of(map).remove(key)
}

pub fn remove_any(map: &Map, key: &Object) -> bool {
    Table::of(map).remove(Value::of(key))
}

#[inline]
pub fn seek(map: &Map, cursor: i64) -> i64 {
    Table::of(map).seek(cursor as usize).map_or(-1, |cursor| cursor as i64)
}

/// `cursor` came from [`seek`], and its entry has not been removed.
#[inline]
pub fn entry(map: &Map, cursor: i64) -> *mut Slot {
    Table::of(map).entry_at_cursor(cursor as usize)
}

pub(crate) fn entries(map: &Map) -> Entries<'_> {
    Table::of(map).entries()
}

impl Map {
    #[inline]
    pub(super) fn key_type(&self) -> &'static TypeInfo {
        // SAFETY: a map's type has two parts.
        unsafe { *self.object.info.parts }
    }

    #[inline]
    pub(super) fn value_type(&self) -> &'static TypeInfo {
        // SAFETY: a map's type has two parts.
        unsafe { *self.object.info.parts.add(1) }
    }
}

/// Looks in a map of any type. A key of another type than the map's is absent.
pub(crate) fn get<'a>(map: &'a Map, key: Value) -> Option<Place<'a>> {
    let slots = match (map.key_type().kind, key) {
        (Kind::Int, Value::Int(key)) => find_int(map, key),
        (Kind::Bool, Value::Bool(key)) => find_int(map, key.into()),
        (Kind::String, Value::String(key)) => find_string(map, key),
        (Kind::Any, _) => Table::of(map).find(key),
        _ => ptr::null_mut(),
    };
    // SAFETY: a lookup gives null or the slots of a value.
    (!slots.is_null()).then(|| unsafe { Place::new(map.value_type(), slots) })
}

/// Inserts in a map of any type. The caller stores a value before anything reads the place.
pub(crate) fn insert<'a>(map: &'a Map, key: Place) -> Result<Place<'a>> {
    let slots = match (map.key_type().kind, key.value()) {
        (Kind::Int, Value::Int(key)) => insert_int(map, key),
        (Kind::Bool, Value::Bool(key)) => insert_int(map, key.into()),
        (Kind::String, Value::String(key)) => insert_string(map, key),
        (Kind::Any, _) => insert_any(map, &key.to_any()),
        (_, key) => Err(Cause::error(format!("expected {} as a key, found {}", map.key_type(), key.info()))),
    }?;
    // SAFETY: these slots hold a value or its placeholder.
    Ok(unsafe { Place::new(map.value_type(), slots) })
}

/// Removes from a map of any type.
pub(crate) fn remove(map: &Map, key: Value) -> bool {
    match (map.key_type().kind, key) {
        (Kind::Int, Value::Int(key)) => remove_int(map, key),
        (Kind::Bool, Value::Bool(key)) => remove_int(map, key.into()),
        (Kind::String, Value::String(key)) => remove_string(map, key),
        (Kind::Any, _) => Table::of(map).remove(key),
        _ => false,
    }
}

#[cfg(test)]
mod tests;
