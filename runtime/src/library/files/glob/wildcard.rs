//! Matching one name against `*`, `?`, brackets and backslashes.
//!
//! As in Bash, they go by characters if both the pattern and the name are UTF-8, and otherwise by bytes.
//!
//! Invariant: a match takes at most the pattern's length times the name's.

use std::ops::RangeInclusive;

/// A character, or beyond the last of those, a byte that is not ASCII.
type Unit = u32;

const FIRST_BYTE: Unit = char::MAX as Unit + 1;

/// No name matches even this many, so the rest of an absurd pattern is not parsed.
const MOST_TOKENS: usize = 2048;

pub struct Wildcard {
    by_bytes: Vec<Token>,
    by_characters: Option<Vec<Token>>,
}

enum Token {
    Exactly(Unit),
    /// `?`
    Any,
    Star,
    Bracket {
        is_negated: bool,
        members: Vec<Member>,
    },
}

enum Member {
    Range(RangeInclusive<Unit>),
    /// Such as `[:digit:]`.
    Class(fn(char) -> bool),
}

fn bytes(text: &[u8]) -> Vec<Unit> {
    text.iter().map(|&byte| Unit::from(byte) + if byte.is_ascii() { 0 } else { FIRST_BYTE }).collect()
}

fn characters(text: &[u8]) -> Option<Vec<Unit>> {
    Some(str::from_utf8(text).ok()?.chars().map(Unit::from).collect())
}

impl Wildcard {
    /// A backslash at the end of `part` is itself, unless it escapes the slash that follows.
    pub fn new(part: &[u8], precedes_slash: bool) -> Self {
        let backslashes = part.iter().rev().take_while(|&&byte| byte == b'\\').count();
        let part = &part[..part.len() - usize::from(precedes_slash && backslashes % 2 == 1)];
        Self { by_bytes: parse(&bytes(part)), by_characters: characters(part).map(|units| parse(&units)) }
    }

    /// The one name that matches, if there is nothing wild after all.
    pub fn name(&self) -> Option<Vec<u8>> {
        let byte = |token: &Token| match token {
            Token::Exactly(unit) => Some((unit % FIRST_BYTE) as u8),
            _ => None,
        };
        self.by_bytes.iter().map(byte).collect()
    }

    pub fn matches(&self, name: &[u8]) -> bool {
        if name.starts_with(b".") && !matches!(self.by_bytes.first(), Some(Token::Exactly(DOT))) {
            return false;
        }
        match (&self.by_characters, characters(name)) {
            (Some(tokens), Some(name)) => matches(tokens, &name),
            _ => matches(&self.by_bytes, &bytes(name)),
        }
    }
}

/// Each run of tokens between stars takes the first place where it fits, since a later one could only
/// leave less for the runs that follow.
fn matches(tokens: &[Token], name: &[Unit]) -> bool {
    let fits =
        |run: &[Token], units: &[Unit]| run.iter().zip(units).all(|(token, &unit)| token.accepts(unit));
    let mut runs = tokens.split(|token| matches!(token, Token::Star));
    let first = runs.next().unwrap_or_default();
    let Some(last) = runs.next_back() else { return first.len() == name.len() && fits(first, name) };
    let Some(mut middle) = name.len().checked_sub(last.len()).and_then(|end| name.get(first.len()..end))
    else {
        return false;
    };
    fits(first, name)
        && fits(last, &name[name.len() - last.len()..])
        && runs.all(|run| {
            let start = middle.windows(run.len()).position(|units| fits(run, units));
            start.inspect(|start| middle = &middle[start + run.len()..]).is_some()
        })
}

impl Token {
    fn accepts(&self, unit: Unit) -> bool {
        let is_member = |member: &Member| match member {
            Member::Range(range) => range.contains(&unit),
            Member::Class(includes) => char::from_u32(unit).is_some_and(includes),
        };
        match self {
            Self::Exactly(wanted) => unit == *wanted,
            Self::Any | Self::Star => true,
            Self::Bracket { is_negated, members } => members.iter().any(is_member) != *is_negated,
        }
    }
}

const BACKSLASH: Unit = '\\' as Unit;
const BANG: Unit = '!' as Unit;
const CARET: Unit = '^' as Unit;
const CLOSE: Unit = ']' as Unit;
const COLON: Unit = ':' as Unit;
const DASH: Unit = '-' as Unit;
const DOT: Unit = '.' as Unit;
const EQUALS: Unit = '=' as Unit;
const OPEN: Unit = '[' as Unit;
const QUESTION: Unit = '?' as Unit;
const STAR: Unit = '*' as Unit;

