//! Unary and binary operators.

use commander_runtime::Export;
use commander_runtime::layout::DynamicOperator;

use super::Checker;
use super::typed::{Expr, ExprKind};
use super::types::{Ty, TyKind};
use crate::builtins::Intrinsic;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, UnaryOp};

impl<'a> Checker<'a> {
    pub(super) fn unary(&mut self, operator: UnaryOp, operand: &'a ast::Expr, span: Span) -> Expr {
        if operator == UnaryOp::Not {
            return Expr::intrinsic(Intrinsic::Not, vec![self.expr_as(operand, Ty::BOOL)], Ty::BOOL, span);
        }
        let operand = self.expr(operand);
        match (self.head(operand.ty), &operand.kind) {
            (_, ExprKind::Int(value)) => Expr::int(value.wrapping_neg(), span),
            (ty, ExprKind::Float(value)) => Expr::new(ExprKind::Float(-value), ty, span),
            (ty, _) if ty.is_number() => Expr::intrinsic(Intrinsic::Negate, vec![operand], ty, span),
            (Ty::ANY, _) => Expr::runtime(Export::AnyNegate, vec![operand], Ty::ANY, span),
            (ty, _) if self.is_open(ty) => Expr::unknown(span),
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
                let decided = Expr::bool(operator == Or, span);
                let (then, otherwise) = if operator == And { (right, decided) } else { (decided, right) };
                Expr { ty: Ty::BOOL, ..Expr::conditional(left, then, otherwise, span) }
            }
            BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight => {
                let (left, right) = (self.coerce(left, Ty::INT), self.coerce(right, Ty::INT));
                Expr::binary(operator, left, right, Ty::INT, span)
            }
            Equal | NotEqual => self.equality(operator, left, right, at, span),
            Add if self.head(left.ty) == Ty::STRING || self.head(right.ty) == Ty::STRING => {
                self.text(vec![left, right], span)
            }
            _ => self.arithmetic(operator, left, right, at, span),
        }
    }

    /// Arithmetic, ordering, and the joining of arrays.
    fn arithmetic(&mut self, operator: BinaryOp, left: Expr, right: Expr, at: Span, span: Span) -> Expr {
        let (first, second) = (self.head(left.ty), self.head(right.ty));
        let is_ordering = matches!(
            operator,
            BinaryOp::Less | BinaryOp::LessEqual | BinaryOp::Greater | BinaryOp::GreaterEqual
        );
        let result = |operands: Ty| if is_ordering { Ty::BOOL } else { operands };
        let is_operand = |ty: Ty| ty.is_number() || ty == Ty::ANY || (is_ordering && ty == Ty::STRING);
        if self.is_open(first) || self.is_open(second) {
            let might_fit = |ty: Ty| operator == BinaryOp::Add || is_operand(ty) || self.is_open(ty);
            if might_fit(first) && might_fit(second) {
                return Expr { ty: result(Ty::UNKNOWN), ..Expr::unknown(span) };
            }
        } else if first == Ty::ANY || second == Ty::ANY {
            if operator == BinaryOp::Add || (is_operand(first) && is_operand(second)) {
                let export = if is_ordering { Export::AnyOrder } else { Export::AnyArithmetic };
                let tag = Expr::int(dynamic_operator(operator) as i64, at);
                let operands = vec![tag, self.coerce(left, Ty::ANY), self.coerce(right, Ty::ANY)];
                return Expr::runtime(export, operands, result(Ty::ANY), span);
            }
        } else if first == second && is_operand(first) {
            return Expr::binary(operator, left, right, result(first), span);
        } else if first.is_number() && second.is_number() {
            return Expr::binary(
                operator,
                self.as_float(left),
                self.as_float(right),
                result(Ty::FLOAT),
                span,
            );
        } else if let (BinaryOp::Add, TyKind::Array(_)) = (operator, self.kind(first))
            && let Some(ty) = self.join(first, second, span)
        {
            let operands = vec![self.coerce(left, ty), self.coerce(right, ty)];
            return Expr::runtime(Export::ConcatArrays, operands, ty, span);
        }
        self.bad_operands(operator, &left, &right, at)
    }

    fn equality(&mut self, operator: BinaryOp, left: Expr, right: Expr, at: Span, span: Span) -> Expr {
        let (first, second) = (self.head(left.ty), self.head(right.ty));
        let is_closure = |ty: Ty| matches!(self.kind(ty), TyKind::Closure(..));
        let is_callable =
            |ty: Ty| matches!(self.kind(ty), TyKind::Closure(..) | TyKind::Function(..) | TyKind::Any);
        let has_closure = is_closure(first) || is_closure(second);
        let are_callable = is_callable(first) && is_callable(second);
        if self.is_open(first) || self.is_open(second) {
            return Expr { ty: Ty::BOOL, ..Expr::unknown(span) };
        }
        let (left, right) = if !has_closure && self.unify(&[(first, second)]) {
            (left, right)
        } else if first.is_number() && second.is_number() {
            (self.as_float(left), self.as_float(right))
        } else if are_callable || self.unify_loosely(first, second) {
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
        error.help = match (self.kind(left.ty), operator, self.kind(right.ty)) {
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

fn dynamic_operator(operator: BinaryOp) -> DynamicOperator {
    match operator {
        BinaryOp::Add => DynamicOperator::Add,
        BinaryOp::Subtract => DynamicOperator::Subtract,
        BinaryOp::Multiply => DynamicOperator::Multiply,
        BinaryOp::Divide => DynamicOperator::Divide,
        BinaryOp::Remainder => DynamicOperator::Remainder,
        BinaryOp::Power => DynamicOperator::Power,
        BinaryOp::Less => DynamicOperator::Less,
        BinaryOp::LessEqual => DynamicOperator::LessEqual,
        BinaryOp::Greater => DynamicOperator::Greater,
        BinaryOp::GreaterEqual => DynamicOperator::GreaterEqual,
        _ => unreachable!("`{}` takes only one type of operand", operator.symbol()),
    }
}
