//! From bytes to text, and from text to the syntax tree.
//!
//! Invariant: any text gives a tree, in time that grows in line with its length. The tree holds an
//! `Error` node only if an error has been reported.

pub mod ast;
mod characters;
mod commands;
mod control;
mod dump;
mod encoding;
mod expressions;
mod functions;
mod habits;
mod interactive;
pub mod keywords;
pub(crate) mod lexer;
pub mod nodes;
mod numbers;
mod parser;
pub(crate) mod precedence;
mod recovery;
mod statements;
mod strings;
#[cfg(test)]
mod tests;
mod types;

pub(crate) use characters::lookalike;
pub(crate) use commands::REDIRECTIONS;
pub use dump::{dump, same_tree};
pub use encoding::{Decoded, Problem, decode, load};
pub(crate) use habits::is_foreign_keyword;
pub use interactive::{is_unfinished, parse_entry};
pub use lexer::is_keyword;

use crate::diagnostic::Diagnostic;
use crate::source::FileId;

#[derive(Clone, Copy, Debug, Default)]
pub struct ParseOptions {
    /// Allows ASCII only.
    pub strict: bool,
    /// Reads the syntax of the language's first draft.
    pub draft: bool,
    /// For the REPL: the final `;` is optional, and an entry that is wholly one expression is read
    /// as one. A lone name stays a command, and so does `ls -a`. See also [`parse_entry`].
    pub interactive: bool,
}

/// Parses decoded text. The diagnostics may include warnings.
pub fn parse(file: FileId, text: &str, options: ParseOptions) -> (ast::Script, Vec<Diagnostic>) {
    if options.interactive {
        return parse_entry(file, text, options, |_| !interactive::has_option_or_path(text));
    }
    let mut parser = parser::Parser::new(file, text, options);
    let statements = parser.script();
    parser.finish(statements)
}
