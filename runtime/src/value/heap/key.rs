//! Hashes and compares keys.
//!
//! Invariant: the seed is set before the first map is made, and never changes. It differs between runs,
//! so that no input can be prepared to collide.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;

use super::layout::{Slot, Str};
use crate::global::Global;
use crate::memory::lanes::WIDTH;
use crate::os::environment;

/// The fraction of the golden ratio, whose multiples spread evenly.
const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

static SEED: Global<Cell<u64>> = Global::new(Cell::new(0));
static SECOND_SEED: Global<Cell<u64>> = Global::new(Cell::new(0));

#[inline]
pub fn seed() {
    if SEED.get() == 0 {
        SEED.set(environment::random_bits() | 1);
        SECOND_SEED.set(fold(SEED.get(), SPREAD));
    }
}

/// Both halves of the product, so that every bit of the result depends on every bit of the factors.
#[inline(always)]
fn fold(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    product as u64 ^ (product >> 64) as u64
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

    /// A short key is hashed without a branch on its length.
    #[inline(always)]
    fn hash(self) -> u64 {
        if self.length <= WIDTH {
            let tail = self.padded().tail();
            let mixed = fold(tail as u64 ^ SEED.get(), (tail >> 64) as u64 ^ SECOND_SEED.get());
            return fold(mixed ^ self.length as u64, SPREAD);
        }
        let mut hasher = hasher();
        hasher.write(self.as_bytes());
        hasher.finish()
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self.padded() == other.padded()
    }
}
