//! Making, growing and freeing strings.
//!
//! Invariants: a string shorter than two bytes is never allocated, and the size of a flat string's block
//! follows from its length, so that it needs no capacity field.

use std::cell::Cell;
use std::ptr::{self, NonNull};
use std::slice;

use super::layout::{ByteString, IMMORTAL, Str};
use super::margins;
use super::owned::{Counted, Owned, is_last_release};
use super::pieces::free_view;
use crate::error::Result;
use crate::global::Global;
use crate::memory::lanes::{Lanes, WIDTH};
use crate::memory::padded::Padded;
use crate::memory::{self, LARGEST_SMALL, bytes, exhausted, reserve};

/// More than any machine holds, and small enough that sums of sizes cannot overflow.
pub(in crate::value) const LONGEST: usize = 1 << 56;

/// The header of a flat string at `address`.
const fn header<T>(address: *const T, count: i64, length: usize) -> Str {
    Str { count: Cell::new(count), length, data: address.cast::<Str>().wrapping_add(1).cast() }
}

static EMPTY: Global<Str> = Global::new(header(&raw const EMPTY, IMMORTAL, 0));

#[unsafe(export_name = "cmdr_byte_strings")]
pub static BYTE_STRINGS: Global<[ByteString; 256]> = Global::new({
    let mut strings = [const { ByteString { header: header(ptr::null::<Str>(), 0, 0), byte: 0 } }; 256];
    let mut byte = 0;
    while byte < strings.len() {
        let address = (&raw const BYTE_STRINGS).cast::<ByteString>().wrapping_add(byte);
        strings[byte] = ByteString { header: header(address, IMMORTAL, 1), byte: byte as u8 };
        byte += 1;
    }
    strings
});

/// A string of up to eight bytes, for a static to hold.
#[repr(C)]
pub(in crate::value) struct StaticWord(Str, [u8; 8]);

impl StaticWord {
    /// # Safety
    /// The result becomes the static at `home`.
    pub const unsafe fn new(home: *const Global<Self>, word: &str) -> Self {
        let mut bytes = [0; 8];
        bytes.split_at_mut(word.len()).0.copy_from_slice(word.as_bytes());
        Self(header(home, IMMORTAL, word.len()), bytes)
    }

    pub fn share(&'static self) -> Owned<Str> {
        Owned::share(&self.0)
    }
}

/// A word that is known when the runtime is built, as a string that is never allocated.
macro_rules! static_word {
    ($word:expr) => {{
        use $crate::global::Global;
        use $crate::value::heap::string::StaticWord;
        const TEXT: &str = $word;
        // SAFETY: the word is given its own address.
        static WORD: Global<StaticWord> = Global::new(unsafe { StaticWord::new(&raw const WORD, TEXT) });
        WORD.share()
    }};
}

pub(in crate::value) use static_word;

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

    /// A string that is never freed, and so need not be counted.
    pub(crate) fn immortal(bytes: &[u8]) -> &'static Str {
        let words = vec![0_u64; (size_of::<Str>() + bytes.len()).div_ceil(size_of::<u64>())];
        let string = words.leak().as_mut_ptr().cast::<Str>();
        // SAFETY: the block is aligned, has room for the header and the bytes, and lasts for ever.
        unsafe {
            string.write(header(string, IMMORTAL, bytes.len()));
            bytes::copy(bytes, string.add(1).cast());
            &*string
        }
    }

    pub(in crate::value) fn is_immortal(&self) -> bool {
        self.count.get() > IMMORTAL / 2
    }

    pub(crate) fn empty() -> Owned<Str> {
        Owned::share(&EMPTY)
    }

    #[inline]
    pub(crate) fn as_bytes(&self) -> &[u8] {
        // SAFETY: there are `length` bytes at `data` for as long as the string lives.
        unsafe { slice::from_raw_parts(self.data, self.length) }
    }

    #[inline(always)]
    pub(crate) fn padded(&self) -> Padded<'_> {
        // SAFETY: the bytes follow a header, or are a part of bytes that were padded.
        unsafe { Padded::new(self.data, self.length) }
    }

    /// As [`Self::try_new`], with no branch on the length of a short string.
    #[inline(always)]
    pub(in crate::value) fn copy_of_padded(source: Padded) -> Option<Owned<Str>> {
        match source.len() {
            length @ 2..=WIDTH => Self::from_lanes(source.before(length), length),
            _ => Self::copy_of(&source),
        }
    }

    /// The last `length` of the lanes, which are two or more.
    #[inline(always)]
    pub(in crate::value) fn from_lanes(lanes: Lanes, length: usize) -> Option<Owned<Str>> {
        assert!((2..=WIDTH).contains(&length));
        // SAFETY: the lanes end where the string does, and the unwanted ones land where the header then goes.
        unsafe {
            Self::filled_by(length, |target| target.add(length).sub(WIDTH).cast::<Lanes>().write(lanes))
        }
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
            block.cast().write(header(block.as_ptr(), 1, length));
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

    #[inline(always)]
    fn copy_if_lent(&self) -> Option<Owned<Self>> {
        (self.count.get() < 0).then(|| self.kept())
    }
}

/// # Safety
/// No reference to `string` is left.
#[inline]
pub unsafe fn free(string: *mut Str) {
    // SAFETY: a static string's count never reaches zero, so this one is a block.
    unsafe {
        let block = NonNull::new_unchecked(string);
        match block.as_ref() {
            flat if flat.is_flat() => memory::free(block.cast(), block_size(flat.length)),
            _ => free_view(block.cast()),
        }
    }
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
    if left.count.get() == 1 && left.is_flat() && surely_has_room(left.length, right.len()) {
        // SAFETY: this is the only reference to the block, which has room.
        Ok(unsafe { append_in_block(left, right) })
    } else {
        append_elsewhere(left, right)
    }
}

#[inline(never)]
fn append_elsewhere(left: Owned<Str>, right: &[u8]) -> Appended {
    if left.private_root().is_some() {
        return margins::surround(&[], left, right);
    }
    if left.count.get() != 1 || !left.is_flat() {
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
        Ok(append_in_block(Str::in_block(block, length), right))
    }
}

fn append_to_copy(left: Owned<Str>, right: &[u8]) -> Appended {
    extended(&left, right).ok_or(left)
}

/// # Safety
/// `left` is the only reference to a flat string, whose block is of the size for `right` as well.
#[inline(always)]
unsafe fn append_in_block(left: Owned<Str>, right: &[u8]) -> Owned<Str> {
    // SAFETY: as the caller promises.
    unsafe {
        let (length, string) = (left.length, left.into_raw());
        (*string.as_ptr()).length = length + right.len();
        bytes::copy(right, string.add(1).cast().add(length).as_ptr());
        Owned::from_raw(string)
    }
}
