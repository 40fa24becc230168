//! Commands.
//!
//! Invariant: a word is copied as it was written, and a command's words break only where they did.
//! Such a break is marked with `\`, which does not depend on indentation.

use super::document::Group;
use super::literals::{escape, interpolation, quote};
use super::printer::Printer;
use crate::source::Span;
use crate::syntax::ast::{Command, CommandList, Expr, ExprKind, Pipeline, Redirection, Word, WordPiece};
use crate::syntax::{self, REDIRECTIONS, lexer};

enum Part<'a> {
    Word(&'a Word),
    Redirection(&'a Redirection),
}

impl Part<'_> {
    fn span(&self) -> Span {
        match self {
            Self::Word(word) => word.span,
            Self::Redirection(redirection) => redirection.span,
        }
    }
}

impl<'a> Printer<'a> {
    pub fn commands(&mut self, list: &'a CommandList) {
        self.group(Group::Indented, |printer| {
            printer.pipeline(&list.first);
            let mut previous = list.first.span;
            for (operator, pipeline) in &list.rest {
                printer.joint(previous, operator.symbol(), pipeline.span);
                printer.pipeline(pipeline);
                previous = pipeline.span;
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
        let words = command.words.iter().map(Part::Word);
        let mut parts: Vec<Part> = words.chain(command.redirections.iter().map(Part::Redirection)).collect();
        if self.source.is_some() {
            parts.sort_by_key(|part| part.span().start);
        }
        let mut previous: Option<Span> = None;
        for part in parts {
            if let Some(previous) = previous {
                self.gap(previous.end, part.span().start);
            }
            match part {
                Part::Word(word) => self.command_word(word, previous.is_none()),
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
        let symbol = REDIRECTIONS.iter().find(|(_, kind)| *kind == redirection.kind);
        self.out.text(symbol.expect("every kind has a symbol").0);
        if let Some(path) = &redirection.path {
            self.gap(redirection.span.start, path.span.start);
            self.command_word(path, false);
        }
    }

    fn command_word(&mut self, word: &'a Word, is_program: bool) {
        self.leading_comments(word.span.start);
        if !self.copy(word.span) {
            self.out.text(spell(word, is_program));
        }
    }
}

fn spell(word: &Word, is_program: bool) -> String {
    let mut spelled = String::new();
    // Backwards, because how a name is spelled depends on what follows it.
    for piece in word.pieces.iter().rev() {
        let text = match piece {
            WordPiece::Home => "~".to_owned(),
            WordPiece::Bare(name) if word.pieces.len() == 1 && can_stand_bare(&name.text, is_program) => {
                name.text.clone()
            }
            WordPiece::Bare(name) if word.pieces.len() > 1 && can_join_bare(&name.text) => name.text.clone(),
            WordPiece::Bare(name) => format!("\"{}\"", escape(name.text.as_bytes())),
            WordPiece::Quoted(Expr { kind: ExprKind::String(parts), .. }) => quote(parts),
            WordPiece::Quoted(value) | WordPiece::Value(value) => interpolation(value, &spelled),
        };
        spelled.insert_str(0, &text);
    }
    if spelled.is_empty() { "\"\"".to_owned() } else { spelled }
}

fn is_plain(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-+./,:=@%".contains(&byte))
}

/// Among other pieces, only a path's tail is sure to be read back as it is.
fn can_join_bare(text: &str) -> bool {
    is_plain(text) && text.starts_with('/') && !text.contains("//") && !text.contains('=') && text != "/"
}

/// Whether a whole word needs no quotes. The first two must not make the statement look like an
/// assignment, a declaration, an increment or another statement.
fn can_stand_bare(text: &str, is_program: bool) -> bool {
    if !is_plain(text)
        || text.starts_with("//")
        || matches!(text.as_bytes(), [b':' | b'=', ..] | [_, b'=', ..])
    {
        return false;
    }
    if !is_program {
        return true;
    }
    let name = &text[..lexer::name_length(text)];
    let is_reserved = syntax::is_keyword(name)
        || syntax::is_foreign_keyword(name)
        || matches!(name, "try" | "throw" | "defer");
    let starts_command = !name.is_empty() || text.starts_with(['.', '/']);
    starts_command
        && !is_reserved
        && !text.contains([':', '='])
        && !text.ends_with("++")
        && !text.ends_with("--")
}
