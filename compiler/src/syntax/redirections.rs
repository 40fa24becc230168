//! Redirections.
//!
//! Invariant: a digit names a descriptor only in `2>`, in `N>&M`, and where the operator is a word of
//! its own. So `3> log` redirects, while `3>log` is text.

use super::ast::{Redirection, RedirectionKind};
use super::commands::{FirstLine, at_word_end};
use super::parser::{Parsed, Parser};
use crate::diagnostic::Diagnostic;

struct Operator {
    kind: RedirectionKind,
    descriptor: u8,
    length: usize,
}

/// The operator that opens `text`, which is the start of a word.
fn operator(text: &str) -> Option<Operator> {
    use RedirectionKind::*;
    let digit = text.bytes().next().filter(u8::is_ascii_digit).map(|digit| digit - b'0');
    let digits = usize::from(digit.is_some());
    let (kind, implied, length) = match (&text.as_bytes()[digits..], digit) {
        ([b'<', b'<', b'<', ..], None) => (Text, Redirection::STDIN, 3),
        ([b'&', b'>', b'>', ..], None) => (AppendBoth, Redirection::STDOUT, 3),
        ([b'&', b'>', ..], None) => (WriteBoth, Redirection::STDOUT, 2),
        ([b'>', b'&', source @ b'0'..=b'9', ..], _) => (Duplicate(source - b'0'), Redirection::STDOUT, 3),
        ([b'<', b'&', source @ b'0'..=b'9', ..], _) => (Duplicate(source - b'0'), Redirection::STDIN, 3),
        ([b'>', b'>', ..], _) => (Append, Redirection::STDOUT, 2),
        ([b'>', ..], _) => (Write, Redirection::STDOUT, 1),
        ([b'<', ..], _) => (Read, Redirection::STDIN, 1),
        _ => return None,
    };
    let length = digits + length;
    let may_touch_text =
        matches!((digit, kind), (None, _) | (_, Duplicate(_)) | (Some(Redirection::STDERR), Write | Append));
    let descriptor = digit.unwrap_or(implied);
    (may_touch_text || at_word_end(&text[length..])).then_some(Operator { kind, descriptor, length })
}

impl<'a> Parser<'a> {
    /// The redirection that starts at the current position, if one does.
    pub(super) fn redirection(&mut self, line: &FirstLine<'a>) -> Parsed<Option<Redirection>> {
        let start = self.position;
        let Some(Operator { kind, descriptor, length }) = operator(self.rest()) else { return Ok(None) };
        self.position += length;
        let (operator_span, symbol) = (self.span_from(start), &self.text[start..self.position]);
        let takes_target = !matches!(kind, RedirectionKind::Duplicate(_));
        let runs_on =
            if takes_target { self.rest().starts_with(['<', '>', '&']) } else { !at_word_end(self.rest()) };
        if runs_on {
            let help = match self.rest().starts_with('<') {
                true => "there are no here-documents; write `command <<< $text`, or `<<< \"several lines\"`",
                false => {
                    "the redirections are `<`, `>`, `>>` and `>&2`, each also after a digit, and `&>`, `&>>` and `<<<`"
                }
            };
            return Err(self.fail(Diagnostic::error(operator_span, "unknown redirection").help(help)));
        }
        let mut target = None;
        if takes_target {
            if !self.seek_word(Some(line))? || self.rest().starts_with(['<', '>', '&']) {
                let wanted = if kind == RedirectionKind::Text { "a text" } else { "a file" };
                let error = Diagnostic::error(operator_span, format!("`{symbol}` needs {wanted}"));
                return Err(self.fail(error.help(format!("to pass it as text, write `\"{symbol}\"`"))));
            }
            target = Some(self.word()?);
        }
        Ok(Some(Redirection { kind, descriptor, operator_span, target, span: self.span_from(start) }))
    }
}
