//! `+` and `slice` on an array that is about to die, which becomes the result instead of being copied.
//!
//! Invariant: an array is changed only if it is unique, so the script sees a new array either way.

use std::ops::Range;
use std::ptr;

use super::edit::{FEW, concat, concat_slice, slice};
use crate::error::Result;
use crate::memory::bytes;
use crate::value::bounds;
use crate::value::heap::elements::{make_room_at_back, make_room_at_front};
use crate::value::heap::layout::Array;
use crate::value::heap::offered::Offered;
use crate::value::heap::owned::Owned;

/// A slice keeps its array's block only if it fills one part in this many.
const SPARSEST: usize = 6;

/// The shorter array is copied into the longer.
///
/// # Safety
/// Both arrays have the same type.
pub unsafe fn extend(left: Offered<Array>, right: Offered<Array>) -> Result<Owned<Array>> {
    let (before, after) = (left.length.get(), right.length.get());
    // SAFETY: nothing has a view of a unique array. Once it has room, the other's elements are copied there.
    unsafe {
        if after <= before || after < FEW || !right.is_unique() {
            return extend_with(left, &right).inspect(|_| drop(right.accept()));
        }
        make_room_at_front(&right, before)?;
        right.open_front(before);
        copy_into(&right, 0, &left.accept());
    }
    Ok(right.accept())
}

/// # Safety
/// Both arrays have the same type.
#[inline]
pub unsafe fn extend_with(left: Offered<Array>, right: &Array) -> Result<Owned<Array>> {
    let (before, after) = (left.length.get(), right.length.get());
    // SAFETY: nothing has a view of a unique array. Once it has room, the other's elements are copied there.
    unsafe {
        if before < after || !left.is_unique() || ptr::eq(&*left, right) {
            return concat(&left, right).inspect(|_| drop(left.accept()));
        }
        make_room_at_back(&left, after)?;
        copy_into(&left, before, right);
    }
    left.length.set(before + after);
    Ok(left.accept())
}

/// # Safety
/// `target` is another array of the same type, with unwritten elements for all of `source` from `start` on.
unsafe fn copy_into(target: &Array, start: usize, source: &Array) {
    // SAFETY: as the caller promises.
    unsafe {
        bytes::copy(source.as_bytes(), target.address(start));
        source.for_each_reference(|reference| reference.retain());
    }
}

pub fn narrow(array: Offered<Array>, start: i64, end: i64) -> Result<Owned<Array>> {
    let kept = bounds::range(start, end, array.length.get())?;
    if !can_keep(&array, &kept) {
        return slice(&array, start, end).inspect(|_| drop(array.accept()));
    }
    // SAFETY: the range has been checked, and nothing has a view of a unique array.
    unsafe { keep(&array, kept) };
    Ok(array.accept())
}

/// `array.slice(start, end) + more`
///
/// # Safety
/// Both arrays have the same type.
pub unsafe fn splice(array: Offered<Array>, start: i64, end: i64, more: &Array) -> Result<Owned<Array>> {
    let kept = bounds::range(start, end, array.length.get())?;
    // SAFETY: as for `narrow` and `extend_with`. Nothing changes until there is room, after which nothing fails.
    unsafe {
        if !can_keep(&array, &kept) || ptr::eq(&*array, more) {
            return concat_slice(&array, start, end, more).inspect(|_| drop(array.accept()));
        }
        make_room_at_back(&array, more.length.get())?;
        keep(&array, kept);
        copy_into(&array, array.length.get(), more);
    }
    array.length.update(|length| length + more.length.get());
    Ok(array.accept())
}

fn can_keep(array: &Offered<Array>, kept: &Range<usize>) -> bool {
    array.is_unique() && array.whole_capacity() / SPARSEST <= kept.len()
}

/// Releases the other elements. The room at the back does not shrink.
///
/// # Safety
/// The range lies within the array, and no view of the elements is in use.
unsafe fn keep(array: &Array, kept: Range<usize>) {
    // SAFETY: the elements that are released leave the array.
    unsafe {
        array.release_elements(0..kept.start);
        array.release_elements(kept.end..array.length.get());
        array.length.set(kept.end);
        array.close_front(kept.start);
    }
}
