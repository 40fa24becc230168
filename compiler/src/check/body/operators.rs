//! Unary and binary operators.

use super::BodyChecker;
use crate::check::hir::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, UnaryOp};

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn unary(&mut self, operator: UnaryOp, operand: &'a ast::Expr, span: Span) -> Expr {
        let apply = |operand: Expr, ty: Ty| Expr::new(ExprKind::Unary(operator, Box::new(operand)), ty, span);
        if operator == UnaryOp::Not {
            return apply(self.expr_as(operand, Ty::BOOL), Ty::BOOL);
        }
        let operand = self.expr(operand);
        match (self.table.shallow_resolve(operand.ty), &operand.kind) {
            (_, ExprKind::Int(value)) => Expr::int(value.wrapping_neg(), span),
            (ty, ExprKind::Float(value)) => Expr::new(ExprKind::Float(-value), ty, span),
            (ty @ (Ty::INT | Ty::FLOAT | Ty::ANY), _) => apply(operand, ty),
            (ty, _) if self.table.is_unresolved(ty) => self.undecided([ty], span),
            (ty, _) => {
                let message = format!("`-` needs a number, not {}", self.describe(ty));
                self.fail(Diagnostic::error(operand.span, message))
            }
        }
    }

    /// `at` is the operator, where errors point. The result spans both operands.
    pub(super) fn binary(&mut self, operator: BinaryOp, left: Expr, right: Expr, at: Span) -> Expr {
        use BinaryOp::*;
        let is_in_order = left.span.file == right.span.file && left.span.start <= right.span.end;
        let span = if is_in_order { left.span.to(right.span) } else { at };
        match operator {
            And | Or => {
                let (left, right) = (self.coerce(left, Ty::BOOL), self.coerce(right, Ty::BOOL));
                Expr::binary(operator, left, right, Ty::BOOL, span)
            }
            BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight => {
                let (left, right) = (self.coerce(left, Ty::INT), self.coerce(right, Ty::INT));
                Expr::binary(operator, left, right, Ty::INT, span)
            }
            Equal | NotEqual => self.equality(operator, left, right, at, span),
            Add if self.table.shallow_resolve(left.ty) == Ty::STRING
                || self.table.shallow_resolve(right.ty) == Ty::STRING =>
            {
                self.text(vec![left, right], span)
            }
            _ => self.arithmetic(operator, left, right, at, span),
        }
    }

    /// Arithmetic, ordering, and the joining of arrays.
    fn arithmetic(&mut self, operator: BinaryOp, left: Expr, right: Expr, at: Span, span: Span) -> Expr {
        let (first, second) = (self.table.shallow_resolve(left.ty), self.table.shallow_resolve(right.ty));
        let is_ordering = matches!(
            operator,
            BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual
        );
        let result = |operands: Ty| if is_ordering { Ty::BOOL } else { operands };
        let is_operand = |ty: Ty| ty.is_number() || ty == Ty::ANY || (is_ordering && ty == Ty::STRING);
        if self.table.is_unresolved(first) || self.table.is_unresolved(second) {
            let might_fit =
                |ty: Ty| operator == BinaryOp::Add || is_operand(ty) || self.table.is_unresolved(ty);
            if might_fit(first) && might_fit(second) {
                return Expr::placeholder(result(self.undecided([first, second], span).ty), span);
            }
        } else if first == Ty::ANY || second == Ty::ANY {
            if operator == BinaryOp::Add || (is_operand(first) && is_operand(second)) {
                let (left, right) = (self.coerce(left, Ty::ANY), self.coerce(right, Ty::ANY));
                return Expr::binary(operator, left, right, result(Ty::ANY), span);
            }
        } else if first == second && is_operand(first) {
            return Expr::binary(operator, left, right, result(first), span);
        } else if first.is_number() && second.is_number() {
            return Expr::binary(
                operator,
                self.coerce_to_float(left),
                self.coerce_to_float(right),
                result(Ty::FLOAT),
                span,
            );
        } else if let (BinaryOp::Add, TyKind::Array(_)) = (operator, self.table.kind(first))
            && let Some(ty) = self.join(first, second, span)
        {
            return Expr::binary(operator, self.coerce(left, ty), self.coerce(right, ty), ty, span);
        }
        self.bad_operands(operator, &left, &right, at)
    }

    fn equality(&mut self, operator: BinaryOp, left: Expr, right: Expr, at: Span, span: Span) -> Expr {
        let (first, second) = (self.table.shallow_resolve(left.ty), self.table.shallow_resolve(right.ty));
        let is_closure = |ty: Ty| matches!(self.table.kind(ty), TyKind::Closure(..));
        let is_callable =
            |ty: Ty| matches!(self.table.kind(ty), TyKind::Closure(..) | TyKind::Function(..) | TyKind::Any);
        let has_closure = is_closure(first) || is_closure(second);
        let are_callable = is_callable(first) && is_callable(second);
        if self.table.is_unresolved(first) || self.table.is_unresolved(second) {
            return Expr::placeholder(Ty::BOOL, span);
        }
        let (left, right) = if !has_closure && self.table.unify(first, second) {
            (left, right)
        } else if first.is_number() && second.is_number() {
            (self.coerce_to_float(left), self.coerce_to_float(right))
        } else if are_callable || self.table.unify_modulo_any(first, second) {
            (self.coerce(left, Ty::ANY), self.coerce(right, Ty::ANY))
        } else {
            return Expr { ty: Ty::BOOL, ..self.bad_operands(operator, &left, &right, at) };
        };
        Expr::binary(operator, left, right, Ty::BOOL, span)
    }

    fn bad_operands(&mut self, operator: BinaryOp, left: &Expr, right: &Expr, at: Span) -> Expr {
        let (first, second) = (self.describe(left.ty), self.describe(right.ty));
        let mut error =
            Diagnostic::error(at, format!("cannot use `{}` on {first} and {second}", operator.symbol()))
                .secondary(left.span, format!("this is {first}"))
                .secondary(right.span, format!("this is {second}"));
        error.help = match (self.table.kind(left.ty), operator, self.table.kind(right.ty)) {
            (TyKind::String, BinaryOp::Multiply, TyKind::Int) => Some("to repeat text, use `repeat(n)`"),
            (TyKind::Array(_), BinaryOp::Add, TyKind::Array(_)) => None,
            (TyKind::Array(_), BinaryOp::Add, _) => Some("to add one element, use `append`"),
            (TyKind::String, _, TyKind::Int | TyKind::Float)
            | (TyKind::Int | TyKind::Float, _, TyKind::String) => {
                Some("turn the text into a number with `parseInt` or `parseFloat`")
            }
            _ => self.missing_step_advice(left.ty).or(self.missing_step_advice(right.ty)),
        }
        .map(Into::into);
        self.fail(error)
    }
}
