//! Memory that a process shares with those that it forks afterwards.

use std::ops::Deref;
use std::ptr::{self, NonNull};

use super::fault::{Attempt, Fault};

/// A `T` that several processes see at once, as threads would.
pub struct Shared<T>(NonNull<T>);

impl<T> Shared<T> {
    /// # Safety
    /// All zeros are a valid `T`, and it would be sound to share one between threads.
    pub unsafe fn zeroed() -> Attempt<Self> {
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_SHARED | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping disturbs nothing.
        let start = unsafe { libc::mmap(ptr::null_mut(), size_of::<T>(), access, flags, -1, 0) };
        NonNull::new(start.cast()).filter(|_| start != libc::MAP_FAILED).map(Self).ok_or_else(Fault::last)
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the mapping holds a `T`, and lasts as long as `self`.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Drop for Shared<T> {
    fn drop(&mut self) {
        // SAFETY: nothing borrows the mapping any more. Other processes keep theirs.
        unsafe { libc::munmap(self.0.as_ptr().cast(), size_of::<T>()) };
    }
}
