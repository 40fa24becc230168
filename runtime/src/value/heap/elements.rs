//! Where an array keeps its elements.
//!
//! A short array's elements follow its header in one block. A longer one's have a block of their own, which
//! may have room before the first element as well as after the last, so both ends change in amortised constant time.
//!
//! Invariant: at least one word follows every header; once the elements live elsewhere, that word holds [`Sizes`].

use std::ops::Range;
use std::ptr::{self, NonNull};

use super::layout::{Array, Kind, Slot, Str, TypeInfo};
use super::owned::Owned;
use super::references::{Reference, references_in_each};
use crate::error::Result;
use crate::memory::{self, exhausted};

pub(in crate::value) const WORD: usize = size_of::<Slot>();
/// The most that follows a header in its block.
const MOST_INLINE_BYTES: usize = 24 * WORD;
/// The least that a block of elements holds.
const LEAST_BYTES: usize = 4 * WORD;

/// In bytes: the size of the header's block in the low bits, and above them the room at the front of the elements'.
#[derive(Clone, Copy)]
struct Sizes(usize);

impl Sizes {
    const HEADER_BITS: u32 = 12;

    fn header(self) -> usize {
        self.0 % (1 << Self::HEADER_BITS)
    }

    fn front(self) -> usize {
        self.0 >> Self::HEADER_BITS
    }

    fn with_front(self, front: usize) -> Self {
        Self(self.header() | front << Self::HEADER_BITS)
    }
}

impl Array {
    /// For a new array with room for `capacity` elements: the size of its header's block, and how many elements
    /// fit in that. It is none of them if they do not all fit.
    #[inline]
    pub fn first_block(element_size: usize, capacity: usize) -> (usize, usize) {
        // The word that follows every header may as well hold an element.
        let capacity = if element_size == WORD { capacity.max(1) } else { capacity };
        let capacity = if capacity.saturating_mul(element_size) <= MOST_INLINE_BYTES { capacity } else { 0 };
        (size_of::<Array>() + room_for(capacity * element_size), capacity)
    }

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
        // SAFETY: every element below the length is live.
        unsafe {
            references_in_each(self.element_type(), self.data.get().cast(), self.length.get(), &mut visit)
        }
    }

    /// # Safety
    /// The elements in `range` are live, and are not used again.
    pub(in crate::value) unsafe fn release_elements(&self, range: Range<usize>) {
        let first = self.address(range.start).cast();
        // SAFETY: as the caller promises.
        unsafe { references_in_each(self.element_type(), first, range.len(), &mut |each| each.release()) }
    }

    fn inline_data(&self) -> *mut u8 {
        ptr::from_ref(self).cast_mut().wrapping_add(1).cast()
    }

    /// `None` while the elements follow the header.
    #[inline]
    fn sizes(&self) -> Option<Sizes> {
        // SAFETY: a word follows the header, and was written when the elements left it.
        (self.data.get() != self.inline_data()).then(|| unsafe { self.inline_data().cast::<Sizes>().read() })
    }

    /// The bytes of room before the first element.
    #[inline]
    fn front(&self) -> usize {
        self.sizes().map_or(0, Sizes::front)
    }

    /// The capacity, with the room at the front.
    pub(in crate::value) fn whole_capacity(&self) -> usize {
        match self.front() {
            0 => self.capacity.get(),
            front => self.capacity.get() + front / self.element_type().element_size(),
        }
    }

    /// The size of the block or the inline room that holds the elements.
    #[inline]
    fn data_size(&self) -> usize {
        room_for(self.front() + self.capacity.get() * self.element_type().element_size())
    }

    /// The elements' own block, if they have one.
    #[inline]
    pub(in crate::value) fn block(&self) -> Option<NonNull<u8>> {
        NonNull::new(self.data.get().wrapping_sub(self.sizes()?.front()))
    }

    /// Makes `block`, which starts with the elements, their home. Any earlier block is the caller's to free.
    ///
    /// # Safety
    /// The caller hands over a block of the size for `capacity`, and no view of the elements is in use.
    pub(in crate::value) unsafe fn move_to(&self, block: NonNull<u8>, capacity: usize) {
        // SAFETY: as the caller promises.
        unsafe { self.settle(block, 0, capacity) }
    }

    /// # Safety
    /// As for [`Self::move_to`], but the block has `front` more bytes, which come before the elements.
    #[inline]
    unsafe fn settle(&self, block: NonNull<u8>, front: usize, capacity: usize) {
        let sizes = self.sizes().unwrap_or_else(|| Sizes(size_of::<Array>() + self.data_size()));
        // SAFETY: a word follows the header, and the elements have left it.
        unsafe { self.inline_data().cast::<Sizes>().write(sizes.with_front(front)) };
        self.data.set(block.as_ptr().wrapping_add(front));
        self.capacity.set(capacity);
    }

    /// Forgets the first `count` elements.
    ///
    /// # Safety
    /// There are that many, and no view of the elements is in use.
    #[inline]
    pub(in crate::value) unsafe fn close_front(&self, count: usize) {
        let size = self.element_type().element_size();
        self.length.update(|length| length - count);
        // SAFETY: the block keeps its size, and the few elements that follow a header move within their room.
        unsafe {
            match self.block() {
                Some(block) => self.settle(block, self.front() + count * size, self.capacity.get() - count),
                None => self.data.get().copy_from(self.address(count), self.length.get() * size),
            }
        }
    }

    /// Puts `count` elements before the first.
    ///
    /// # Safety
    /// [`make_room_at_front`] has made room for them, and the caller writes them at once.
    #[inline]
    pub(in crate::value) unsafe fn open_front(&self, count: usize) {
        let bytes = count * self.element_type().element_size();
        if let Some(block) = self.block() {
            // SAFETY: the block keeps its size.
            unsafe { self.settle(block, self.front() - bytes, self.capacity.get() + count) };
        }
        self.length.update(|length| length + count);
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
    // SAFETY: as the caller promises.
    unsafe { grow_to(array, array.capacity.get() + 1) }
}

