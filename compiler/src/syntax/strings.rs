//! String literals: escapes and interpolation.

use super::ast::{Expr, ExprKind, Name, StringPart};
use super::lexer::{self, Kind, Token};
use super::parser::{Failed, Parsed, Parser};
use crate::diagnostic::Diagnostic;

#[derive(Clone, Copy)]
struct Style {
    /// Double quotes know escapes, `$name` and `${expression}`.
    is_double: bool,
    /// A `$` before the quote makes `{expression}` interpolate.
    has_braces: bool,
}

impl Parser<'_> {
    /// The next token is a [`Kind::Quote`].
    pub(super) fn string(&mut self) -> Parsed<Expr> {
        let opener = self.bump();
        let quote = self.text_of(opener);
        let style = Style { is_double: quote.ends_with('"'), has_braces: quote.starts_with('$') };
        let closer = if style.is_double { '"' } else { '\'' };
        let (mut parts, mut text) = (Vec::new(), Vec::new());
        let mut is_multiline = false;
        loop {
            let Some(length) = self.rest().find([closer, '\\', '$', '{']) else {
                return Err(self.unclosed_string(opener));
            };
            let plain = &self.rest()[..length];
            is_multiline |= plain.contains('\n');
            text.extend_from_slice(plain.as_bytes());
            self.position += length;

            let value = match self.rest().as_bytes() {
                [b'\\', ..] => {
                    self.escape(style, &mut text);
                    None
                }
                [b'$', ..] if style.is_double && self.at_dollar_value() => self.dollar_value()?,
                [b'{', ..] if style.has_braces => self.interpolation()?,
                [byte @ (b'$' | b'{'), ..] => {
                    text.push(*byte);
                    self.position += 1;
                    None
                }
                _ => break,
            };
            if let Some(value) = value {
                push_text(&mut parts, std::mem::take(&mut text));
                parts.push(StringPart::Value(value));
            }
        }
        self.position += 1;
        push_text(&mut parts, text);
        let span = self.span_from(opener.start);
        if is_multiline {
            self.multiline_string = Some(span);
        }
        Ok(Expr::new(ExprKind::String(parts), span))
    }

    /// Whether the raw text goes on with `$name` or `${`.
    pub(super) fn at_dollar_value(&self) -> bool {
        self.rest()
            .strip_prefix('$')
            .is_some_and(|rest| rest.starts_with('{') || lexer::name_length(rest) > 0)
    }

    /// `$name` or `${expression}`. An empty `${}` gives nothing.
    pub(super) fn dollar_value(&mut self) -> Parsed<Option<Expr>> {
        self.position += 1;
        let (start, length) = (self.position, lexer::name_length(self.rest()));
        if length == 0 {
            return self.interpolation();
        }
        self.position += length;
        let name = Name::new(&self.text[start..self.position], self.span_from(start));
        Ok(Some(Expr::new(ExprKind::Name(name), self.span_from(start))))
    }

    fn interpolation(&mut self) -> Parsed<Option<Expr>> {
        self.bracketed(|parser| match parser.peek().kind {
            Kind::CloseBrace | Kind::End => Ok(None),
            _ => parser.interpolated_value().map(Some),
        })
    }

    fn interpolated_value(&mut self) -> Parsed<Expr> {
        let value = self.expression()?;
        if self.options.draft || !self.eat(Kind::Colon) {
            return Ok(value);
        }
        let (start, (format, format_span)) = (value.span.range().start, self.format()?);
        Ok(self.expr_from(start, ExprKind::Formatted { value: Box::new(value), format, format_span }))
    }

    /// Consumes a backslash and what it escapes. A bad escape does not end the string.
    fn escape(&mut self, style: Style, text: &mut Vec<u8>) {
        let start = self.position;
        self.position += 1;
        let Some(letter) = self.rest().chars().next() else { return };
        let is_escape =
            matches!(letter, '\\' | '\'' | '\n') || style.has_braces && matches!(letter, '{' | '}');
        if !style.is_double && !is_escape {
            return text.push(b'\\');
        }
        self.position += letter.len_utf8();
        match letter {
            '\n' => {}
            '\\' | '\'' | '"' | '$' | '{' | '}' => text.push(letter as u8),
            'n' => text.push(b'\n'),
            't' => text.push(b'\t'),
            'r' => text.push(b'\r'),
            'e' => text.push(0x1b),
            'x' => match self.rest().get(..2).and_then(hexadecimal) {
                Some(byte) => {
                    text.push(byte as u8);
                    self.position += 2;
                }
                None => self.bad_escape(start, "`\\x` takes two hexadecimal digits, as in `\\x1b`"),
            },
            'u' => match self.code_point() {
                Some(character) => text.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
                None => self
                    .bad_escape(start, "`\\u` takes a Unicode character's code in braces, as in `\\u{e9}`"),
            },
            '0'..='7' if let Some((byte, length)) = octal(&self.text[start + 1..]) => {
                self.position = start + 1 + length;
                let spelling = if byte == 0x1b { "\\e".to_owned() } else { format!("\\x{byte:02x}") };
                self.bad_escape(start, &format!("there are no octal escapes: write `{spelling}`"));
            }
            _ => self.bad_escape(
                start,
                "write `\\\\` for a backslash, or use single quotes, which keep backslashes",
            ),
        }
    }

    /// The `{e9}` of `\u{e9}`.
    fn code_point(&mut self) -> Option<char> {
        let inside = self.rest().strip_prefix('{')?;
        let length = inside.bytes().take(7).position(|byte| byte == b'}')?;
        let code = hexadecimal(&inside[..length])?;
        self.position += length + "{}".len();
        char::from_u32(code)
    }

    fn bad_escape(&mut self, start: usize, help: &str) {
        let message = format!("`{}` is not a valid escape", &self.text[start..self.position]);
        self.report(Diagnostic::error(self.span_from(start), message).help(help));
    }

    #[cold]
    fn unclosed_string(&mut self, opener: Token) -> Failed {
        let quote = self.text_of(opener).trim_start_matches('$');
        let line = &self.text[opener.end..lexer::line_end(self.text, opener.end)];
        let help = if line.contains(['”', '’', '“']) {
            format!("a typographic quote does not end it; write a straight `{quote}`")
        } else if line.contains(&format!("\\{quote}")) {
            format!("`\\{quote}` does not end it; for a final backslash, write `\\\\{quote}`")
        } else {
            format!("end it with `{quote}`")
        };
        self.run_out(Diagnostic::error(self.span(opener.range()), "this string is never closed").help(help))
    }
}

fn push_text(parts: &mut Vec<StringPart>, text: Vec<u8>) {
    if !text.is_empty() {
        parts.push(StringPart::Text(text));
    }
}

/// The byte that C means by the octal digits that open `text`, and their number. A lone `\1` is more
/// likely a pattern's group.
fn octal(text: &str) -> Option<(u8, usize)> {
    let length = text.bytes().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
    let byte = u8::from_str_radix(&text[..length], 8).ok()?;
    (length > 1 || byte == 0).then_some((byte, length))
}

fn hexadecimal(digits: &str) -> Option<u32> {
    u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
}
