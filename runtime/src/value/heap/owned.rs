//! Counted references.

use std::cell::Cell;
use std::ops::Deref;
use std::ptr::NonNull;

use super::layout::Slot;

/// One counted reference.
#[repr(transparent)]
pub struct Owned<T: Counted>(NonNull<T>);

/// A heap value that is shared by counting its references.
///
/// # Safety
/// The value lives until its count is zero. It starts with that count, or else has a `retain` of its own.
pub unsafe trait Counted: Sized {
    /// Counts one more reference.
    #[inline]
    fn retain(&self) {
        // SAFETY: the value starts with its count.
        unsafe { NonNull::from(self).cast::<Cell<i64>>().as_ref() }.update(|count| count + 1);
    }

    /// Gives up one reference, and frees the value if it was the last.
    ///
    /// # Safety
    /// The caller owns a reference to `value` and does not use it again.
    unsafe fn release(value: NonNull<Self>);

    /// If the value is only lent, and so cannot be counted, an equal one that can.
    #[inline(always)]
    fn copy_if_lent(&self) -> Option<Owned<Self>> {
        None
    }
}

impl<T: Counted> Owned<T> {
    /// # Safety
    /// The caller owns a reference to `value`, and hands it over.
    pub unsafe fn from_raw(value: NonNull<T>) -> Self {
        Self(value)
    }

    pub fn into_raw(self) -> NonNull<T> {
        std::mem::ManuallyDrop::new(self).0
    }

    /// The slot that now owns this reference.
    pub(in crate::value) fn into_slot(self) -> Slot {
        self.into_raw().as_ptr() as Slot
    }

    /// One more reference to a borrowed value.
    #[inline]
    pub fn share(value: &T) -> Self {
        value.copy_if_lent().unwrap_or_else(|| {
            value.retain();
            Self(value.into())
        })
    }
}

impl<T: Counted> Clone for Owned<T> {
    fn clone(&self) -> Self {
        Self::share(self)
    }
}

impl<T: Counted> Deref for Owned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the reference that `self` owns keeps the value alive.
        unsafe { self.0.as_ref() }
    }
}

impl<T: Counted> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: `self` owns one reference and is going away.
        unsafe { T::release(self.0) }
    }
}

/// Takes one off a count.
///
/// # Safety
/// `count` is that of a live value, and the caller gives up a reference to it.
#[inline]
pub(super) unsafe fn is_last_release(count: NonNull<i64>) -> bool {
    // SAFETY: as the caller promises.
    unsafe {
        count.write(count.read() - 1);
        count.read() == 0
    }
}
