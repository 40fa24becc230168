//! Maps whose types are known only at run time.

use std::ptr;

use super::typed::{
    find_int, find_string, find_value, insert_any, insert_int, insert_string, remove_int, remove_string,
    remove_value,
};
use crate::error::{Cause, Result};
use crate::value::heap::layout::{Kind, Map};
use crate::value::view::{Place, Value};

/// Looks in a map of any type. A key of another type than the map's is absent.
#[inline]
pub fn get<'a>(map: &'a Map, key: Value) -> Option<Place<'a>> {
    // SAFETY: each key goes to the function for the map's type of key.
    let slots = unsafe {
        match (map.key_type().kind, key) {
            (Kind::Int, Value::Int(key)) => find_int(map, key),
            (Kind::Bool, Value::Bool(key)) => find_int(map, key.into()),
            (Kind::String, Value::String(key)) => find_string(map, key),
            (Kind::Any | Kind::Tuple | Kind::Variants, _) => find_value(map, key),
            _ => ptr::null_mut(),
        }
    };
    // SAFETY: a lookup gives null or the slots of a value.
    (!slots.is_null()).then(|| unsafe { Place::new(map.value_type(), slots) })
}

/// Inserts in a map of any type. The caller stores a value before anything reads the place.
///
/// # Safety
/// No view of its entries is in use.
pub unsafe fn insert<'a>(map: &'a Map, key: Place) -> Result<Place<'a>> {
    // SAFETY: each key goes to the function for the map's type of key.
    let slots = unsafe {
        match (map.key_type().kind, key.value()) {
            (Kind::Int, Value::Int(key)) => insert_int(map, key),
            (Kind::Bool, Value::Bool(key)) => insert_int(map, key.into()),
            (Kind::String, Value::String(key)) => insert_string(map, key),
            (Kind::Any, _) => insert_any(map, &key.to_any()),
            (_, Value::Tuple(tuple)) if tuple.info().is_of_type(map.key_type()) => {
                insert_any(map, &key.to_any())
            }
            (_, key) => {
                Err(Cause::error(format!("expected {} as a key, found {}", map.key_type(), key.info())))
            }
        }
    }?;
    // SAFETY: these slots hold a value or its placeholder.
    Ok(unsafe { Place::new(map.value_type(), slots) })
}

/// Removes from a map of any type.
///
/// # Safety
/// No view of its entries is in use.
pub unsafe fn remove(map: &Map, key: Value) -> bool {
    // SAFETY: each key goes to the function for the map's type of key.
    unsafe {
        match (map.key_type().kind, key) {
            (Kind::Int, Value::Int(key)) => remove_int(map, key),
            (Kind::Bool, Value::Bool(key)) => remove_int(map, key.into()),
            (Kind::String, Value::String(key)) => remove_string(map, key),
            (Kind::Any | Kind::Tuple | Kind::Variants, _) => remove_value(map, key),
            _ => false,
        }
    }
}
