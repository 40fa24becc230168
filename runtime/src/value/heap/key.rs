//! Hashes and compares keys.
//!
//! Invariant: the seed is set before the first map is made, and never changes. It differs between runs,
//! so that no input can be prepared to collide.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;

use super::layout::{Slot, Str};
use crate::global::Global;
use crate::memory::bytes;
use crate::os::environment;

static SEED: Global<Cell<u64>> = Global::new(Cell::new(0));

#[inline]
pub fn seed() {
    if SEED.get() == 0 {
        SEED.set(environment::random_bits() | 1);
    }
}

#[inline]
fn hasher() -> impl Hasher {
    FixedState::with_seed(SEED.get()).build_hasher()
}

pub trait Key: Copy {
    /// # Safety
    /// `slot` is a live key of this type.
    unsafe fn from_slot(slot: Slot) -> Self;
    fn hash(self) -> u64;
    fn equals(self, other: Self) -> bool;
}

impl Key for i64 {
    #[inline]
    unsafe fn from_slot(slot: Slot) -> Self {
        slot as i64
    }

    #[inline]
    fn hash(self) -> u64 {
        let mut hasher = hasher();
        hasher.write_i64(self);
        hasher.finish()
    }

    #[inline]
    fn equals(self, other: Self) -> bool {
        self == other
    }
}

impl Key for &Str {
    #[inline]
    unsafe fn from_slot(slot: Slot) -> Self {
        // SAFETY: the slot refers to a string.
        unsafe { &*(slot as *const Str) }
    }

    #[inline]
    fn hash(self) -> u64 {
        let mut hasher = hasher();
        hasher.write(self.as_bytes());
        hasher.finish()
    }

    #[inline]
    fn equals(self, other: Self) -> bool {
        bytes::equal(self.as_bytes(), other.as_bytes())
    }
}
