//! Lets a long string grow at either end in amortised constant time, as in `s = t + s`.
//!
//! Such a string is a view of a root that has spare bytes on both sides. Invariant: those are written only while
//! the view is unique and holds the only reference to its root, so no other string shows them.

use super::layout::Str;
use super::owned::Owned;
use super::pieces::view;
use crate::memory::bytes;

/// Anything shorter is as quick to copy.
const SHORTEST: usize = 256;

impl Str {
    /// The root of a view, if nothing else can see either.
    pub(super) fn private_root(&self) -> Option<&Str> {
        (self.count.get() == 1 && !self.is_flat()).then(|| self.root())?.filter(|root| root.count.get() == 1)
    }
}

/// Out of memory, `right` comes back as the `Err`.
pub fn prepend(left: &Str, right: Owned<Str>) -> Result<Owned<Str>, Owned<Str>> {
    if right.count.get() == 1 && right.length >= SHORTEST {
        return surround(left.as_bytes(), right, &[]);
    }
    // SAFETY: the pieces come from an array.
    unsafe { Str::from_pieces([left.as_bytes(), right.as_bytes()].into_iter()) }.map_err(|_| right)
}

/// `before + middle + after`. Out of memory, `middle` comes back as the `Err`.
#[inline(never)]
pub(super) fn surround(before: &[u8], middle: Owned<Str>, after: &[u8]) -> Result<Owned<Str>, Owned<Str>> {
    let length = before.len() + middle.length + after.len();
    let has_room = middle.private_root().is_some_and(|root| {
        let front = middle.data.addr() - root.data.addr();
        before.len() <= front && after.len() <= root.length - front - middle.length
    });
    if !has_room {
        return with_margins([before, middle.as_bytes(), after], length).ok_or(middle);
    }
    // SAFETY: the bytes that are written lie within the root and outside the only string that shows it.
    unsafe {
        let start = middle.data.cast_mut().sub(before.len());
        bytes::copy(before, start);
        bytes::copy(after, start.add(length - after.len()));
        let header = middle.into_raw();
        ((*header.as_ptr()).data, (*header.as_ptr()).length) = (start, length);
        Ok(Owned::from_raw(header))
    }
}

/// Each margin is a third of the length, which leaves the view more than half of its root.
fn with_margins(pieces: [&[u8]; 3], length: usize) -> Option<Owned<Str>> {
    let margin = length / 3;
    // SAFETY: the margins and the pieces fill the root, which is flat.
    unsafe {
        let write = |target: *mut u8| {
            target.write_bytes(0, margin);
            bytes::copy_all(pieces.into_iter(), target.add(margin));
            target.add(margin + length).write_bytes(0, margin);
        };
        let root = Str::written_by(length + 2 * margin, write).ok()?;
        view(&root, &root.as_bytes()[margin..margin + length])
    }
}
