//! Sorts an array into the natural order of its elements, or by keys that the compiler found in a comparator.
//!
//! Invariant: a sort that fails leaves the array as it was. One that is interrupted loses no element.

mod addresses;
mod columns;
mod numbers;
mod permutation;
mod radix;
mod short;
mod ties;
mod values;

use self::addresses::Regions;
use self::columns::Column;
pub use self::columns::SortKey;
pub use self::radix::Poll;
use crate::error::Result;
use crate::memory::try_collect;
use crate::value::heap::layout::{Array, Kind, Str, TypeInfo};

/// # Safety
/// No view of the elements is in use.
pub unsafe fn sort(array: &Array, poll: Poll) -> Result<()> {
    // SAFETY: each kind is seen as what it is. Equal ints, bools and strings cannot be told apart, so
    // those need no stable sort.
    unsafe {
        match array.element_type().kind {
            Kind::Void => {}
            Kind::Int => radix::sort(array.units_mut(), poll)?,
            Kind::Bool => numbers::sort_bools(array.units_mut()),
            Kind::Float => numbers::sort_floats(array.units_mut(), poll)?,
            Kind::String => sort_strings(array, SortKey::of(Kind::String), poll)?,
            _ => match field_keys(array.element_type()) {
                Some(keys) => rearrange(array, &try_collect(keys.map(|key| Column::new(array, key)))?, poll)?,
                None => values::sort_values(array, poll)?,
            },
        }
    }
    Ok(())
}

/// The keys of a tuple or a record that has only numbers, bools and strings.
fn field_keys(tuple: &TypeInfo) -> Option<impl Iterator<Item = SortKey>> {
    let is_plain =
        |part: &&TypeInfo| matches!(part.kind, Kind::Int | Kind::Float | Kind::Bool | Kind::String);
    let has_columns = matches!(tuple.kind, Kind::Tuple | Kind::FlatTuple)
        && (1..=u8::MAX.into()).contains(&tuple.parts().len())
        && tuple.parts().iter().all(is_plain);
    let is_boxed = tuple.kind == Kind::Tuple;
    let keys = tuple.parts().iter().zip(0..=u8::MAX).map(move |(part, position)| match is_boxed {
        true => SortKey { is_boxed, field: position, ..SortKey::of(part.kind) },
        false => SortKey { slot: position, ..SortKey::of(part.kind) },
    });
    has_columns.then(|| keys.chain([SortKey::POSITION]))
}

/// False, with the array unchanged, if the comparator would contradict itself on these keys.
///
/// # Safety
/// No view of the elements is in use. `keys` holds the bytes of [`SortKey`]s that describe `array`, and
/// `extracted`, which is as long.
pub unsafe fn sort_by_keys(array: &Array, extracted: &Array, keys: &Str, poll: Poll) -> Result<bool> {
    // SAFETY: as the caller promises.
    unsafe {
        let keys = SortKey::from_bytes(keys.as_bytes());
        let column = |&key: &SortKey| Column::new(if key.is_extracted { extracted } else { array }, key);
        let columns = try_collect(keys.iter().map(column))?;
        if !columns.iter().all(Column::is_totally_ordered) {
            return Ok(false);
        }
        let (first, kind) = (keys[0], array.element_type().kind);
        match (first.is_extracted, kind) {
            (false, Kind::Int) if first.kind == kind => {
                radix::sort(array.units_mut(), poll)?;
                if first.is_descending {
                    array.units_mut::<i64>().reverse();
                }
            }
            (false, Kind::String) if first.kind == kind => sort_strings(array, first, poll)?,
            _ => rearrange(array, &columns, poll)?,
        }
    }
    Ok(true)
}

/// Only a mark, by which the optimiser finds a comparator. Where it finds keys, it replaces the call.
pub fn has_sort_keys(_: &Array) -> bool {
    false
}

/// Strings need no second array: each address, made short, is its own index.
///
/// # Safety
/// The elements are strings, and no view of them is in use.
unsafe fn sort_strings(array: &Array, key: SortKey, poll: Poll) -> Result<()> {
    // SAFETY: as the caller promises. The addresses are whole again before anything else can see them.
    unsafe {
        let addresses = array.units_mut::<i64>();
        let Some(regions) = (addresses.len() > short::LONGEST).then(|| Regions::of(addresses)).flatten()
        else {
            return rearrange(array, &[Column::new(array, key)], poll);
        };
        addresses.iter_mut().for_each(|address| *address = regions.name(*address));
        let outcome =
            ties::sort(addresses, regions.highest_name(), &[Column::of_addresses(&regions, key)], poll);
        addresses.iter_mut().for_each(|name| *name = regions.address(*name));
        outcome
    }
}

/// # Safety
/// No view of the elements is in use but the columns, which are as long as the array.
unsafe fn rearrange(array: &Array, columns: &[Column], poll: Poll) -> Result<()> {
    let (length, width) = (array.length.get(), array.element_type().width as usize);
    if length <= short::LONGEST {
        let sources = short::order(length, columns);
        // SAFETY: whole elements move, and the columns are not read again.
        short::apply(unsafe { array.units_mut() }, width, &sources[..length]);
        return Ok(());
    }
    let mut sources = try_collect(0..length as i64)?;
    ties::sort(&mut sources, length - 1, columns, poll)?;
    // SAFETY: as above.
    permutation::apply(unsafe { array.units_mut() }, width, sources)
}
