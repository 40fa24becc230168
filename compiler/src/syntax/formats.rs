//! Format specifiers, as in `"${price:>8.2}"`.
//!
//! Invariant: the expression is parsed first, so the colon of `"${c ? a:b}"` starts no format.

use commander_runtime::{Alignment, Format, Radix};

use super::parser::{Parsed, Parser, excerpt};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

const GRAMMAR: &str =
    "a format is `[[fill]<^>][+][0][width][,][.decimals][x|o|b]`, as in `${n:04}` or `${x:>8.2}`";

impl Parser<'_> {
    /// The raw text after the colon, up to the closing brace.
    pub(super) fn format(&mut self) -> Parsed<(Format, Span)> {
        let (start, rest) = (self.position, self.rest());
        let text = &rest[..rest.find(['}', '{', '"', '\'', '`', '\\', '\n']).unwrap_or(rest.len())];
        self.position += text.len();
        let span = self.span_from(start);
        parse(text).map(|format| (format, span)).map_err(|help| {
            let span = self.span_from(start - ":".len());
            self.fail(Diagnostic::error(span, format!("`:{}` is not a format", excerpt(text))).help(help))
        })
    }
}

/// The format, or the advice for one who wrote `text`.
fn parse(text: &str) -> Result<Format, &'static str> {
    let mut format = Format::default();
    let mut rest = text;
    let mut characters = text.chars();
    let first = characters.next().ok_or(GRAMMAR)?;
    if let Some(alignment) = eat_one_of(&mut characters.as_str(), Alignment::ALL, Alignment::symbol) {
        (format.fill, format.alignment) = (Some(first), Some(alignment));
        rest = &characters.as_str()[1..];
    } else {
        format.alignment = eat_one_of(&mut rest, Alignment::ALL, Alignment::symbol);
    }
    format.shows_plus = eat(&mut rest, '+');
    format.pads_with_zeros = eat(&mut rest, '0');
    format.width = eat_number(&mut rest)?;
    format.groups_thousands = eat(&mut rest, ',');
    if eat(&mut rest, '.') {
        format.decimals = Some(eat_number(&mut rest)?.ok_or(GRAMMAR)?);
    }
    format.radix = eat_one_of(&mut rest, Radix::ALL, Radix::symbol);
    match rest {
        "" if format.radix.is_some() && (format.groups_thousands || format.decimals.is_some()) => {
            Err("`x`, `o` and `b` go with neither `,` nor decimals")
        }
        "" => Ok(format),
        "f" | "d" | "s" => {
            Err("drop the letter, since the value's type says what it is: `${x:.2}`, `${n:04}`")
        }
        "X" => Err("for capitals, write `\"${n:x}\".upper()`"),
        _ if text.starts_with(['-', '=', '?', '+']) => {
            Err("for an environment variable with a default, write `env(\"NAME\", \"default\")`")
        }
        _ if rest.starts_with([':', ' ']) => {
            Err("for a part of a string, write `text.substring(start, end)`")
        }
        _ => Err(GRAMMAR),
    }
}

fn eat(text: &mut &str, symbol: char) -> bool {
    text.strip_prefix(symbol).map(|rest| *text = rest).is_some()
}

fn eat_one_of<T: Copy>(text: &mut &str, choices: [T; 3], symbol: fn(T) -> char) -> Option<T> {
    choices.into_iter().find(|&choice| eat(text, symbol(choice)))
}

fn eat_number(text: &mut &str) -> Result<Option<u16>, &'static str> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    let number = (!digits.is_empty()).then(|| digits.parse());
    number.transpose().map_err(|_| "a width, or a number of decimals, is at most 65535")
}
