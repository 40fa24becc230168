//! Commander's one style, for scripts that people wrote and for trees that a front end made.
//!
//! Invariant: formatting never changes what a script means. [`format`] parses its own output, and
//! refuses rather than return text whose tree or comments differ.

mod chains;
mod commands;
mod comments;
mod document;
mod expressions;
mod literals;
mod matches;
mod printer;
mod statements;
#[cfg(test)]
mod tests;
mod types;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::syntax::ast::Script;
use crate::syntax::{self, ParseOptions};
use printer::Printer;

/// A comment that had to move can change the layout around it, so formatting repeats until the
/// text settles. Nearly every script does so at once.
const MAX_PASSES: usize = 5;

/// Formats decoded text, or gives its syntax errors. Draft syntax comes out as current syntax that
/// reads the same in both.
pub fn format(file: FileId, text: &str, options: ParseOptions) -> Result<String, Vec<Diagnostic>> {
    let (mut script, diagnostics) = syntax::parse(file, text, options);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    let (tree, comments) = (syntax::dump(&script), comment_texts(&script, text));
    let mut current = text.to_owned();
    for _ in 0..MAX_PASSES {
        let formatted = Printer::with_source(&current, &script.comments, options.draft).script(&script);
        if formatted == current {
            return Ok(current);
        }
        let read_faithfully = |options| {
            let (reparsed, diagnostics) = syntax::parse(file, &formatted, options);
            let is_faithful = !diagnostics.iter().any(Diagnostic::is_error)
                && syntax::dump(&reparsed) == tree
                && comment_texts(&reparsed, &formatted) == comments;
            is_faithful.then_some(reparsed)
        };
        let Some(reparsed) = read_faithfully(options) else { break };
        if options.draft && read_faithfully(ParseOptions { draft: false, ..options }).is_none() {
            break;
        }
        (script, current) = (reparsed, formatted);
    }
    let error = Diagnostic::error(
        Span::new(file, 0..0),
        "this script cannot be formatted safely, so it was left alone",
    );
    Err(vec![error.help("this is a fault in the formatter, not in the script")])
}

/// Writes out a tree that has no Commander source. Its spans and comments are ignored. Its
/// names must be valid, and it must hold no commands: a front end leaves those to its support code.
pub fn print(script: &Script) -> String {
    Printer::default().script(script)
}

fn comment_texts<'a>(script: &Script, text: &'a str) -> Vec<&'a str> {
    script.comments.iter().map(|comment| text[comment.range()].trim_end()).collect()
}
