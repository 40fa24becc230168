//! A map's keys or values as an array. A script that reads only the first few asks for no more.

use super::keys::copy_key;
use crate::error::Result;
use crate::memory::reserve;
use crate::value::array::builder::{ArrayBuilder, with_capacity};
use crate::value::heap::layout::{Array, Kind, Map, Slot, TypeInfo};
use crate::value::heap::owned::Owned;
use crate::value::heap::references::references_in;
use crate::value::heap::table::Table;
use crate::value::heap::word::Any;
use crate::value::view::{Entries, Place};

pub fn length(map: &Map) -> i64 {
    map.length.get() as i64
}

/// # Safety
/// `info` describes an array of the map's values, or of `any`.
pub unsafe fn values(map: &Map, info: &'static TypeInfo, most: i64) -> Result<Owned<Array>> {
    if info.parts()[0].kind == Kind::Any {
        return list_as_any(map, most, |_, value| value.to_any());
    }
    // SAFETY: an entry's value follows its key.
    unsafe { list(map, info, most, |array, entry| push(array, entry.add(1))) }
}

/// # Safety
/// `info` describes an array of the map's keys, or of `any`. If they are `changeable` by the script, they are objects.
pub unsafe fn keys(map: &Map, info: &'static TypeInfo, most: i64, changeable: bool) -> Result<Owned<Array>> {
    if info.parts()[0].kind == Kind::Any {
        return list_as_any(map, most, |key, _| copy_key(&key.to_any()));
    }
    let is_flat = info.parts()[0].kind == Kind::FlatTuple;
    // SAFETY: an entry starts with its key. The map keeps a flat tuple in a record.
    unsafe {
        list(map, info, most, |array, entry| {
            let copy = changeable.then(|| copy_key(Any::from_word(entry.read())));
            let key = copy.as_ref().map_or(entry.read(), |copy| copy.word());
            match is_flat.then(|| Any::from_word(key).as_object()).flatten() {
                Some(record) => push(array, record.slots()),
                None => push(array, &key),
            }
        })
    }
}

fn list_as_any(map: &Map, most: i64, pick: fn(Place, Place) -> Owned<Any>) -> Result<Owned<Array>> {
    let count = map.length.get().min(most as usize);
    let mut array = ArrayBuilder::of_any(count)?;
    Entries::of(map).take(count).try_for_each(|(key, value)| array.push(pick(key, value)))?;
    Ok(array.finish())
}

/// `add` is given the array, which has room for one more element, and the address of an entry.
#[inline]
fn list(
    map: &Map,
    info: &'static TypeInfo,
    most: i64,
    add: impl Fn(&Array, *mut Slot),
) -> Result<Owned<Array>> {
    let count = map.length.get().min(most as usize);
    let array = with_capacity(info, count)?;
    for entry in Table::of(map).entries().take(count) {
        reserve::check()?;
        add(&array, entry);
    }
    Ok(array)
}

/// # Safety
/// Nothing else can see the array, which has room, and `slots` holds a value of its element type.
#[inline]
unsafe fn push(array: &Array, slots: *const Slot) {
    let (element_type, end) = (array.element_type(), array.address(array.length.get()));
    // SAFETY: as the caller promises. A bool is the low byte of its slot, which comes first.
    unsafe {
        match element_type.element_size() {
            8 => end.cast::<Slot>().write(slots.read()),
            size => end.copy_from_nonoverlapping(slots.cast(), size),
        }
        references_in(element_type, slots, &mut |reference| reference.retain());
    }
    array.length.update(|length| length + 1);
}
