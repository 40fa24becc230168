//! Making a value fit the type that its place wants.

use super::Checker;
use super::typed::{Expr, ExprKind};
use super::types::{Ty, TyKind};
use crate::builtins::Intrinsic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub(super) fn expr_as(&mut self, expr: &'a ast::Expr, wanted: Ty) -> Expr {
        let value = self.expr_for(expr, Some(wanted));
        self.coerce(value, wanted)
    }

    pub(super) fn coerce(&mut self, value: Expr, wanted: Ty) -> Expr {
        self.try_coerce(value, wanted).unwrap_or_else(|value| {
            let error = self.mismatch(&value, wanted);
            Expr { ty: wanted, ..self.fail(error) }
        })
    }

    /// Gives the value back if it does not fit.
    pub(super) fn try_coerce(&mut self, mut value: Expr, wanted: Ty) -> Result<Expr, Expr> {
        if let TyKind::Closure(function, parent) = self.kind(value.ty)
            && value.ty != wanted
        {
            value = self.give_signature(value, function, parent, wanted)?;
        }
        if self.unify(&[(wanted, value.ty)]) {
            return Ok(value);
        }
        if !self.unify_loosely(wanted, value.ty) {
            return Err(value);
        }
        self.program.usage.converted.extend([value.ty, wanted]);
        let span = value.span;
        Ok(Expr::new(ExprKind::Convert(Box::new(value)), wanted, span))
    }

    /// An int, a float or an `any` as a float.
    pub(super) fn as_float(&mut self, value: Expr) -> Expr {
        match self.head(value.ty) {
            Ty::INT => {
                let span = value.span;
                Expr::intrinsic(Intrinsic::IntToFloat, vec![value], Ty::FLOAT, span)
            }
            _ => self.coerce(value, Ty::FLOAT),
        }
    }

    /// The one type that values of both types can take.
    pub(super) fn join(&mut self, left: Ty, right: Ty, span: Span) -> Option<Ty> {
        let (left, right) = (self.head(left), self.head(right));
        match (self.kind(left), self.kind(right)) {
            (TyKind::Unknown, _) => Some(right),
            (_, TyKind::Unknown) => Some(left),
            _ if self.unify(&[(left, right)]) => Some(left),
            (TyKind::Any, _) | (_, TyKind::Any) => Some(Ty::ANY),
            (TyKind::Closure(..), TyKind::Function(..)) => Some(right),
            (TyKind::Function(..), TyKind::Closure(..)) => Some(left),
            (TyKind::Closure(..), TyKind::Closure(..) | TyKind::Hole(_)) => Some(self.storable(left, span)),
            (TyKind::Hole(_), TyKind::Closure(..)) => Some(self.storable(right, span)),
            (TyKind::Hole(_), _) | (_, TyKind::Hole(_)) => self.unify_loosely(left, right).then_some(Ty::ANY),
            (left, right) => {
                let pairs = left.zip(&right)?.into_iter();
                let parts = pairs.map(|(left, right)| self.join(left, right, span)).collect::<Option<_>>()?;
                Some(self.program.types.intern(left.with_parts(parts)))
            }
        }
    }
}
