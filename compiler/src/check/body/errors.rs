//! Reporting errors in a body, and the advice that several of them share.

use super::BodyChecker;
use crate::builtins;
use crate::check::fields::COMMAND_RESULT;
use crate::check::hir::{Expr, ExprKind};
use crate::check::report::{self, count};
use crate::check::symbols::FunctionSyntax;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;

impl BodyChecker<'_, '_> {
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        self.inference().report(diagnostic);
    }

    /// Reports an error, and gives the expression that stands in for the faulty one.
    pub(super) fn fail(&mut self, diagnostic: Diagnostic) -> Expr {
        let span = diagnostic.primary.span;
        self.report(diagnostic);
        Expr::placeholder(Ty::ERROR, span)
    }

    pub(super) fn display(&mut self, ty: Ty) -> String {
        report::display(self.table, ty)
    }

    /// Like `display`, but tells how many parameters a closure has.
    pub(super) fn describe(&mut self, ty: Ty) -> String {
        match self.table.kind(ty) {
            TyKind::Closure(function, _) => {
                format!("a function of {}", count(self.symbols.functions[function].params.len(), "parameter"))
            }
            _ => self.display(ty),
        }
    }

    pub(super) fn mismatch(&mut self, value: &Expr, target: Ty) -> Diagnostic {
        let (expected, found) = (self.display(target), self.describe(value.ty));
        if self.symbols.is_library(value.span)
            && matches!(value.kind, ExprKind::Call(..) | ExprKind::CallValue(_))
        {
            let message = format!("the function passed here must give {expected}, but gives {found}");
            let mut error = Diagnostic::error(value.span, message);
            if (self.table.shallow_resolve(target), self.table.shallow_resolve(value.ty))
                == (Ty::INT, Ty::FLOAT)
            {
                error = error.help("start from a float, as in `0.0`");
            }
            return error;
        }
        if self.needs_unwrapping(value, target) {
            return self.maybe_none(value, &format!("{expected} is needed"));
        }
        let error = Diagnostic::error(value.span, format!("expected {expected}, found {found}"))
            .label(format!("this is {found}"));
        match self.conversion_advice(value, target) {
            _ if value.ty == Ty::NONE => {
                error.help(format!("to allow `none`, declare the type as `{}`", self.optional_form(target)))
            }
            _ if expected == found => error.help("these are two declarations that have one name"),
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    /// Whether the value is optional, and would fit otherwise.
    pub(super) fn needs_unwrapping(&mut self, value: &Expr, target: Ty) -> bool {
        let TyKind::Optional(present) = self.table.kind(value.ty) else { return false };
        value.ty != Ty::NONE && !self.is_optional(target) && self.table.unify_modulo_any(present, target)
    }

    /// How `ty?` is written.
    pub(super) fn optional_form(&mut self, ty: Ty) -> String {
        let optional = self.table.types.intern(TyKind::Optional(ty));
        self.display(optional)
    }

    /// For a value that is one step short of what its writer meant: a command's outcome taken for
    /// its output, or a function taken for its result.
    pub(super) fn missing_step_advice(&self, ty: Ty) -> Option<&'static str> {
        match self.table.kind(ty) {
            TyKind::Tuple(fields) if fields == COMMAND_RESULT => {
                Some("a command gives (stdout, stderr, status): `.out` is its output, and `.ok` its success")
            }
            TyKind::Closure(function, _) => {
                let function = &self.symbols.functions[function];
                let takes_nothing = match function.syntax {
                    FunctionSyntax::Written(written) => written.params.is_empty() && !function.is_lambda(),
                    _ => builtins::overloads(function.name).any(|row| row.params.is_empty()),
                };
                takes_nothing.then_some("this is the function itself: to call it, add `()`")
            }
            _ => None,
        }
    }

    /// As `int[]` and `int?[]` do.
    fn differ_in_optional_part(&self, found: Ty, target: Ty) -> bool {
        let parts = self.table.kind(found).zip(&self.table.kind(target)).unwrap_or_default();
        parts.into_iter().any(|(found, target)| self.table.kind(target) == TyKind::Optional(found))
    }

    /// For a value that stands where a declared record is needed.
    fn record_advice(&self, found: Ty) -> Option<&'static str> {
        match self.table.kind(found) {
            TyKind::Record(_) => {
                Some("only a literal stands for a declared record: call its constructor with the fields")
            }
            TyKind::Tuple(_) | TyKind::Map(..) => {
                Some("call the record's constructor, or write `(field: value)`")
            }
            _ => None,
        }
    }

    pub(super) fn conversion_advice(&self, value: &Expr, target: Ty) -> Option<&'static str> {
        Some(match (self.table.shallow_resolve(value.ty), self.table.shallow_resolve(target)) {
            (_, Ty::BOOL) if matches!(value.kind, ExprKind::Assign(..) | ExprKind::Declare(..)) => {
                "`=` assigns; to compare, write `==`"
            }
            (found, Ty::BOOL) if self.is_optional(found) => "compare it, as in `value != none`",
            (Ty::VOID, _) => "this gives no value",
            (_, target) if matches!(self.table.kind(target), TyKind::Function(..)) => return None,
            (found, _) if let Some(advice) = self.missing_step_advice(found) => advice,
            (found, target)
                if self.declared_record(target).is_some()
                    && let Some(advice) = self.record_advice(found) =>
            {
                advice
            }
            (found, target) if self.differ_in_optional_part(found, target) => {
                "a collection is shared and keeps its type: declare it with the optional type from the start"
            }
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
