//! Cutting a string into an array of strings.
//!
//! Pieces are mostly short, so separators are found eight bytes at a time and noted in a mask: that
//! costs neither a call for each piece nor a branch for each byte.

use super::search::find;
use crate::error::{Result, is_continuation};
use crate::memory::bytes;
use crate::value::array::builder::ArrayBuilder;
use crate::value::heap::layout::{Array, Str};
use crate::value::heap::owned::Owned;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const HIGH_BITS: u64 = 0x80 * EACH_BYTE;
/// The bytes that one mask covers.
const BLOCK: usize = u64::BITS as usize;

pub fn split(text: &Str, separator: &Str) -> Result<Owned<Array>> {
    match *separator.as_bytes() {
        [] => Array::from_strings([Owned::share(text)]),
        [byte] => split_at_marks(text.as_bytes(), |word| mark_equal(word, byte), |_| true),
        ref separator => {
            let mut pieces = ArrayBuilder::of_strings(4)?;
            let mut rest = text.as_bytes();
            while let Some(index) = find(rest, separator) {
                pieces.push(Str::try_new(&rest[..index])?)?;
                rest = &rest[index + separator.len()..];
            }
            pieces.push(Str::try_new(rest)?)?;
            Ok(pieces.finish())
        }
    }
}

pub fn words(text: &Str) -> Result<Owned<Array>> {
    split_at_marks(text.as_bytes(), mark_spaces, |word| !word.is_empty())
}

/// Bytes that are not UTF-8 come one by one.
pub fn chars(text: &Str) -> Result<Owned<Array>> {
    let mut characters = ArrayBuilder::of_strings(text.length)?;
    for chunk in text.as_bytes().utf8_chunks() {
        let valid = chunk.valid().as_bytes().chunk_by(|_, &next| is_continuation(next));
        valid.chain(chunk.invalid().chunks(1)).try_for_each(|bytes| characters.push(Str::new(bytes)))?;
    }
    Ok(characters.finish())
}

/// `mark` sets the high bit of each separator among eight bytes.
#[inline(always)]
fn split_at_marks(
    text: &[u8],
    mark: impl Fn(u64) -> u64,
    keep: impl Fn(&[u8]) -> bool,
) -> Result<Owned<Array>> {
    let mut mask = separators(text, &mark);
    let estimate = (mask.count_ones() as usize + 1) * text.len().div_ceil(BLOCK).min(2);
    let mut pieces = ArrayBuilder::of_strings(estimate)?;
    let (mut block_start, mut piece_start) = (0, 0);
    while piece_start <= text.len() {
        while mask == 0 && block_start + BLOCK < text.len() {
            block_start += BLOCK;
            mask = separators(&text[block_start..], &mark);
        }
        let end = if mask == 0 { text.len() } else { block_start + mask.trailing_zeros() as usize };
        let piece = &text[piece_start..end];
        if keep(piece) {
            pieces.push(Str::try_new(piece)?)?;
        }
        mask &= mask.wrapping_sub(1);
        piece_start = end + 1;
    }
    Ok(pieces.finish())
}

/// A bit for each separator in the first block of `text`.
#[inline(always)]
fn separators(text: &[u8], mark: &impl Fn(u64) -> u64) -> u64 {
    // The multiplication gathers the eight high bits in the top byte.
    let bits = |word| mark(word).wrapping_mul(0x0002_0408_1020_4081) >> 56;
    let (words, rest) = text[..text.len().min(BLOCK)].as_chunks();
    let last = bits(bytes::prefix(rest).swap_bytes()) & ((1 << rest.len()) - 1);
    words.iter().rfold(last, |mask, &word| mask << 8 | bits(u64::from_le_bytes(word)))
}

#[inline(always)]
fn mark_equal(word: u64, byte: u8) -> u64 {
    mark_below(word ^ (u64::from(byte) * EACH_BYTE), 1)
}

#[inline(always)]
fn mark_spaces(word: u64) -> u64 {
    mark_equal(word, b' ') | (mark_below(word, b'\r' + 1) ^ mark_below(word, b'\t'))
}

/// `limit` is ASCII, so no byte borrows from its neighbour.
#[inline(always)]
fn mark_below(word: u64, limit: u8) -> u64 {
    !(((word | HIGH_BITS) - u64::from(limit) * EACH_BYTE) | word) & HIGH_BITS
}
