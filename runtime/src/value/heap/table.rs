//! A map's hash table: entries packed in insertion order, then an index of buckets, in one block.
//!
//! An entry is a key's slot and then its value's. A bucket is 32 bits: the position of an entry, under
//! as many bits of its hash as fit, so a probe seldom looks at the wrong entry. Probing is linear, from the
//! start of a group of four buckets. A lookup tests that group at once, and hardly ever needs another.
//!
//! With string keys, an entry ends with its key's [`Digest`], which saves a large map a cache miss in each lookup.
//! A map of `any` values does without, since JSON makes very many small ones.
//!
//! Invariant: there are twice as many buckets as positions, and a position is used only once between
//! rebuilds, so at least half of the buckets are empty and every probe ends.
//!
//! While each int key is one more than the key before it, a key gives its position at once. The
//! buckets are then left unwritten, until the first other key or removal.
//!
//! A table may also start out with its entries behind its header, and the index of an earlier table that had
//! the same keys. It gets a block of its own before a key is added or removed.

use std::cell::{Cell, UnsafeCell};
use std::ptr::{self, NonNull};

use super::gaps::Gaps;
use super::key::{self, Digest, Key};
use super::layout::{Kind, Map, Object, Slot, TypeInfo};
use super::owned::Owned;
use super::references::{Reference, references_in, write_placeholder};
use super::types;
use crate::error::Result;
use crate::memory::{self, exhausted};
use crate::os;

const EMPTY: u32 = 0;
const REMOVED: u32 = 1;
/// Set in every bucket that has an entry.
const OCCUPIED: u32 = 1 << 31;
const GROUP: usize = 4;
const LEAST_CAPACITY: usize = 4;
const MOST_CAPACITY: usize = 1 << 30;

/// The index of every map that has no block yet.
static NO_BUCKETS: [u32; GROUP] = [EMPTY; GROUP];

enum Glance {
    At(usize),
    Absent,
    /// The group is full, or has another key with the same tag.
    Unsure,
}

impl Map {
    #[inline]
    pub(in crate::value) fn key_type(&self) -> &'static TypeInfo {
        // SAFETY: a map's type has two parts.
        unsafe { *self.object.info.parts }
    }

    #[inline]
    pub(in crate::value) fn value_type(&self) -> &'static TypeInfo {
        // SAFETY: a map's type has two parts.
        unsafe { *self.object.info.parts.add(1) }
    }
}

#[repr(C)]
pub struct Table {
    map: Map,
    entries: Cell<*mut Slot>,
    buckets: Cell<*mut u32>,
    /// One less than the number of buckets.
    mask: Cell<u32>,
    /// The positions taken so far, vacant ones included.
    used: Cell<u32>,
    /// The slots in an entry.
    stride: u32,
    has_digests: bool,
    /// Whether the keys count up from the first, and the buckets are not in use.
    is_sequence: Cell<bool>,
    /// Whether it has no block yet, but entries behind its header and a borrowed index.
    is_borrowing: Cell<bool>,
    /// The entries for which there is room behind the header.
    inline_entries: u8,
    gaps: UnsafeCell<Option<Box<Gaps>>>,
}

impl Table {
    /// # Safety
    /// `header` starts a new object that has the size of a table and the type of a map.
    pub unsafe fn start(header: NonNull<Object>) -> Owned<Map> {
        key::seed();
        // SAFETY: the block has room for a table, which starts with the header, whose count is one.
        unsafe {
            let info = header.as_ref().info;
            let has_digests = info.parts()[0].kind == Kind::String && info.parts()[1].kind != Kind::Any;
            header.cast().write(Self {
                map: Map { object: header.read(), length: Cell::new(0) },
                entries: Cell::new(ptr::null_mut()),
                buckets: Cell::new(NO_BUCKETS.as_ptr().cast_mut()),
                mask: Cell::new(0),
                used: Cell::new(0),
                stride: 1 + info.parts()[1].width + u32::from(has_digests) * Digest::SLOTS as u32,
                has_digests,
                is_sequence: Cell::new(info.parts()[0].kind == Kind::Int),
                is_borrowing: Cell::new(false),
                inline_entries: 0,
                gaps: UnsafeCell::new(None),
            });
            Owned::from_raw(header.cast())
        }
    }

    /// Of a table with so many entries behind its header, each a key and a value of one slot.
    pub fn size_with(inline_entries: usize) -> usize {
        size_of::<Self>() + inline_entries * size_of::<[Slot; 2]>()
    }

