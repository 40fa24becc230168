//! Maps whose type of key the caller knows, as generated code does.

use super::keys::{copy_key, is_key};
use crate::error::{Cause, Result};
use crate::memory::reserve;
use crate::value::heap::any::Any;
use crate::value::heap::key::Digest;
use crate::value::heap::layout::{Kind, Map, Slot, Str, TypeInfo};
use crate::value::heap::owned::Owned;
use crate::value::heap::table::Table;
use crate::value::heap::{object, types};
use crate::value::view::Value;

pub fn new(info: &'static TypeInfo) -> Owned<Map> {
    assert!(info.kind == Kind::Map);
    // SAFETY: the object becomes a table at once.
    unsafe { Table::start(object::allocate(info, size_of::<Table>())) }
}

/// # Safety
/// The map has keys of this type.
#[inline]
pub unsafe fn find_int(map: &Map, key: i64) -> *mut Slot {
    // SAFETY: as the caller promises.
    unsafe { Table::of(map).find_int(key) }
}

/// # Safety
/// The map has keys of this type.
#[inline]
pub unsafe fn find_string(map: &Map, key: &Str) -> *mut Slot {
    #[inline(never)]
    unsafe fn find_in_general(table: &Table, key: &Str) -> *mut Slot {
        // SAFETY: as the caller promises.
        unsafe { table.find(key) }
    }
    // The usual case gets code of its own, which has few registers to save.
    let table = Table::of(map);
    let is_usual = key.length <= Digest::LONGEST_WHOLE && table.has_digests();
    // SAFETY: as the caller promises.
    unsafe { if is_usual { table.find(key) } else { find_in_general(table, key) } }
}

/// # Safety
/// The map has keys of this type.
pub unsafe fn find_any(map: &Map, key: &Any) -> *mut Slot {
    // SAFETY: as the caller promises.
    unsafe { find_value(map, Value::of(key)) }
}

/// A key that is there already keeps its value.
///
/// # Safety
/// The map has keys of this type, and no view of its entries is in use.
#[inline]
pub unsafe fn insert_int(map: &Map, key: i64) -> Result<*mut Slot> {
    // SAFETY: as the caller promises.
    unsafe { Table::of(map).insert_int(key) }
}

/// # Safety
/// The map has keys of this type, and no view of its entries is in use.
#[inline]
pub unsafe fn insert_string(map: &Map, key: &Str) -> Result<*mut Slot> {
    // SAFETY: as the caller promises.
    unsafe { Table::of(map).insert(key, || Owned::share(key).into_slot()) }
}

/// # Safety
/// The map has keys of this type, and no view of its entries is in use.
pub unsafe fn insert_any(map: &Map, key: &Any) -> Result<*mut Slot> {
    if !is_key(Value::of(key)) {
        return Err(Cause::error(format!("expected int, bool or string as a key, found {}", key.info())));
    }
    let copy = copy_key(key);
    // SAFETY: as the caller promises.
    unsafe { Table::of(map).insert(Value::of(key), || copy.into_slot()) }
}

/// # Safety
/// The map has keys of this type, and no view of its entries is in use.
pub unsafe fn remove_int(map: &Map, key: i64) -> bool {
    // SAFETY: as the caller promises.
    unsafe { Table::of(map).remove(key) }
}

/// # Safety
/// The map has keys of this type, and no view of its entries is in use.
pub unsafe fn remove_string(map: &Map, key: &Str) -> bool {
    // SAFETY: as the caller promises.
    unsafe { Table::of(map).remove(key) }
}

/// # Safety
/// The map has keys of this type, and no view of its entries is in use.
pub unsafe fn remove_any(map: &Map, key: &Any) -> bool {
    // SAFETY: as the caller promises.
    unsafe { remove_value(map, Value::of(key)) }
}

/// # Safety
/// The keys of the map are objects.
pub(super) unsafe fn find_value(map: &Map, key: Value) -> *mut Slot {
    // SAFETY: as the caller promises.
    if is_key(key) { unsafe { Table::of(map).find(key) } } else { std::ptr::null_mut() }
}

/// # Safety
/// The keys of the map are objects, and no view of its entries is in use.
pub(super) unsafe fn remove_value(map: &Map, key: Value) -> bool {
    // SAFETY: as the caller promises.
    is_key(key) && unsafe { Table::of(map).remove(key) }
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

/// A `{string: any}` that nothing else can see yet, so that adding to it is safe.
pub struct MapBuilder(Owned<Map>);

impl MapBuilder {
    pub fn new() -> Self {
        Self(new(&types::STRING_TO_ANY))
    }

    /// A key that is there already keeps its place, and gets the new value.
    #[inline]
    pub fn insert(&mut self, key: &Str, value: Owned<Any>) -> Result<()> {
        reserve::check()?;
        // SAFETY: nothing else can see the map. The slot owns an `any`: the placeholder, or an earlier value.
        unsafe { *insert_string(&self.0, key)?.cast::<Owned<Any>>() = value };
        Ok(())
    }

    pub fn finish(self) -> Owned<Map> {
        self.0
    }
}
