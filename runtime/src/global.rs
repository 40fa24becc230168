//! Statics for a runtime that has one thread: no locks and no thread-local storage.

use std::ops::Deref;

/// Lets a static hold a `Cell` or a `RefCell`.
#[repr(transparent)]
pub struct Global<T>(T);

// SAFETY: only the script's thread uses the runtime, and unit tests take turns on a lock.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub(crate) const fn new(value: T) -> Self {
        Self(value)
    }
}

impl<T> Deref for Global<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