/// No two stars in the result are neighbours.
fn parse(mut pattern: &[Unit]) -> Vec<Token> {
    let mut tokens = Vec::new();
    while tokens.len() < MOST_TOKENS {
        let token;
        (token, pattern) = match pattern {
            [] => break,
            [STAR, ..] => (Token::Star, &pattern[pattern.iter().take_while(|&&unit| unit == STAR).count()..]),
            [QUESTION, rest @ ..] => (Token::Any, rest),
            [OPEN, rest @ ..] => bracket(rest).unwrap_or((Token::Exactly(OPEN), rest)),
            [BACKSLASH, unit, rest @ ..] | [unit, rest @ ..] => (Token::Exactly(*unit), rest),
        };
        tokens.push(token);
    }
    tokens
}

/// Parses what follows a `[`, and gives the rest too. `None` if nothing closes it.
fn bracket(pattern: &[Unit]) -> Option<(Token, &[Unit])> {
    let is_negated = matches!(pattern, [BANG | CARET, ..]);
    let (mut rest, mut members) = (&pattern[usize::from(is_negated)..], Vec::new());
    loop {
        // The first member may be `]`.
        let next;
        (next, rest) = class(rest).or_else(|| range(rest))?;
        members.push(next);
        if let [CLOSE, rest @ ..] = rest {
            return Some((Token::Bracket { is_negated, members }, rest));
        }
    }
}

fn range(pattern: &[Unit]) -> Option<(Member, &[Unit])> {
    let (first, rest) = bound(pattern)?;
    let (last, rest) = match rest {
        [DASH, CLOSE, ..] => (first, rest),
        [DASH, rest @ ..] => bound(rest)?,
        _ => (first, rest),
    };
    Some((Member::Range(first..=last), rest))
}

fn bound(pattern: &[Unit]) -> Option<(Unit, &[Unit])> {
    match pattern {
        [OPEN, DOT, unit, DOT, CLOSE, rest @ ..]
        | [OPEN, EQUALS, unit, EQUALS, CLOSE, rest @ ..]
        | [BACKSLASH, unit, rest @ ..]
        | [unit, rest @ ..] => Some((*unit, rest)),
        [] => None,
    }
}

fn class(pattern: &[Unit]) -> Option<(Member, &[Unit])> {
    let [OPEN, COLON, rest @ ..] = pattern else { return None };
    let name: String =
        rest.iter().map_while(|&unit| char::from_u32(unit).filter(char::is_ascii_alphabetic)).collect();
    let rest = rest[name.len()..].strip_prefix(&[COLON, CLOSE])?;
    let includes: fn(char) -> bool = match name.as_str() {
        "alnum" => char::is_alphanumeric,
        "alpha" => char::is_alphabetic,
        "ascii" => |character| character.is_ascii(),
        "blank" => |character| character == '\t' || (character.is_whitespace() && !character.is_control()),
        "cntrl" => char::is_control,
        "digit" => |character| character.is_ascii_digit(),
        "graph" => is_graphic,
        "lower" => char::is_lowercase,
        "print" => |character| !character.is_control(),
        "punct" => |character| is_graphic(character) && !character.is_alphanumeric(),
        "space" => char::is_whitespace,
        "upper" => char::is_uppercase,
        "word" => |character| character == '_' || character.is_alphanumeric(),
        "xdigit" => |character| character.is_ascii_hexdigit(),
        _ => |_| false,
    };
    Some((Member::Class(includes), rest))
}

fn is_graphic(character: char) -> bool {
    !character.is_control() && !character.is_whitespace()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_match(pattern: impl AsRef<[u8]>, name: impl AsRef<[u8]>) -> bool {
        Wildcard::new(pattern.as_ref(), false).matches(name.as_ref())
    }

    #[test]
    fn stars_do_not_overlap_what_stands_around_them() {
        assert!(is_match("a*b*a", "aba") && is_match("*ab*ab", "aabab"));
        assert!(!is_match("a*a", "a") && !is_match("*ab*ba", "aba") && !is_match("a*b*b*", "ab"));
    }

    #[test]
    fn many_stars_take_no_time() {
        assert!(!is_match("*a".repeat(100) + "*b*", "a".repeat(255)));
        assert!(is_match("*".repeat(100_000) + "a", "a"));
    }

    #[test]
    fn a_bracket_that_never_closes_is_itself() {
        assert!(is_match("[a*", "[ab") && is_match("[]", "[]") && is_match("[[:alpha:]", "[a"));
    }

    #[test]
    fn a_name_that_is_not_utf8_is_matched_by_bytes() {
        assert!(is_match("?", "é") && is_match("???", b"\xc3\xa9\xff") && is_match("é*", b"\xc3\xa9\xff"));
        assert!(
            is_match(b"\xe9*", b"\xe9a")
                && !is_match(b"\xe9*", b"\xffa")
                && !is_match("[[:alpha:]]", b"\xe9")
        );
    }

    #[test]
    fn a_last_backslash_is_itself_or_escapes_the_slash() {
        assert_eq!(Wildcard::new(br"a\", false).name().unwrap(), br"a\");
        assert_eq!(Wildcard::new(br"a\", true).name().unwrap(), b"a");
        assert_eq!(Wildcard::new(br"a\\", true).name().unwrap(), br"a\");
    }
}
