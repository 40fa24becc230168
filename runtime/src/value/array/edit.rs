//! Copying and rearranging the elements of an array of any type.

use super::builder::with_capacity;
use crate::error::Result;
use crate::memory::{self, LARGEST_SMALL, exhausted};
use crate::value::heap::elements::{checked_room_for, make_room_at_front, reserve};
use crate::value::heap::layout::{Array, Kind, Slot, Str};
use crate::value::heap::owned::Owned;
use crate::value::heap::references::references_in;
use crate::value::{bounds, string, text};

/// Copying fewer elements than this is cheaper than making room at the front.
pub(super) const FEW: usize = 32;

/// # Safety
/// `array` has one element, and no view of it is in use.
pub unsafe fn fill(array: &Array, length: i64) -> Result<()> {
    let copies = bounds::count(length)?;
    let element_type = array.element_type();
    let size = checked_room_for(copies, element_type)?;
    if size > LARGEST_SMALL && array.block().is_none() && array.as_bytes().iter().all(|&byte| byte == 0) {
        // SAFETY: the block is already that many copies of the element.
        unsafe { array.move_to(memory::try_allocate_zeroed(size).ok_or_else(exhausted)?, copies) };
        array.length.set(copies);
        return Ok(());
    }
    // SAFETY: once there is room for the copies, each takes its own references.
    unsafe {
        reserve(array, length)?;
        let data = array.data.get();
        references_in(element_type, data.cast(), &mut |reference| {
            reference.count().update(|count| count + length);
            reference.release();
        });
        memory::bytes::repeat(data, element_type.element_size(), copies * element_type.element_size());
    }
    array.length.set(copies);
    Ok(())
}

/// Shifts whichever side of `position` is shorter.
///
/// # Safety
/// No view of the elements is in use.
pub unsafe fn move_last(array: &Array, position: i64) -> Result<()> {
    let position = bounds::index(position, array.length.get())?;
    let (last, size) = (array.length.get() - 1, array.element_type().element_size());
    // SAFETY: whole elements move, within the array and the room that has been made.
    unsafe {
        // Short of memory, the longer side will do.
        if position < last / 2 && last >= FEW && make_room_at_front(array, 1).is_ok() {
            array.open_front(1);
            array.address(0).copy_from(array.address(1), position * size);
            array.address(position).copy_from_nonoverlapping(array.address(last + 1), size);
            array.length.set(last + 1);
        } else {
            array.units_mut::<u8>()[position * size..].rotate_right(size);
        }
    }
    Ok(())
}

/// Shifts whichever side of `position` is shorter.
///
/// # Safety
/// No view of the elements is in use.
pub unsafe fn remove(array: &Array, position: i64) -> Result<()> {
    let position = bounds::index(position, array.length.get())?;
    let (after, size) = (array.length.get() - 1 - position, array.element_type().element_size());
    // SAFETY: whole elements move over the one that has been released.
    unsafe {
        array.release_elements(position..position + 1);
        if position < after && array.block().is_some() {
            array.address(1).copy_from(array.address(0), position * size);
            array.close_front(1);
        } else {
            array.address(position).copy_from(array.address(position + 1), after * size);
            array.length.set(position + after);
        }
    }
    Ok(())
}

/// # Safety
/// No view of the elements is in use.
pub unsafe fn reverse(array: &Array) {
    let element_type = array.element_type();
    // SAFETY: whole elements move, and nothing else looks at them meanwhile.
    unsafe {
        if element_type.kind == Kind::Bool {
            return array.units_mut::<u8>().reverse();
        }
        let slots = array.units_mut::<Slot>();
        slots.reverse();
        if element_type.width > 1 {
            slots.chunks_exact_mut(element_type.width as usize).for_each(<[Slot]>::reverse);
        }
    }
}

pub fn slice(array: &Array, start: i64, end: i64) -> Result<Owned<Array>> {
    let range = bounds::range(start, end, array.length.get())?;
    let size = array.element_type().element_size();
    // SAFETY: the run is whole elements of the array.
    unsafe { gather(array, range.len(), &[&array.as_bytes()[range.start * size..range.end * size]]) }
}

/// # Safety
/// Both arrays have the same type.
pub unsafe fn concat(left: &Array, right: &Array) -> Result<Owned<Array>> {
    let length = left.length.get().checked_add(right.length.get()).ok_or_else(exhausted)?;
    // SAFETY: as the caller promises.
    unsafe { gather(left, length, &[left.as_bytes(), right.as_bytes()]) }
}

pub fn check_slice(start: i64, end: i64, length: i64) -> Result<()> {
    bounds::range(start, end, length as usize).map(drop)
}

/// # Safety
/// Both arrays have the same type.
pub unsafe fn concat_slice(array: &Array, start: i64, end: i64, more: &Array) -> Result<Owned<Array>> {
    let (kept, size) = (bounds::range(start, end, array.length.get())?, array.element_type().element_size());
    let length = kept.len().checked_add(more.length.get()).ok_or_else(exhausted)?;
    // SAFETY: the runs are whole elements of that type.
    unsafe {
        gather(array, length, &[&array.as_bytes()[kept.start * size..kept.end * size], more.as_bytes()])
    }
}

/// A new array of the type of `model`.
///
/// # Safety
/// The runs are live elements of that type, `length` in all.
#[inline]
unsafe fn gather(model: &Array, length: usize, runs: &[&[u8]]) -> Result<Owned<Array>> {
    let array = with_capacity(model.object.info, length)?;
    // SAFETY: the runs fill the array, which then takes its own references.
    unsafe {
        memory::bytes::copy_all(runs.iter().copied(), array.data.get());
        array.length.set(length);
        array.for_each_reference(|reference| reference.retain());
    }
    Ok(array)
}

pub fn join(array: &Array, separator: &Str) -> Result<Owned<Str>> {
    if array.element_type().kind == Kind::String {
        return string::join(array.strings(), separator.as_bytes());
    }
    text::build(|text| {
        array.elements().enumerate().try_for_each(|(index, element)| {
            if index > 0 {
                text.push(separator.as_bytes());
            }
            text.push_value(element.value());
            text.check()
        })
    })
}
