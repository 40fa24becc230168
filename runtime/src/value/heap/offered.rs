//! References that change hands only if a call succeeds.
//!
//! Invariant: a function that fails leaves what it was offered as it was, and at the same address. That is why
//! `s` is still whole after `s += t` has run out of memory.

use std::mem::ManuallyDrop;
use std::ops::Deref;

use super::layout::Array;
use super::owned::{Counted, Owned};

/// Dropping it leaves the reference with the caller.
#[repr(transparent)]
pub struct Offered<T: Counted>(ManuallyDrop<Owned<T>>);

impl<T: Counted> Offered<T> {
    /// For when nothing can fail any more.
    #[inline]
    pub fn accept(self) -> Owned<T> {
        ManuallyDrop::into_inner(self.0)
    }

    /// `change` fails by giving the value back untouched.
    #[inline(always)]
    pub fn try_change(self, change: impl FnOnce(Owned<T>) -> Result<Owned<T>, Owned<T>>) -> Option<Owned<T>> {
        change(self.accept()).map_err(Self::from).ok()
    }
}

impl Offered<Array> {
    /// Whether no other reference exists, so that nothing would notice a change.
    #[inline]
    pub fn is_unique(&self) -> bool {
        self.object.count.get() == 1
    }
}

impl<T: Counted> From<Owned<T>> for Offered<T> {
    fn from(value: Owned<T>) -> Self {
        Self(ManuallyDrop::new(value))
    }
}

impl<T: Counted> Deref for Offered<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
