//! One value outside any collection, on its way into one.

use std::mem::ManuallyDrop;

use crate::error::Result;
use crate::value::array;
use crate::value::heap::layout::{Array, Kind, Slot, TypeInfo};
use crate::value::heap::references::{references_in, write_placeholder};
use crate::value::view::Place;

/// No tuple within reach of an `any` is flat, so the widest type is an optional function.
pub const MOST_SLOTS: usize = 3;

/// A value on its way to a place of its type. It owns its references.
pub(super) struct Converted {
    info: &'static TypeInfo,
    slots: [Slot; MOST_SLOTS],
}

impl Converted {
    /// # Safety
    /// The slots hold a value of type `info`, and hand over their references.
    pub unsafe fn new(info: &'static TypeInfo, slots: [Slot; MOST_SLOTS]) -> Self {
        Self { info, slots }
    }

    fn placeholder(info: &'static TypeInfo) -> Self {
        assert!(info.width as usize <= MOST_SLOTS);
        let mut slots = [0; MOST_SLOTS];
        // SAFETY: there is room for the value.
        unsafe { write_placeholder(info, slots.as_mut_ptr()) };
        Self { info, slots }
    }

    /// The `none` of an optional type.
    pub fn none(optional: &'static TypeInfo) -> Self {
        let mut none = Self::placeholder(optional);
        if optional.kind == Kind::Optional {
            none.slots[0] = 0;
        }
        none
    }

    /// This value as one of an optional type.
    pub fn into_some(self, optional: &'static TypeInfo) -> Self {
        assert!(optional.parts() == [self.info]);
        let slots @ [first, second, _] = ManuallyDrop::new(self).slots;
        Self {
            info: optional,
            slots: if optional.kind == Kind::Optional { [1, first, second] } else { slots },
        }
    }

    pub fn place(&mut self) -> Place<'_> {
        // SAFETY: the slots hold a value of this type.
        unsafe { Place::new(self.info, self.slots.as_mut_ptr()) }
    }

    /// Replaces the value in a place, and releases that.
    ///
    /// # Safety
    /// The place has this type, and no view of its value is in use.
    #[inline]
    pub unsafe fn store(mut self, place: Place) {
        debug_assert!(place.info == self.info);
        // SAFETY: the place holds a value of this type or its placeholder, which `self` takes over.
        unsafe {
            let size = self.info.element_size();
            std::ptr::swap_nonoverlapping(place.address.cast::<u8>(), self.slots.as_mut_ptr().cast(), size);
        }
    }

    /// # Safety
    /// The elements have this type, and no view of them is in use.
    pub unsafe fn push(self, array: &Array) -> Result<()> {
        debug_assert!(array.element_type() == self.info);
        let length = array.length.get();
        // SAFETY: once there is room for the element, it takes over the references.
        unsafe {
            if length == array.capacity.get() {
                array::grow(array)?;
            }
            array
                .address(length)
                .copy_from_nonoverlapping(self.slots.as_ptr().cast(), self.info.element_size())
        };
        std::mem::forget(self);
        array.length.set(length + 1);
        Ok(())
    }
}

impl Drop for Converted {
    fn drop(&mut self) {
        // SAFETY: the slots own their references.
        unsafe { references_in(self.info, self.slots.as_ptr(), &mut |reference| reference.release()) }
    }
}
