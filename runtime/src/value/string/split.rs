//! Cutting a string into an array of strings.
//!
//! Pieces are mostly short, so separators are found many bytes at a time and noted in a mask: that
//! costs neither a call for each piece nor a branch for each byte.

use super::search::find;
use crate::error::{Result, is_continuation};
use crate::memory::exhausted;
use crate::memory::lanes::{self, Lanes};
use crate::memory::padded::{BLOCK, Padded};
use crate::value::array::builder::ArrayBuilder;
use crate::value::heap::layout::{Array, Str};
use crate::value::heap::owned::Owned;

pub fn split(text: &Str, separator: &Str) -> Result<Owned<Array>> {
    match *separator.as_bytes() {
        [] => Array::from_strings([Owned::share(text)]),
        [byte] => split_at_marks(text.padded(), |lanes| lanes::equal(lanes, byte), |_| true),
        _ => {
            let mut pieces = ArrayBuilder::of_strings(4)?;
            let mut rest = text.padded();
            while let Some(index) = find(rest, separator.padded()) {
                pieces.push(Str::try_new(&rest[..index])?)?;
                rest = rest.part(index + separator.length..rest.len());
            }
            pieces.push(Str::try_new(&rest)?)?;
            Ok(pieces.finish())
        }
    }
}

pub fn words(text: &Str) -> Result<Owned<Array>> {
    split_at_marks(text.padded(), lanes::spaces, |word| !word.is_empty())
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

/// `mark` picks out the separators.
#[inline(always)]
fn split_at_marks(
    text: Padded,
    mark: impl Fn(Lanes) -> u16,
    keep: impl Fn(&[u8]) -> bool,
) -> Result<Owned<Array>> {
    let mut mask = text.marks(0, &mark);
    let estimate = (mask.count_ones() as usize + 1) * text.len().div_ceil(BLOCK).min(2);
    let mut pieces = ArrayBuilder::of_strings(estimate)?;
    let (mut block_start, mut piece_start) = (0, 0);
    while piece_start <= text.len() {
        while mask == 0 && block_start + BLOCK < text.len() {
            block_start += BLOCK;
            mask = text.marks(block_start, &mark);
        }
        let end = if mask == 0 { text.len() } else { block_start + mask.trailing_zeros() as usize };
        let piece = text.part(piece_start..end);
        if keep(&piece) {
            pieces.push(Str::copy_of_padded(piece).ok_or_else(exhausted)?)?;
        }
        mask &= mask.wrapping_sub(1);
        piece_start = end + 1;
    }
    Ok(pieces.finish())
}
