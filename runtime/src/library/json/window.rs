//! The part of a text or a file that is being scanned, in a buffer that stays in the processor's cache.
//!
//! A zero byte follows the window. No token contains one, so it stops every loop of the scanner, which need
//! not test for the end. Every window but the last ends with a comma, so the only token that can be cut in
//! two is a string, and never within an escape.
//!
//! Invariant: the cursor never passes that zero, and a [`Block`] can be read from there.

use std::cell::Cell;
use std::os::fd::{AsRawFd, OwnedFd};

use super::blocks::{BLOCK, Block};
use crate::global::Global;
use crate::memory;
use crate::os::descriptor;

/// What is read at a time. Tests cut their short texts as well.
const CHUNK: usize = if cfg!(test) { 40 } else { 64 << 10 };

/// The last window's buffer, so that a line of JSON costs no allocation.
static SPARE: Global<Cell<Vec<u8>>> = Global::new(Cell::new(Vec::new()));

pub enum Source<'a> {
    Text(&'a [u8]),
    /// A regular file, so reading does not block.
    File(OwnedFd),
}

pub struct Window<'a> {
    cursor: *const u8,
    /// Where the zero is.
    end: *const u8,
    /// The window, what has been read beyond it, and a block of padding.
    buffer: Vec<u8>,
    /// The byte that the zero has replaced.
    hidden: u8,
    /// The length of all earlier windows.
    passed: usize,
    /// `None` once it has all been read.
    source: Option<Source<'a>>,
    is_cut_short: bool,
}

impl<'a> Window<'a> {
    #[inline]
    pub fn new(source: Source<'a>) -> Self {
        static NO_TEXT: Block = [0; BLOCK];
        let (mut buffer, start) = (SPARE.take(), NO_TEXT.as_ptr());
        buffer.clear();
        let source = Some(source);
        let mut window =
            Self { cursor: start, end: start, buffer, hidden: 0, passed: 0, source, is_cut_short: false };
        window.fill();
        window
    }

    /// The bytes at the cursor. Those after a zero mean nothing.
    #[inline(always)]
    pub fn block(&self) -> &Block {
        // SAFETY: a block of the buffer follows every position up to the end.
        unsafe { &*self.cursor.cast() }
    }

    #[inline(always)]
    pub fn advance(&mut self, count: usize) {
        let next = self.cursor.wrapping_add(count.min(BLOCK));
        assert!(next <= self.end);
        self.cursor = next;
    }

    /// Where the cursor is, for [`Self::since`].
    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.cursor.addr() - self.buffer.as_ptr().addr()
    }

    /// The bytes from a mark in this window up to the cursor.
    #[inline(always)]
    pub fn since(&self, mark: usize) -> &[u8] {
        &self.buffer[mark..self.mark()]
    }

    /// Of the cursor in the whole text.
    pub fn position(&self) -> usize {
        self.passed + self.mark()
    }

    pub fn is_at_end(&self) -> bool {
        self.cursor == self.end
    }

    /// Whether a read or an allocation has failed. The text then seems to end with a comma, or to be empty.
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// If the cursor is at the end of a window that is not the last, moves to the next.
    #[inline]
    pub fn slide(&mut self) -> bool {
        if !self.is_at_end() || self.source.is_none() {
            return false;
        }
        let length = self.mark();
        self.buffer[length] = self.hidden;
        self.buffer.truncate(self.buffer.len() - BLOCK);
        self.buffer.drain(..length);
        self.passed += length;
        self.fill();
        true
    }

    /// Makes a window of the bytes in the buffer and some more.
    #[inline(never)]
    fn fill(&mut self) {
        let length = self.read_past_comma().unwrap_or_else(|| {
            (self.source, self.is_cut_short) = (None, true);
            self.buffer.clear();
            0
        });
        self.buffer.extend_from_slice(&[0; BLOCK]);
        self.hidden = std::mem::take(&mut self.buffer[length]);
        self.cursor = self.buffer.as_ptr();
        self.end = self.cursor.wrapping_add(length);
    }

    /// Gives the length of the next window.
    #[inline]
    fn read_past_comma(&mut self) -> Option<usize> {
        loop {
            let start = self.buffer.len();
            if self.buffer.capacity() - start < CHUNK + BLOCK {
                memory::try_reserve(&mut self.buffer, CHUNK + CHUNK / 8 + BLOCK).ok()?;
            }
            let is_all = match self.source.as_mut()? {
                Source::Text(rest) => {
                    self.buffer.extend_from_slice(rest.split_off(..rest.len().min(CHUNK))?);
                    rest.is_empty()
                }
                Source::File(file) => {
                    descriptor::read_onto(file.as_raw_fd(), &mut self.buffer, CHUNK).ok()? == 0
                }
            };
            if is_all {
                self.source = None;
                return Some(self.buffer.len());
            }
            if let Some(comma) = memchr::memrchr(b',', &self.buffer[start..]) {
                return Some(start + comma + 1);
            }
        }
    }
}

impl Drop for Window<'_> {
    #[inline]
    fn drop(&mut self) {
        if self.buffer.capacity() <= 4 * CHUNK {
            SPARE.set(std::mem::take(&mut self.buffer));
        }
    }
}