/// # Safety
/// No view of the elements is in use.
#[inline]
pub(in crate::value) unsafe fn make_room_at_back(array: &Array, count: usize) -> Result<()> {
    let needed = array.length.get().checked_add(count).ok_or_else(exhausted)?;
    // SAFETY: as the caller promises.
    if needed <= array.capacity.get() { Ok(()) } else { unsafe { grow_to(array, needed) } }
}

/// A queue that has walked half way through its block slides back to the start, so the block stops growing.
///
/// # Safety
/// `needed` is more than the capacity, and no view of the elements is in use.
#[inline]
unsafe fn grow_to(array: &Array, needed: usize) -> Result<()> {
    let (bytes, least) =
        (array.as_bytes().len(), LEAST_BYTES / array.element_type().element_size().clamp(1, WORD));
    // SAFETY: the elements move within their block, and the capacity only grows.
    unsafe {
        if let Some(block) = array.block().filter(|_| array.front() >= bytes.max(1)) {
            block.as_ptr().copy_from_nonoverlapping(array.data.get(), bytes);
            array.move_to(block, array.whole_capacity());
            if needed <= array.capacity.get() {
                return Ok(());
            }
        }
        set_capacity(array, array.capacity.get().saturating_mul(2).max(least).max(needed))
    }
}

/// Leaves room for half the length again, and no more than the length at the back, which may never be used.
///
/// # Safety
/// No view of the elements is in use.
pub(in crate::value) unsafe fn make_room_at_front(array: &Array, count: usize) -> Result<()> {
    let (element_type, length) = (array.element_type(), array.length.get());
    if array.block().is_some() && count * element_type.element_size() <= array.front() {
        return Ok(());
    }
    let (room, capacity) =
        (count.saturating_add(length / 2), array.capacity.get().min(length.saturating_mul(2)));
    let size = checked_room_for(room.saturating_add(capacity), element_type)?;
    let front = room * element_type.element_size();
    // SAFETY: the new block holds the room and then the elements, and the old one is not used again.
    unsafe {
        let block = memory::try_allocate(size).ok_or_else(exhausted)?;
        block.as_ptr().add(front).copy_from_nonoverlapping(array.data.get(), array.as_bytes().len());
        array.block().inspect(|&old| memory::free(old, array.data_size()));
        array.settle(block, front, capacity);
    }
    Ok(())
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
    let (front, room) = (array.front(), array.whole_capacity() - array.capacity.get());
    let size = checked_room_for(capacity.saturating_add(room), array.element_type())?;
    // SAFETY: the new block is no smaller than the elements, which move into it.
    unsafe {
        let block = match array.block() {
            Some(block) => memory::reallocate(block, array.data_size(), size),
            None => memory::try_allocate(size).inspect(|block| {
                block.as_ptr().copy_from_nonoverlapping(array.data.get(), array.data_size())
            }),
        };
        array.settle(block.ok_or_else(exhausted)?, front, capacity);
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
        array.inline_data().cast::<Sizes>().read().header()
    }
}
