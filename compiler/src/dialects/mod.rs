//! Front ends for Commander's sibling languages. Each gives a Commander tree whose spans point into
//! the original file, behind the support code, written in Commander, that the tree calls.
//!
//! Invariant: a tree that comes without an error passes the checker. A fault of types in these
//! languages belongs to run time, where the support code words it in the language's own terms.

pub mod acl;
pub mod commascript;
mod flow;
pub mod kolibri;
mod names;
mod support;
mod tokens;
mod tree;

pub(crate) use names::Names;

use crate::diagnostic::Diagnostic;
use crate::limits::MAX_SYNTAX_ERRORS;
use crate::source::Span;
use crate::syntax::ast;

/// A parser stops at its first error.
pub type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The script is empty if there are errors.
pub type Translation = (ast::Script, Vec<Diagnostic>);

fn refuse<T>(span: Span, message: impl Into<String>, help: &str) -> Parsed<T> {
    Err(Diagnostic::error(span, message).help(help).into())
}

fn finish(script: ast::Script, mut diagnostics: Vec<Diagnostic>) -> Translation {
    diagnostics.sort_by_key(|diagnostic| (!diagnostic.is_error(), diagnostic.primary.span));
    diagnostics.truncate(MAX_SYNTAX_ERRORS);
    let has_errors = diagnostics.iter().any(Diagnostic::is_error);
    (if has_errors { ast::Script::default() } else { script }, diagnostics)
}

/// `1 argument`, `2 arguments`.
fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The support functions that run the program which their first argument, an array of words, starts with.
pub const LAUNCHERS: [&str; 4] = ["runProgram", "runIntoFile", "runOntoFile", "outputOf"];
