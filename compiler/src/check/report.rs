//! Recording errors, and the wording that several of them share.
//!
//! Invariant: an error points into the script, never into library code.

use super::Checker;
use super::symbols::{FunctionId, FunctionSyntax};
use super::typed::{Expr, ExprKind};
use super::types::{Ty, TyKind};
use crate::builtins;
use crate::diagnostic::{Diagnostic, Label};
use crate::limits;
use crate::source::Span;

/// How many of the calls that led to an error are shown with it, and among how many they are sought.
const MOST_CALLS_SHOWN: usize = 3;
const MOST_CALLS_SEARCHED: usize = 100;

impl Checker<'_> {
    /// Records an error, along with the calls that gave the enclosing function its types.
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        let mut diagnostic = self.outside_the_library(diagnostic);
        let place = diagnostic.primary.span;
        let is_elsewhere =
            |call: Span| call.file != place.file || call.end < place.end || call.start > place.start;
        let calls: Vec<_> = (self.frames.iter().rev().take(MOST_CALLS_SEARCHED))
            .filter(|frame| frame.is_generic && !self.is_library(frame.call) && is_elsewhere(frame.call))
            .map(|frame| (frame.call, frame.instance))
            .take(MOST_CALLS_SHOWN)
            .collect();
        for (call, instance) in calls {
            let key = self.program.instances[instance].key.clone();
            if !key.params.contains(&Ty::UNKNOWN) {
                let params: Vec<_> = key.params.iter().map(|&param| self.display(param)).collect();
                let remark = format!("{} is given ({}) here", self.title(key.function), params.join(", "));
                diagnostic = diagnostic.secondary(call, remark);
            }
        }
        self.round.diagnostics.push(diagnostic);
    }

    /// Reports an error, and gives the expression that stands in for the faulty one.
    pub(super) fn fail(&mut self, diagnostic: Diagnostic) -> Expr {
        let span = diagnostic.primary.span;
        self.report(diagnostic);
        Expr::unknown(span)
    }

    /// Moves a diagnostic about library code to the script's own call.
    pub(super) fn outside_the_library(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        diagnostic.secondary.retain(|label| !self.is_library(label.span));
        if self.is_library(diagnostic.primary.span)
            && let Some(frame) = self.frames.iter().rev().find(|frame| !self.is_library(frame.call))
        {
            diagnostic.primary = Label { span: frame.call, text: "in this call".into() };
        }
        diagnostic
    }

    pub(super) fn is_library(&self, span: Span) -> bool {
        self.library_files.contains(&span.file)
    }

    /// What a message calls a function.
    pub(super) fn title(&self, function: FunctionId) -> String {
        match &self.program.symbols.functions[function] {
            function if function.is_lambda() => "the lambda".into(),
            function if function.is_library => "the builtin".into(),
            function => format!("`{}`", function.name),
        }
    }

    pub(super) fn display(&mut self, ty: Ty) -> String {
        let ty = self.complete(ty);
        self.program.types.display(ty)
    }

    /// Like `display`, but tells how many parameters a closure has.
    pub(super) fn describe(&mut self, ty: Ty) -> String {
        match self.kind(ty) {
            TyKind::Closure(function, _) => {
                format!("a function of {}", count(self.declared_params(function).len(), "parameter"))
            }
            _ => self.display(ty),
        }
    }

    pub(super) fn mismatch(&mut self, value: &Expr, wanted: Ty) -> Diagnostic {
        let (expected, found) = (self.display(wanted), self.describe(value.ty));
        if self.is_library(value.span) && matches!(value.kind, ExprKind::Call(..) | ExprKind::CallValue(_)) {
            let message = format!("the function passed here must give {expected}, but gives {found}");
            let mut error = Diagnostic::error(value.span, message);
            if (self.head(wanted), self.head(value.ty)) == (Ty::INT, Ty::FLOAT) {
                error = error.help("start from a float, as in `0.0`");
            }
            return error;
        }
        let error = Diagnostic::error(value.span, format!("expected {expected}, found {found}"))
            .label(format!("this is {found}"));
        match self.conversion_advice(value, wanted) {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    /// For a value that is one step short of what its writer meant: a command's outcome taken for
    /// its output, or a function taken for its result.
    pub(super) fn missing_step_advice(&self, ty: Ty) -> Option<&'static str> {
        match self.kind(ty) {
            TyKind::Tuple(fields) if fields == super::fields::COMMAND_RESULT => {
                Some("a command gives (stdout, stderr, status): `.out` is its output, and `.ok` its success")
            }
            TyKind::Closure(function, _) => {
                let function = &self.program.symbols.functions[function];
                let takes_nothing = match function.syntax {
                    FunctionSyntax::Written(written) => written.params.is_empty() && !function.is_lambda(),
                    _ => builtins::overloads(function.name).any(|row| row.params.is_empty()),
                };
                takes_nothing.then_some("this is the function itself: to call it, add `()`")
            }
            _ => None,
        }
    }

    pub(super) fn conversion_advice(&self, value: &Expr, wanted: Ty) -> Option<&'static str> {
        Some(match (self.head(value.ty), self.head(wanted)) {
            (_, Ty::BOOL) if matches!(value.kind, ExprKind::Assign(..) | ExprKind::Declare(..)) => {
                "`=` assigns; to compare, write `==`"
            }
            (Ty::VOID, _) => "this gives no value",
            (_, wanted) if matches!(self.kind(wanted), TyKind::Function(..)) => return None,
            (found, _) if let Some(advice) = self.missing_step_advice(found) => advice,
            (Ty::INT, Ty::FLOAT) => "write the number with a point, as in `1.0`, or use `parseFloat`",
            (Ty::FLOAT, Ty::INT) => "use `round`, `floor` or `parseInt`",
            (Ty::STRING, Ty::INT) => "use `parseInt`",
            (Ty::STRING, Ty::FLOAT) => "use `parseFloat`",
            (Ty::INT, Ty::BOOL) => "compare it, as in `n != 0`",
            (Ty::STRING, Ty::BOOL) => "compare it, as in `text != \"\"`",
            (Ty::INT | Ty::FLOAT | Ty::BOOL, Ty::STRING) => "use `toString()`",
            _ => return None,
        })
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
