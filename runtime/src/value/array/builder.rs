//! Making arrays.

use std::marker::PhantomData;
use std::ptr::NonNull;

use crate::error::Result;
use crate::memory;
use crate::value::heap::any::Any;
use crate::value::heap::elements::{grow, set_capacity};
use crate::value::heap::layout::{Array, Kind, Slot, Str, TypeInfo};
use crate::value::heap::owned::{Counted, Owned};
use crate::value::heap::{object, types};

#[inline]
pub fn new(info: &'static TypeInfo, capacity: i64) -> Owned<Array> {
    memory::reserve::insist(move || with_capacity(info, capacity.max(0) as usize).ok())
}

#[inline]
pub(in crate::value) fn with_capacity(info: &'static TypeInfo, capacity: usize) -> Result<Owned<Array>> {
    assert!(info.kind == Kind::Array);
    let (size, inline_capacity) = Array::first_block(info.parts()[0].element_size(), capacity);
    // SAFETY: these are the fields that follow the `Object`, whose count is one.
    let array = unsafe {
        let header = object::allocate(info, size).cast::<Array>().as_ptr();
        (&raw mut (*header).length).write(0.into());
        (&raw mut (*header).capacity).write(inline_capacity.into());
        (&raw mut (*header).data).write(header.add(1).cast::<u8>().into());
        Owned::from_raw(NonNull::new_unchecked(header))
    };
    if inline_capacity < capacity {
        // SAFETY: the array is new and empty.
        unsafe { set_capacity(&array, capacity) }?;
    }
    Ok(array)
}

/// An array of references to `T` that nothing else can see yet, so that adding to it is safe.
pub struct ArrayBuilder<T> {
    array: Owned<Array>,
    element: PhantomData<T>,
}

impl ArrayBuilder<Str> {
    #[inline]
    pub fn of_strings(capacity: usize) -> Result<Self> {
        Ok(Self { array: with_capacity(&types::STRING_ARRAY, capacity)?, element: PhantomData })
    }
}

impl ArrayBuilder<Any> {
    #[inline]
    pub fn of_any(capacity: usize) -> Result<Self> {
        Ok(Self { array: with_capacity(&types::ANY_ARRAY, capacity)?, element: PhantomData })
    }
}

impl<T: Counted> ArrayBuilder<T> {
    #[inline]
    pub fn push(&mut self, element: Owned<T>) -> Result<()> {
        memory::reserve::check()?;
        let (array, length) = (&*self.array, self.array.length.get());
        // SAFETY: nothing else can see the array. Once it has room, an element is one slot of this type.
        unsafe {
            if length == array.capacity.get() {
                grow(array)?;
            }
            array.data.get().cast::<Slot>().add(length).write(element.into_slot());
        }
        array.length.set(length + 1);
        Ok(())
    }

    pub fn finish(self) -> Owned<Array> {
        self.array
    }
}

impl Array {
    /// A `string[]`.
    pub(crate) fn from_strings(strings: impl IntoIterator<Item = Owned<Str>>) -> Result<Owned<Array>> {
        let mut strings = strings.into_iter();
        let mut array = ArrayBuilder::of_strings(strings.size_hint().0)?;
        strings.try_for_each(|string| array.push(string))?;
        Ok(array.finish())
    }
}
