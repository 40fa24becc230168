//! Reads a number of up to eight characters, besides its sign, without a loop. The fields of a file are mostly
//! that short, and vary in length too much for a loop's end to be predicted.

use crate::memory::padded::Padded;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const POWERS_OF_TEN: [f64; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

pub struct Digits {
    is_negative: bool,
    /// A byte for each character, with the last one highest. That of a digit is its value.
    word: u64,
    count: usize,
}

impl Digits {
    #[inline(always)]
    pub fn of(text: Padded) -> Option<Self> {
        let is_negative = *text.first()? == b'-';
        let count = text.len() - usize::from(is_negative);
        let last = (u128::from_le_bytes(text.before(text.len())) >> 64) as u64;
        (1..=8).contains(&count).then(|| {
            let word = (last ^ (u64::from(b'0') * EACH_BYTE)) & (u64::MAX << (64 - 8 * count));
            Self { is_negative, word, count }
        })
    }

    /// The high bit of each byte that is no digit. A byte that is not ASCII may mark its neighbour too.
    #[inline(always)]
    fn others(&self) -> u64 {
        (self.word.wrapping_add((0x80 - 10) * EACH_BYTE) | self.word) & (0x80 * EACH_BYTE)
    }

    #[inline(always)]
    pub fn int(self) -> Option<i64> {
        (self.others() == 0).then(|| if self.is_negative { -value(self.word) } else { value(self.word) })
    }

    /// Exact, since the digits and the power of ten are both floats, and one division rounds once.
    #[inline(always)]
    pub fn float(self) -> Option<f64> {
        let magnitude = match self.others() {
            0 => value(self.word) as f64,
            others => {
                let point = others.trailing_zeros() - 7;
                let is_point = (self.word >> point) as u8 == b'.' ^ b'0';
                if !is_point || others & (others - 1) != 0 || self.count == 1 {
                    return None;
                }
                let (whole, fraction) = (self.word & ((1 << point) - 1), self.word & (!0xff << point));
                value(whole << 8 | fraction) as f64 / POWERS_OF_TEN[7 - point as usize / 8]
            }
        };
        Some(f64::from_bits(magnitude.to_bits() | u64::from(self.is_negative) << 63))
    }
}

/// Each step joins neighbouring groups of digits: into pairs, fours and then all eight.
#[inline(always)]
fn value(digits: u64) -> i64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64
}
