//! Random numbers, by SplitMix64: fast and even, but not for secrets. It is seeded at its first use.

use std::cell::Cell;
use std::hash::{BuildHasher, RandomState};

use crate::error::{Cause, Result};
use crate::global::Global;
use crate::os::{clock, process};

static STATE: Global<Cell<Option<u64>>> = Global::new(Cell::new(None));

/// The standard library draws each hasher's keys from the kernel.
#[cold]
fn seed() -> u64 {
    RandomState::new().hash_one(())
}

/// For a fork, which would otherwise draw what its parent and its siblings do. It has their hashers' keys too.
pub fn reseed() {
    STATE.set(Some(RandomState::new().hash_one((process::own_pid(), clock::now()))));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{lock, message};

    #[test]
    fn draws_cover_their_range_evenly() {
        let _turn = lock();
        STATE.set(Some(1));
        let mut counts = [0; 5];
        (0..50_000).for_each(|_| counts[(int(-2, 2).unwrap() + 2) as usize] += 1);
        assert!(counts.iter().all(|count| (9500..10_500).contains(count)), "{counts:?}");
        // Without rejection, a third of this range would come up half of the time.
        let thirds =
            (0..9000).filter(|_| int(i64::MIN, (1 << 62) - 1).unwrap().abs_diff(i64::MIN).is_multiple_of(3));
        assert!((2700..3300).contains(&thirds.count()));
        assert!((0..1000).all(|_| (0.0..1.0).contains(&float())));
        assert_ne!(int(i64::MIN, i64::MAX).unwrap(), int(i64::MIN, i64::MAX).unwrap());
        assert_eq!(message(int(2, 1)), "the range is empty: low 2 is above high 1");
    }
}
