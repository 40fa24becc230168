//! Making, growing and freeing strings.
//!
//! Invariants: a string shorter than two bytes is never allocated, and the size of any other's block
//! follows from its length, so that it needs no capacity field.

use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::slice;

use super::layout::{ByteString, IMMORTAL, Str};
use super::owned::{Counted, Owned, is_last_release};
use crate::error::Result;
use crate::global::Global;
use crate::memory::{self, LARGEST_SMALL, bytes, exhausted, reserve};

/// More than any machine holds, and small enough that sums of sizes cannot overflow.
pub(in crate::value) const LONGEST: usize = 1 << 56;

const fn immortal(length: usize) -> Str {
    Str { count: Cell::new(IMMORTAL), length, bytes: [] }
}

static EMPTY: Global<Str> = Global::new(immortal(0));

#[unsafe(export_name = "cmdr_byte_strings")]
pub static BYTE_STRINGS: Global<[ByteString; 256]> = Global::new({
    let mut strings = [const { ByteString { header: immortal(1), byte: 0 } }; 256];
    let mut byte = 0;
    while byte < strings.len() {
        strings[byte].byte = byte as u8;
        byte += 1;
    }
    strings
});

/// A string of up to eight bytes, for a static to hold.
#[repr(C)]
pub(in crate::value) struct StaticWord(Str, [u8; 8]);

impl StaticWord {
    pub const fn new(word: &str) -> Self {
        let mut bytes = [0; 8];
        bytes.split_at_mut(word.len()).0.copy_from_slice(word.as_bytes());
        Self(immortal(word.len()), bytes)
    }

    pub fn share(&'static self) -> Owned<Str> {
        Owned::share(&self.0)
    }
}

/// Large blocks come in four sizes to each doubling, so that appending takes amortised constant time.
#[inline]
pub(in crate::value) fn block_size(length: usize) -> usize {
    let size = size_of::<Str>() + length;
    let spare = if size <= LARGEST_SMALL {
        7
    } else {
        // Counting zeros is slow on some processors, so short strings branch around it.
        std::hint::cold_path();
        usize::MAX >> ((size - 1).leading_zeros() + 3)
    };
    (size + spare) & !spare
}

/// A quick test that a block has room for `more` bytes: only the low bits of its last byte's offset
/// would change. It errs, rarely, towards no.
#[inline(always)]
pub(in crate::value) fn surely_has_room(length: usize, more: usize) -> bool {
    let last = size_of::<Str>() + length - 1;
    last ^ (last + more) <= if last < LARGEST_SMALL { 7 } else { last / 8 }
}

impl Str {
    /// For bytes that are few.
    #[inline]
    pub(crate) fn new(bytes: &[u8]) -> Owned<Str> {
        reserve::insist(move || Self::copy_of(bytes))
    }

    #[inline]
    pub(crate) fn try_new(bytes: &[u8]) -> Result<Owned<Str>> {
        Self::copy_of(bytes).ok_or_else(exhausted)
    }

    pub(crate) fn empty() -> Owned<Str> {
        Owned::share(&EMPTY)
    }

    #[inline]
    pub(crate) fn as_bytes(&self) -> &[u8] {
        // SAFETY: `length` bytes follow the header.
        unsafe { slice::from_raw_parts(ptr::from_ref(self).add(1).cast(), self.length) }
    }

    #[inline(always)]
    fn copy_of(source: &[u8]) -> Option<Owned<Str>> {
        match *source {
            [] => Some(Self::empty()),
            [byte] => Some(Owned::share(&BYTE_STRINGS[usize::from(byte)].header)),
            // SAFETY: the copy fills the string.
            _ => unsafe { Self::filled_by(source.len(), |target| bytes::copy(source, target)) },
        }
    }

    /// # Safety
    /// A clone of `pieces` gives the same pieces.
    #[inline]
    pub(in crate::value) unsafe fn from_pieces<'a>(
        pieces: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Result<Owned<Str>> {
        let length = pieces.clone().fold(0, |length: usize, piece| length.saturating_add(piece.len()));
        // SAFETY: the pieces fill the string, since both walks over them give the same ones.
        unsafe { Self::written_by(length, |target| bytes::copy_all(pieces, target)) }
    }

    /// # Safety
    /// `write` writes `length` bytes.
    #[inline(always)]
    pub(in crate::value) unsafe fn written_by(
        length: usize,
        write: impl FnOnce(*mut u8),
    ) -> Result<Owned<Str>> {
        match length {
            0 | 1 => {
                let mut short = [0];
                write(short.as_mut_ptr());
                Ok(Self::new(&short[..length]))
            }
            // SAFETY: as the caller promises.
            2..=LONGEST => unsafe { Self::filled_by(length, write) }.ok_or_else(exhausted),
            _ => Err(exhausted()),
        }
    }

