//! Wording that errors share, and the order in which they are shown.

use super::infer::table::InferenceTable;
use super::symbols::Function;
use super::types::{Ty, TyKind, Types};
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

/// The error if `ty`, which is resolved, cannot be the key of a map.
pub(super) fn invalid_key(types: &Types, ty: Ty, span: Span) -> Option<Diagnostic> {
    let obstacle = types.obstacle_to_key(ty)?;
    let error = Diagnostic::error(span, format!("a map's keys cannot be of type {}", types.display(ty)));
    let shown = types.display(obstacle);
    let error = error.label(match types.kind(obstacle) {
        TyKind::Declared(_) if types.has_fields(obstacle) => format!("`{shown}` contains itself"),
        TyKind::Declared(_) => format!("a variant of `{shown}` has fields"),
        _ if obstacle != ty => format!("it holds {shown}"),
        _ => String::new(),
    });
    Some(error.help(match types.kind(obstacle) {
        TyKind::Optional(_) => "a key cannot be `none`: give a fallback with `??`",
        _ => "keys are ints, bools, strings, variants without fields, and tuples or records of those: try `key.toString()`",
    }))
}

/// Adds to an error about the name `wrong` the nearest of those `known`, or else lists them.
pub(super) fn suggest(error: Diagnostic, wrong: &str, noun: &str, known: &[&str]) -> Diagnostic {
    const MOST_LISTED: usize = 12;
    let error = error.did_you_mean(wrong, known.iter().copied());
    let mut listed = Vec::from_iter(known.iter().take(MOST_LISTED).map(|name| format!("`{name}`")));
    listed.extend((known.len() > MOST_LISTED).then(|| format!("{} more", known.len() - MOST_LISTED)));
    match &listed[..] {
        _ if error.help.is_some() => error,
        [] => error,
        [only] => error.help(format!("its only {noun} is {only}")),
        [others @ .., last] => error.help(format!("its {noun}s are {} and {last}", others.join(", "))),
    }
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
