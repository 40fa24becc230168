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
        let column = self.columns[depth.columns];
        let mut ignored = self.index_bits;
        match column.key.kind {
            Kind::String => depth.bytes = self.read_strings(range.clone(), &column, depth.bytes),
            // The entries tie, so their indexes decide.
            Kind::Void => (ignored, depth.columns) = (0, self.columns.len()),
            _ => depth.columns += usize::from(self.read_numbers(range.clone(), &column)),
        }
        self.sorter.sort(&mut self.entries[range.clone()], ignored)?;
        if column.key.kind == Kind::Void && column.key.is_descending {
            self.entries[range.clone()].reverse();
        }
        Ok(Pending { range, depth, has_strings: column.key.kind == Kind::String })
    }

    /// Makes an entry from a key and an index. Keys have no sign, and entries do.
    #[inline]
    fn entry(&self, column: &Column) -> impl Fn(u64, usize) -> i64 + Copy + use<> {
        let (flip, index_bits) = (flip(column), self.index_bits);
        move |key, index| ((key ^ flip) << index_bits | index as u64) as i64 ^ i64::MIN
    }

    /// Gives the entries their keys. False if low bits were dropped: a tie then spans a smaller range of the column.
    #[inline]
    fn read_numbers(&mut self, range: Range<usize>, column: &Column) -> bool {
        let (index, entry_of) = (self.index(), self.entry(column));
        let entries = &mut self.entries[range];
        let (lowest, highest) = extremes(entries.iter().map(|&entry| column.rank(index(entry))));
        let dropped = bits_between(lowest, highest).saturating_sub(u64::BITS - self.index_bits);
        for entry in entries {
            let distance = column.rank(index(*entry)).wrapping_sub(lowest) as u64;
            *entry = entry_of(distance >> dropped, index(*entry));
        }
        dropped == 0
    }

    /// Gives the entries their keys, from strings that share `known` bytes. Gives the position where the keys end.
    #[inline]
    fn read_strings(&mut self, range: Range<usize>, column: &Column, known: usize) -> usize {
        let (index, entry_of, room) = (self.index(), self.entry(column), self.room());
        let entries = &mut self.entries[range];
        let (first, is_long) = (column.text(index(entries[0])), entries.len() > FETCHED_AT_ONCE);
        let fetch = |batch: &[i64]| column.fetch(batch.iter().map(|&entry| index(entry)), known);
        let read_from = |start: usize, batch: &mut [i64]| {
            for entry in batch {
                let text = column.text(index(*entry));
                let first_bytes = word_at(text, start) >> (u64::BITS as usize - 8 * room);
                let count = (text.len() - start).min(room) as u64;
                *entry = entry_of(first_bytes << COUNT_BITS | count, index(*entry));
            }
        };
        // Keys start after the prefix that all the strings share. The first batch usually shows where that ends,
        // and if a later one shortens it, the batches before that one are read again.
        let (mut start, mut stale) = (first.len(), 0);
        for (number, batch) in entries.chunks_mut(FETCHED_AT_ONCE).enumerate() {
            if is_long {
                fetch(batch);
            }
            let texts = batch.iter().map(|&entry| column.text(index(entry)));
            let end = end_of_common_prefix(&first[..start], texts, known);
            if end < start {
                (start, stale) = (end, number);
            }
            read_from(start, batch);
        }
        for batch in entries.chunks_mut(FETCHED_AT_ONCE).take(stale) {
            fetch(batch);
            read_from(start, batch);
        }
        start + room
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
