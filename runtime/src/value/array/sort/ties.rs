//! Orders elements by several columns, without comparing elements.
//!
//! Each element has one word, its *entry*: its index in the low bits, under as much of a key as fits. The entries
//! are sorted as ints. Where a run of them ties, it gets the next part of the key, or of the next column, and is
//! sorted again. So a string is visited once for every few bytes that matter, not once for every comparison.

use std::ops::Range;

use super::columns::Column;
use super::radix::{Poll, Sorter, bits_between, extremes};
use crate::error::Result;
use crate::memory::{bytes, try_collect, try_push};
use crate::value::heap::layout::Kind;

/// Under the bytes of a string, an entry says how many of them are no padding.
const COUNT_BITS: u32 = 3;
const COUNT_MASK: u64 = (1 << COUNT_BITS) - 1;

/// The keys of this many elements are fetched together, and stay in the cache while their ties are broken.
const FETCHED_AT_ONCE: usize = 1024;

/// How much of their keys some elements are known to share.
#[derive(Clone, Copy)]
struct Depth {
    columns: usize,
    /// Of the strings in the column after those.
    bytes: usize,
}

/// Sorted entries whose ties have yet to be broken.
struct Pending {
    range: Range<usize>,
    /// What a tie shares, unless its strings have ended.
    depth: Depth,
    has_strings: bool,
}

struct Entries<'c> {
    entries: &'c mut [i64],
    columns: &'c [Column<'c>],
    index_bits: u32,
    sorter: Sorter,
    /// For each column, the position up to which tied entries have had their keys fetched.
    fetched: Vec<usize>,
}

/// Sorts two or more indexes into the columns, none of which is above `highest`. If it fails, they are in some order.
pub fn sort(indexes: &mut [i64], highest: usize, columns: &[Column], poll: Poll) -> Result<()> {
    let (fetched, index_bits) = (try_collect(columns.iter().map(|_| 0))?, highest.ilog2() + 1);
    let mut all = Entries { entries: indexes, columns, index_bits, sorter: Sorter::new(poll), fetched };
    let (outcome, index) = (all.sort_all(), all.index());
    indexes.iter_mut().for_each(|entry| *entry = index(*entry) as i64);
    outcome
}

