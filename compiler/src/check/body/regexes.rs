//! Regular expressions and replacements that are written as literals.
//!
//! Invariant: the runtime's own parsers judge them, so what is refused here would have failed there.

use commander_runtime::{Export, pattern_problem, replacement_problem};

use crate::builtins::{Builtin, Implementation, Shape};
use crate::check::hir::{Expr, ExprKind};
use crate::diagnostic::Diagnostic;

/// What is wrong with the literals among the `arguments` of a builtin that takes a pattern.
pub(super) fn literal_error(row: &Builtin, arguments: &[Expr]) -> Option<Diagnostic> {
    let position = row.params.iter().position(|(_, shape)| matches!(shape, Shape::Pattern))?;
    let (pattern, later) = arguments[position..].split_first()?;
    let source = literal(pattern)?;
    if let Some(problem) = pattern_problem(source) {
        return Some(Diagnostic::error(pattern.span, "this pattern is not valid").label(problem));
    }
    let (Implementation::Runtime(Export::ReplaceMatches), [replacement]) = (row.implementation, later) else {
        return None;
    };
    let problem = replacement_problem(source, literal(replacement)?)?;
    let error = Diagnostic::error(replacement.span, "this replacement names an unknown group").label(problem);
    Some(error.help("for a dollar sign, write `$$`; to end a group's name or number, write `${name}`"))
}

fn literal(argument: &Expr) -> Option<&[u8]> {
    match &argument.kind {
        ExprKind::String(text) => Some(text),
        _ => None,
    }
}
