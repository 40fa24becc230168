//! The matchers of the patterns that a script computes.
//!
//! The cache starts small, and gets more room only for a pattern that comes back after it was evicted. So a
//! script that tries thousands of patterns on each line soon has them all, and one that makes a new pattern for
//! each line stays small. Eviction takes a quarter at random: evicting the oldest would always hit the pattern
//! that such a loop needs next.

use std::collections::HashMap;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::automata::invalid;
use super::matcher::Matcher;
use super::resolved::Resolved;
use crate::error::Result;

pub const LEAST_ROOM: usize = 4 << 20;
const MOST_ROOM: usize = 256 << 20;
/// How many evicted patterns can be remembered.
const GHOSTS: usize = 1 << 16;
const HASHER: FixedState = FixedState::with_seed(0);

pub struct Cache {
    entries: HashMap<Box<[u8]>, Box<Entry>, FixedState>,
    /// The sum of the entries' sizes, in bytes.
    pub size: usize,
    room: usize,
    /// Part of the hash of each evicted pattern, indexed by another part.
    ghosts: Vec<u32>,
}

struct Entry {
    matcher: Matcher,
    size: usize,
    /// Since it has had automata, whose size is measured now and then.
    uses: u32,
    has_come_back: bool,
}

impl Cache {
    pub const fn new() -> Self {
        Self { entries: HashMap::with_hasher(HASHER), size: 0, room: LEAST_ROOM, ghosts: Vec::new() }
    }

    #[inline]
    pub fn with<T>(&mut self, source: &[u8], action: impl FnOnce(&mut Matcher) -> Result<T>) -> Result<T> {
        let entry = match self.entries.get_mut(source) {
            Some(entry) => entry,
            None => self.add(source)?,
        };
        let result = action(&mut entry.matcher);
        entry.uses = entry.uses.wrapping_add(entry.matcher.has_automata().into());
        if entry.size == 0 || entry.uses % 64 == 1 {
            self.measure(source);
        }
        result
    }

    #[cold]
    fn add(&mut self, source: &[u8]) -> Result<&mut Box<Entry>> {
        let matcher = Matcher::new(source, |source| {
            Resolved::parse(source).map_err(|reason| invalid(source, &reason))
        })?;
        if self.size > self.room {
            self.evict();
        }
        let (index, mark) = ghost_of(source);
        let entry = Entry { matcher, size: 0, uses: 0, has_come_back: self.ghosts.get(index) == Some(&mark) };
        Ok(self.entries.entry(source.into()).or_insert(entry.into()))
    }

    #[cold]
    fn measure(&mut self, source: &[u8]) {
        let Some(entry) = self.entries.get_mut(source) else { return };
        let growth = entry.matcher.size().saturating_sub(entry.size);
        entry.size += growth;
        self.size += growth;
        if entry.has_come_back {
            self.room = (self.room + 2 * growth).min(MOST_ROOM);
        }
        // Without new patterns nothing has been evicted, however much the old ones have grown.
        if self.size > MOST_ROOM && self.entries.len() > 1 {
            self.evict();
        }
    }

    fn evict(&mut self) {
        self.ghosts.resize(GHOSTS, 0);
        let mut turn = self.size;
        self.entries.retain(|source, entry| {
            turn += 1;
            let is_evicted = turn.is_multiple_of(4);
            if is_evicted {
                let (index, mark) = ghost_of(source);
                (self.ghosts[index], self.size) = (mark, self.size - entry.size);
            }
            !is_evicted
        });
    }
}

fn ghost_of(source: &[u8]) -> (usize, u32) {
    let hash = HASHER.hash_one(source);
    (hash as usize % GHOSTS, (hash >> 32) as u32 | 1)
}
