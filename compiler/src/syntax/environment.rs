//! Environment variables that are set for one command, as in `LANG=C sort names;`.
//!
//! Invariant: a statement that parses as an expression is one, so `n=a -b;` subtracts.

use super::ast::{EnvironmentVariable, Name, StmtKind, Word, WordPiece};
use super::commands::starts_with_home;
use super::lexer::{self, Keyword, Kind};
use super::parser::{Parsed, Parser};
use super::speculation::Question;

impl Parser<'_> {
    /// Whether the statement ahead is a command that starts with `NAME=value`.
    pub(super) fn at_command_with_variables(&mut self) -> bool {
        self.at_variable()
            && self.ask(Question::SetsVariables, |parser| {
                parser.try_ahead(|parser| parser.program_follows_variables().unwrap_or(false))
                    && parser.end_of(Self::whole_assignment).is_none()
            })
    }

    fn whole_assignment(&mut self) -> Parsed<StmtKind> {
        let assignment = self.declaration_or_expression()?;
        self.end_statement(assignment)
    }

    pub(super) fn at_variable(&self) -> bool {
        self.at(Kind::Name) && variable_name(&self.text[self.peek().start..]).is_some()
    }

    /// Demands what looks like a program, so that a slip such as `n=1 +;` stays a syntax error.
    fn program_follows_variables(&mut self) -> Parsed<bool> {
        let mut is_first = true;
        while self.at_variable() {
            self.skip_trivia();
            let word = self.word()?;
            let value = self.text[word.span.range()].split_once('=').map_or("", |(_, value)| value);
            let opens_collection = value.starts_with(['[', '{']) && !value.ends_with([']', '}']);
            // `n=1` alone on its line has lost its `;`.
            if opens_collection || std::mem::take(&mut is_first) && self.peek().is_on_new_line {
                return Ok(false);
            }
            while self.eat_line_continuation() {}
        }
        let is_keyword_program =
            matches!(self.peek().kind, Kind::Keyword(Keyword::True | Keyword::False | Keyword::Timeout));
        Ok(is_keyword_program || self.at_command())
    }

    /// Takes the variables off the front of a command's words. With no word after them, they stay words.
    pub(super) fn take_variables(&self, words: &mut Vec<Word>) -> Vec<EnvironmentVariable> {
        let is_variable = |word: &Word| variable_name(&self.text[word.span.range()]).is_some();
        let program = words.iter().position(|word| !is_variable(word)).unwrap_or(0);
        words.drain(..program).map(|word| self.split_variable(word)).collect()
    }

    fn split_variable(&self, Word { mut pieces, span }: Word) -> EnvironmentVariable {
        let name = variable_name(&self.text[span.range()]).expect("the word starts with `NAME=`");
        let (start, end) = (span.range().start, span.range().end);
        let value_start = start + name.len() + "=".len();
        let has_home = starts_with_home(&self.text[value_start..end]);
        if let WordPiece::Bare(first) = &mut pieces[0] {
            let taken = value_start - start + usize::from(has_home);
            first.text.drain(..taken);
            first.span = self.span(start + taken..first.span.range().end);
        }
        pieces.retain(|piece| !matches!(piece, WordPiece::Bare(bare) if bare.text.is_empty()));
        if has_home {
            pieces.insert(0, WordPiece::Home);
        }
        EnvironmentVariable {
            name: Name::new(name, self.span(start..start + name.len())),
            value: Word { pieces, span: self.span(value_start..end) },
        }
    }
}

/// The name, if `text` starts with `NAME=`.
fn variable_name(text: &str) -> Option<&str> {
    let (name, rest) = text.split_at(lexer::name_length(text));
    (!name.is_empty() && rest.starts_with('=')).then_some(name)
}
