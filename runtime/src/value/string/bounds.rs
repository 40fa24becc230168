//! Where the pieces of a `split` or `words` lie, for generated code that lends them rather than copy them.
//!
//! The positions go in a table that each call site uses again and again. Its first slot is the number of
//! pieces. For `split`, piece `i` ends at `table[i + 2]`, and starts a separator's length after `table[i + 1]`.
//! For `words`, it runs from `table[2 * i + 1]` to `table[2 * i + 2]`.

use std::ops::Range;

use super::search::find;
use crate::error::Result;
use crate::memory::lanes;
use crate::memory::padded::BLOCK;
use crate::value::array::builder;
use crate::value::heap::layout::{Array, Slot, Str};
use crate::value::heap::owned::Owned;
use crate::value::heap::{elements, types};

/// Positions are written this many at a time, wanted or not, so that their number is seldom a branch.
const ROUND: usize = 4;
/// Enough for most lines, and small enough to lie in the array's own block.
const FIRST_CAPACITY: i64 = 24;

pub fn new_bounds() -> Owned<Array> {
    builder::new(&types::INT_ARRAY, FIRST_CAPACITY)
}

/// Gives the address of the table. It may stop early, once it has found more than `enough` pieces.
///
/// # Safety
/// `table` came from [`new_bounds`], and nothing else is looking at it.
#[inline]
pub unsafe fn split_bounds(table: &Array, text: &Str, separator: &Str, enough: i64) -> Result<*mut Slot> {
    let mut bounds = Bounds { table, used: 1 };
    bounds.put(separator.length.wrapping_neg());
    let &[byte] = separator.as_bytes() else { return split_at_string(bounds, text, separator) };
    let mut start = 0;
    while start < text.length {
        bounds.put_marked(start, text.padded().marks(start, |lanes| lanes::equal(lanes, byte)))?;
        if bounds.used - 2 > enough as usize {
            return Ok(bounds.finish(bounds.used - 2));
        }
        start += BLOCK;
    }
    bounds.put(text.length);
    Ok(bounds.finish(bounds.used - 2))
}

#[inline(never)]
fn split_at_string(mut bounds: Bounds, text: &Str, separator: &Str) -> Result<*mut Slot> {
    let mut start = 0;
    while separator.length > 0
        && let Some(index) = find(text.padded().part(start..text.length), separator.padded())
    {
        bounds.put_marked(start + index, 1)?;
        start += index + separator.length;
    }
    bounds.put(text.length);
    Ok(bounds.finish(bounds.used - 2))
}

/// # Safety
/// As for [`split_bounds`].
#[inline]
pub unsafe fn word_bounds(table: &Array, text: &Str, enough: i64) -> Result<*mut Slot> {
    let mut bounds = Bounds { table, used: 1 };
    let (mut start, mut carry) = (0, 0);
    // The last word may end just past the last block.
    while start <= text.length && (bounds.used - 1) / 2 <= enough as usize {
        let letters = text.padded().marks(start, |lanes| !lanes::spaces(lanes));
        bounds.put_marked(start, letters ^ (letters << 1 | carry))?;
        (start, carry) = (start + BLOCK, letters >> (BLOCK - 1));
    }
    Ok(bounds.finish((bounds.used - 1) / 2))
}

/// Lays out pieces that have been found already, as `words` are.
///
/// # Safety
/// As for [`split_bounds`].
#[inline]
pub unsafe fn range_bounds(
    table: &Array,
    pieces: impl ExactSizeIterator<Item = Range<usize>>,
) -> Result<*mut Slot> {
    let (mut bounds, count) = (Bounds { table, used: 1 }, pieces.len());
    if 1 + 2 * count > table.capacity.get() {
        grow(table, 0, 1 + 2 * count)?;
    }
    for piece in pieces.take(count) {
        bounds.put(piece.start);
        bounds.put(piece.end);
    }
    Ok(bounds.finish(count))
}

/// Invariant: the table holds ints, and has room for a slot more than are used, except at the very end.
struct Bounds<'a> {
    table: &'a Array,
    used: usize,
}

impl Bounds<'_> {
    #[inline(always)]
    fn slots(&self) -> *mut usize {
        self.table.data.get().cast()
    }

    /// For the first position and the last, or where room has been made.
    #[inline(always)]
    fn put(&mut self, position: usize) {
        // SAFETY: a new table has room for the first, and `put_marked` leaves room for the last.
        unsafe { self.slots().add(self.used).write(position) };
        self.used += 1;
    }

    /// Adds `start + i` for each bit `i` of `marks`.
    #[inline(always)]
    fn put_marked(&mut self, start: usize, mut marks: u64) -> Result<()> {
        let used = self.used + marks.count_ones() as usize;
        if used + ROUND > self.table.capacity.get() {
            grow(self.table, self.used, used + ROUND)?;
        }
        let mut next = self.slots().wrapping_add(self.used);
        loop {
            for _ in 0..ROUND {
                // SAFETY: there is room for a round more than the marks.
                unsafe { next.write(start + marks.trailing_zeros() as usize) };
                (next, marks) = (next.wrapping_add(1), marks & marks.wrapping_sub(1));
            }
            if marks == 0 {
                self.used = used;
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn finish(&self, pieces: usize) -> *mut Slot {
        // SAFETY: the first slot was left for this.
        unsafe { self.slots().write(pieces) };
        self.slots().cast()
    }
}

#[cold]
fn grow(table: &Array, used: usize, needed: usize) -> Result<()> {
    table.length.set(used);
    // SAFETY: nothing else is looking at the table.
    unsafe { elements::reserve(table, 2 * needed as i64) }
}
