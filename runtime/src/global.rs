//! Statics for a runtime that has one thread: no locks and no thread-local storage.

use std::ops::Deref;

/// Lets a static hold a `Cell` or a `RefCell`.
#[repr(transparent)]
pub struct Global<T>(T);

// SAFETY: only one thread gets here. The runtime starts none, and it has three ways in: the exports, which
// are unsafe to call; `host`, which refuses every thread but the first; and the unit tests, which
// `deref` refuses unless it is their turn.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub const fn new(value: T) -> Self {
        Self(value)
    }
}

impl<T> Deref for Global<T> {
    type Target = T;

    fn deref(&self) -> &T {
        #[cfg(test)]
        assert!(crate::testing::has_turn(), "a test that uses the runtime must call `testing::lock` first");
        &self.0
    }
}
