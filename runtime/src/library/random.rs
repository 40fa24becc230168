//! Random numbers, by SplitMix64: fast and even, but not for secrets. It is seeded at its first use.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

use crate::Result;
use crate::global::Global;
use crate::unwind::Cause;

static STATE: Global<Cell<Option<u64>>> = Global::new(Cell::new(None));

/// The standard library draws each hasher's keys from the kernel.
#[cold]
fn seed() -> u64 {
    RandomState::new().hash_one(())
}

#[inline]
fn bits() -> u64 {
    let state = STATE.get().unwrap_or_else(seed).wrapping_add(0x9e37_79b9_7f4a_7c15);
    STATE.set(Some(state));
    let mixed = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

/// In [0, 1).
pub fn float() -> f64 {
    (bits() >> (u64::BITS - f64::MANTISSA_DIGITS)) as f64 / (1_u64 << f64::MANTISSA_DIGITS) as f64
}

/// Both ends are included.
pub fn int(low: i64, high: i64) -> Result<i64> {
    if low > high {
        return Err(Cause::error(format!("the range is empty: low {low} is above high {high}")));
    }
    let Some(choices) = high.abs_diff(low).checked_add(1) else { return Ok(bits() as i64) };
    // Lemire's method: scale by multiplying, and reject the few draws that would favour some results.
    loop {
        let scaled = u128::from(bits()) * u128::from(choices);
        let remainder = scaled as u64;
        if remainder >= choices || remainder >= choices.wrapping_neg() % choices {
            return Ok(low.wrapping_add((scaled >> u64::BITS) as i64));
        }
    }
}
