//! Runs of bytes that can be read sixteen at a time, however short they are.
//!
//! The pieces of a line vary in length, so a branch on that length is often mispredicted. Reading backwards
//! from the end and masking off what came before the start needs no branch.
//!
//! Invariant: the [`WIDTH`] bytes before a run may be read. Before a string's bytes lies its header.

use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::slice;

use super::bytes;
use super::lanes::{Lanes, WIDTH};

/// The bytes that one mask covers.
pub const BLOCK: usize = u64::BITS as usize;

#[derive(Clone, Copy)]
pub struct Padded<'a> {
    start: *const u8,
    length: usize,
    bytes: PhantomData<&'a [u8]>,
}

impl<'a> Padded<'a> {
    /// # Safety
    /// The `length` bytes at `start` stay as they are for `'a`, and the [`WIDTH`] before them may be read.
    #[inline(always)]
    pub unsafe fn new(start: *const u8, length: usize) -> Self {
        Self { start, length, bytes: PhantomData }
    }

    /// A part of `buffer`, unless it lies too near the start.
    #[inline(always)]
    pub fn within(buffer: &'a [u8], range: Range<usize>) -> Option<Self> {
        let with_padding = buffer.get(range.start.checked_sub(WIDTH)?..range.end)?;
        let length = with_padding.len().checked_sub(WIDTH)?;
        // SAFETY: the padding and the run are both in the buffer.
        Some(unsafe { Self::new(with_padding.as_ptr().add(WIDTH), length) })
    }

    #[inline(always)]
    pub fn part(self, range: Range<usize>) -> Self {
        let length = self[range.clone()].len();
        Self { start: self.start.wrapping_add(range.start), length, ..self }
    }

    /// The bytes just before `end`. The first of them may be padding.
    #[inline(always)]
    pub fn before(self, end: usize) -> Lanes {
        assert!(end <= self.length);
        // SAFETY: they lie within the run and its padding.
        unsafe { self.start.add(end).sub(WIDTH).cast::<Lanes>().read() }
    }

    /// The last sixteen bytes as a little-endian number, with zeros in place of any padding.
    #[inline(always)]
    pub fn tail(self) -> u128 {
        static MASKS: [Lanes; 2] = [[0; WIDTH], [u8::MAX; WIDTH]];
        let mask = MASKS.as_flattened()[self.length.min(WIDTH)..].first_chunk().unwrap_or(&MASKS[1]);
        u128::from_le_bytes(self.before(self.length)) & u128::from_le_bytes(*mask)
    }

    /// A bit for each byte that `test` marks among the [`BLOCK`] from `start` on, the lowest for the first.
    #[inline(always)]
    pub fn marks(self, start: usize, test: impl Fn(Lanes) -> u16) -> u64 {
        let rest = self.part(start..self.length);
        let gather = |block: Self| {
            let quarter = |index: usize| test(block.before(block.length.saturating_sub(index * WIDTH)));
            (0..BLOCK / WIDTH).fold(0, |marks, index| marks << WIDTH | u64::from(quarter(index)))
        };
        if rest.length >= BLOCK {
            return gather(rest.part(0..BLOCK));
        }
        gather(rest) >> 1 >> (BLOCK - 1 - rest.length)
    }
}

impl Deref for Padded<'_> {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: as whoever made it promised.
        unsafe { slice::from_raw_parts(self.start, self.length) }
    }
}

impl PartialEq for Padded<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        match self.length {
            length if length != other.length => false,
            ..=WIDTH => self.tail() == other.tail(),
            length if length <= 2 * WIDTH => {
                (self.before(WIDTH) == other.before(WIDTH)) & (self.before(length) == other.before(length))
            }
            _ => bytes::equal(self, other),
        }
    }
}
