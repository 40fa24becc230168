//! Hashes and compares keys.
//!
//! Invariant: the seed is set before the first map is made, and never changes. It differs between runs,
//! so that no input can be prepared to collide.

use std::cell::Cell;
use std::hash::{BuildHasher, Hasher};

use foldhash::fast::FixedState;

use crate::global::Global;
use crate::layout::{Object, Slot, Str};
use crate::value::string;
use crate::value::view::Value;

static SEED: Global<Cell<u64>> = Global::new(Cell::new(0));

#[inline]
pub fn seed() {
    if SEED.get() == 0 {
        // SAFETY: Linux gives every process the address of sixteen random bytes.
        let [low, high] = unsafe { (libc::getauxval(libc::AT_RANDOM) as *const [u64; 2]).read_unaligned() };
        SEED.set((low ^ high) | 1);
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
        string::equal(self, other)
    }
}

/// The key of a map whose key type is `any`. What cannot be a key equals none.
impl Key for Value<'_> {
    unsafe fn from_slot(slot: Slot) -> Self {
        // SAFETY: the slot refers to a box.
        Value::of(unsafe { &*(slot as *const Object) })
    }

    fn hash(self) -> u64 {
        match self {
            Value::Int(key) => key.hash(),
            Value::Bool(key) => i64::from(key).hash(),
            Value::String(key) => key.hash(),
            _ => 0,
        }
    }

    fn equals(self, other: Self) -> bool {
        match (self, other) {
            (Value::Int(left), Value::Int(right)) => left == right,
            (Value::Bool(left), Value::Bool(right)) => left == right,
            (Value::String(left), Value::String(right)) => left.equals(right),
            _ => false,
        }
    }
}