    /// For [`Self::start_borrowing`].
    pub fn copy_index(&self) -> Box<[u32]> {
        // SAFETY: the mask is one less than the number of buckets.
        unsafe { std::slice::from_raw_parts(self.buckets.get(), self.mask.get() as usize + 1) }.into()
    }

    /// # Safety
    /// `header` starts a new `{string: any}` that has the size for these entries, which are at most 255. Their keys
    /// are immortal, and `index` is that of a table to which just those were added, in this order.
    #[inline]
    pub unsafe fn start_borrowing(
        header: NonNull<Object>,
        index: &'static [u32],
        entries: impl ExactSizeIterator<Item = [Slot; 2]>,
    ) -> Owned<Map> {
        let (table, length) = (header.cast::<Self>(), entries.len());
        // SAFETY: as the caller promises. The index is never written while it is borrowed.
        unsafe {
            let room = table.add(1).cast::<[Slot; 2]>();
            entries.enumerate().for_each(|(position, entry)| room.add(position).write(entry));
            table.write(Self {
                map: Map { object: header.read(), length: Cell::new(length) },
                entries: Cell::new(room.as_ptr().cast()),
                buckets: Cell::new(index.as_ptr().cast_mut()),
                mask: Cell::new(index.len() as u32 - 1),
                used: Cell::new(length as u32),
                stride: 2,
                has_digests: false,
                is_sequence: Cell::new(false),
                is_borrowing: Cell::new(true),
                inline_entries: length as u8,
                gaps: UnsafeCell::new(None),
            });
            Owned::from_raw(header.cast())
        }
    }

    /// Moves the entries and a copy of the index to a block.
    #[cold]
    fn stop_borrowing(&self) {
        let (entries, buckets) = (self.entries.get(), self.buckets.get());
        // SAFETY: the block has room for as many entries and buckets as the index was made for.
        unsafe {
            self.entries.set(memory::allocate(self.block_size(self.capacity())).as_ptr().cast());
            self.buckets.set(self.entry(self.capacity()).cast());
            self.entries.get().copy_from_nonoverlapping(entries, self.used() * self.stride as usize);
            self.buckets.get().copy_from_nonoverlapping(buckets, 2 * self.capacity());
        }
        self.is_borrowing.set(false);
    }

    #[inline]
    pub fn of(map: &Map) -> &Self {
        // SAFETY: every map is the start of a table.
        unsafe { NonNull::from(map).cast().as_ref() }
    }

    #[inline]
    fn used(&self) -> usize {
        self.used.get() as usize
    }

    fn capacity(&self) -> usize {
        self.mask.get().div_ceil(2) as usize
    }

    fn block_size(&self, capacity: usize) -> usize {
        capacity * (self.stride as usize * size_of::<Slot>() + 2 * size_of::<u32>())
    }

    #[inline]
    fn entry(&self, position: usize) -> *mut Slot {
        self.entries.get().wrapping_add(position * self.stride as usize)
    }

    #[inline]
    fn gaps(&self) -> Option<&Gaps> {
        // SAFETY: the gaps change only within `remove` and `rebuild`, which hold no such borrow.
        unsafe { (*self.gaps.get()).as_deref() }
    }

    /// The buckets where a hash may be, in the order that they are tried. It never ends.
    #[inline(always)]
    fn buckets_for(&self, hash: u64) -> impl FnMut() -> (*mut u32, u32) {
        let (buckets, mask) = (self.buckets.get(), self.mask.get());
        let mut index = hash as u32 & !(GROUP as u32 - 1);
        move || {
            let bucket = buckets.wrapping_add((index & mask) as usize);
            index = index.wrapping_add(1);
            // SAFETY: the mask keeps the index within the buckets.
            (bucket, unsafe { bucket.read() })
        }
    }

    /// The first buckets that a hash tries.
    #[inline(always)]
    fn group(&self, hash: u64) -> *mut [u32; GROUP] {
        self.buckets.get().wrapping_add((hash as u32 & self.mask.get()) as usize & !(GROUP - 1)).cast()
    }

    #[inline(always)]
    pub fn has_digests(&self) -> bool {
        self.has_digests
    }

    /// Meaningful only in a table that has digests.
    #[inline(always)]
    fn digest_at(&self, position: usize) -> *mut Digest {
        self.entry(position + 1).wrapping_sub(Digest::SLOTS).cast()
    }

