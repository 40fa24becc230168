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

    /// If it has one, its hash is that of the digest.
    #[inline(always)]
    fn digest(self) -> Option<Digest> {
        None
    }
}

/// Two slots that stand for a string, so that a lookup need not visit the string itself. They hold all the bytes
/// of a short one and its length, and a hash of any other.
#[derive(Clone, Copy, PartialEq)]
#[repr(transparent)]
pub struct Digest([Slot; 2]);

impl Digest {
    pub const SLOTS: usize = 2;
    pub const LONGEST_WHOLE: usize = WIDTH - 1;
    /// In the place of a length.
    const LONG: u8 = u8::MAX;

    #[inline(always)]
    fn of(key: &Str) -> Self {
        let halves = |lanes: u128| [lanes as u64, (lanes >> 64) as u64];
        let (bytes, length) = (key.padded(), key.length);
        if length <= Self::LONGEST_WHOLE {
            let [low, high] = halves(bytes.tail());
            return Self([low & !0xff | length as u64, high]);
        }
        let hash = if length <= 2 * WIDTH {
            let [first, last] = [WIDTH, length].map(|end| halves(u128::from_le_bytes(bytes.before(end))));
            fold(last[0] ^ Self(first).hash(), last[1] ^ SECOND_SEED.get())
        } else {
            let mut hasher = hasher();
            hasher.write(&bytes);
            hasher.finish()
        };
        Self([(length as u64) << 8 | u64::from(Self::LONG), hash])
    }

    /// Whether only one string has this digest.
    #[inline(always)]
    pub fn is_whole(self) -> bool {
        self.0[0] as u8 != Self::LONG
    }

    #[inline(always)]
    pub fn hash(self) -> u64 {
        fold(fold(self.0[0] ^ SEED.get(), self.0[1] ^ SECOND_SEED.get()), SPREAD)
    }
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

    #[inline(always)]
    fn hash(self) -> u64 {
        Digest::of(self).hash()
    }

    #[inline(always)]
    fn digest(self) -> Option<Digest> {
        Some(Digest::of(self))
    }

    #[inline(always)]
    fn equals(self, other: Self) -> bool {
        self.padded() == other.padded()
    }
}
