//! Getting past a statement that failed, so that one mistake gives one error.
//!
//! Invariant: recovery always moves forward. It rereads the statement from its start, knowing only
//! quotes, comments, brackets and indentation, since the failure may lie deep inside any of them.

use super::ast::{Binding, Expr, ExprKind, Name, Stmt, StmtKind, Type, TypeKind};
use super::lexer::{self, Keyword, Kind, Token};
use super::parser::Parser;

impl Parser<'_> {
    /// Skips the statement that starts at `first`, and gives what stands for it in the tree.
    #[cold]
    pub(super) fn recover(&mut self, first: Token, errors_before: usize) -> Stmt {
        let has_reported = self.error_count > errors_before;
        let shell_blocks = self.shell_blocks;
        if has_reported && !self.blame_open_string(first) && !self.has_given_up {
            self.improve_message(first);
        }
        let is_shell_line = !has_reported || self.shell_blocks > shell_blocks;
        let end = if self.has_given_up {
            self.text.len()
        } else if is_shell_line && self.text_of(first) == "case" {
            self.text[first.start..].find("esac").map_or(self.text.len(), |length| first.start + length)
        } else if is_shell_line || self.text_of(first) == "#" {
            lexer::line_end(self.text, first.start)
        } else {
            self.statement_end(first)
        };
        self.position = end.max(first.end).max(self.position);
        Stmt { kind: self.salvage(first), span: self.span_from(first.start) }
    }

    /// Skips the arm of a `match` statement that starts at `first`, and whose pattern or guard failed.
    #[cold]
    pub(super) fn skip_arm(&mut self, first: Token) {
        let end = if self.has_given_up { self.text.len() } else { self.statement_end(first) };
        self.position = end.max(first.end).max(self.position);
    }

    fn improve_message(&mut self, first: Token) {
        if let Some(better) = self.explain_failure(first)
            && let Some(last) = self.diagnostics.last_mut()
        {
            *last = better;
            self.ran_out = false;
        }
    }

    /// A missing quote turns strings and code inside out, so nothing after it can be trusted.
    fn blame_open_string(&mut self, first: Token) -> bool {
        let Some(string) = self.multiline_string.take() else { return false };
        let is_in_statement = string.start as usize >= first.start;
        let runs_into_text = self.text[string.end as usize..].starts_with(char::is_alphanumeric);
        if !is_in_statement || !(runs_into_text || self.ran_out) {
            return false;
        }
        if let Some(last) = self.diagnostics.pop() {
            let opener = self.span(string.start as usize..string.start as usize + 1);
            self.diagnostics.push(last.secondary(
                opener,
                "this string runs past the end of its line; is its closing quote missing?",
            ));
        }
        self.has_given_up = true;
        true
    }

    /// The first place past the failure where another statement is likely to start.
    fn statement_end(&self, first: Token) -> usize {
        let bytes = self.text.as_bytes();
        let indentation = lexer::indentation(self.text, first.start).len();
        let is_for = first.kind == Kind::Keyword(Keyword::For);
        let (mut braces, mut parentheses) = (0_usize, 0_usize);
        let mut at = first.start;
        while at < bytes.len() {
            let is_past_failure = at >= self.position;
            match bytes[at] {
                b'\\' => at += 1,
                b'"' | b'\'' => at = closing_quote(bytes, at).unwrap_or(at),
                b'/' if at > 0 && matches!(bytes[at - 1..], [b' ' | b'\t' | b'\n', _, b'/' | b'*', ..]) => {
                    at = lexer::comment_end(self.text, at).unwrap_or(bytes.len()) - 1;
                }
                b'$' if let Some(end) = self.substitution_end(at) => at = end - 1,
                b'(' => parentheses += 1,
                b')' => parentheses = parentheses.saturating_sub(1),
                b'{' => braces += 1,
                b'}' if braces == 0 && is_past_failure && self.context.in_block => return at,
                b'}' => braces = braces.saturating_sub(1),
                b';' if braces == 0 && is_past_failure => {
                    let is_in_header = is_for && self.is_in_header(first, at, parentheses);
                    if !is_in_header && self.text_of(lexer::token_at(self.text, at + 1)) != "else" {
                        return at + 1;
                    }
                }
                b'\n' if braces == 0 && is_past_failure => {
                    let next = lexer::token_at(self.text, at);
                    let goes_on = matches!(self.text_of(next), ")" | "]" | "{" | "|" | "else" | "catch");
                    if !goes_on && lexer::indentation(self.text, next.start).len() <= indentation {
                        return at;
                    }
                    at = next.start - 1;
                }
                _ => {}
            }
            at += 1;
        }
        bytes.len()
    }

    /// The end of the `$(...)` that starts at `offset`, if one does and is closed on that line.
    fn substitution_end(&self, offset: usize) -> Option<usize> {
        let opener =
            Some(lexer::token_at(self.text, offset)).filter(|token| token.kind == Kind::DollarParen)?;
        let end = lexer::quoted_end(&self.text[..lexer::line_end(self.text, offset)], opener);
        self.text[..end].ends_with(')').then_some(end)
    }

    /// Whether the `;` at `offset` separates the parts of a `for`, whose `(` may be missing.
    fn is_in_header(&self, keyword: Token, offset: usize, open_parentheses: usize) -> bool {
        let lacks_parenthesis = self.after(keyword).kind != Kind::OpenParen;
        (open_parentheses > 0 || lacks_parenthesis) && !lexer::token_at(self.text, offset + 1).is_on_new_line
    }

    /// Keeps the name that a broken statement declares, so that its uses are not reported as well.
    fn salvage(&self, first: Token) -> StmtKind {
        let second = self.after(first);
        let span = self.span_from(first.start);
        let name = |token: Token| Name::new(self.text_of(token), self.span(token.range()));
        let value = Expr::new(ExprKind::Error, span);
        let assign = |token: Token| {
            let target = Box::new(Expr::new(ExprKind::Name(name(token)), self.span(token.range())));
            StmtKind::Expr(Expr::new(
                ExprKind::Assign { operator: None, target, value: Box::new(value.clone()) },
                span,
            ))
        };
        match (first.kind, second.kind) {
            (Kind::Name, Kind::Assign(None) | Kind::Colon) => assign(first),
            (Kind::Name, Kind::Name) if self.text_of(first) == "let" => {
                let binding = Binding { is_const: false, name: name(second), ty: None };
                StmtKind::Declare { is_let: true, binding, value: Some(value) }
            }
            (Kind::Name, Kind::Name) if matches!(self.text_of(first), "var" | "local" | "function") => {
                assign(second)
            }
            (Kind::Keyword(Keyword::Fn | Keyword::Const), Kind::Name) => {
                let binding = Binding { is_const: true, name: name(second), ty: None };
                StmtKind::Declare { is_let: false, binding, value: Some(value) }
            }
            (Kind::Keyword(Keyword::Type), Kind::Name) => {
                StmtKind::TypeAlias { name: name(second), ty: Type { kind: TypeKind::Error, span } }
            }
            _ => StmtKind::Error,
        }
    }
}

/// The match of the quote at `opener`, if it is on the same line. A stray quote is just a character.
fn closing_quote(bytes: &[u8], opener: usize) -> Option<usize> {
    let mut at = opener + 1;
    loop {
        match *bytes.get(at)? {
            b'\n' => return None,
            b'\\' => at += 2,
            byte if byte == bytes[opener] => return Some(at),
            _ => at += 1,
        }
    }
}
