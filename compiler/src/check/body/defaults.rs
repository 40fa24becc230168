//! The value of a variable that is declared without one, as in `count: int;`.

use super::BodyChecker;
use crate::check::hir::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

/// Records within records. Each level may multiply the size of the value.
const MOST_NESTED: usize = 4;

impl BodyChecker<'_, '_> {
    /// `span` is that of the variable's type.
    pub(super) fn default_value(&mut self, variable: &ast::Name, ty: Ty, span: Span) -> Expr {
        self.default_of(ty, span, &mut Vec::new()).unwrap_or_else(|part| {
            let error = Diagnostic::error(span, format!("{} has no default value", self.display(part)));
            let help = format!("give it a value: `{}: {} = ...;`", variable.text, self.display(ty));
            self.fail(error.help(help))
        })
    }

    /// Fails with the part of `ty` that has no default. It lies within the records `enclosing`.
    fn default_of(&mut self, ty: Ty, span: Span, enclosing: &mut Vec<Ty>) -> Result<Expr, Ty> {
        let kind = match self.table.kind(ty) {
            TyKind::Int => ExprKind::Int(0),
            TyKind::Float => ExprKind::Float(0.0),
            TyKind::Bool => ExprKind::Bool(false),
            TyKind::String => ExprKind::String(Vec::new()),
            TyKind::Array(_) => ExprKind::Array(Vec::new()),
            TyKind::Map(..) => ExprKind::Map(Vec::new()),
            TyKind::Optional(_) => ExprKind::None,
            kind @ (TyKind::Tuple(_) | TyKind::Record(_)) => {
                let defaults = kind.parts().into_iter().map(|field| self.default_of(field, span, enclosing));
                ExprKind::Tuple(defaults.collect::<Result<_, _>>()?)
            }
            TyKind::Declared(id)
                if self.table.types.has_fields(ty)
                    && !enclosing.contains(&ty)
                    && enclosing.len() < MOST_NESTED =>
            {
                enclosing.push(ty);
                let fields = self.table.types.fields(ty).into_iter().enumerate().map(|(position, field)| {
                    self.field_default((id, 0), position, span)
                        .map_or_else(|| self.default_of(field, span, enclosing), Ok)
                });
                let fields = fields.collect::<Result<_, _>>()?;
                enclosing.pop();
                ExprKind::Tuple(fields)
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
            | TyKind::Declared(_) => return Err(ty),
        };
        Ok(Expr::new(kind, ty, span))
    }
}
