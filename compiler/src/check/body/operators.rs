//! Unary and binary operators.

use super::BodyChecker;
use crate::check::hir::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, UnaryOp};

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn negation(&mut self, operand: &'a ast::Expr, span: Span) -> Expr {
        let operand = self.expr(operand);
        match (self.table.shallow_resolve(operand.ty), &operand.kind) {
            (_, ExprKind::Int(value)) => Expr::int(value.wrapping_neg(), span),
            (ty, ExprKind::Float(value)) => Expr::new(ExprKind::Float(-value), ty, span),
            (ty @ (Ty::INT | Ty::FLOAT | Ty::ANY), _) => {
                Expr::new(ExprKind::Unary(UnaryOp::Negate, Box::new(operand)), ty, span)
            }
            (Ty::NEVER, _) => operand,
            _ if let Some(failed) = self.refuse_optional([&operand], || "`-` needs a number".into()) => {
                failed
            }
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
            And | Or => Expr::binary(operator, left, right, Ty::BOOL, span),
            _ if left.is_never() || right.is_never() => Expr::diverging([left, right], span),
            Equal | NotEqual => self.equality(operator, left, right, at, span),
            _ if let Some(failed) = self
                .refuse_optional([&left, &right], || format!("`{}` needs a value", operator.symbol())) =>
            {
                failed
            }
            BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight => {
                let (left, right) = (self.coerce(left, Ty::INT), self.coerce(right, Ty::INT));
                Expr::binary(operator, left, right, Ty::INT, span)
            }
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
        let is_scalar = |ty: Ty| ty.is_number() || ty == Ty::ANY || (is_ordering && ty == Ty::STRING);
        let are_compound = [first, second].map(|ty| is_ordering && self.is_compound(ty));
        let is_operand =
            |ty: Ty| is_scalar(ty) || (ty == first && are_compound[0]) || (ty == second && are_compound[1]);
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
        } else if are_compound == [true; 2] {
            return self.compound_ordering(operator, left, right, at, span);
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

    fn is_compound(&self, ty: Ty) -> bool {
        ty != Ty::VOID
            && matches!(
                self.table.kind(ty),
                TyKind::Array(_) | TyKind::Tuple(_) | TyKind::Record(_) | TyKind::Declared(_)
            )
    }

    /// Tuples, arrays, records and variants compare as `sort` orders them.
    fn compound_ordering(
        &mut self,
        operator: BinaryOp,
        left: Expr,
        right: Expr,
        at: Span,
        span: Span,
    ) -> Expr {
        let Some(ty) = self.join(left.ty, right.ty, span) else {
            return self.bad_operands(operator, &left, &right, at);
        };
        let resolved = self.table.resolve(ty);
        if let Some(obstacle) = self.table.types.obstacle_to_order(resolved) {
            let message = format!("cannot use `{}` on {}", operator.symbol(), self.display(ty));
            let help =
                format!("it holds {}, which has no order: compare the other parts", self.display(obstacle));
            return Expr { ty: Ty::BOOL, ..self.fail(Diagnostic::error(at, message).help(help)) };
        }
        Expr::binary(operator, self.coerce(left, ty), self.coerce(right, ty), Ty::BOOL, span)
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
        let has_optional = self.is_optional(first) || self.is_optional(second);
        let (left, right) = if !has_closure && !has_optional && self.table.unify(first, second) {
            (left, right)
        } else if first.is_number() && second.is_number() {
            (self.coerce_to_float(left), self.coerce_to_float(right))
        } else if are_callable || (!has_optional && self.table.unify_modulo_any(first, second)) {
            (self.coerce(left, Ty::ANY), self.coerce(right, Ty::ANY))
        } else if let Some(ty) = self.join(first, second, span) {
            (self.coerce(left, ty), self.coerce(right, ty))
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
