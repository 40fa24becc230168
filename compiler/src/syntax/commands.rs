//! Commands: words, pipelines and lists.
//!
//! Invariant: a command never takes in the next line unless the script shows that it should, so a
//! forgotten `;` after `rm -r build` is an error and not more arguments.

use std::cell::OnceCell;

use super::ast::{
    BinaryOp, Command, CommandList, Expr, ExprKind, Name, Pipeline, StmtKind, Tail, Word, WordPiece,
};
use super::lexer::{self, Kind};
use super::parser::{Context, Failed, Parsed, Parser};
use super::{characters, keywords};
use crate::diagnostic::Diagnostic;

/// Where a list stands. Only a statement can have a tail.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Statement,
    Elsewhere,
}

/// The line on which a command starts.
pub(super) struct FirstLine<'a> {
    start: usize,
    /// Found only when needed, since finding it takes as long as the line is.
    indentation: OnceCell<&'a str>,
}

fn ends_word(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r' | ';' | '|' | '&' | '`' | '(' | ')')
}

pub(super) fn at_word_end(text: &str) -> bool {
    text.chars().next().is_none_or(ends_word)
}

/// Whether a word that starts with `text` starts with the home folder.
pub(super) fn starts_with_home(text: &str) -> bool {
    text.strip_prefix('~').is_some_and(|rest| at_word_end(rest) || rest.starts_with(['/', '"', '\'', '$']))
}

impl<'a> Parser<'a> {
    pub(super) fn command_statement(&mut self) -> Parsed<StmtKind> {
        let start = self.peek().start;
        if after_continuation(&self.text[start..]).is_some() {
            let error = Diagnostic::error(
                self.span(start..start + 1),
                "there is no command here for `\\` to continue",
            );
            return Err(self.fail(error.help("remove it: a statement can start on any line")));
        }
        let list = self.command_list(Place::Statement)?;
        if self.at(Kind::Backtick) && !self.peek().is_on_new_line && list.tail.is_none() {
            let error =
                Diagnostic::error(self.span(self.peek().range()), "backticks cannot be a command's argument");
            return Err(self.fail(error.help("to pass a command's output, write `$(command)`")));
        }
        Ok(StmtKind::Command(list))
    }

    /// A command in backticks.
    pub(super) fn capture(&mut self) -> Parsed<CommandList> {
        let opener = self.bump();
        let list = self.nested(|parser| parser.command_list(Place::Elsewhere))?;
        if self.eat(Kind::Backtick) {
            return Ok(list);
        }
        let opener = self.span(opener.range());
        Err(self.expected_with("a closing backtick", |error| {
            error
                .secondary(opener, "the command starts here")
                .help("backticks hold one pipeline, or several joined by `&&` or `||`")
        }))
    }

    /// `$(command)`.
    pub(super) fn substitution(&mut self) -> Parsed<Expr> {
        let opener = self.bump();
        let opener_span = self.span(opener.range());
        if self.rest().starts_with('(') {
            let error = Diagnostic::error(opener_span, "there is no `$((...))`");
            return Err(self.fail(error.help("write the sum as it is; in a command, write \"${a + b}\"")));
        }
        let context = Context { in_substitution: true, ..Context::default() };
        let list =
            self.within(context, |parser| parser.nested(|parser| parser.command_list(Place::Elsewhere)))?;
        if self.eat(Kind::CloseParen) {
            return Ok(self.expr_from(opener.start, ExprKind::Substitution(list)));
        }
        Err(self.expected_with("`)`", |error| {
            error
                .secondary(opener_span, "the command starts here")
                .help("`$(...)` holds one pipeline, or several joined by `&&` or `||`")
        }))
    }

    /// What follows the keyword `alias`.
    pub(super) fn alias(&mut self) -> Parsed<StmtKind> {
        let name = self.expect_name("the alias's name")?;
        // The `=` is taken alone, whatever the command starts with.
        if !self.text_of(self.peek()).starts_with('=') {
            return Err(self.expected_with("`=`", |error| error.help("write `alias name = command;`")));
        }
        self.skip_trivia();
        self.position += 1;
        let CommandList { first, rest, is_background, span, .. } = self.command_list(Place::Elsewhere)?;
        match <[Command; 1]>::try_from(first.stages) {
            Ok([command]) if rest.is_empty() && !is_background && command.redirections.is_empty() => {
                Ok(StmtKind::Alias { name, command })
            }
            _ => {
                let error = Diagnostic::error(span, "an alias stands for one program and its arguments");
                Err(self.fail(error.help("for a pipe, a redirection, `&&`, `||` or `&`, write a function")))
            }
        }
    }

    fn command_list(&mut self, place: Place) -> Parsed<CommandList> {
        let line = FirstLine { start: self.peek().start, indentation: OnceCell::new() };
        let first = self.pipeline(&line)?;
        let (mut rest, mut tail) = (Vec::new(), None);
        while let Some(operator) = self.at_list_operator() {
            self.bump();
            if place == Place::Statement && self.at_tail(&line) {
                tail = Some(Box::new(Tail { operator, body: self.tail()? }));
            } else {
                rest.push((operator, self.pipeline(&line)?));
            }
        }
        let is_background = self.eat_symbol('&');
        if is_background {
            self.check_background(!rest.is_empty() || tail.is_some())?;
        }
        Ok(CommandList { first, rest, tail, is_background, span: self.span_from(line.start) })
    }

    pub(super) fn at_list_operator(&self) -> Option<BinaryOp> {
        match self.peek().kind {
            Kind::Operator(operator) if operator.is_logical() => Some(operator),
            _ => None,
        }
    }

    fn check_background(&mut self, is_list: bool) -> Parsed<()> {
        let (ampersand, next) = (self.span_from(self.position - 1), self.peek());
        let (message, help) = if self.context.in_substitution {
            ("`$(...)` waits for its command, so that cannot run in the background", "remove the `&`")
        } else if is_list {
            ("a list with `&&` or `||` cannot run in the background", "run a single pipeline with `&`")
        } else if !next.is_on_new_line
            && !at_word_end(&self.text[next.start..])
            && next.kind != Kind::CloseBrace
        {
            (
                "`&` must be the last thing in a command",
                "write `&;` before the next command, or quote a `&` that is text",
            )
        } else {
            return Ok(());
        };
        Err(self.fail(Diagnostic::error(ampersand, message).help(help)))
    }

    /// Consumes a lone `|` or `&`, even where an expression would read `|=`.
    fn eat_symbol(&mut self, symbol: char) -> bool {
        let is_there =
            self.text_of(self.peek()).strip_prefix(symbol).is_some_and(|rest| !rest.starts_with(symbol));
        if is_there {
            self.skip_trivia();
            self.position += 1;
        }
        is_there
    }

    pub(super) fn pipeline(&mut self, line: &FirstLine<'a>) -> Parsed<Pipeline> {
        let first = self.command(line)?;
        let (mut span, mut stages) = (first.span, vec![first]);
        while self.eat_symbol('|') {
            let stage = self.command(line)?;
            span = span.to(stage.span);
            stages.push(stage);
        }
        Ok(Pipeline { stages, span })
    }

    fn command(&mut self, line: &FirstLine<'a>) -> Parsed<Command> {
        let (mut words, mut redirections) = (Vec::new(), Vec::new());
        let mut extent: Option<(usize, usize)> = None;
        while self.seek_word(extent.map(|_| line))? {
            let start = extent.map_or(self.position, |(start, _)| start);
            match self.redirection(line)? {
                Some(redirection) => redirections.push(redirection),
                None => words.push(self.word()?),
            }
            extent = Some((start, self.position));
        }
        match extent {
            Some((start, end)) if !words.is_empty() => {
                let variables = self.take_variables(&mut words);
                Ok(Command { variables, words, redirections, span: self.span(start..end) })
            }
            _ => Err(self.expected("a command")),
        }
    }

    /// Moves to the command's next word, if it has one. `line` is absent where a word must follow.
    pub(super) fn seek_word(&mut self, line: Option<&FirstLine<'a>>) -> Parsed<bool> {
        let mut is_continued = false;
        loop {
            let next = self.peek();
            let ahead = &self.text[next.start..];
            if next.is_on_new_line && line.is_some_and(|line| !self.is_indented_past(line, next.start)) {
                return Ok(false);
            }
            if self.eat_line_continuation() {
                is_continued = true;
                continue;
            }
            return match next.kind {
                Kind::UnclosedComment => Err(self.expected("an argument")),
                Kind::End if is_continued => Err(self.expected("the rest of the command")),
                Kind::CloseParen if self.context.in_lambda || self.context.in_substitution => Ok(false),
                Kind::OpenParen | Kind::CloseParen => Err(self.parenthesis_in_command()),
                Kind::CloseBrace if self.closes_block(next.end) || next.is_on_new_line => Ok(false),
                _ if at_word_end(ahead) && !ahead.starts_with("&>") => Ok(false),
                _ => {
                    self.skip_trivia();
                    Ok(true)
                }
            };
        }
    }

    /// Consumes a `\` that ends its line.
    pub(super) fn eat_line_continuation(&mut self) -> bool {
        let Some(after) = after_continuation(&self.text[self.peek().start..]) else { return false };
        self.skip_trivia();
        self.position = self.text.len() - after.len() + usize::from(!after.is_empty());
        true
    }

    /// Tabs and spaces cannot be compared, so a deeper line must start as the first one does.
    fn is_indented_past(&self, line: &FirstLine<'a>, offset: usize) -> bool {
        let first = line.indentation.get_or_init(|| lexer::indentation(self.text, line.start));
        lexer::indentation(self.text, offset).strip_prefix(first).is_some_and(|deeper| !deeper.is_empty())
    }

    /// A `}` is an ordinary word, but not when it plainly ends `{ echo done }`.
    fn closes_block(&self, brace_end: usize) -> bool {
        let next = lexer::token_at(self.text, brace_end);
        let follows_block = match self.text_of(next) {
            "" | ")" | "else" | "catch" => true,
            "while" => self.after(next).kind == Kind::OpenParen,
            _ => next.is_on_new_line,
        };
        self.context.in_block && follows_block || self.context.in_value_arm
    }

    #[cold]
    fn parenthesis_in_command(&mut self) -> Failed {
        let token = self.peek();
        let message = format!("a command cannot hold an unquoted `{}`", self.text_of(token));
        let name_start = keywords::start_of_name(self.text, token.start);
        let before = self.text[..name_start].trim_end();
        let help = if name_start < token.start && (before.ends_with("||") || before.ends_with("&&")) {
            "only a function's call can follow `&&` or `||`, and not within backticks or `$(...)`; \
             for any other statement, write a block"
        } else {
            "quote it to pass it as text; if this statement is meant as an expression, put it in parentheses"
        };
        self.fail(Diagnostic::error(self.span(token.range()), message).help(help))
    }

    pub(super) fn word(&mut self) -> Parsed<Word> {
        let start = self.position;
        let mut pieces = Vec::new();
        self.refuse_f_string()?;
        if starts_with_home(self.rest()) {
            self.position += 1;
            pieces.push(WordPiece::Home);
        }
        while !self.at_word_break() {
            let piece_start = self.position;
            pieces.push(if self.at_quote() {
                WordPiece::Quoted(self.string()?)
            } else if self.at_substitution() {
                WordPiece::Value(self.substitution()?)
            } else if self.at_dollar_value() {
                match self.dollar_value()? {
                    Some(value) => WordPiece::Value(value),
                    None => WordPiece::Quoted(self.expr_from(piece_start, ExprKind::String(Vec::new()))),
                }
            } else {
                WordPiece::Bare(self.bare_text()?)
            });
        }
        Ok(Word { pieces, span: self.span_from(start) })
    }

    /// A backslash at the end of a line joins two halves of a word, but is no part of a whole one.
    fn at_word_break(&self) -> bool {
        let rest = self.rest();
        rest == "\\" || at_word_end(rest.strip_prefix("\\\n").unwrap_or(rest))
    }

    fn at_quote(&self) -> bool {
        matches!(self.rest().as_bytes(), [b'"' | b'\'', ..] | [b'$', b'"' | b'\'', ..])
    }

    fn at_substitution(&self) -> bool {
        self.rest().starts_with("$(")
    }

    fn bare_text(&mut self) -> Parsed<Name> {
        let start = self.position;
        let mut text = String::new();
        while !(self.at_word_break() || self.at_quote() || self.at_dollar_value() || self.at_substitution()) {
            let rest = self.rest();
            let mut characters = rest.chars();
            let Some(character) = characters.next() else { break };
            if character == '\\' {
                text.extend(characters.next().filter(|&escaped| escaped != '\n'));
                self.position = self.text.len() - characters.as_str().len();
                continue;
            }
            let span = self.span(self.position..self.position + character.len_utf8());
            if characters::is_slip_in_word(character, text.chars().next_back())
                && let Some(error) = characters::lookalike(character, span)
            {
                return Err(self.fail(error));
            }
            text.push(character);
            self.position += character.len_utf8();
        }
        Ok(Name::new(text, self.span_from(start)))
    }
}

/// What follows a `\` that ends its line, if the text starts with one.
fn after_continuation(text: &str) -> Option<&str> {
    let after = text.strip_prefix('\\')?.trim_start_matches([' ', '\t', '\r']);
    (after.starts_with('\n') || after.is_empty()).then_some(after)
}
