//! What a map must remember once an entry has been removed: which positions are vacant, and which
//! cursor each position has. Until then there are no gaps, and a cursor is a position.
//!
//! Invariant: an entry keeps its cursor for life, even when closing the gaps moves it.

use std::cell::Cell;

#[derive(Default)]
pub struct Gaps {
    /// A bit for each position, up to the last that is vacant.
    vacant: Vec<u64>,
    /// Every position before this is vacant, as happens in a map that is used as a queue.
    first_used: usize,
    /// The cursors of the entries that were there when gaps were last closed. They ascend.
    cursors: Vec<usize>,
    /// What to add to any later position to get its cursor.
    offset: usize,
    /// The position found last: loops ask for it again, and then for the next.
    hint: Cell<usize>,
}

impl Gaps {
    #[inline]
    pub fn is_vacant(&self, position: usize) -> bool {
        self.vacant.get(position / 64).is_some_and(|bits| bits >> (position % 64) & 1 == 1)
    }

    pub fn vacate(&mut self, position: usize) {
        let word = position / 64;
        if word >= self.vacant.len() {
            self.vacant.resize(word + 1, 0);
        }
        self.vacant[word] |= 1 << (position % 64);
        self.first_used = self.skip(self.first_used);
    }

    /// The first position from this one on that is not vacant.
    #[inline]
    pub fn skip(&self, position: usize) -> usize {
        let mut position = position.max(self.first_used);
        while self.is_vacant(position) {
            position += (self.vacant[position / 64] >> (position % 64)).trailing_ones() as usize;
        }
        position
    }

    pub fn cursor(&self, position: usize) -> usize {
        self.cursors.get(position).copied().unwrap_or(position + self.offset)
    }

    /// The first position whose cursor is at least this one.
    pub fn position(&self, cursor: usize) -> usize {
        if cursor >= self.cursors.len() + self.offset {
            return cursor - self.offset;
        }
        let is_answer = |&position: &usize| {
            self.cursor(position) >= cursor && (position == 0 || self.cursor(position - 1) < cursor)
        };
        let guess = (self.hint.get()..).take(2).find(is_answer);
        self.hint.set(guess.unwrap_or_else(|| self.cursors.partition_point(|&earlier| earlier < cursor)));
        self.hint.get()
    }

    /// Closes up `used` positions, of which `live` have entries, telling `shift` each move to make.
    /// Changes nothing if memory is short.
    pub fn close(&mut self, used: usize, live: usize, mut shift: impl FnMut(usize, usize)) -> Option<()> {
        let mut cursors = Vec::new();
        crate::memory::fallibly(|| cursors.try_reserve_exact(live)).ok()?;
        let mut position = self.skip(0);
        while position < used {
            shift(position, cursors.len());
            cursors.push(self.cursor(position));
            position = self.skip(position + 1);
        }
        *self = Self { cursors, offset: self.offset + used - live, ..Self::default() };
        Some(())
    }
}
