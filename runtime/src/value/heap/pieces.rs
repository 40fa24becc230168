//! Strings whose bytes belong to another string: views and lent pieces.
//!
//! A view is an ordinary counted string that holds a count on its root, the string with the bytes. It makes
//! `s = s.substring(n)` take constant time. A lent piece has a negative count: it is a header that generated
//! code keeps on its stack, and whoever wants to own it gets a copy or a view.
//!
//! Invariant: a view is at least half as long as its root, so it never keeps much more alive than itself.
//! Eating a string from the front therefore copies it each time that it halves, which is linear in all.

use std::cell::{Cell, UnsafeCell};
use std::ops::Range;
use std::ptr::NonNull;

use super::layout::{IMMORTAL, Piece, Str};
use super::owned::{Counted, Owned};
use crate::error::Result;
use crate::memory::padded::Padded;
use crate::memory::{self, exhausted, reserve};

/// Anything shorter is copied about as quickly as a view is made and freed.
const SHORTEST_VIEW: usize = 128;

impl Str {
    /// Whether its bytes follow its header.
    #[inline(always)]
    pub(super) fn is_flat(&self) -> bool {
        self.data == std::ptr::from_ref(self).wrapping_add(1).cast()
    }

    fn as_piece(&self) -> Option<&Piece> {
        // SAFETY: a string that is not flat is the start of a piece.
        (!self.is_flat()).then(|| unsafe { NonNull::from(self).cast().as_ref() })
    }

    /// The flat string that has its bytes. A line that a stream has lent has none.
    pub(super) fn root(&self) -> Option<&Str> {
        // SAFETY: a piece keeps its parent alive, or is lent for no longer than its parent lives.
        let parent = |string: &Str| string.as_piece()?.parent.get().map(|parent| unsafe { parent.as_ref() });
        let last = std::iter::successors(Some(self), |&string| parent(string)).last()?;
        // Recursion on the rest of a string lends pieces of pieces. Each chain is walked only once.
        let mut link = self;
        while let Some((piece, next)) = link.as_piece().zip(parent(link)) {
            piece.parent.set(Some(last.into()));
            link = next;
        }
        last.is_flat().then_some(last)
    }

    /// The bytes in `range`, as a string to keep.
    #[inline]
    pub(in crate::value) fn slice(&self, range: Range<usize>) -> Result<Owned<Str>> {
        if range.len() == self.length && self.count.get() > 0 {
            return Ok(Owned::share(self));
        }
        self.view_or_copy(range).ok_or_else(exhausted)
    }

    #[inline(always)]
    fn view_or_copy(&self, range: Range<usize>) -> Option<Owned<Str>> {
        let bytes = self.padded().part(range);
        if bytes.len() >= SHORTEST_VIEW
            && let Some(root) = self.root().filter(|root| root.length / 2 <= bytes.len())
        {
            // SAFETY: the bytes of a string lie within its root.
            return unsafe { view(root, &bytes) };
        }
        Str::copy_of_padded(bytes)
    }

    /// A string of its own for a lent piece. Without the memory for a copy, it makes do with a view of any size.
    #[inline(never)]
    pub(super) fn kept(&self) -> Owned<Str> {
        // SAFETY: the bytes of a string lie within its root.
        let any_view = || unsafe { view(self.root()?, self.as_bytes()) };
        reserve::insist(|| self.view_or_copy(0..self.length).or_else(any_view))
    }
}

/// What generated code calls where a lent piece escapes.
#[inline]
pub fn keep(piece: &Str) -> Owned<Str> {
    piece.kept()
}

/// A static string that shows bytes which belong to no string, for generated code to lend a piece of.
pub struct Window(UnsafeCell<Piece>);

impl Window {
    pub const fn new() -> Self {
        let header = Str { count: Cell::new(IMMORTAL), length: 0, data: std::ptr::null() };
        Self(UnsafeCell::new(Piece { header, parent: Cell::new(None) }))
    }

    /// Gives whether there was anything to show.
    #[inline(always)]
    pub fn show(&self, bytes: Option<Padded>) -> bool {
        let (data, length) = bytes.map_or((std::ptr::null(), 0), |bytes| (bytes.as_ptr(), bytes.len()));
        // SAFETY: Rust holds no borrow of the header, since `look` hands it to generated code alone.
        unsafe { ((*self.0.get()).header.data, (*self.0.get()).header.length) = (data, length) };
        bytes.is_some()
    }

    /// # Safety
    /// The bytes that were last shown are still there, and the result is read only while they are.
    #[inline(always)]
    pub unsafe fn look(&'static self) -> Option<Owned<Str>> {
        // SAFETY: nothing changes the header during this call.
        let header = unsafe { &(*self.0.get()).header };
        // SAFETY: the count of a static string need not be kept.
        (!header.data.is_null()).then(|| unsafe { Owned::from_raw(header.into()) })
    }
}

/// # Safety
/// `root` is flat, and `bytes` are among its own.
#[inline(never)]
pub(super) unsafe fn view(root: &Str, bytes: &[u8]) -> Option<Owned<Str>> {
    // SAFETY: the block has the size of a piece, and the count on the root keeps the bytes as they are.
    unsafe {
        let block = memory::try_allocate(size_of::<Piece>())?.cast();
        let header = Str { count: Cell::new(1), length: bytes.len(), data: bytes.as_ptr() };
        block.write(Piece { header, parent: Cell::new(Some(Owned::share(root).into_raw())) });
        Some(Owned::from_raw(block.cast()))
    }
}

/// # Safety
/// No reference to `view` is left.
#[inline(never)]
pub(super) unsafe fn free_view(view: NonNull<Piece>) {
    // SAFETY: a view is a block, and owns a reference to its parent.
    unsafe {
        view.as_ref().parent.get().into_iter().for_each(|root| Str::release(root));
        memory::free(view.cast(), size_of::<Piece>());
    }
}
