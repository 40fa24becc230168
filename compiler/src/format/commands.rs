//! Commands, which are printed only from a source.
//!
//! Invariant: a word is copied as it was written, and a command's words break only where they did.
//! Such a break is marked with `\`, which does not depend on indentation.

use super::document::Group;
use super::printer::Printer;
use crate::source::Span;
use crate::syntax::ast::{Command, CommandList, EnvironmentVariable, Pipeline, Redirection, Word, WordPiece};

enum Part<'a> {
    Variable(&'a EnvironmentVariable),
    Word(&'a Word),
    Redirection(&'a Redirection),
}

impl Part<'_> {
    fn span(&self) -> Span {
        match self {
            Self::Variable(variable) => variable.name.span.to(variable.value.span),
            Self::Word(word) => word.span,
            Self::Redirection(redirection) => redirection.span,
        }
    }
}

impl<'a> Printer<'a> {
    pub fn commands(&mut self, list: &'a CommandList) {
        self.group(Group::Hanging, |printer| {
            printer.pipeline(&list.first);
            let mut previous = list.first.span;
            for (operator, pipeline) in &list.rest {
                printer.joint(previous, operator.symbol(), pipeline.span);
                printer.pipeline(pipeline);
                previous = pipeline.span;
            }
            if let Some(tail) = &list.tail {
                printer.joint(previous, tail.operator.symbol(), tail.body.span);
                printer.tail(&tail.body);
            }
        });
        if list.is_background {
            self.out.text(" &");
        }
    }

    fn pipeline(&mut self, pipeline: &'a Pipeline) {
        self.group(Group::Aligned, |printer| {
            for (index, stage) in pipeline.stages.iter().enumerate() {
                if index > 0 {
                    printer.joint(pipeline.stages[index - 1].span, "|", stage.span);
                }
                printer.command(stage);
            }
        });
    }

    /// What was spread over lines stays so, with its operators at their starts.
    fn joint(&mut self, before: Span, symbol: &'a str, after: Span) {
        self.line_comments(after.start);
        if self.has_line_end(before.end, after.start) {
            self.out.force_break();
        }
        self.out.line();
        self.word(symbol);
    }

    pub fn command(&mut self, command: &'a Command) {
        let words = command.variables.iter().map(Part::Variable).chain(command.words.iter().map(Part::Word));
        let mut parts: Vec<Part> = words.chain(command.redirections.iter().map(Part::Redirection)).collect();
        parts.sort_by_key(|part| part.span().start);
        let mut previous: Option<Span> = None;
        for part in parts {
            if let Some(previous) = previous {
                self.gap(previous.end, part.span().start);
            }
            match part {
                Part::Variable(variable) => {
                    self.name(&variable.name);
                    self.out.text("=");
                    self.command_word(&variable.value);
                }
                Part::Word(word) => self.command_word(word),
                Part::Redirection(redirection) => self.redirection(redirection),
            }
            previous = Some(part.span());
        }
    }

    fn gap(&mut self, start: u32, end: u32) {
        if self.has_line_end(start, end) {
            // A comment leaves no room for the backslash; there the deeper indentation serves.
            if self.has_comment_before(end) {
                self.trailing_comments(end);
            } else {
                self.out.text(" \\");
            }
            self.out.hard_line();
        }
        self.out.space();
    }

    fn redirection(&mut self, redirection: &'a Redirection) {
        self.leading_comments(redirection.span.start);
        self.verbatim(redirection.operator_span);
        if let Some(target) = &redirection.target {
            self.gap(redirection.span.start, target.span.start);
            self.command_word(target);
        }
    }

    fn command_word(&mut self, word: &'a Word) {
        self.leading_comments(word.span.start);
        let values = word.pieces.iter().flat_map(|piece| match piece {
            WordPiece::Quoted(string) => string.interpolated().collect(),
            WordPiece::Value(value) => vec![value],
            WordPiece::Bare(_) | WordPiece::Home => Vec::new(),
        });
        self.copy(word.span, values);
    }
}
