//! Questions about a block of bytes, answered without a loop over them.
//!
//! x86-64 has a vector instruction for each. Other processors work on a word at a time.

/// The bytes that the scanner can always see ahead.
pub const BLOCK: usize = 32;
pub type Block = [u8; BLOCK];

/// The bytes that one search for a special byte covers.
pub const STRIDE: usize = 16;

#[cfg(target_arch = "x86_64")]
pub use vectors::{common_prefix, plain_prefix};
#[cfg(not(target_arch = "x86_64"))]
pub use words::{common_prefix, plain_prefix};

/// Whether a byte cannot stand for itself in a JSON string.
fn is_special(byte: &u8) -> bool {
    matches!(byte, b'"' | b'\\' | ..b' ')
}

/// How many bytes at the start of `text` stand for themselves in a JSON string.
#[inline]
pub fn plain_length(text: &[u8]) -> usize {
    let (strides, rest) = text.as_chunks();
    for (index, stride) in strides.iter().enumerate() {
        if let length @ ..STRIDE = plain_prefix(stride) {
            return index * STRIDE + length;
        }
    }
    text.len() - rest.len() + rest.iter().position(is_special).unwrap_or(rest.len())
}

/// Whether all of `text` is ASCII that stands for itself. A short text is covered by two pieces that may overlap.
#[inline(always)]
pub fn is_plain_ascii(text: &[u8]) -> bool {
    fn ends<const N: usize>(text: &[u8]) -> [u8; STRIDE] {
        let ends = [&text[..N], &text[text.len() - N..]];
        std::array::from_fn(|index| ends[index / N % 2][index % N])
    }
    let is_plain = |stride: &[u8; STRIDE]| (plain_prefix(stride) == STRIDE) & stride.is_ascii();
    match text.len() {
        ..4 => text.iter().all(|byte| byte.is_ascii() && !is_special(byte)),
        4..8 => is_plain(&ends::<4>(text)),
        8..STRIDE => is_plain(&ends::<8>(text)),
        _ => text.as_chunks().0.iter().chain(text.last_chunk()).all(is_plain),
    }
}

/// A word with this byte eight times.
pub const fn repeated(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}

#[cfg(target_arch = "x86_64")]
mod vectors {
    use std::arch::x86_64::{
        _mm_cmpeq_epi8, _mm_loadu_si128, _mm_min_epu8, _mm_movemask_epi8, _mm_or_si128, _mm_set1_epi8,
    };

    use crate::library::json::blocks::{Block, STRIDE};

    /// How many bytes come before the first special one.
    #[inline(always)]
    pub fn plain_prefix(stride: &[u8; STRIDE]) -> usize {
        // SAFETY: every x86-64 processor has SSE2, and the load covers just the stride.
        let special = unsafe {
            let bytes = _mm_loadu_si128(stride.as_ptr().cast());
            let equal_to = |byte: u8| _mm_cmpeq_epi8(bytes, _mm_set1_epi8(byte as i8));
            let controls = _mm_cmpeq_epi8(bytes, _mm_min_epu8(bytes, _mm_set1_epi8(0x1f)));
            _mm_movemask_epi8(_mm_or_si128(_mm_or_si128(equal_to(b'"'), equal_to(b'\\')), controls))
        };
        (special | 1 << STRIDE).trailing_zeros() as usize
    }

    /// How many bytes come before the first that differs.
    #[inline(always)]
    pub fn common_prefix(left: &Block, right: &Block) -> usize {
        // SAFETY: every x86-64 processor has SSE2, and each load covers half of a block.
        let equal_from = |start: usize| unsafe {
            let [left, right] = [left, right].map(|block| _mm_loadu_si128(block[start..].as_ptr().cast()));
            _mm_movemask_epi8(_mm_cmpeq_epi8(left, right)) as u64
        };
        (equal_from(0) | equal_from(STRIDE) << STRIDE).trailing_ones() as usize
    }
}

#[cfg(any(test, not(target_arch = "x86_64")))]
mod words {
    use crate::library::json::blocks::{Block, STRIDE, repeated};

    fn words(bytes: &[u8]) -> impl Iterator<Item = u64> {
        bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word))
    }

    /// The position of the first byte that is not zero, or else `length`.
    #[inline(always)]
    fn first_marked(marks: impl Iterator<Item = u64>, length: usize) -> usize {
        let first = marks.enumerate().find(|&(_, marks)| marks != 0);
        first.map_or(length, |(index, marks)| index * 8 + marks.trailing_zeros() as usize / 8)
    }

    #[inline(always)]
    pub fn plain_prefix(stride: &[u8; STRIDE]) -> usize {
        // A borrow can mark a wrong byte, but only after a right one.
        let below = |word: u64, limit: u8| word.wrapping_sub(repeated(limit)) & !word & repeated(0x80);
        let special =
            |word| below(word, b' ') | below(word ^ repeated(b'"'), 1) | below(word ^ repeated(b'\\'), 1);
        first_marked(words(stride).map(special), STRIDE)
    }

    #[inline(always)]
    pub fn common_prefix(left: &Block, right: &Block) -> usize {
        first_marked(words(left).zip(words(right)).map(|(left, right)| left ^ right), left.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vectors_and_words_find_every_byte_at_every_position() {
        for (byte, position) in (0..=u8::MAX).flat_map(|byte| (0..BLOCK).map(move |at| (byte, at))) {
            let plain: Block = std::array::from_fn(|index| [b' ', b'#', b']', 0x80, 0xff][index % 5]);
            let mut block = plain;
            block[position] = byte;
            let special = if is_special(&byte) { position } else { BLOCK };
            let stride = block.first_chunk().unwrap();
            assert_eq!([plain_prefix(stride), words::plain_prefix(stride)], [special.min(STRIDE); 2]);
            assert_eq!(plain_length(&block[..BLOCK - 1]), special.min(BLOCK - 1));
            let mut ascii = [b'a'; BLOCK];
            ascii[position] = byte;
            let is_plain = byte.is_ascii() && !is_special(&byte);
            assert!((position + 1..BLOCK).all(|length| is_plain_ascii(&ascii[..length]) == is_plain));
            let common = if block == plain { BLOCK } else { position };
            assert_eq!([common_prefix(&block, &plain), words::common_prefix(&block, &plain)], [common; 2]);
        }
    }
}