    /// The bits of a bucket above the position.
    #[inline(always)]
    fn tag(&self, hash: u64) -> u32 {
        ((hash >> 32) as u32 | OCCUPIED) & !self.mask.get()
    }

    /// What the key's first group of buckets shows, and the key's hash.
    #[inline(always)]
    fn glance<K: Key>(&self, key: K) -> (Glance, u64) {
        let digest = key.digest();
        let hash = digest.map_or_else(|| key.hash(), Digest::hash);
        // SAFETY: the buckets are a whole number of groups.
        let (group, tag) = (unsafe { self.group(hash).read() }, self.tag(hash));
        // A bucket with the right tag is left with just its position, and any other with more.
        let [a, b, c, d] = group.map(|contents| contents ^ tag);
        let position = a.min(b).min(c.min(d)) as usize;
        if position > self.mask.get() as usize {
            return (if group[GROUP - 1] == EMPTY { Glance::Absent } else { Glance::Unsure }, hash);
        }
        let digest = digest.filter(|_| self.has_digests);
        // SAFETY: the bucket is occupied, so its entry has a key, and a digest if any entry does.
        let is_key = unsafe {
            digest.is_none_or(|digest| digest == *self.digest_at(position))
                && (digest.is_some_and(Digest::is_whole) || key.equals(K::from_slot(*self.entry(position))))
        };
        (if is_key { Glance::At(position) } else { Glance::Unsure }, hash)
    }

    /// The key's bucket and position.
    #[inline(always)]
    fn probe<K: Key>(&self, key: K, hash: u64) -> Option<(*mut u32, usize)> {
        let (mut next_bucket, tag) = (self.buckets_for(hash), self.tag(hash));
        loop {
            let (bucket, contents) = next_bucket();
            let position = contents ^ tag;
            // SAFETY: it is called only for a bucket with this tag, whose entry starts with a key.
            let stored_key = || unsafe { K::from_slot(*self.entry(position as usize)) };
            if position <= self.mask.get() && key.equals(stored_key()) {
                return Some((bucket, position as usize));
            }
            if contents == EMPTY {
                return None;
            }
        }
    }

    /// Points a free bucket at a position.
    #[inline(always)]
    fn index(&self, hash: u64, position: usize) {
        let mut next = hash;
        loop {
            // SAFETY: a table with a position has buckets of its own, which are a whole number of groups.
            let group = unsafe { &mut *self.group(next) };
            let taken = group.iter().rfold(0_u32, |taken, contents| taken << 1 | (contents / OCCUPIED));
            if let Some(bucket) = group.get_mut(taken.trailing_ones() as usize) {
                return *bucket = self.tag(hash) | position as u32;
            }
            next = next.wrapping_add(GROUP as u64);
        }
    }

    /// The slots of the key's value, or null.
    ///
    /// # Safety
    /// The map has keys of this type.
    #[inline(always)]
    pub unsafe fn find(&self, key: impl Key) -> *mut Slot {
        match self.glance(key) {
            (Glance::At(position), _) => self.entry(position).wrapping_add(1),
            (Glance::Absent, _) => ptr::null_mut(),
            (Glance::Unsure, _) => self.find_by_probing(key),
        }
    }

    #[inline(never)]
    fn find_by_probing(&self, key: impl Key) -> *mut Slot {
        self.probe(key, key.hash())
            .map_or(ptr::null_mut(), |(_, position)| self.entry(position).wrapping_add(1))
    }

    /// The slots of the key's value. If the key is new, `own_key` gives its slot.
    ///
    /// # Safety
    /// The map has keys of this type, and no view of its entries is in use.
    #[inline(always)]
    pub unsafe fn insert<K: Key>(&self, key: K, own_key: impl FnOnce() -> Slot) -> Result<*mut Slot> {
        let (glance, hash) = self.glance(key);
        match glance {
            Glance::At(position) => return Ok(self.entry(position).wrapping_add(1)),
            Glance::Unsure if let Some(value) = NonNull::new(self.find_by_probing(key)) => {
                return Ok(value.as_ptr());
            }
            _ => {}
        }
        if self.is_borrowing.get() {
            self.stop_borrowing();
        }
        if self.used() == self.capacity() {
            self.rebuild::<K>().ok_or_else(exhausted)?;
        }
        self.index(hash, self.used());
        if self.has_digests
            && let Some(digest) = key.digest()
        {
            // SAFETY: there is room for one more entry.
            unsafe { self.digest_at(self.used()).write(digest) };
        }
        Ok(self.append(own_key()))
    }

