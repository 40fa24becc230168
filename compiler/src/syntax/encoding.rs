//! Turns the bytes of a file, as any editor saved it, into text.
//!
//! Invariant: the text has no byte-order mark and no CRLF. After a problem it is a best effort,
//! fit for showing the place but not for parsing.

use std::ops::Range;

use crate::diagnostic::Diagnostic;
use crate::limits::MAX_SOURCE_BYTES;
use crate::source::{FileId, SourceFile, Sources, Span};

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    pub problem: Option<Problem>,
}

/// Why a file cannot be read as text.
#[derive(Debug)]
pub struct Problem {
    /// A place in [`Decoded::text`].
    pub range: Range<usize>,
    pub message: String,
    pub help: String,
}

/// Decodes a file and adds it to `sources`. Do not parse it if there are diagnostics.
pub fn load(
    sources: &mut Sources,
    name: &str,
    portable_name: &str,
    bytes: &[u8],
) -> (FileId, Vec<Diagnostic>) {
    let Decoded { text, problem } = decode(bytes);
    let mut source = SourceFile::new(name, text);
    source.portable_name = portable_name.to_owned();
    let file = sources.add(source);
    let report = |problem: Problem| {
        Diagnostic::error(Span::new(file, problem.range), problem.message).help(problem.help)
    };
    (file, problem.map(report).into_iter().collect())
}

/// Reads UTF-8, or UTF-16 with a byte-order mark.
pub fn decode(bytes: &[u8]) -> Decoded {
    if bytes.len() > MAX_SOURCE_BYTES {
        let message = format!("this file is larger than {} MB", MAX_SOURCE_BYTES >> 20);
        return refuse(message, "split it with `import`, or keep its data in a file that the script reads");
    }
    match bytes {
        [0xff, 0xfe, 0, 0, ..]
        | [0, 0, 0xfe, 0xff, ..]
        | [1..=0x7f, 0, 0, 0, ..]
        | [0, 0, 0, 1..=0x7f, ..] => refuse("this file is encoded as UTF-32", SAVE_AS_UTF8),
        [0xff, 0xfe, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => decode_utf8(rest),
        _ if looks_like_utf16(bytes) => {
            refuse("this file looks like UTF-16 without a byte-order mark", SAVE_AS_UTF8)
        }
        _ => decode_utf8(bytes),
    }
}

fn refuse(message: impl Into<String>, help: &str) -> Decoded {
    let problem = Problem { range: 0..0, message: message.into(), help: help.to_owned() };
    Decoded { text: String::new(), problem: Some(problem) }
}

/// Scripts are largely ASCII, which in UTF-16 has a zero in every other byte.
fn looks_like_utf16(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(4096)];
    let zeros = |first: usize| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (fewer, more) = (zeros(0).min(zeros(1)), zeros(0).max(zeros(1)));
    more >= 2 && more * 8 >= sample.len() && fewer * 8 <= more
}

fn decode_utf8(bytes: &[u8]) -> Decoded {
    let valid = match str::from_utf8(bytes) {
        Ok(text) => return Decoded { text: normalise_line_ends(text), problem: None },
        Err(error) => error.valid_up_to(),
    };
    if bytes.contains(&0) {
        return refuse("this is a binary file, not a script", "name the script's source file instead");
    }
    let message = format!("this file is not UTF-8: it has the byte 0x{:02X} here", bytes[valid]);
    let help = format!("it may use a legacy code page, such as Windows-1252; {SAVE_AS_UTF8}");
    damaged(&String::from_utf8_lossy(bytes), valid, message, help)
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (pairs, odd_byte) = bytes.as_chunks();
    let characters = char::decode_utf16(pairs.iter().copied().map(unit)).map(Result::ok);
    let mut text = String::with_capacity(pairs.len());
    let mut first_damage = None;
    for character in characters.chain(odd_byte.iter().map(|_| None)) {
        if character.is_none() {
            first_damage.get_or_insert(text.len());
        }
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    match first_damage {
        Some(at) => {
            damaged(&text, at, "this UTF-16 file has half a character here".into(), SAVE_AS_UTF8.into())
        }
        None => Decoded { text: normalise_line_ends(&text), problem: None },
    }
}

/// `text` has a replacement character at `at`.
fn damaged(text: &str, at: usize, message: String, help: String) -> Decoded {
    let start = at - text[..at].matches("\r\n").count();
    let range = start..start + char::REPLACEMENT_CHARACTER.len_utf8();
    Decoded { text: normalise_line_ends(text), problem: Some(Problem { range, message, help }) }
}

/// A file with no LF at all ends its lines with CR; its first comment must not swallow the rest.
fn normalise_line_ends(text: &str) -> String {
    text.replace(if text.contains('\n') { "\r\n" } else { "\r" }, "\n")
}
