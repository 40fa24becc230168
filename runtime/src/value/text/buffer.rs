//! A growing buffer whose block can become a string without a copy.
//!
//! Invariant: pushing never fails. A buffer that could not grow remembers that, and reports it when the
//! text is used.

use std::cell::RefCell;
use std::ptr::{self, NonNull};
use std::{fmt, mem, slice};

use crate::error::Result;
use crate::global::Global;
use crate::memory::{self, bytes, exhausted};
use crate::os::heap;
use crate::value::heap::layout::Str;
use crate::value::heap::owned::Owned;
use crate::value::heap::string::{self, LONGEST};

/// Longer text gives its buffer away rather than be copied, and no buffer is kept for it.
const LONGEST_COPIED: usize = 64 << 10;

static SCRATCH: Global<RefCell<Text>> = Global::new(RefCell::new(Text::EMPTY));

pub struct Text {
    /// Null, or a block from `malloc` that leaves room for a string's header before the bytes.
    block: *mut u8,
    length: usize,
    capacity: usize,
    is_exhausted: bool,
}

impl Text {
    pub(super) const EMPTY: Self =
        Self { block: ptr::null_mut(), length: 0, capacity: 0, is_exhausted: false };

    #[inline(always)]
    pub fn push(&mut self, piece: &[u8]) {
        if self.reserve(piece.len()) {
            // SAFETY: there is room for the piece.
            unsafe { bytes::copy(piece, self.start().wrapping_add(self.length)) };
            self.length += piece.len();
        }
    }

    /// Pushes the lowest `count` bytes of `word`, with one store.
    #[inline(always)]
    pub(super) fn push_word(&mut self, word: u64, count: usize) {
        if self.reserve(size_of::<u64>()) {
            // SAFETY: there is room for the whole word.
            unsafe { self.start().add(self.length).cast::<u64>().write_unaligned(word.to_le()) };
            self.length += count.min(size_of::<u64>());
        }
    }

    /// Whether pushing that many bytes takes no call.
    #[inline(always)]
    pub(super) fn is_ready_for(&self, more: usize) -> bool {
        more <= bytes::LONGEST_INLINE && more <= self.capacity - self.length
    }

    pub fn push_bool(&mut self, value: bool) {
        self.push(if value { b"true" } else { b"false" });
    }

    pub fn push_char(&mut self, character: char) {
        self.push(character.encode_utf8(&mut [0; 4]).as_bytes());
    }

    /// Whether there is now room for `more` bytes.
    #[inline]
    fn reserve(&mut self, more: usize) -> bool {
        more <= self.capacity - self.length || self.grow(more)
    }

    /// Fails once a piece has been lost, so that a long job can stop early.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_exhausted { Err(exhausted()) } else { Ok(()) }
    }

    pub(super) fn exhaust(&mut self) {
        self.is_exhausted = true;
    }

    fn start(&self) -> *mut u8 {
        self.block.wrapping_add(size_of::<Str>())
    }

    #[inline]
    pub(super) fn as_bytes(&self) -> Result<&[u8]> {
        self.check()?;
        // SAFETY: `length` bytes have been written, and `start` is not null even without a block.
        Ok(unsafe { slice::from_raw_parts(self.start(), self.length) })
    }

    #[cold]
    fn grow(&mut self, more: usize) -> bool {
        if !self.is_exhausted && more <= LONGEST {
            let size =
                string::block_size((self.length + more).max(self.capacity + self.capacity / 2).max(1000));
            // SAFETY: the block is null or came from `malloc`.
            if let Some(block) = unsafe { heap::reallocate(self.block, size) } {
                (self.block, self.capacity) = (block.as_ptr(), size - size_of::<Str>());
                return true;
            }
        }
        self.exhaust();
        false
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.length = 0;
        if self.capacity > 2 * LONGEST_COPIED || self.is_exhausted {
            // SAFETY: the block is null or came from `malloc`, and is forgotten here.
            unsafe { heap::free(mem::replace(self, Self::EMPTY).block) };
        }
    }

    #[inline]
    pub(super) fn take_string(&mut self) -> Result<Owned<Str>> {
        let string = if self.length > LONGEST_COPIED {
            self.give_away()
        } else {
            self.as_bytes().and_then(Str::try_new)
        };
        self.clear();
        string
    }

    #[cold]
    fn give_away(&mut self) -> Result<Owned<Str>> {
        self.check()?;
        // SAFETY: text this long has a large block, laid out as a string's, which is forgotten here.
        unsafe {
            let block = memory::adopt(NonNull::new_unchecked(self.block), string::block_size(self.length));
            Ok(Str::in_block(block.ok_or_else(exhausted)?, mem::replace(self, Self::EMPTY).length))
        }
    }
}

impl fmt::Write for Text {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        self.push(piece.as_bytes());
        Ok(())
    }
}

/// The string that `write` writes. It leaves the pending text alone, and calls do not nest.
#[inline]
pub fn build(write: impl FnOnce(&mut Text) -> Result<()>) -> Result<Owned<Str>> {
    let mut text = SCRATCH.borrow_mut();
    write(&mut text).inspect_err(|_| text.clear())?;
    text.take_string()
}
