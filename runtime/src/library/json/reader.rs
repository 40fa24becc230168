//! Parses JSON as RFC 8259 defines it. Bytes that are not UTF-8 pass through a string unchanged.

use super::syntax::plain_length;
use crate::error::{Cause, Result, excerpt, is_continuation};
use crate::io::encoding;
use crate::library::number::short_int;
use crate::value::array::{self, ArrayBuilder};
use crate::value::map::MapBuilder;
use crate::value::{Any, Owned, Str, text, types, without_collecting};

pub const DEEPEST_NESTING: usize = 10_000;

pub fn parse(text: &Str) -> Result<Owned<Any>> {
    let mut reader = Reader { text: &encoding::without_mark(text.as_bytes())?, position: 0 };
    let value = without_collecting(|| reader.value())?;
    if reader.next_token().is_some() { Err(reader.expected("the end of the text")) } else { Ok(value) }
}

/// A collection that is waiting for its next value.
enum Open {
    Array(ArrayBuilder<Any>),
    Map(MapBuilder, Owned<Str>),
}

impl Open {
    fn add(&mut self, value: Owned<Any>) -> Result<()> {
        match self {
            Self::Array(array) => array.push(value),
            Self::Map(map, key) => map.insert(key, value),
        }
    }
}

struct Reader<'a> {
    text: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    fn value(&mut self) -> Result<Owned<Any>> {
        let mut open = Vec::new();
        loop {
            let Some(mut value) = self.start_value(&mut open)? else { continue };
            loop {
                let Some(mut innermost) = open.pop() else { return Ok(value) };
                innermost.add(value)?;
                let has_more = self.eat_token(b',');
                value = match innermost {
                    Open::Array(_) if has_more => break open.push(innermost),
                    Open::Map(map, _) if has_more => break open.push(Open::Map(map, self.key()?)),
                    Open::Array(array) => self.expect(b']', "`,` or `]`").map(|()| array.finish().into())?,
                    Open::Map(map, _) => self.expect(b'}', "`,` or `}`").map(|()| map.finish().into())?,
                };
            }
        }
    }

    /// Gives a whole value, or else opens a collection.
    fn start_value(&mut self, open: &mut Vec<Open>) -> Result<Option<Owned<Any>>> {
        let value = match self.next_token() {
            Some(b'[' | b'{') if open.len() == DEEPEST_NESTING => {
                return Err(self.error(&format!("nested more than {DEEPEST_NESTING} deep")));
            }
            Some(b'"') => self.string()?.into(),
            Some(b'-' | b'0'..=b'9') => self.number()?,
            _ if self.eat(b"[") => {
                if !self.eat_token(b']') {
                    open.push(Open::Array(ArrayBuilder::of_any(4)?));
                    return Ok(None);
                }
                array::new(&types::ANY_ARRAY, 0).into()
            }
            _ if self.eat(b"{") => {
                let map = MapBuilder::new();
                if !self.eat_token(b'}') {
                    open.push(Open::Map(map, self.key()?));
                    return Ok(None);
                }
                map.finish().into()
            }
            _ if self.eat(b"true") => true.into(),
            _ if self.eat(b"false") => false.into(),
            _ if self.eat(b"null") => Any::nothing(),
            _ => return Err(self.expected("a value")),
        };
        Ok(Some(value))
    }

    fn key(&mut self) -> Result<Owned<Str>> {
        if self.next_token() != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        let key = self.string()?;
        self.expect(b':', "`:`").map(|()| key)
    }

    fn number(&mut self) -> Result<Owned<Any>> {
        let start = self.position;
        self.eat(b"-");
        if !self.eat(b"0") {
            self.digits()?;
        }
        if self.eat(b".") {
            self.digits()?;
        }
        if self.eat(b"e") || self.eat(b"E") {
            _ = self.eat(b"+") || self.eat(b"-");
            self.digits()?;
        }
        let written = &self.text[start..self.position];
        if let Some(int) = short_int(written) {
            return Ok(int.into());
        }
        let written = str::from_utf8(written).unwrap_or_default();
        if let Ok(int) = written.parse::<i64>() {
            return Ok(int.into());
        }
        let float = written.parse().map_err(|_| self.expected("a number"))?;
        Ok(if fits(written, float) {
            float.into()
        } else {
            Any::numeral(float, Str::try_new(written.as_bytes())?)
        })
    }

    fn digits(&mut self) -> Result<()> {
        let count = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.position += count;
        if count == 0 { Err(self.expected("a digit")) } else { Ok(()) }
    }

    fn string(&mut self) -> Result<Owned<Str>> {
        self.position += 1;
        let start = self.plain_run();
        if self.eat(b"\"") {
            return Str::try_new(start);
        }
        text::build(|text| {
            text.push(start);
            while self.eat(b"\\") {
                text.push_char(self.escape()?);
                text.push(self.plain_run());
            }
            match self.rest() {
                [] => Err(self.expected("a closing quote")),
                _ if self.eat(b"\"") => Ok(()),
                _ => Err(self.error("a control character in a string must be escaped")),
            }
        })
    }

    fn plain_run(&mut self) -> &'a [u8] {
        let run = &self.rest()[..plain_length(self.rest())];
        self.position += run.len();
        run
    }

    fn escape(&mut self) -> Result<char> {
        let character = match self.rest().first() {
            Some(&byte @ (b'"' | b'\\' | b'/')) => byte.into(),
            Some(b'b') => '\x08',
            Some(b'f') => '\x0c',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            _ if self.eat(b"u") => return self.unicode_escape(),
            _ => return Err(self.expected("an escape")),
        };
        self.position += 1;
        Ok(character)
    }

    /// Half of a surrogate pair becomes U+FFFD.
    fn unicode_escape(&mut self) -> Result<char> {
        let first = code_unit(self.rest()).ok_or_else(|| self.expected("four hexadecimal digits"))?;
        self.position += 4;
        let second = self.rest().strip_prefix(b"\\u").and_then(code_unit);
        let decoded = char::decode_utf16([first].into_iter().chain(second)).next().and_then(|unit| unit.ok());
        let character = decoded.unwrap_or(char::REPLACEMENT_CHARACTER);
        self.position += (character.len_utf16() - 1) * "\\u0000".len();
        Ok(character)
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        &self.text[self.position..]
    }

    /// Skips white space, and shows the byte after it.
    #[inline]
    fn next_token(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\t' | b'\n' | b'\r') = self.text.get(self.position) {
            self.position += 1;
        }
        self.text.get(self.position).copied()
    }

    #[inline]
    fn eat<const N: usize>(&mut self, bytes: &[u8; N]) -> bool {
        let is_next = self.rest().first_chunk() == Some(bytes);
        self.position += if is_next { N } else { 0 };
        is_next
    }

    #[inline]
    fn eat_token(&mut self, token: u8) -> bool {
        self.next_token();
        self.eat(&[token])
    }

    fn expect(&mut self, token: u8, wanted: &str) -> Result<()> {
        if self.eat_token(token) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    #[cold]
    fn expected(&self, wanted: &str) -> Cause {
        let found = if self.rest().is_empty() { "the end of the text".into() } else { excerpt(self.rest()) };
        self.error(&format!("expected {wanted}, found {found}"))
    }

    #[cold]
    fn error(&self, problem: &str) -> Cause {
        let before = &self.text[..self.position];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        let this_line = before.iter().rev().take_while(|&&byte| byte != b'\n');
        let column = 1 + this_line.filter(|&&byte| !is_continuation(byte)).count();
        Cause::error(format!("invalid JSON at line {line}, column {column}: {problem}"))
    }
}

/// Whether `float` can stand for a number that is no int. It may round the fraction, as every reader does.
#[inline]
fn fits(written: &str, float: f64) -> bool {
    /// Below this, a float holds every whole number.
    const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
    let significand = || written.split(['e', 'E']).next().unwrap_or_default();
    match float.abs() {
        0.0 => !significand().contains(|digit| matches!(digit, '1'..='9')),
        ..EXACT => true,
        f64::INFINITY => false,
        _ if !written.contains(['.', 'e', 'E']) => false,
        // `1e300` is no whole number that a float holds, but it is written back as the same number.
        magnitude => {
            let digits = |text: &str| text.replace(['-', '.'], "").trim_matches('0').to_owned();
            digits(significand()) == digits(format!("{magnitude:e}").split('e').next().unwrap_or_default())
        }
    }
}

fn code_unit(text: &[u8]) -> Option<u16> {
    text.get(..4)?.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
}
