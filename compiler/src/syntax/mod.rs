//! From bytes to text, and from text to the syntax tree.
//!
//! Invariant: any text gives a tree, in time that grows in line with its length. The tree holds an
//! `Error` node only if an error has been reported.

pub mod ast;
mod characters;
mod command_or_expression;
mod commands;
mod control;
mod declarations;
mod dump;
mod encoding;
mod environment;
mod expressions;
mod formats;
mod functions;
mod habits;
mod interactive;
pub mod keywords;
pub(crate) mod lexer;
mod matches;
mod named;
pub mod nodes;
mod numbers;
mod parser;
mod patterns;
pub(crate) mod precedence;
mod recovery;
mod redirections;
mod speculation;
mod statements;
mod strings;
mod tails;
#[cfg(test)]
mod tests;
mod type_declarations;
mod types;

pub(crate) use characters::lookalike;
pub use dump::{dump, same_tree};
pub use encoding::{Decoded, Problem, decode, load};
pub(crate) use habits::is_foreign_keyword;
pub use interactive::{is_unfinished, parse_entry};

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};

#[derive(Clone, Copy, Debug, Default)]
pub struct ParseOptions {
    /// Allows ASCII only.
    pub strict: bool,
    /// Reads the syntax of the language's first draft.
    pub draft: bool,
    /// The final `;` is optional, as it is in an entry of the REPL: see [`parse_entry`].
    pub interactive: bool,
}

/// Parses decoded text. The diagnostics are all errors.
pub fn parse(file: FileId, text: &str, options: ParseOptions) -> (ast::Script, Vec<Diagnostic>) {
    parse_with_programs(file, text, options, &[])
}

/// As [`parse`], but the operands of `&&` and `||` at `programs` are commands, whatever else they read as.
pub fn parse_with_programs(
    file: FileId,
    text: &str,
    options: ParseOptions,
    programs: &[Span],
) -> (ast::Script, Vec<Diagnostic>) {
    let mut parser = parser::Parser::new(file, text, options);
    parser.programs.extend(programs.iter().filter(|span| span.file == file).map(|span| span.range().start));
    let statements = parser.script();
    parser.finish(statements)
}