    /// Takes the next position, for which there is room, and gives the slots of its value.
    #[inline(always)]
    fn append(&self, key: Slot) -> *mut Slot {
        let entry = self.entry(self.used());
        self.used.update(|used| used + 1);
        self.map.length.update(|length| length + 1);
        // SAFETY: the position is below the capacity.
        unsafe {
            entry.write(key);
            write_placeholder(self.map.value_type(), entry.add(1));
            entry.add(1)
        }
    }

    /// In a sequence, the position that `key` has or would have.
    #[inline(always)]
    fn distance(&self, key: i64) -> usize {
        // SAFETY: the first position is read only if it is in use.
        let first = if self.used() == 0 { key } else { unsafe { *self.entries.get() as i64 } };
        key.wrapping_sub(first) as usize
    }

    /// # Safety
    /// As for [`Self::find`].
    #[inline(always)]
    pub unsafe fn find_int(&self, key: i64) -> *mut Slot {
        if !self.is_sequence.get() {
            // SAFETY: as the caller promises.
            return unsafe { self.find(key) };
        }
        let position = self.distance(key);
        if position < self.used() { self.entry(position).wrapping_add(1) } else { ptr::null_mut() }
    }

    /// # Safety
    /// As for [`Self::insert`].
    #[inline(always)]
    pub unsafe fn insert_int(&self, key: i64) -> Result<*mut Slot> {
        if self.is_sequence.get() {
            let position = self.distance(key);
            if position < self.used() {
                return Ok(self.entry(position).wrapping_add(1));
            }
            if position == self.used() {
                if position == self.capacity() {
                    self.rebuild::<i64>().ok_or_else(exhausted)?;
                }
                return Ok(self.append(key as Slot));
            }
            self.end_sequence();
        }
        // SAFETY: as the caller promises.
        unsafe { self.insert(key, || key as Slot) }
    }

    #[cold]
    fn end_sequence(&self) {
        self.is_sequence.set(false);
        self.index_all::<i64>();
    }

    /// # Safety
    /// As for [`Self::insert`].
    pub unsafe fn remove<K: Key>(&self, key: K) -> bool {
        if self.is_sequence.get() {
            self.end_sequence();
        }
        if self.is_borrowing.get() {
            self.stop_borrowing();
        }
        let Some((bucket, position)) = self.probe(key, key.hash()) else { return false };
        self.map.length.update(|length| length - 1);
        // SAFETY: the entry is put out of reach, and then its references are given up once.
        unsafe {
            bucket.write(REMOVED);
            (*self.gaps.get()).get_or_insert_default().vacate(position);
            self.references_at(self.entry(position), &mut |reference| reference.release());
            self.look_ahead::<K>(position);
        }
        if self.used() > 4 * self.map.length.get().max(16) {
            // Short of memory, the table just stays as big as it was.
            self.rebuild::<K>();
        }
        true
    }

    /// A large map that has just lost its oldest entry will probably lose the next ones too, as a queue or a cache
    /// does. Their buckets lie all over the index, so one is fetched well before it is needed.
    ///
    /// # Safety
    /// The map has keys of this type.
    #[inline]
    unsafe fn look_ahead<K: Key>(&self, removed: usize) {
        const LEAST_USED: usize = 1 << 14;
        let ahead = removed + 12;
        let is_due = |gaps: &Gaps| gaps.skip(0) > removed && !gaps.is_vacant(ahead);
        if self.used() > LEAST_USED.max(ahead) && self.gaps().is_some_and(is_due) {
            // SAFETY: that position is in use, and not vacant.
            os::prefetch(self.group(unsafe { self.hash_at::<K>(ahead) }));
        }
    }

    /// # Safety
    /// There is an entry at the position, with a key of this type.
    #[inline(always)]
    unsafe fn hash_at<K: Key>(&self, position: usize) -> u64 {
        // SAFETY: as the caller promises.
        unsafe {
            match self.has_digests {
                true => self.digest_at(position).read().hash(),
                false => K::from_slot(*self.entry(position)).hash(),
            }
        }
    }

