//! The parser's state, and the steps that every rule of the grammar shares.
//!
//! Invariant: `position` is the end of the last thing consumed. Looking ahead changes nothing, so
//! a rule may take over the raw text from there. A rule that returns [`Failed`] has reported why;
//! the failure unwinds to the nearest list of statements, which recovers.

use std::cell::Cell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{BinaryOp, Name, Script, Stmt};
use super::lexer::{self, Kind, Token};
use super::speculation::Question;
use super::{ParseOptions, characters, habits};
use crate::diagnostic::Diagnostic;
use crate::limits::{MAX_NESTING, MAX_SYNTAX_ERRORS, MAX_TREE_DEPTH};
use crate::source::{FileId, Span};

pub(super) struct Failed;

pub(super) type Parsed<T> = Result<T, Failed>;

/// What surrounds the rule being parsed. A block starts afresh.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    /// Within brackets, the end of a line never ends a statement.
    pub in_brackets: bool,
    /// In a statement that is a lambda's body, and so needs no `;` of its own.
    pub in_lambda: bool,
    pub in_block: bool,
    /// Directly within a block that is an arm of a `match` expression, where a `}` is never a word.
    pub in_value_arm: bool,
    /// Directly within `$(...)`, where a `)` ends a command.
    pub in_substitution: bool,
}

/// The jumps that are legal where the parser stands. Unlike the [`Context`], they reach into blocks.
#[derive(Clone, Copy, Default)]
pub(super) struct Jumps {
    /// `continue` too.
    pub can_break: bool,
    pub can_return: bool,
}

pub(super) struct Parser<'a> {
    file: FileId,
    pub text: &'a str,
    pub options: ParseOptions,
    pub position: usize,
    pub context: Context,
    pub jumps: Jumps,
    /// The token after a position, kept so that peeking again is free.
    lookahead: Cell<Option<(usize, Token)>>,
    /// What trials have found, by position.
    pub answers: FxHashMap<(usize, Question), bool>,
    /// Where operands start that are to stay programs, though they read as tails.
    pub programs: FxHashSet<usize>,
    pub comments: Vec<Span>,

    /// Where the latest lambda that ends in a block ended.
    pub lambda_end: Option<usize>,
    /// The latest string that ran over a line's end: the suspect when a quote is missing.
    pub multiline_string: Option<Span>,
    /// How many reported shell `if`s and loops are open. Their `fi` or `done` needs no report.
    pub shell_blocks: usize,

    nesting: usize,
    /// The depth in the tree of the node being parsed, and of the deepest node below it so far.
    depth: usize,
    pub deepest: usize,

    pub diagnostics: Vec<Diagnostic>,
    pub error_count: usize,
    /// The first error is that the text ended too soon.
    pub ran_out: bool,
    /// Nothing more will be reported, and the text counts as ended.
    pub has_given_up: bool,
}

impl<'a> Parser<'a> {
    pub fn new(file: FileId, text: &'a str, options: ParseOptions) -> Self {
        let mut parser = Self {
            file,
            text,
            options,
            position: if text.starts_with("#!") { lexer::line_end(text, 0) } else { 0 },
            context: Context::default(),
            jumps: Jumps::default(),
            lookahead: Cell::new(None),
            answers: FxHashMap::default(),
            programs: FxHashSet::default(),
            comments: Vec::new(),
            lambda_end: None,
            multiline_string: None,
            shell_blocks: 0,
            nesting: 0,
            depth: 0,
            deepest: 0,
            diagnostics: Vec::new(),
            error_count: 0,
            ran_out: false,
            has_given_up: false,
        };
        parser.check_characters();
        parser
    }

