//! Where an array keeps its elements.
//!
//! A short array's elements follow its header in one block. Invariant: at least one word follows every
//! header; once the elements live elsewhere, that word holds the size of the header's block.

use std::ptr::{self, NonNull};

use super::layout::{Array, Kind, Slot, Str, TypeInfo};
use super::owned::Owned;
use super::references::{Reference, references_in};
use crate::error::Result;
use crate::memory::{self, exhausted};

pub(in crate::value) const WORD: usize = size_of::<Slot>();
/// The least that a block of elements holds.
const LEAST_BYTES: usize = 4 * WORD;

impl Array {
    /// The elements of a `string[]`.
    pub(crate) fn strings(&self) -> &[Owned<Str>] {
        assert!(self.element_type().kind == Kind::String);
        // SAFETY: each element is a reference to a string.
        unsafe { std::slice::from_raw_parts(self.data.get().cast(), self.length.get()) }
    }

    /// The elements of an array of arrays.
    pub(crate) fn arrays(&self) -> &[Owned<Array>] {
        assert!(self.element_type().kind == Kind::Array);
        // SAFETY: each element is a reference to an array.
        unsafe { std::slice::from_raw_parts(self.data.get().cast(), self.length.get()) }
    }

    #[inline]
    pub(crate) fn element_type(&self) -> &'static TypeInfo {
        // SAFETY: an array's type has one part.
        unsafe { *self.object.info.parts }
    }

    /// Where the element at `index` is, or would be.
    #[inline]
    pub(in crate::value) fn address(&self, index: usize) -> *mut u8 {
        self.data.get().wrapping_add(index * self.element_type().element_size())
    }

    #[inline]
    pub(in crate::value) fn as_bytes(&self) -> &[u8] {
        // SAFETY: every element below the length has been written.
        unsafe {
            std::slice::from_raw_parts(
                self.data.get(),
                self.length.get() * self.element_type().element_size(),
            )
        }
    }

    /// # Safety
    /// The elements are made of `T`s, and nothing else looks at them while the slice is in use.
    pub(in crate::value) unsafe fn units_mut<'a, T>(&self) -> &'a mut [T] {
        // SAFETY: as the caller promises.
        unsafe {
            std::slice::from_raw_parts_mut(self.data.get().cast(), self.as_bytes().len() / size_of::<T>())
        }
    }

    #[inline]
    pub(in crate::value) fn for_each_reference(&self, mut visit: impl FnMut(Reference)) {
        let element_type = self.element_type();
        if element_type.has_references() {
            let (slots, width) = (self.data.get().cast::<Slot>(), element_type.width as usize);
            for index in 0..self.length.get() {
                // SAFETY: every element below the length is live.
                unsafe { references_in(element_type, slots.add(index * width), &mut visit) };
            }
        }
    }

    fn inline_data(&self) -> *mut u8 {
        ptr::from_ref(self).cast_mut().wrapping_add(1).cast()
    }

    /// The size of the block or the inline room that holds the elements.
    fn data_size(&self) -> usize {
        room_for(self.capacity.get() * self.element_type().element_size())
    }

    /// The elements' own block, if they have one.
    pub(in crate::value) fn block(&self) -> Option<NonNull<u8>> {
        NonNull::new(self.data.get()).filter(|data| data.as_ptr() != self.inline_data())
    }

    /// Makes `block`, which has the elements, their home. Any earlier block is the caller's to free.
    ///
    /// # Safety
    /// The caller hands over a block of the size for `capacity`, and no view of the elements is in use.
    pub(in crate::value) unsafe fn move_to(&self, block: NonNull<u8>, capacity: usize) {
        if self.block().is_none() {
            // SAFETY: a word follows the header, and the elements have left it.
            unsafe { self.inline_data().cast::<usize>().write(size_of::<Array>() + self.data_size()) };
        }
        self.data.set(block.as_ptr());
        self.capacity.set(capacity);
    }
}

pub(in crate::value) fn room_for(bytes: usize) -> usize {
    bytes.next_multiple_of(WORD).max(WORD)
}

pub(in crate::value) fn checked_room_for(capacity: usize, element_type: &TypeInfo) -> Result<usize> {
    let bytes = capacity.checked_mul(element_type.element_size());
    bytes.filter(|&bytes| bytes <= isize::MAX as usize).map(room_for).ok_or_else(exhausted)
}

/// # Safety
/// No view of the elements is in use.
#[inline(never)]
pub unsafe fn grow(array: &Array) -> Result<()> {
    let least = LEAST_BYTES / array.element_type().element_size().clamp(1, WORD);
    // SAFETY: as the caller promises, and the capacity only grows.
    unsafe { set_capacity(array, array.capacity.get().saturating_mul(2).max(least)) }
}

/// # Safety
/// No view of the elements is in use.
pub unsafe fn reserve(array: &Array, capacity: i64) -> Result<()> {
    match usize::try_from(capacity) {
        // SAFETY: as the caller promises, and the capacity only grows.
        Ok(capacity) if capacity > array.capacity.get() => unsafe { set_capacity(array, capacity) },
        _ => Ok(()),
    }
}

/// # Safety
/// `capacity` is at least the length, and no view of the elements is in use.
pub(in crate::value) unsafe fn set_capacity(array: &Array, capacity: usize) -> Result<()> {
    let size = checked_room_for(capacity, array.element_type())?;
    // SAFETY: the new block is no smaller than the elements, which move into it.
    unsafe {
        let block = match array.block() {
            Some(block) => memory::reallocate(block, array.data_size(), size),
            None => memory::try_allocate(size).inspect(|block| {
                block.as_ptr().copy_from_nonoverlapping(array.data.get(), array.data_size())
            }),
        };
        array.move_to(block.ok_or_else(exhausted)?, capacity);
    }
    Ok(())
}

/// Frees the elements' block, if they have one, and gives the size of the header's.
///
/// # Safety
/// The array is not used again.
#[inline]
pub(in crate::value) unsafe fn free_elements(array: &Array) -> usize {
    let Some(block) = array.block() else { return size_of::<Array>() + array.data_size() };
    // SAFETY: the array owns the block, and noted its own size when the elements moved there.
    unsafe {
        memory::free(block, array.data_size());
        array.inline_data().cast::<usize>().read()
    }
}
