//! Comparing strings, finding one string in another, and replacing it.

use memchr::memmem;

use crate::error::Result;
use crate::memory::bytes;
use crate::value::heap::layout::Str;
use crate::value::heap::owned::Owned;
use crate::value::text;

#[inline]
pub fn equal(left: &Str, right: &Str) -> bool {
    bytes::equal(left.as_bytes(), right.as_bytes())
}

pub fn compare(left: &Str, right: &Str) -> i64 {
    bytes::compare(left.as_bytes(), right.as_bytes()) as i64
}

pub fn starts_with(text: &Str, prefix: &Str) -> bool {
    text.as_bytes().get(..prefix.length).is_some_and(|start| bytes::equal(start, prefix.as_bytes()))
}

pub fn ends_with(text: &Str, suffix: &Str) -> bool {
    let start = text.length.checked_sub(suffix.length);
    start.is_some_and(|start| bytes::equal(&text.as_bytes()[start..], suffix.as_bytes()))
}

pub fn includes(text: &Str, part: &Str) -> bool {
    find(text.as_bytes(), part.as_bytes()).is_some()
}

pub fn index_of(text: &Str, part: &Str) -> i64 {
    find(text.as_bytes(), part.as_bytes()).map_or(-1, |index| index as i64)
}

pub fn last_index_of(text: &Str, part: &Str) -> i64 {
    memmem::rfind(text.as_bytes(), part.as_bytes()).map_or(-1, |index| index as i64)
}

/// Preparing a proper search costs more than a short one takes, so this first tries the few places
/// where the first byte is.
#[inline]
pub(super) fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    const GUESSES: usize = 8;
    let Some(&first) = part.first() else { return Some(0) };
    let mut start = 0;
    for _ in 0..GUESSES {
        start += memchr::memchr(first, &text[start..])?;
        if bytes::equal(text[start..].get(..part.len())?, part) {
            return Some(start);
        }
        start += 1;
    }
    memmem::find(&text[start..], part).map(|index| start + index)
}

pub fn replace(text: &Str, old: &Str, new: &Str) -> Result<Owned<Str>> {
    let Some(index) = find(text.as_bytes(), old.as_bytes()) else { return Ok(Owned::share(text)) };
    let (before, after) = (&text.as_bytes()[..index], &text.as_bytes()[index + old.length..]);
    // SAFETY: the pieces come from an array.
    unsafe { Str::from_pieces([before, new.as_bytes(), after].into_iter()) }
}

pub fn replace_all(text: &Str, old: &Str, new: &Str) -> Result<Owned<Str>> {
    let mut rest = text.as_bytes();
    let mut found = find(rest, old.as_bytes());
    if found.is_none() || old.length == 0 {
        return Ok(Owned::share(text));
    }
    text::build(|result| {
        while let Some(index) = found {
            result.push(&rest[..index]);
            result.push(new.as_bytes());
            result.check()?;
            rest = &rest[index + old.length..];
            found = find(rest, old.as_bytes());
        }
        result.push(rest);
        Ok(())
    })
}
