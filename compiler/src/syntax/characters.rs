//! Characters that have no place in a script, and what to say about those that arrive by pasting.

use super::parser::Parser;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

impl Parser<'_> {
    /// Reports the first character that is illegal even in a string or comment.
    pub(super) fn check_characters(&mut self) {
        let find = |test: fn(char) -> bool| self.text.char_indices().find(|&(_, character)| test(character));
        let control = find(|character| character.is_control() && !matches!(character, '\t' | '\n' | '\r'));
        let foreign = if self.options.strict { find(|character| !character.is_ascii()) } else { None };
        let Some((at, character)) = control.or(foreign) else { return };
        let (span, code) = (self.span(at..at + character.len_utf8()), character as u32);
        let message = match control {
            Some(_) => format!("the control character U+{code:04X} is not allowed in a script"),
            None => format!("`--strict` allows ASCII only, and U+{code:04X} is not ASCII"),
        };
        let help = format!("remove it; in a double-quoted string, write `\\u{{{code:x}}}`");
        self.give_up(Diagnostic::error(span, message).help(help));
    }
}

/// Explains a character that is invisible, or that passes for ASCII punctuation.
pub(crate) fn lookalike(character: char, span: Span) -> Option<Diagnostic> {
    let (what, help) = match character {
        '“' | '”' | '„' | '‟' | '«' | '»' => {
            ("a typographic quote", "write a straight quote, `\"`, at both ends")
        }
        '‘' | '’' | '‚' | '‛' => ("a typographic quote", "write a straight quote, `'`, at both ends"),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "write `-` or `--`"),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", "replace it with an ordinary space"),
        '\u{feff}' => ("a byte-order mark in the middle of the file", "delete it"),
        _ if is_zero_width(character) => ("an invisible zero-width character", "delete it"),
        _ if is_unusual_space(character) => ("an unusual space", "replace it with an ordinary space"),
        _ => return None,
    };
    Some(Diagnostic::error(span, format!("found {what} (U+{:04X})", character as u32)).help(help))
}

/// Whether `character`, coming after `before` in a bare command word, is surely a slip. Words may
/// be any text, so `it’s` and the joiners inside emoji pass.
pub(super) fn is_slip_in_word(character: char, before: Option<char>) -> bool {
    match character {
        '“' | '‘' | '„' => true,
        '”' | '’' => matches!(before, None | Some('=')),
        '\u{200c}' | '\u{200d}' => before.is_none_or(|before| before.is_ascii()),
        _ => is_zero_width(character) || is_unusual_space(character),
    }
}

fn is_zero_width(character: char) -> bool {
    matches!(character, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

fn is_unusual_space(character: char) -> bool {
    !character.is_ascii() && character.is_whitespace()
}
