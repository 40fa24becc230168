//! The tokens of JSON as RFC 8259 defines it. Bytes that are not UTF-8 pass through a string unchanged.
//!
//! Invariant: after a [`Problem`], the cursor is where that lies.

use super::blocks::{STRIDE, plain_prefix};
use super::problem::{Problem, Scan};
use super::window::{Source, Window};
use crate::memory;

pub struct Scanner<'a> {
    pub window: Window<'a>,
    /// The last string that had an escape, or lay in two windows.
    pieced: Vec<u8>,
}

impl<'a> Scanner<'a> {
    #[inline]
    pub fn new(source: Source<'a>) -> Self {
        Self { window: Window::new(source), pieced: Vec::new() }
    }

    #[inline(always)]
    pub fn byte(&self) -> u8 {
        self.window.block()[0]
    }

    /// Skips white space, and shows the byte after it. That is zero at the end of the text.
    #[inline(always)]
    pub fn peek(&mut self) -> u8 {
        match self.byte() {
            ..=b' ' => self.peek_past_space(),
            byte => byte,
        }
    }

    #[inline(never)]
    fn peek_past_space(&mut self) -> u8 {
        loop {
            match self.byte() {
                b' ' | b'\t' | b'\n' | b'\r' => self.window.advance(1),
                0 if self.window.slide() => {}
                byte => return byte,
            }
        }
    }

    #[inline(always)]
    pub fn eat<const N: usize>(&mut self, bytes: &[u8; N]) -> bool {
        let is_next = self.window.block().first_chunk() == Some(bytes);
        if is_next {
            self.window.advance(N);
        }
        is_next
    }

    #[inline(always)]
    pub fn eat_token(&mut self, token: u8) -> bool {
        self.eat(&[token]) || (self.byte() <= b' ' && self.peek_past_space() == token && self.eat(&[token]))
    }

    #[inline(always)]
    pub fn expect(&mut self, token: u8, problem: Problem) -> Scan<()> {
        if self.eat_token(token) { Ok(()) } else { Err(problem) }
    }

    #[inline]
    pub fn expect_end(&mut self) -> Scan<()> {
        self.peek();
        if self.window.is_at_end() { Ok(()) } else { Err(Problem::NoEnd) }
    }

    /// After an element: whether another follows. If not, the array has ended.
    #[inline(always)]
    pub fn has_element(&mut self) -> Scan<bool> {
        Ok(self.eat_token(b',') || self.expect(b']', Problem::NoBracket).map(|()| false)?)
    }

    /// Likewise after a member of an object.
    #[inline(always)]
    pub fn has_member(&mut self) -> Scan<bool> {
        Ok(self.eat_token(b',') || self.expect(b'}', Problem::NoBrace).map(|()| false)?)
    }

    /// Reads a key and its colon, and gives what `take` makes of the key.
    #[inline(always)]
    pub fn key<T>(&mut self, take: impl FnOnce(&[u8]) -> T) -> Scan<T> {
        self.expect(b'"', Problem::NoKey)?;
        let key = take(self.string()?);
        self.expect(b':', Problem::NoColon).map(|()| key)
    }

    #[inline(always)]
    pub fn bool(&mut self) -> Option<bool> {
        // Which of the two it is cannot be predicted, so no branch asks.
        let block = self.window.block();
        let (is_true, is_false) = (block.starts_with(b"true"), block.starts_with(b"false"));
        (is_true | is_false).then(|| self.window.advance("true".len() + usize::from(is_false)))?;
        Some(is_true)
    }

    /// The rest of a string whose opening quote has been read.
    #[inline(always)]
    pub fn string(&mut self) -> Scan<&[u8]> {
        let start = self.window.mark();
        self.skip_plain_run();
        if !self.eat(b"\"") {
            return self.pieced_string(start);
        }
        let quoted = self.window.since(start);
        Ok(&quoted[..quoted.len() - 1])
    }

    /// Likewise, only checking it.
    #[inline(always)]
    pub fn skip_string(&mut self) -> Scan<()> {
        loop {
            self.skip_plain_run();
            if self.eat(b"\"") {
                return Ok(());
            }
            self.special()?;
        }
    }

    #[inline(always)]
    fn skip_plain_run(&mut self) {
        loop {
            let length = plain_prefix(&self.window.block().as_chunks().0[0]);
            if length < STRIDE {
                return self.window.advance(length);
            }
            self.window.advance(STRIDE);
        }
    }

    #[inline(never)]
    fn pieced_string(&mut self, mut start: usize) -> Scan<&[u8]> {
        self.pieced.clear();
        loop {
            let run = self.window.since(start);
            if self.pieced.capacity() - self.pieced.len() < run.len() + size_of::<char>() {
                memory::try_reserve(&mut self.pieced, run.len() + 256)?;
            }
            self.pieced.extend_from_slice(run);
            if self.eat(b"\"") {
                return Ok(&self.pieced);
            }
            match self.special()? {
                Some(character) if character.is_ascii() => self.pieced.push(character as u8),
                Some(character) => self.pieced.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
                None => {}
            }
            start = self.window.mark();
            self.skip_plain_run();
        }
    }

    /// Passes an escape and gives its character, or else passes the end of a window.
    #[inline(never)]
    fn special(&mut self) -> Scan<Option<char>> {
        if self.eat(b"\\") {
            self.escape().map(Some)
        } else if self.window.slide() {
            Ok(None)
        } else {
            Err(if self.window.is_at_end() { Problem::NoQuote } else { Problem::ControlCharacter })
        }
    }

    fn escape(&mut self) -> Scan<char> {
        let character = match self.byte() {
            byte @ (b'"' | b'\\' | b'/') => byte.into(),
            b'b' => '\x08',
            b'f' => '\x0c',
            b'n' => '\n',
            b'r' => '\r',
            b't' => '\t',
            _ if self.eat(b"u") => return self.unicode_escape(),
            _ => return Err(Problem::NoEscape),
        };
        self.window.advance(1);
        Ok(character)
    }

    /// Half of a surrogate pair becomes U+FFFD.
    fn unicode_escape(&mut self) -> Scan<char> {
        let first = code_unit(self.window.block()).ok_or(Problem::NoCodeUnit)?;
        self.window.advance(4);
        if let Some(character) = char::from_u32(first.into()) {
            return Ok(character);
        }
        let second = self.window.block().strip_prefix(b"\\u").and_then(code_unit);
        let decoded = char::decode_utf16([first].into_iter().chain(second)).next().and_then(|unit| unit.ok());
        self.window.advance(decoded.map_or(0, |_| "\\u0000".len()));
        Ok(decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
    }
}

fn code_unit(text: &[u8]) -> Option<u16> {
    text.get(..4)?.iter().try_fold(0, |unit, &digit| Some(unit << 4 | char::from(digit).to_digit(16)? as u16))
}
