//! Tests of sixteen bytes at once. Each gives a bit for each byte, the lowest for the first.

#[cfg(not(target_arch = "x86_64"))]
pub use portable::{equal, spaces};
#[cfg(target_arch = "x86_64")]
pub use sse2::{equal, spaces};

pub const WIDTH: usize = 16;

pub type Lanes = [u8; WIDTH];

#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::*;

    use super::Lanes;

    #[inline(always)]
    pub fn equal(lanes: Lanes, byte: u8) -> u16 {
        // SAFETY: every x86-64 processor has SSE2, and the load reads the array.
        unsafe {
            let bytes = _mm_loadu_si128(lanes.as_ptr().cast());
            _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte as i8))) as u16
        }
    }

    #[inline(always)]
    pub fn spaces(lanes: Lanes) -> u16 {
        // SAFETY: every x86-64 processor has SSE2, and the load reads the array.
        unsafe {
            let bytes = _mm_loadu_si128(lanes.as_ptr().cast());
            let past_tab = _mm_sub_epi8(bytes, _mm_set1_epi8(b'\t' as i8));
            let clamped = _mm_min_epu8(past_tab, _mm_set1_epi8((b'\r' - b'\t') as i8));
            let blanks = _mm_cmpeq_epi8(bytes, _mm_set1_epi8(b' ' as i8));
            _mm_movemask_epi8(_mm_or_si128(_mm_cmpeq_epi8(past_tab, clamped), blanks)) as u16
        }
    }
}

/// The same tests on two words, in which the high bit of a byte is its mark.
#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use super::Lanes;

    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    const HIGH_BITS: u64 = 0x80 * EACH_BYTE;

    #[inline(always)]
    pub fn equal(lanes: Lanes, byte: u8) -> u16 {
        gather(lanes, |word| mark_equal(word, byte))
    }

    #[inline(always)]
    pub fn spaces(lanes: Lanes) -> u16 {
        gather(lanes, |word| mark_equal(word, b' ') | (mark_below(word, b'\r' + 1) ^ mark_below(word, b'\t')))
    }

    #[inline(always)]
    fn gather(lanes: Lanes, mark: impl Fn(u64) -> u64) -> u16 {
        // The multiplication gathers the eight high bits in the top byte.
        let bits = |word: u128| (mark(word as u64).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u16;
        let both = u128::from_le_bytes(lanes);
        bits(both) | bits(both >> 64) << 8
    }

    #[inline(always)]
    fn mark_equal(word: u64, byte: u8) -> u64 {
        mark_below(word ^ (u64::from(byte) * EACH_BYTE), 1)
    }

    /// `limit` is ASCII, so no byte borrows from its neighbour.
    #[inline(always)]
    fn mark_below(word: u64, limit: u8) -> u64 {
        !(((word | HIGH_BITS) - u64::from(limit) * EACH_BYTE) | word) & HIGH_BITS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_versions_mark_every_byte_in_every_lane() {
        for first in 0..=u8::MAX {
            let lanes: Lanes = std::array::from_fn(|lane| first.wrapping_add(lane as u8));
            let expected = |test: &dyn Fn(u8) -> bool| {
                lanes.iter().rfold(0, |marks, &byte| marks << 1 | u16::from(test(byte)))
            };
            let white = expected(&|byte| b" \t\n\x0b\x0c\r".contains(&byte));
            assert_eq!([spaces(lanes), portable::spaces(lanes)], [white; 2]);
            for wanted in [0, b';', 0x80, 0xff] {
                let same = expected(&|byte| byte == wanted);
                assert_eq!([equal(lanes, wanted), portable::equal(lanes, wanted)], [same; 2]);
            }
        }
    }
}