    /// Closes the gaps, and leaves room for at least half as many entries again.
    #[inline(never)]
    fn rebuild<K: Key>(&self) -> Option<()> {
        let live = self.map.length.get();
        let capacity = (live + live / 2).next_power_of_two().max(LEAST_CAPACITY);
        if capacity > MOST_CAPACITY {
            return None;
        }
        if live < self.used() {
            // SAFETY: entries move towards the start, and nothing else is looking at the gaps.
            unsafe {
                let shift = |from, to| self.entry(to).copy_from(self.entry(from), self.stride as usize);
                (*self.gaps.get()).as_mut()?.close(self.used(), live, shift)?;
            }
            self.used.set(live as u32);
        }
        let resized = self.resize(capacity);
        if !self.is_sequence.get() {
            self.index_all::<K>();
        }
        resized
    }

    /// Fills the buckets afresh, in a table that has no gaps.
    fn index_all<K: Key>(&self) {
        if self.capacity() > 0 {
            // SAFETY: the block ends with the buckets, and every position in use has a key.
            unsafe {
                self.buckets.get().write_bytes(0, 2 * self.capacity());
                (0..self.used()).for_each(|position| self.index(self.hash_at::<K>(position), position));
            }
        }
    }

    /// Keeps the entries, but not the buckets.
    fn resize(&self, capacity: usize) -> Option<()> {
        let (old_size, size) = (self.block_size(self.capacity()), self.block_size(capacity));
        let block = match NonNull::new(self.entries.get()) {
            Some(_) if size == old_size => return Some(()),
            // SAFETY: the table owns its block.
            Some(block) => unsafe { memory::reallocate(block.cast(), old_size, size) },
            // SAFETY: a capacity is even, so the size is a number of slots.
            None => unsafe { memory::try_allocate(size) },
        };
        self.entries.set(block?.as_ptr().cast());
        self.buckets.set(self.entry(capacity).cast());
        self.mask.set((2 * capacity - 1) as u32);
        Some(())
    }

    #[inline]
    pub fn seek(&self, cursor: usize) -> Option<usize> {
        let Some(gaps) = self.gaps() else { return (cursor < self.used()).then_some(cursor) };
        let position = gaps.skip(gaps.position(cursor));
        (position < self.used()).then(|| gaps.cursor(position))
    }

    #[inline]
    pub fn entry_at_cursor(&self, cursor: usize) -> *mut Slot {
        self.entry(self.gaps().map_or(cursor, |gaps| gaps.position(cursor)))
    }

    pub fn entries(&self) -> Entries<'_> {
        Entries { table: self, position: 0 }
    }

    /// # Safety
    /// The slots at `entry` still hold a key and a value.
    #[inline]
    unsafe fn references_at(&self, entry: *mut Slot, visit: &mut impl FnMut(Reference)) {
        // SAFETY: an entry is a key and a value.
        unsafe {
            references_in(self.map.key_type(), entry, visit);
            references_in(self.map.value_type(), entry.add(1), visit);
        }
    }
}

/// The address of each entry, in insertion order.
pub struct Entries<'a> {
    table: &'a Table,
    position: usize,
}

impl<'a> Entries<'a> {
    pub fn owner(&self) -> &'a Map {
        &self.table.map
    }
}

impl Iterator for Entries<'_> {
    type Item = *mut Slot;

    #[inline]
    fn next(&mut self) -> Option<*mut Slot> {
        let position = self.table.gaps().map_or(self.position, |gaps| gaps.skip(self.position));
        self.position = position + 1;
        (position < self.table.used()).then(|| self.table.entry(position))
    }
}

pub fn for_each_reference(map: &Map, mut visit: impl FnMut(Reference)) {
    let table = Table::of(map);
    if table.is_borrowing.get() {
        for position in 0..table.used() {
            // SAFETY: such a table has no gaps, keys that need no count, and values that are `any`.
            unsafe { references_in(&types::ANY, table.entry(position).add(1), &mut visit) };
        }
    } else if map.key_type().has_references() || map.value_type().has_references() {
        for entry in table.entries() {
            // SAFETY: the entry is not vacant.
            unsafe { table.references_at(entry, &mut visit) };
        }
    }
}

/// Frees what the table owns, and gives the size of its header.
///
/// # Safety
/// The map is not used again.
pub unsafe fn free_entries(map: &Map) -> usize {
    let table = Table::of(map);
    // SAFETY: the table owns its gaps and its block.
    unsafe {
        *table.gaps.get() = None;
        if let Some(block) = NonNull::new(table.entries.get()).filter(|_| !table.is_borrowing.get()) {
            memory::free(block.cast(), table.block_size(table.capacity()));
        }
    }
    Table::size_with(table.inline_entries.into())
}