impl Entries<'_> {
    fn sort_all(&mut self) -> Result<()> {
        let length = self.entries.len();
        let mut current = self.sort(0..length, Depth { columns: 0, bytes: 0 })?;
        let mut outer = Vec::new();
        loop {
            if let Some((tie, depth)) = self.next_tie(&mut current) {
                let is_fetched = length <= FETCHED_AT_ONCE || tie.end <= self.fetched[depth.columns];
                if !is_fetched && tie.len() <= FETCHED_AT_ONCE {
                    self.fetch_ties(tie.start..current.range.end.min(tie.start + FETCHED_AT_ONCE), depth);
                }
                let inner = self.sort(tie, depth)?;
                try_push(&mut outer, std::mem::replace(&mut current, inner))?;
            } else if let Some(parent) = outer.pop() {
                current = parent;
            } else {
                return Ok(());
            }
        }
    }

    #[inline]
    fn index(&self) -> impl Fn(i64) -> usize + Copy + use<> {
        let mask = (1 << self.index_bits) - 1;
        move |entry| (entry & mask) as usize
    }

    /// How many bytes of a string an entry has room for.
    #[inline]
    fn room(&self) -> usize {
        ((u64::BITS - self.index_bits - COUNT_BITS) / u8::BITS) as usize
    }

    #[inline]
    fn next_tie(&self, pending: &mut Pending) -> Option<(Range<usize>, Depth)> {
        let key = |entry: i64| entry >> self.index_bits;
        while pending.depth.columns < self.columns.len() {
            let rest = &self.entries[pending.range.clone()];
            let first = rest.windows(2).position(|pair| key(pair[0]) == key(pair[1]))?;
            let length = rest[first..].iter().take_while(|&&entry| key(entry) == key(rest[first])).count();
            let start = pending.range.start + first;
            pending.range.start = start + length;
            let mut depth = pending.depth;
            if pending.has_strings {
                let count = (key(rest[first]) as u64 ^ flip(&self.columns[depth.columns])) & COUNT_MASK;
                if count < self.room() as u64 {
                    depth = Depth { columns: depth.columns + 1, bytes: 0 };
                }
            }
            if depth.columns < self.columns.len() {
                return Some((start..start + length, depth));
            }
        }
        None
    }

    fn fetch_ties(&mut self, range: Range<usize>, depth: Depth) {
        let (entries, index) = (&self.entries[range.clone()], self.index());
        let are_tied = |left: i64, right: i64| (left ^ right) >> self.index_bits == 0;
        // An entry without a tie stands for the first, which costs less than a branch.
        let tied = entries.array_windows().map(|&[before, entry, after]| {
            std::hint::select_unpredictable(
                are_tied(before, entry) | are_tied(entry, after),
                entry,
                entries[0],
            )
        });
        self.columns[depth.columns].fetch(tied.map(index), depth.bytes);
        self.fetched[depth.columns] = range.end;
    }

    /// Sorts entries that tie to `depth` by the next part of their keys.
    fn sort(&mut self, range: Range<usize>, mut depth: Depth) -> Result<Pending> {
        self.sorter.poll()?;
        let (column, index, room) = (self.columns[depth.columns], self.index(), self.room());
        let (entries, index_bits) = (&mut self.entries[range.clone()], self.index_bits);
        let entry_of =
            |key: u64, index: usize| ((key ^ flip(&column)) << index_bits | index as u64) as i64 ^ i64::MIN;
        let mut ignored = index_bits;
        match column.key.kind {
            Kind::String => {
                let (first, is_long) = (column.text(index(entries[0])), entries.len() > FETCHED_AT_ONCE);
                let fetch =
                    |batch: &[i64]| column.fetch(batch.iter().map(|&entry| index(entry)), depth.bytes);
                let read_from = |start: usize, batch: &mut [i64]| {
                    for entry in batch {
                        let text = column.text(index(*entry));
                        let first_bytes = word_at(text, start) >> (u64::BITS as usize - 8 * room);
                        *entry = entry_of(
                            first_bytes << COUNT_BITS | (text.len() - start).min(room) as u64,
                            index(*entry),
                        );
                    }
                };
                // Keys start after the prefix that all the strings share. The first batch usually shows where that
                // ends, and if a later one shortens it, the batches before that one are read again.
                let (mut start, mut stale) = (first.len(), 0);
                for (number, batch) in entries.chunks_mut(FETCHED_AT_ONCE).enumerate() {
                    if is_long {
                        fetch(batch);
                    }
                    let texts = batch.iter().map(|&entry| column.text(index(entry)));
                    let end = end_of_common_prefix(&first[..start], texts, depth.bytes);
                    if end < start {
                        (start, stale) = (end, number);
                    }
                    read_from(start, batch);
                }
                for batch in entries.chunks_mut(FETCHED_AT_ONCE).take(stale) {
                    fetch(batch);
                    read_from(start, batch);
                }
                depth.bytes = start + room;
            }
            Kind::Void => {
                // The entries tie, so their indexes decide.
                (ignored, depth.columns) = (0, self.columns.len());
            }
            _ => {
                let (lowest, highest) = extremes(entries.iter().map(|&entry| column.rank(index(entry))));
                let dropped = bits_between(lowest, highest).saturating_sub(u64::BITS - index_bits);
                for entry in entries.iter_mut() {
                    let distance = column.rank(index(*entry)).wrapping_sub(lowest) as u64;
                    *entry = entry_of(distance >> dropped, index(*entry));
                }
                // Where low bits were dropped, a tie spans a smaller range of the same column.
                depth.columns += usize::from(dropped == 0);
            }
        }
        self.sorter.sort(entries, ignored)?;
        if column.key.kind == Kind::Void && column.key.is_descending {
            entries.reverse();
        }
        Ok(Pending { range, depth, has_strings: column.key.kind == Kind::String })
    }
}

/// Turns a key into one that sorts ascending, and back.
#[inline]
fn flip(column: &Column) -> u64 {
    if column.key.is_descending { u64::MAX } else { 0 }
}

/// Eight bytes from `start`, padded with zeros, as a number that orders as they do.
#[inline(always)]
fn word_at(text: &[u8], start: usize) -> u64 {
    // Near the end it loads the last eight bytes and shifts, since a branch on the length would be mispredicted.
    let Some(last) = text.len().checked_sub(size_of::<u64>()) else { return bytes::prefix(&text[start..]) };
    let from = start.min(last);
    bytes::prefix(&text[from..][..size_of::<u64>()]).unbounded_shl((start - from) as u32 * u8::BITS)
}

/// The strings share their first `known` bytes. It tries all of them at one word before it goes on to the next.
/// Otherwise long strings would be read to their ends, at every depth, only for the last of them to differ early.
#[inline]
fn end_of_common_prefix<'t>(
    first: &[u8],
    others: impl Iterator<Item = &'t [u8]> + Clone,
    mut known: usize,
) -> usize {
    let mut shortest = first.len();
    while known < shortest {
        let (model, mut differences) = (word_at(first, known), 0);
        for other in others.clone() {
            differences |= word_at(other, known) ^ model;
            shortest = shortest.min(other.len());
            if differences.leading_zeros() < u8::BITS {
                break;
            }
        }
        known += (differences.leading_zeros() / u8::BITS) as usize;
        if differences != 0 {
            break;
        }
    }
    known.min(shortest)
}
