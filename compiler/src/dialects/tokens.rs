//! The tokens of a script, cut by its language's rule, and a parser's place among them.
//!
//! Invariant: the last token is `End`, and the place never moves past it.

use super::Parsed;
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_NESTING, MAX_TREE_DEPTH};
use crate::source::{FileId, Span};
use crate::syntax;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word,
    Number,
    /// A string, with its quotes.
    Quoted,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Token<'a> {
    pub fn unquoted(self) -> &'a str {
        let mut characters = self.text.chars();
        characters.next();
        characters.next_back();
        characters.as_str()
    }

    pub fn touches(self, next: Token) -> bool {
        self.span.end == next.span.start
    }
}

/// What some text starts with. Lengths are in bytes.
pub enum Lexeme {
    Token(Kind, usize),
    Blank(usize),
    /// A string or a comment that never ends.
    Unclosed(&'static str),
    /// A character that the language has no use for, and what to write instead.
    Stray(Option<&'static str>),
}

/// The length of the longest start of `text` whose characters all pass.
pub fn run_of(text: &str, passes: impl Fn(char) -> bool) -> usize {
    text.find(|character| !passes(character)).unwrap_or(text.len())
}

/// The first of `symbols` that `text` starts with.
pub fn symbol(text: &str, symbols: &[&str]) -> Option<Lexeme> {
    let found = symbols.iter().find(|symbol| text.starts_with(**symbol))?;
    Some(Lexeme::Token(Kind::Symbol, found.len()))
}

/// A string without escapes, from the first character of `text` to `closer`.
pub fn quoted(text: &str, closer: char) -> Lexeme {
    match text.char_indices().skip(1).find(|&(_, character)| character == closer) {
        Some((at, _)) => Lexeme::Token(Kind::Quoted, at + closer.len_utf8()),
        None => Lexeme::Unclosed("string"),
    }
}

pub struct Tokens<'a> {
    tokens: Vec<Token<'a>>,
    place: usize,
    nesting: usize,
    /// At least the depth of the expression in hand.
    pub links: usize,
}

impl<'a> Tokens<'a> {
    /// `rule` is given the rest of the text, and its first character.
    pub fn read(file: FileId, text: &'a str, rule: fn(&str, char) -> Lexeme) -> Parsed<Self> {
        let mut tokens = Vec::new();
        let has_interpreter_line = text.starts_with("#!/") || text.starts_with("#! /");
        let mut at = if has_interpreter_line { run_of(text, |character| character != '\n') } else { 0 };
        while let Some(first) = text[at..].chars().next() {
            let span = |length: usize| Span::new(file, at..at + length);
            at += match rule(&text[at..], first) {
                Lexeme::Blank(length) => length,
                Lexeme::Token(kind, length) => {
                    tokens.push(Token { kind, text: &text[at..at + length], span: span(length) });
                    length
                }
                Lexeme::Unclosed(what) => {
                    let error =
                        Diagnostic::error(span(first.len_utf8()), format!("this {what} is never closed"));
                    return Err(error.into());
                }
                Lexeme::Stray(help) => return Err(stray(first, span(first.len_utf8()), help).into()),
            };
        }
        let end = text.trim_end().len();
        tokens.push(Token { kind: Kind::End, text: "", span: Span::new(file, end..end) });
        Ok(Self { tokens, place: 0, nesting: 0, links: 0 })
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.place + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn previous(&self) -> Token<'a> {
        self.tokens[self.place.saturating_sub(1)]
    }

    /// From `start` to the end of the latest token.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.previous().span)
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.place += usize::from(token.kind != Kind::End);
        token
    }

    pub fn is_at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn is_at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let is_there = self.is_at(text);
        self.place += usize::from(is_there);
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`")).into()) }
    }

    pub fn expect_kind(&mut self, kind: Kind, what: &str) -> Parsed<Token<'a>> {
        if self.peek().kind == kind { Ok(self.take()) } else { Err(self.expected(what).into()) }
    }

    pub fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the file".into(),
            Kind::Quoted => "a string".into(),
            _ if token.text == "\n" => "the end of the line".into(),
            _ => format!("`{:.40}`", token.text),
        };
        Diagnostic::error(token.span, format!("expected {what}, found {found}"))
    }

    /// Goes into a bracket, a body or the operand of a prefix.
    pub fn enter(&mut self) -> Parsed<()> {
        self.nesting += 1;
        self.within(self.nesting <= MAX_NESTING, || {
            format!("this is nested more than {MAX_NESTING} levels deep")
        })
    }

    pub fn leave(&mut self) {
        self.nesting -= 1;
    }

    /// Counts one more operation in a chain.
    pub fn link(&mut self) -> Parsed<()> {
        self.links += 1;
        let message = || format!("this chain of operations is more than {MAX_TREE_DEPTH} long");
        self.within(self.links <= MAX_TREE_DEPTH, message)
    }

    fn within(&self, is_allowed: bool, message: impl Fn() -> String) -> Parsed<()> {
        if is_allowed {
            Ok(())
        } else {
            super::refuse(self.previous().span, message(), "split it into parts")
        }
    }
}

fn stray(character: char, span: Span, help: Option<&str>) -> Diagnostic {
    syntax::lookalike(character, span).unwrap_or_else(|| {
        let message = match character.is_control() {
            true => format!("the control character U+{:04X} is not allowed here", character as u32),
            false => format!("`{character}` has no meaning here"),
        };
        Diagnostic { help: help.map(Into::into), ..Diagnostic::error(span, message) }
    })
}
