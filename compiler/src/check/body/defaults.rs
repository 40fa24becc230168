//! The value of a variable that is declared without one, as in `count: int;`.

use super::BodyChecker;
use crate::check::hir::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_TYPE_SIZE;
use crate::source::Span;
use crate::syntax::ast;

impl BodyChecker<'_, '_> {
    /// `span` is that of the variable's type.
    pub(super) fn default_value(&mut self, variable: &ast::Name, ty: Ty, span: Span) -> Expr {
        self.default_of(ty, span, &mut (MAX_TYPE_SIZE as usize)).unwrap_or_else(|part| {
            let error = Diagnostic::error(span, format!("{} has no default value", self.display(part)));
            let help = format!("give it a value: `{}: {} = ...;`", variable.text, self.display(ty));
            self.fail(error.help(help))
        })
    }

    /// Fails with the part of `ty` that has no default. `room` is how many more fields of declared
    /// records it may fill, which ends the descent into a record that contains itself.
    fn default_of(&mut self, ty: Ty, span: Span, room: &mut usize) -> Result<Expr, Ty> {
        let kind = match self.table.kind(ty) {
            TyKind::Int => ExprKind::Int(0),
            TyKind::Float => ExprKind::Float(0.0),
            TyKind::Bool => ExprKind::Bool(false),
            TyKind::String => ExprKind::String(Vec::new()),
            TyKind::Array(_) => ExprKind::Array(Vec::new()),
            TyKind::Map(..) => ExprKind::Map(Vec::new()),
            TyKind::Optional(_) => ExprKind::None,
            kind @ (TyKind::Tuple(_) | TyKind::Record(_)) => {
                let defaults = kind.parts().into_iter().map(|field| self.default_of(field, span, room));
                ExprKind::Tuple(defaults.collect::<Result<_, _>>()?)
            }
            TyKind::Declared(id) if self.table.types.has_fields(ty) => {
                let fields = self.table.types.fields(ty);
                *room = room.checked_sub(fields.len()).ok_or(ty)?;
                let defaults = fields.into_iter().enumerate().map(|(position, field)| {
                    self.field_default((id, 0), position, span)
                        .map_or_else(|| self.default_of(field, span, room), Ok)
                });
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
            | TyKind::Declared(_) => return Err(ty),
        };
        Ok(Expr::new(kind, ty, span))
    }
}
