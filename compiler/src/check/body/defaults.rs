//! The value of a variable that is declared without one, as in `count: int;`.

use super::BodyChecker;
use crate::check::hir::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl BodyChecker<'_, '_> {
    /// `span` is that of the variable's type.
    pub(super) fn default_value(&mut self, variable: &ast::Name, ty: Ty, span: Span) -> Expr {
        self.default_of(ty, span).unwrap_or_else(|part| {
            let error = Diagnostic::error(span, format!("{} has no default value", self.display(part)));
            let help = format!("give it a value: `{}: {} = ...;`", variable.text, self.display(ty));
            self.fail(error.help(help))
        })
    }

    /// Fails with the part of `ty` that has no default.
    fn default_of(&mut self, ty: Ty, span: Span) -> Result<Expr, Ty> {
        let kind = match self.table.kind(ty) {
            TyKind::Int => ExprKind::Int(0),
            TyKind::Float => ExprKind::Float(0.0),
            TyKind::Bool => ExprKind::Bool(false),
            TyKind::String => ExprKind::String(Vec::new()),
            TyKind::Array(_) => ExprKind::Array(Vec::new()),
            TyKind::Map(..) => ExprKind::Map(Vec::new()),
            TyKind::Tuple(elements) => {
                let defaults = elements.iter().map(|&element| self.default_of(element, span));
                ExprKind::Tuple(defaults.collect::<Result<_, _>>()?)
            }
            TyKind::Any => return Ok(self.coerce(Expr::void(span), ty)),
            TyKind::Function(params, Ty::VOID) if params.is_empty() => {
                return Ok(self.call_prelude("defaultFunction", Vec::new(), span));
            }
            TyKind::Unknown(_) | TyKind::Var(_) => ExprKind::Placeholder,
            TyKind::Function(..)
            | TyKind::Closure(..)
            | TyKind::Session
            | TyKind::Never
            | TyKind::Record(_)
            | TyKind::Declared(_)
            | TyKind::Optional(_) => return Err(ty),
        };
        Ok(Expr::new(kind, ty, span))
    }
}
