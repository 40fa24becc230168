//! Sorts floats and bools where they lie.

use super::radix::{self, Poll};
use crate::error::Result;
use crate::memory::try_collect;

pub fn sort_bools(bools: &mut [bool]) {
    let (falses, trues) = bools.split_at_mut(bools.iter().filter(|&&value| !value).count());
    falses.fill(false);
    trues.fill(true);
}

/// Sorts them as ints, which is faster and needs no second array.
pub fn sort_floats(bits: &mut [i64], poll: Poll) -> Result<()> {
    let float = |bits: i64| f64::from_bits(bits as u64);
    // Only zeros and NaNs are equal yet different, so they are put back in their first order.
    let mut zeros = try_collect(bits.iter().copied().filter(|&bits| float(bits) == 0.0))?.into_iter();
    let mut nans = try_collect(bits.iter().copied().filter(|&bits| float(bits).is_nan()))?.into_iter();
    bits.iter_mut().for_each(|bits| *bits = float_rank(float(*bits)));
    let outcome = radix::sort(bits, poll);
    for rank in bits {
        let set_aside = match *rank {
            0 => zeros.next(),
            i64::MAX => nans.next(),
            _ => None,
        };
        *rank = set_aside.unwrap_or(rank.abs() | (*rank & i64::MIN));
    }
    outcome
}

/// An int that orders as the float does. NaN goes last.
#[inline]
pub fn float_rank(value: f64) -> i64 {
    let (magnitude, sign) = (value.abs().to_bits() as i64, value.to_bits() as i64 >> 63);
    if value.is_nan() { i64::MAX } else { (magnitude ^ sign) - sign }
}
