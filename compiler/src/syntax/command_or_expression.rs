//! Whether a statement is a command or an expression.
//!
//! Invariant: syntax alone makes the choice, nearly always from the first few tokens. `web.port += 1;` is an
//! expression and `mkfs.ext4 $disk;` is a command, whatever `web` and `mkfs` may name.

use super::ast::BinaryOp;
use super::lexer::{self, Kind, Token};
use super::numbers::{self, NumberError};
use super::parser::Parser;

impl Parser<'_> {
    pub(super) fn at_command(&self) -> bool {
        let first = self.peek();
        match first.kind {
            // In a word, `//` is text; looking past it as a comment would reach the next line.
            Kind::Name if self.text[first.end..].starts_with("//") => true,
            Kind::Name => !self.at_let() && !self.continues_expression(self.after(first)),
            Kind::DollarParen => {
                let next = lexer::token_at(self.text, lexer::quoted_end(self.text, first));
                !(next.kind == Kind::Dot && self.chain_end(next).is_some_and(opens_call))
            }
            Kind::Quote | Kind::Dot | Kind::Operator(BinaryOp::Divide) => true,
            Kind::Number => matches!(numbers::value(self.text_of(first)), Err(NumberError::Malformed)),
            Kind::Other => matches!(self.text_of(first), "$" | "~" | "\\"),
            _ => false,
        }
    }

    /// Whether `next` makes an expression of the name before it.
    fn continues_expression(&self, next: Token) -> bool {
        match next.kind {
            Kind::OpenParen => !(self.options.draft && next.is_on_new_line),
            Kind::Colon | Kind::Operator(BinaryOp::Equal) => true,
            Kind::OpenBracket => next.touches,
            Kind::Dot | Kind::QuestionDot => self.chain_end(next).is_some_and(|end| {
                opens_call(end) || next.touches && !self.options.draft && self.changes_target(end)
            }),
            _ => self.changes_target(next),
        }
    }

    /// Whether `token` is an assignment's operator, or a `++` or `--` that ends the statement.
    fn changes_target(&self, token: Token) -> bool {
        match token.kind {
            Kind::Assign(_) => true,
            Kind::Step(_) if token.touches => {
                let end = self.after(token);
                let closes_lambda = self.context.in_lambda
                    && matches!(end.kind, Kind::CloseParen | Kind::CloseBracket | Kind::Comma);
                matches!(end.kind, Kind::Semicolon | Kind::CloseBrace | Kind::End)
                    || closes_lambda
                    || self.options.draft && end.is_on_new_line
            }
            _ => false,
        }
    }

    /// The token after the touching `.name`, `?.name` and `[...]` that start at `link`, or the first `(` among
    /// them. A dot may also start a line.
    fn chain_end(&self, mut link: Token) -> Option<Token> {
        loop {
            let last = match link.kind {
                Kind::Dot | Kind::QuestionDot if link.touches || link.is_on_new_line => {
                    Some(self.after(link)).filter(|name| name.kind.is_word() && name.touches)?
                }
                Kind::OpenBracket if link.touches && !self.options.draft => self.index_end(link)?,
                _ => return Some(link),
            };
            if last.kind == Kind::OpenParen {
                return Some(Token { is_on_new_line: false, ..last });
            }
            link = self.after(last);
        }
    }

    /// The `]` that closes `opener`, or a `(` before it. It never looks past the statement.
    fn index_end(&self, opener: Token) -> Option<Token> {
        let (mut token, mut depth) = (opener, 0_usize);
        loop {
            match token.kind {
                Kind::OpenBracket => depth += 1,
                Kind::CloseBracket if depth > 1 => depth -= 1,
                Kind::CloseBracket | Kind::OpenParen => return Some(token),
                Kind::Quote | Kind::Backtick | Kind::DollarParen => {
                    token.end = lexer::quoted_end(self.text, token)
                }
                Kind::Semicolon | Kind::Other | Kind::End => return None,
                _ => {}
            }
            token = self.after(token);
        }
    }
}

/// No command can hold a `(`, so one on the same line marks an expression.
fn opens_call(token: Token) -> bool {
    token.kind == Kind::OpenParen && !token.is_on_new_line
}
