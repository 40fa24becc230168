//! Strings made from other strings: parts, repetitions and changes of case.

use std::ops::Range;

use crate::error::{Cause, Result, is_continuation};
use crate::memory::lanes::WIDTH;
use crate::memory::{bytes, exhausted};
use crate::value::heap::layout::Str;
use crate::value::heap::owned::Owned;
use crate::value::heap::string::LONGEST;
use crate::value::{bounds, text};

#[inline]
pub fn substring(text: &Str, start: i64, end: i64) -> Result<Owned<Str>> {
    text.slice(bounds::range(start, end, text.length)?)
}

pub fn trim(text: &Str) -> Result<Owned<Str>> {
    text.slice(trimmed(text.as_bytes()))
}

pub fn trim_spaces(text: &[u8]) -> &[u8] {
    &text[trimmed(text)]
}

/// Where [`trim`] would start.
pub fn trim_start(text: &Str) -> i64 {
    spaces_among(text.as_bytes().iter()) as i64
}

/// Where it would end.
pub fn trim_end(text: &Str, start: i64) -> i64 {
    (text.length - spaces_among(text.as_bytes()[start as usize..].iter().rev())) as i64
}

#[inline(always)]
fn trimmed(text: &[u8]) -> Range<usize> {
    let start = spaces_among(text.iter());
    start..text.len() - spaces_among(text[start..].iter().rev())
}

/// How many come first. White space is what C's `isspace` takes it to be.
#[inline(always)]
fn spaces_among<'a>(bytes: impl Iterator<Item = &'a u8>) -> usize {
    bytes.take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r')).count()
}

pub fn lower(text: &Str) -> Result<Owned<Str>> {
    change_case(text, u8::to_ascii_lowercase, str::to_lowercase)
}

pub fn upper(text: &Str) -> Result<Owned<Str>> {
    change_case(text, u8::to_ascii_uppercase, str::to_uppercase)
}

#[inline(always)]
fn change_case(text: &Str, ascii: impl Fn(&u8) -> u8, unicode: fn(&str) -> String) -> Result<Owned<Str>> {
    let source = text.as_bytes();
    match source {
        [_, _, ..]
            if source.len() <= WIDTH && text.padded().tail() & u128::from_le_bytes([0x80; WIDTH]) == 0 =>
        {
            let changed = text.padded().before(source.len()).map(|byte| ascii(&byte));
            Str::from_lanes(changed, source.len()).ok_or_else(exhausted)
        }
        _ if !source.is_ascii() => text::build(|result| {
            for chunk in source.utf8_chunks() {
                // No change of case looks past the end of a line, and this keeps the copies small.
                chunk.valid().split_inclusive('\n').for_each(|line| result.push(unicode(line).as_bytes()));
                result.push(chunk.invalid());
            }
            Ok(())
        }),
        // SAFETY: each byte is written.
        _ => unsafe {
            Str::written_by(source.len(), |target| {
                source.iter().enumerate().for_each(|(index, byte)| target.add(index).write(ascii(byte)));
            })
        },
    }
}

pub fn repeat(text: &Str, times: i64) -> Result<Owned<Str>> {
    let length = text.length.saturating_mul(bounds::count(times)?);
    // SAFETY: the repetitions fill the string.
    unsafe { Str::written_by(length, |target| write_cycle(text.as_bytes(), target, length)) }
}

pub fn pad_start(text: &Str, width: i64, fill: &Str) -> Result<Owned<Str>> {
    let padding = padding(text, width, fill)?;
    pad(text, padding, fill, padding, 0)
}

pub fn pad_end(text: &Str, width: i64, fill: &Str) -> Result<Owned<Str>> {
    pad(text, 0, fill, padding(text, width, fill)?, text.length)
}

/// The bytes of fill to add. It falls short of the width rather than split a character.
fn padding(text: &Str, width: i64, fill: &Str) -> Result<usize> {
    let missing = (width.max(0) as usize).saturating_sub(text.length);
    match fill.as_bytes() {
        [] => Ok(0),
        _ if missing > LONGEST => Err(exhausted()),
        [_] => Ok(missing),
        fill => {
            let cut = &fill[1..=missing % fill.len()];
            Ok(missing - cut.iter().rev().take_while(|&&byte| is_continuation(byte)).count())
        }
    }
}

fn pad(
    text: &Str,
    text_start: usize,
    fill: &Str,
    padding: usize,
    padding_start: usize,
) -> Result<Owned<Str>> {
    if padding == 0 {
        return Ok(Owned::share(text));
    }
    // SAFETY: the text and the padding lie side by side, and fill the string.
    unsafe {
        Str::written_by(text.length + padding, |target| {
            bytes::copy(text.as_bytes(), target.add(text_start));
            write_cycle(fill.as_bytes(), target.add(padding_start), padding);
        })
    }
}

/// # Safety
/// `target` has room for `length` bytes. `unit` is empty only if that is none.
unsafe fn write_cycle(unit: &[u8], target: *mut u8, length: usize) {
    let first = &unit[..unit.len().min(length)];
    // SAFETY: neither step goes past `length`.
    unsafe {
        bytes::copy(first, target);
        bytes::repeat(target, first.len(), length);
    }
}

pub(crate) fn join(strings: &[Owned<Str>], separator: &[u8]) -> Result<Owned<Str>> {
    let Some((first, rest)) = strings.split_first() else { return Ok(Str::empty()) };
    let rest = rest.iter().flat_map(|string| [separator, string.as_bytes()]);
    // SAFETY: the pieces come from slices.
    unsafe { Str::from_pieces(std::iter::once(first.as_bytes()).chain(rest)) }
}

/// A first byte that starts no character stands for itself.
pub fn ord(text: &Str) -> Result<i64> {
    match text.as_bytes() {
        [] => Err(Cause::error("an empty string has no character code")),
        [byte @ ..0x80, ..] => Ok((*byte).into()),
        all @ [byte, ..] => {
            let first =
                all[..all.len().min(4)].utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
            Ok(first.map_or((*byte).into(), |character| character as i64))
        }
    }
}

pub fn chr(code: i64) -> Result<Owned<Str>> {
    if let 0..0x80 = code {
        return Ok(Str::new(&[code as u8]));
    }
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    let character =
        character.ok_or_else(|| Cause::error(format!("{code} is not the code of a character")))?;
    Ok(Str::new(character.encode_utf8(&mut [0; 4]).as_bytes()))
}