    pub fn finish(mut self, statements: Vec<Stmt>) -> (Script, Vec<Diagnostic>) {
        self.skip_trivia();
        (Script { statements, comments: self.comments }, self.diagnostics)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file, range)
    }

    /// From `start` to the end of the last thing consumed.
    pub fn span_from(&self, start: usize) -> Span {
        self.span(start..self.position.max(start))
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    pub fn text_of(&self, token: Token) -> &'a str {
        &self.text[token.range()]
    }

    pub fn peek(&self) -> Token {
        match self.lookahead.get() {
            Some((position, token)) if position == self.position => token,
            _ => {
                let token = lexer::token_at(self.text, self.position);
                self.lookahead.set(Some((self.position, token)));
                token
            }
        }
    }

    pub fn after(&self, token: Token) -> Token {
        // In `bin/*;` the `/*` is part of a word. Seeking its `*/` would take as long as the file is.
        if let Some(inside) = self.text[token.end..].strip_prefix("/*")
            && token.kind != Kind::OpenParen
            && !inside.split([';', '\n']).next().is_some_and(|word| word.contains("*/"))
        {
            let (kind, start) = (Kind::Operator(BinaryOp::Divide), token.end);
            return Token { kind, start, end: start + 1, touches: true, is_on_new_line: false };
        }
        lexer::token_at(self.text, token.end)
    }

    pub fn at(&self, kind: Kind) -> bool {
        self.peek().kind == kind
    }

    /// Consumes white space and comments, and records the comments.
    pub fn skip_trivia(&mut self) {
        let (file, comments) = (self.file, &mut self.comments);
        self.position =
            lexer::skip_trivia(self.text, self.position, |range| comments.push(Span::new(file, range)));
    }

    pub fn bump(&mut self) -> Token {
        let token = self.peek();
        self.skip_trivia();
        self.position = token.end;
        token
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.bump();
        }
        is_there
    }

    /// Consumes a word that is a keyword only here.
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.text_of(self.peek()) == word && self.eat(Kind::Name)
    }

    pub fn expect(&mut self, kind: Kind, wanted: &str) -> Parsed<Token> {
        if self.at(kind) { Ok(self.bump()) } else { Err(self.expected(wanted)) }
    }

    pub fn expect_name(&mut self, wanted: &str) -> Parsed<Name> {
        let token = self.expect(Kind::Name, wanted)?;
        Ok(self.name_of(token))
    }

    /// The name of a field, which may be spelt like a keyword.
    pub fn expect_field_name(&mut self, wanted: &str) -> Parsed<Name> {
        if self.options.draft || !self.peek().kind.is_word() {
            return self.expect_name(wanted);
        }
        let token = self.bump();
        Ok(self.name_of(token))
    }

    pub fn name_of(&mut self, token: Token) -> Name {
        let name = Name::new(self.text_of(token), self.span(token.range()));
        if !name.text.is_ascii() {
            let error = Diagnostic::error(name.span, "a name can hold only ASCII letters, digits and `_`");
            self.report(error.help("other letters are fine in strings, comments and command words"));
        }
        name
    }

    /// Parses the inside of the brackets that the next token opens, and their closer.
    pub fn bracketed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let opener = self.bump();
        self.bracketed_from(opener, inside)
    }

    pub fn bracketed_from<T>(
        &mut self,
        opener: Token,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let context = Context { in_brackets: true, in_lambda: false, in_substitution: false, ..self.context };
        let value = self.within(context, |parser| parser.nested(inside))?;
        if self.eat(closer(opener.kind).0) { Ok(value) } else { Err(self.unclosed(opener)) }
    }

    /// A list in brackets, and whether it had a comma. A comma may follow the last item.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<(Vec<T>, bool)> {
        let end = closer(self.peek().kind).0;
        self.bracketed(|parser| {
            let (mut items, mut has_comma) = (Vec::new(), false);
            while !parser.at(end) && !parser.at(Kind::End) && !parser.at(Kind::Semicolon) {
                items.push(item(parser)?);
                if !parser.eat(Kind::Comma) {
                    break;
                }
                has_comma = true;
            }
            Ok((items, has_comma))
        })
    }

    pub fn within<T>(&mut self, context: Context, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = rule(self);
        self.context = outer;
        result
    }

    pub fn with_jumps<T>(&mut self, jumps: Jumps, rule: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.jumps, jumps);
        let result = rule(self);
        self.jumps = outer;
        result
    }

    /// Runs a rule one level further in.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            return Err(self.too_deep(format!("this is nested more than {MAX_NESTING} levels deep")));
        }
        self.nesting += 1;
        let result = rule(self);
        self.nesting -= 1;
        result
    }

    /// Runs a rule that builds one subtree, and may [`Self::deepen`] it.
    pub fn subtree<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        self.depth += 1;
        let result = self.deepen().and_then(|()| rule(self));
        self.depth -= 1;
        self.deepest = self.deepest.max(outer);
        result
    }

    /// Notes that all of the current subtree becomes the child of a new node.
    pub fn deepen(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest > MAX_TREE_DEPTH {
            return Err(self.too_deep(format!("this chain of operations is more than {MAX_TREE_DEPTH} long")));
        }
        Ok(())
    }

    #[cold]
    fn too_deep(&mut self, message: String) -> Failed {
        let span = self.span(self.peek().range());
        self.give_up(Diagnostic::error(span, message).help("move parts of it into variables or functions"))
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        if self.has_given_up {
            return;
        }
        self.error_count += 1;
        self.diagnostics.push(diagnostic);
        self.has_given_up = self.error_count == MAX_SYNTAX_ERRORS;
    }

    pub fn fail(&mut self, diagnostic: Diagnostic) -> Failed {
        self.report(diagnostic);
        Failed
    }

    /// Reports an error after which the rest of the text cannot be made sense of.
    pub fn give_up(&mut self, diagnostic: Diagnostic) -> Failed {
        self.report(diagnostic);
        self.has_given_up = true;
        Failed
    }

    /// Reports that the text ended inside something.
    pub fn run_out(&mut self, diagnostic: Diagnostic) -> Failed {
        self.ran_out |= self.error_count == 0;
        self.give_up(diagnostic)
    }

    #[cold]
    pub fn expected(&mut self, wanted: &str) -> Failed {
        self.expected_with(wanted, |error| error)
    }

    /// Fails at the next token. `explain` adds to the message, unless the token is itself the fault.
    #[cold]
    pub fn expected_with(&mut self, wanted: &str, explain: impl FnOnce(Diagnostic) -> Diagnostic) -> Failed {
        let token = self.peek();
        let span = self.span(token.range());
        let found = match token.kind {
            Kind::End => {
                let end = self.span_from(self.position);
                let error = Diagnostic::error(end, format!("expected {wanted}, found the end of the file"));
                self.ran_out |= self.error_count == 0;
                return self.fail(explain(error));
            }
            Kind::UnclosedComment => {
                let opener = self.span(token.start..token.start + 2);
                let help = "end it with `*/`; to pass a word that starts with `/*` to a command, quote it";
                return self.run_out(Diagnostic::error(opener, "this comment is never closed").help(help));
            }
            Kind::Quote => "a string".to_owned(),
            Kind::Backtick => "a backtick".to_owned(),
            Kind::Keyword(_) => format!("the keyword `{}`", self.text_of(token)),
            _ => format!("`{}`", excerpt(self.text_of(token))),
        };
        let rest = &self.text[token.start..];
        let slip = rest.chars().next().and_then(|first| characters::lookalike(first, span));
        let error = slip.or_else(|| habits::in_expression(rest, span)).unwrap_or_else(|| {
            let mut error = explain(Diagnostic::error(span, format!("expected {wanted}, found {found}")));
            error.help = error.help.or_else(|| self.advice_for_stray(token, wanted).map(Into::into));
            error
        });
        self.fail(error)
    }

    #[cold]
    pub fn unclosed(&mut self, opener: Token) -> Failed {
        let (span, symbol) = (self.span(opener.range()), self.text_of(opener));
        let wanted = closer(opener.kind).1;
        if self.at(Kind::End) {
            let error = Diagnostic::error(span, format!("this `{symbol}` is never closed"));
            return self.run_out(error.help(format!("add the matching {wanted}")));
        }
        self.expected_with(wanted, |error| error.secondary(span, format!("this `{symbol}` is still open")))
    }
}

fn closer(opener: Kind) -> (Kind, &'static str) {
    match opener {
        Kind::OpenParen => (Kind::CloseParen, "`)`"),
        Kind::OpenBracket => (Kind::CloseBracket, "`]`"),
        _ => (Kind::CloseBrace, "`}`"),
    }
}

/// As much of `text` as a message has room for.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
