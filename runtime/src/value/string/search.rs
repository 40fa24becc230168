//! Comparing strings, finding one string in another, and replacing it.

use memchr::memmem;

use crate::error::Result;
use crate::memory::padded::{BLOCK, Padded};
use crate::memory::{bytes, lanes};
use crate::value::heap::layout::Str;
use crate::value::heap::owned::Owned;
use crate::value::text;

#[inline]
pub fn equal(left: &Str, right: &Str) -> bool {
    left.padded() == right.padded()
}

pub fn compare(left: &Str, right: &Str) -> i64 {
    bytes::compare(left.as_bytes(), right.as_bytes()) as i64
}

pub fn starts_with(text: &Str, prefix: &Str) -> bool {
    prefix.length <= text.length && text.padded().part(0..prefix.length) == prefix.padded()
}

pub fn ends_with(text: &Str, suffix: &Str) -> bool {
    let start = text.length.checked_sub(suffix.length);
    start.is_some_and(|start| text.padded().part(start..text.length) == suffix.padded())
}

pub fn includes(text: &Str, part: &Str) -> bool {
    find(text.padded(), part.padded()).is_some()
}

pub fn index_of(text: &Str, part: &Str) -> i64 {
    find(text.padded(), part.padded()).map_or(-1, |index| index as i64)
}

pub fn last_index_of(text: &Str, part: &Str) -> i64 {
    memmem::rfind(text.as_bytes(), part.as_bytes()).map_or(-1, |index| index as i64)
}

/// Preparing a proper search costs more than a short one takes. So in the first few blocks, this tries the
/// places where both the first byte and the last are right.
#[inline]
pub(super) fn find(text: Padded, part: Padded) -> Option<usize> {
    const SHORT: usize = 4 * BLOCK;
    let Some((&first, &last)) = part.first().zip(part.last()) else { return Some(0) };
    let places = text.len().checked_sub(part.len())? + 1;
    let (firsts, lasts) = (text.part(0..places), text.part(part.len() - 1..text.len()));
    for start in (0..places.min(SHORT)).step_by(BLOCK) {
        let mut marks = firsts.marks(start, |lanes| lanes::equal(lanes, first));
        if part.len() > 1 {
            marks &= lasts.marks(start, |lanes| lanes::equal(lanes, last));
        }
        while marks != 0 {
            let place = start + marks.trailing_zeros() as usize;
            if part.len() <= 2 || text.part(place..place + part.len()) == part {
                return Some(place);
            }
            marks &= marks - 1;
        }
    }
    if places > SHORT { memmem::find(&text[SHORT..], &part).map(|index| SHORT + index) } else { None }
}

pub fn replace(text: &Str, old: &Str, new: &Str) -> Result<Owned<Str>> {
    let Some(index) = find(text.padded(), old.padded()) else { return Ok(Owned::share(text)) };
    let (before, after) = (&text.as_bytes()[..index], &text.as_bytes()[index + old.length..]);
    // SAFETY: the pieces come from an array.
    unsafe { Str::from_pieces([before, new.as_bytes(), after].into_iter()) }
}

pub fn replace_all(text: &Str, old: &Str, new: &Str) -> Result<Owned<Str>> {
    let mut rest = text.padded();
    let mut found = find(rest, old.padded());
    if found.is_none() || old.length == 0 {
        return Ok(Owned::share(text));
    }
    text::build(|result| {
        while let Some(index) = found {
            result.push(&rest[..index]);
            result.push(new.as_bytes());
            result.check()?;
            rest = rest.part(index + old.length..rest.len());
            found = find(rest, old.padded());
        }
        result.push(&rest);
        Ok(())
    })
}
