//! Values as a format specifier lays them out: `"${price:>8.2}"`.
//!
//! Invariant: the result is Python's, except that a width counts the columns of a terminal, and that a float
//! has six decimals unless the format gives a number.

mod specifier;
#[cfg(test)]
mod tests;

use std::fmt::Write as _;

pub use specifier::{Alignment, Format, Radix};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::error::{Cause, Result};
use crate::value::text::{Text, build};
use crate::value::view::Value;
use crate::value::{Any, Owned, Str};

pub fn int(value: i64, format: i64) -> Result<Owned<Str>> {
    let (format, magnitude) = (Format::unpack(format), value.unsigned_abs());
    let digits = build(|text| {
        _ = match format.radix {
            Some(Radix::Hexadecimal) => write!(text, "{magnitude:x}"),
            Some(Radix::Octal) => write!(text, "{magnitude:o}"),
            Some(Radix::Binary) => write!(text, "{magnitude:b}"),
            None => write!(text, "{magnitude}"),
        };
        if let Some(decimals @ 1..) = format.decimals {
            text.push(b".");
            repeat(text, '0', decimals.into());
        }
        Ok(())
    })?;
    number(value < 0, digits.as_bytes(), format)
}

pub fn float(value: f64, format: i64) -> Result<Owned<Str>> {
    let mut format = Format::unpack(format);
    format.groups_thousands &= value.is_finite();
    let digits = build(|text| {
        match format.decimals {
            Some(decimals) => text.push_fixed(value.abs(), decimals.into()),
            None => text.push_float(value.abs()),
        }
        Ok(())
    })?;
    number(value.is_sign_negative() && !value.is_nan(), digits.as_bytes(), format)
}

pub fn text(value: &Str, format: i64) -> Result<Owned<Str>> {
    let bytes = value.as_bytes();
    padded(Format::unpack(format), Alignment::Left, columns(bytes), |text| text.push(bytes))
}

/// Makes the checks that the compiler makes where it knows the type.
pub fn any(object: &Any, packed: i64) -> Result<Owned<Str>> {
    let format = Format::unpack(packed);
    match Value::of(object) {
        Value::Int(value) => int(value, packed),
        Value::Float(value) | Value::Numeral(value, _) if format.radix.is_none() => float(value, packed),
        value if format.is_numeric() || format.alignment.is_none() => {
            Err(Cause::error(format!("the format `{format}` does not fit {}", value.info())))
        }
        value => {
            let printed = build(|text| {
                text.push_value(value);
                Ok(())
            })?;
            text(&printed, packed)
        }
    }
}

fn number(is_negative: bool, digits: &[u8], format: Format) -> Result<Owned<Str>> {
    let sign: &[u8] = match (is_negative, format.shows_plus) {
        (true, _) => b"-",
        (false, true) => b"+",
        (false, false) => b"",
    };
    let (whole, fraction) =
        digits.split_at(digits.iter().position(|&byte| byte == b'.').unwrap_or(digits.len()));
    let length_with = |places: usize| {
        let commas = if format.groups_thousands { (places - 1) / 3 } else { 0 };
        sign.len() + places + commas + fraction.len()
    };
    // Zeros go between the sign and the digits, and are grouped with them.
    let mut places = whole.len();
    if format.pads_with_zeros && format.alignment.is_none() {
        while length_with(places) < format.width.unwrap_or(0).into() {
            places += 1;
        }
    }
    padded(format, Alignment::Right, length_with(places), |text| {
        text.push(sign);
        let zeros = std::iter::repeat_n(&b'0', places - whole.len());
        for (&digit, places_after) in zeros.chain(whole).zip((0..places).rev()) {
            text.push(&[digit]);
            if format.groups_thousands && places_after > 0 && places_after % 3 == 0 {
                text.push(b",");
            }
        }
        text.push(fraction);
    })
}

/// What `write` writes, which takes `columns`, brought to the format's width.
fn padded(
    format: Format,
    usual: Alignment,
    columns: usize,
    write: impl FnOnce(&mut Text),
) -> Result<Owned<Str>> {
    let missing = usize::from(format.width.unwrap_or(0)).saturating_sub(columns);
    let before = match format.alignment.unwrap_or(usual) {
        Alignment::Left => 0,
        Alignment::Centre => missing / 2,
        Alignment::Right => missing,
    };
    let fill = format.fill.unwrap_or(if format.pads_with_zeros { '0' } else { ' ' });
    build(|text| {
        push_fill(text, fill, before);
        write(text);
        push_fill(text, fill, missing - before);
        Ok(())
    })
}

/// A space takes the last column if a wide `fill` does not fit there.
fn push_fill(text: &mut Text, fill: char, columns: usize) {
    let each = fill.width().unwrap_or(1).max(1);
    repeat(text, fill, columns / each);
    repeat(text, ' ', columns % each);
}

fn repeat(text: &mut Text, character: char, times: usize) {
    (0..times).for_each(|_| text.push_char(character));
}

/// A sequence such as `\e[1m` takes no column, and a byte that is not UTF-8 takes one.
fn columns(bytes: &[u8]) -> usize {
    let of_valid = |valid: &str| {
        let mut pieces = valid.split("\x1b[");
        let first = pieces.next().unwrap_or_default();
        let others = pieces
            .map(|piece| piece.split_once(|last| matches!(last, '@'..='~')).map_or("", |(_, shown)| shown));
        first.width() + others.map(UnicodeWidthStr::width).sum::<usize>()
    };
    bytes.utf8_chunks().map(|chunk| of_valid(chunk.valid()) + chunk.invalid().len()).sum()
}
