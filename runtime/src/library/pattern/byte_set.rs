//! Sets of bytes that tell ASCII characters apart, and hold either all other bytes or none.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ByteSet {
    /// Indexed by the low half of a byte, with a bit for each high half. A vector shuffle can look that up.
    rows: [u8; 16],
    pub has_high_bytes: bool,
}

impl ByteSet {
    pub const ALL: Self = Self { rows: [u8::MAX; _], has_high_bytes: true };

    /// Of the ASCII characters in these inclusive ranges of code points.
    pub fn of_ascii(ranges: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut set = Self::default();
        for byte in
            ranges.take_while(|&(first, _)| first < 0x80).flat_map(|(first, last)| first..=last.min(0x7f))
        {
            set.rows[byte as usize % 16] |= 1 << (byte / 16);
        }
        set
    }

    pub fn of_byte(byte: u8) -> Self {
        Self { has_high_bytes: !byte.is_ascii(), ..Self::of_ascii([(byte.into(), byte.into())].into_iter()) }
    }

    pub fn union(self, other: Self) -> Self {
        let rows = std::array::from_fn(|row| self.rows[row] | other.rows[row]);
        Self { rows, has_high_bytes: self.has_high_bytes | other.has_high_bytes }
    }

    pub fn complement(self) -> Self {
        Self { rows: self.rows.map(|row| !row), has_high_bytes: !self.has_high_bytes }
    }

    pub fn without(self, other: Self) -> Self {
        self.complement().union(other).complement()
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        if byte.is_ascii() {
            self.rows[usize::from(byte % 16)] >> (byte / 16) & 1 == 1
        } else {
            self.has_high_bytes
        }
    }

    /// The first position from `start` on whose byte is not in the set, or else the length of the text.
    #[inline(always)]
    pub fn skip(&self, text: &[u8], start: usize) -> usize {
        #[cfg(target_arch = "x86_64")]
        if let Some(last) = text.last_chunk()
            && is_x86_feature_detected!("ssse3")
        {
            // SAFETY: the processor has the instructions.
            return unsafe { self.skip_by_vectors(text, last, start) };
        }
        self.skip_by_bytes(text, start)
    }

    #[inline]
    fn skip_by_bytes(&self, text: &[u8], start: usize) -> usize {
        start + text[start..].iter().take_while(|&&byte| self.contains(byte)).count()
    }

    /// A run that is shorter than a vector takes no branch that depends on its length.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "ssse3")]
    fn skip_by_vectors(&self, text: &[u8], last: &[u8; 16], mut start: usize) -> usize {
        use std::arch::x86_64::*;
        // SAFETY: the load covers just the array.
        let load = |bytes: &[u8; 16]| unsafe { _mm_loadu_si128(bytes.as_ptr().cast()) };
        let (rows, bits) = (load(&self.rows), _mm_set1_epi64x(0x8040_2010_0804_0201_u64 as i64));
        let high_members = if self.has_high_bytes { u32::MAX } else { 0 };
        let members = |bytes: &[u8; 16]| {
            let bytes = load(bytes);
            let bit = _mm_shuffle_epi8(bits, _mm_and_si128(_mm_srli_epi16(bytes, 4), _mm_set1_epi8(7)));
            // The shuffle gives a byte beyond ASCII an empty row.
            let ascii = _mm_cmpeq_epi8(_mm_and_si128(_mm_shuffle_epi8(rows, bytes), bit), bit);
            _mm_movemask_epi8(ascii) as u32 | _mm_movemask_epi8(bytes) as u32 & high_members
        };
        while let Some(bytes) = text[start..].first_chunk() {
            match members(bytes) {
                0xffff => start += 16,
                some => return start + some.trailing_ones() as usize,
            }
        }
        start + (members(last) >> (start + 16 - text.len())).trailing_ones() as usize
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Numbers;

    #[test]
    fn vectors_skip_as_far_as_bytes_do() {
        let mut numbers = Numbers(3);
        for _ in 0..2000 {
            let text: Vec<u8> = (0..numbers.below(70)).map(|_| numbers.bits() as u8).collect();
            let few = (0..4)
                .map(|_| ByteSet::of_byte(numbers.bits() as u8))
                .fold(ByteSet::default(), ByteSet::union);
            for (set, start) in (0..=text.len()).flat_map(|start| [(few, start), (few.complement(), start)]) {
                assert_eq!(set.skip(&text, start), set.skip_by_bytes(&text, start));
            }
        }
    }
}
