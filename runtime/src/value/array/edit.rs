//! Copying and rearranging the elements of an array of any type.

use super::builder::with_capacity;
use crate::error::Result;
use crate::memory::{self, LARGEST_SMALL, exhausted};
use crate::value::heap::elements::{checked_room_for, reserve};
use crate::value::heap::layout::{Array, Kind, Slot, Str};
use crate::value::heap::owned::Owned;
use crate::value::heap::references::references_in;
use crate::value::{bounds, string, text};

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

/// # Safety
/// No view of the elements is in use.
pub unsafe fn move_element(array: &Array, from: i64, to: i64) -> Result<()> {
    let (from, to) = (bounds::index(from, array.length.get())?, bounds::index(to, array.length.get())?);
    let size = array.element_type().element_size();
    // SAFETY: both positions are in range, and whole elements move.
    let span = unsafe {
        std::slice::from_raw_parts_mut(array.address(from.min(to)), (from.abs_diff(to) + 1) * size)
    };
    if from < to {
        span.rotate_left(size);
    } else {
        span.rotate_right(size);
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
