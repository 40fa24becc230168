//! Adding to a string that generated code has offered.

use crate::error::Result;
use crate::memory::exhausted;
use crate::value::{Offered, Owned, Str, string, text};

#[inline]
pub fn append(left: Offered<Str>, right: &Str) -> Result<Owned<Str>> {
    left.try_change(|left| string::append(left, right)).ok_or_else(exhausted)
}

#[inline]
pub fn append_byte(left: Offered<Str>, byte: i64) -> Result<Owned<Str>> {
    left.try_change(|left| string::append_byte(left, byte)).ok_or_else(exhausted)
}

#[inline]
pub fn append_text(left: Offered<Str>) -> Result<Owned<Str>> {
    left.try_change(text::append_to).ok_or_else(exhausted)
}

pub fn prepend(left: &Str, right: Offered<Str>) -> Result<Owned<Str>> {
    right.try_change(|right| string::prepend(left, right)).ok_or_else(exhausted)
}

pub fn concat_before(left: &Str, right: &Str) -> Result<Owned<Str>> {
    string::concat(left, right)
}

pub fn concat_byte(left: &Str, byte: i64) -> Result<Owned<Str>> {
    string::append_byte(Owned::share(left), byte).map_err(|_| exhausted())
}

pub fn concat_text(left: &Str) -> Result<Owned<Str>> {
    text::append_to(Owned::share(left)).map_err(|_| exhausted())
}
