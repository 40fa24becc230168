//! Why a scan has stopped. It is one byte, and is put into words only if the script is to hear of it.

use crate::error::{Cause, excerpt, is_continuation};
use crate::memory::exhausted;

pub const DEEPEST_NESTING: usize = 10_000;

pub type Scan<T> = Result<T, Problem>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Problem {
    NoValue,
    NoKey,
    NoColon,
    NoBracket,
    NoBrace,
    NoDigit,
    NoQuote,
    NoEscape,
    NoCodeUnit,
    NoEnd,
    ControlCharacter,
    TooDeep,
    OutOfMemory,
    /// The decoder leaves this text to the general route.
    Declined,
}

/// Building a value fails in no other way.
impl From<Cause> for Problem {
    #[cold]
    fn from(_: Cause) -> Self {
        Self::OutOfMemory
    }
}

impl Problem {
    #[cold]
    pub fn at(self, text: &[u8], position: usize) -> Cause {
        if self == Self::OutOfMemory {
            return exhausted();
        }
        let (before, rest) = text.split_at(position);
        let expected = |wanted: &str| {
            let found = if rest.is_empty() { "the end of the text".into() } else { excerpt(rest) };
            format!("expected {wanted}, found {found}")
        };
        let problem = match self {
            Self::NoValue => expected("a value"),
            Self::NoKey => expected("a key in double quotes"),
            Self::NoColon => expected("`:`"),
            Self::NoBracket => expected("`,` or `]`"),
            Self::NoBrace => expected("`,` or `}`"),
            Self::NoDigit => expected("a digit"),
            Self::NoQuote => expected("a closing quote"),
            Self::NoEscape => expected("an escape"),
            Self::NoCodeUnit => expected("four hexadecimal digits"),
            Self::NoEnd => expected("the end of the text"),
            Self::ControlCharacter => "a control character in a string must be escaped".into(),
            Self::TooDeep => format!("nested more than {DEEPEST_NESTING} deep"),
            Self::OutOfMemory | Self::Declined => unreachable!("the text is not at fault"),
        };
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        let this_line = before.iter().rev().take_while(|&&byte| byte != b'\n');
        let column = 1 + this_line.filter(|&&byte| !is_continuation(byte)).count();
        Cause::error(format!("invalid JSON at line {line}, column {column}: {problem}"))
    }
}
