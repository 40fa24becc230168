//! Wording that errors share, and the order in which they are shown.

use super::infer::table::InferenceTable;
use super::symbols::Function;
use super::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::Span;

/// The type as far as it is known.
pub(super) fn display(table: &mut InferenceTable, ty: Ty) -> String {
    let ty = table.resolve(ty);
    table.types.display(ty)
}

/// What a message calls a function.
pub(super) fn title(function: &Function) -> String {
    match function {
        _ if function.is_lambda() => "the lambda".into(),
        _ if function.is_library => "the builtin".into(),
        _ => format!("`{}`", function.name),
    }
}

pub(super) fn oversized_type(span: Span) -> Diagnostic {
    let message = format!("a type here is too large: it has more than {} parts", limits::MAX_TYPE_SIZE);
    Diagnostic::error(span, message).help("use an array, or declare the value as `any`")
}

pub(super) fn invalid_key(ty: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("a map's keys cannot be of type {ty}"))
        .help("keys are ints, bools or strings: try `key.toString()`")
}

/// Sorts diagnostics, and drops the repeats that come of checking a function several times.
pub fn tidy(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|diagnostic| (diagnostic.primary.span, !diagnostic.is_error()));
    diagnostics.dedup_by_key(|diagnostic| diagnostic.primary.span);
    let mut counts = [0; 2];
    diagnostics.retain(|diagnostic| {
        let count = &mut counts[usize::from(diagnostic.is_error())];
        *count += 1;
        *count <= limits::MAX_TYPE_ERRORS
    });
    diagnostics
}

/// `1 argument`, `2 arguments`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