    /// # Safety
    /// `length` is from two to [`LONGEST`], and `fill` writes that many bytes.
    #[inline(always)]
    unsafe fn filled_by(length: usize, fill: impl FnOnce(*mut u8)) -> Option<Owned<Str>> {
        // SAFETY: the block has room for the header and the bytes.
        unsafe {
            let block = memory::try_allocate(block_size(length))?;
            fill(block.add(size_of::<Str>()).as_ptr());
            Some(Self::in_block(block, length))
        }
    }

    /// # Safety
    /// The caller hands over a block of the size for `length`, with the bytes in place.
    #[inline]
    pub(in crate::value) unsafe fn in_block(block: NonNull<u8>, length: usize) -> Owned<Str> {
        // SAFETY: the block starts with room for the header.
        unsafe {
            block.cast().write(Str { count: Cell::new(1), length, bytes: [] });
            Owned::from_raw(block.cast())
        }
    }
}

// SAFETY: a string starts with its count.
unsafe impl Counted for Str {
    #[inline]
    unsafe fn release(value: NonNull<Self>) {
        // SAFETY: a string starts with its count, and the caller gives up its reference.
        unsafe {
            if is_last_release(value.cast()) {
                free(value.as_ptr());
            }
        }
    }
}

/// # Safety
/// No reference to `string` is left.
#[inline]
pub unsafe fn free(string: *mut Str) {
    // SAFETY: a static string's count never reaches zero, so this one is a block.
    unsafe { memory::free(NonNull::new_unchecked(string).cast(), block_size((*string).length)) }
}

pub fn release(string: Owned<Str>) {
    drop(string);
}

#[inline]
pub fn concat(left: &Str, right: &Str) -> Result<Owned<Str>> {
    if left.length == 0 {
        Ok(Owned::share(right))
    } else {
        extended(left, right.as_bytes()).ok_or_else(exhausted)
    }
}

fn extended(left: &Str, right: &[u8]) -> Option<Owned<Str>> {
    if right.is_empty() {
        return Some(Owned::share(left));
    }
    if left.length == 0 {
        return Str::copy_of(right);
    }
    // SAFETY: each side has a byte or more, and together they fill the string.
    unsafe {
        Str::filled_by(left.length + right.len(), |target| {
            bytes::copy(left.as_bytes(), target);
            bytes::copy(right, target.add(left.length));
        })
    }
}

/// The longer string. Out of memory, the old one comes back as the `Err`, so that its variable can have it
/// again before the error goes on.
pub type Appended = std::result::Result<Owned<Str>, Owned<Str>>;

#[inline]
pub fn append(left: Owned<Str>, right: &Str) -> Appended {
    // In `s += s` the right side is borrowed from the left, and must not move.
    if ptr::eq(&*left, right) {
        append_to_copy(left, right.as_bytes())
    } else {
        append_bytes(left, right.as_bytes())
    }
}

#[inline]
pub fn append_byte(left: Owned<Str>, byte: i64) -> Appended {
    append_bytes(left, &[byte as u8])
}

/// `right` is no part of `left`. The usual case makes no call.
#[inline(always)]
pub(in crate::value) fn append_bytes(left: Owned<Str>, right: &[u8]) -> Appended {
    if left.count.get() == 1 && surely_has_room(left.length, right.len()) {
        let length = left.length;
        // SAFETY: this is the only reference to the block, which has room.
        Ok(unsafe { append_in_block(left.into_raw().cast(), length, right) })
    } else {
        append_elsewhere(left, right)
    }
}

#[inline(never)]
fn append_elsewhere(left: Owned<Str>, right: &[u8]) -> Appended {
    if left.count.get() != 1 {
        return append_to_copy(left, right);
    }
    let length = left.length;
    // SAFETY: this is the only reference to the block, and it is forgotten once the block has moved.
    unsafe {
        let (old_size, size) = (block_size(length), block_size(length + right.len()));
        let Some(block) = memory::reallocate(NonNull::from(&*left).cast(), old_size, size) else {
            return Err(left);
        };
        std::mem::forget(left);
        Ok(append_in_block(block, length, right))
    }
}

fn append_to_copy(left: Owned<Str>, right: &[u8]) -> Appended {
    extended(&left, right).ok_or(left)
}

/// # Safety
/// The caller hands over a block that holds `length` bytes and is of the size for `right` as well.
#[inline(always)]
unsafe fn append_in_block(block: NonNull<u8>, length: usize, right: &[u8]) -> Owned<Str> {
    // SAFETY: as the caller promises.
    unsafe {
        bytes::copy(right, block.add(size_of::<Str>() + length).as_ptr());
        Str::in_block(block, length + right.len())
    }
}
