//! Operators: a machine instruction for known types, and a call of the runtime for `any` and arrays.

use commander_runtime::Export;
use commander_runtime::layout::DynamicOperator;

use super::Elaborator;
use crate::builtins::Intrinsic;
use crate::check::hir;
use crate::check::typed::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, UnaryOp};

impl Elaborator<'_> {
    pub(super) fn unary(&mut self, operator: UnaryOp, operand: hir::Expr) -> ExprKind {
        let (ty, operands) = (operand.ty, vec![self.expr(operand)]);
        match operator {
            UnaryOp::Not => ExprKind::Intrinsic(Intrinsic::Not, operands),
            UnaryOp::Negate if ty == Ty::ANY => ExprKind::Runtime(Export::AnyNegate, operands),
            UnaryOp::Negate => ExprKind::Intrinsic(Intrinsic::Negate, operands),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOp,
        left: hir::Expr,
        right: hir::Expr,
        span: Span,
    ) -> ExprKind {
        let (left, right) = (self.expr(left), self.expr(right));
        match (operator, self.types.kind(left.ty)) {
            (BinaryOp::And, _) => ExprKind::Conditional(Box::new([left, right, Expr::bool(false, span)])),
            (BinaryOp::Or, _) => ExprKind::Conditional(Box::new([left, Expr::bool(true, span), right])),
            (BinaryOp::Add, TyKind::Array(_)) => ExprKind::Runtime(Export::ConcatArrays, vec![left, right]),
            (_, TyKind::Any) if let Some((export, operator)) = dynamic_operation(operator) => {
                ExprKind::Runtime(export, vec![Expr::int(operator as i64, span), left, right])
            }
            _ => ExprKind::Binary(operator, Box::new(left), Box::new(right)),
        }
    }
}

/// `None` for equality, which the core tree has for every type, and for operators that never take an `any`.
fn dynamic_operation(operator: BinaryOp) -> Option<(Export, DynamicOperator)> {
    Some(match operator {
        BinaryOp::Add => (Export::AnyArithmetic, DynamicOperator::Add),
        BinaryOp::Subtract => (Export::AnyArithmetic, DynamicOperator::Subtract),
        BinaryOp::Multiply => (Export::AnyArithmetic, DynamicOperator::Multiply),
        BinaryOp::Divide => (Export::AnyArithmetic, DynamicOperator::Divide),
        BinaryOp::Remainder => (Export::AnyArithmetic, DynamicOperator::Remainder),
        BinaryOp::Power => (Export::AnyArithmetic, DynamicOperator::Power),
        BinaryOp::Less => (Export::AnyOrder, DynamicOperator::Less),
        BinaryOp::LessEqual => (Export::AnyOrder, DynamicOperator::LessEqual),
        BinaryOp::Greater => (Export::AnyOrder, DynamicOperator::Greater),
        BinaryOp::GreaterEqual => (Export::AnyOrder, DynamicOperator::GreaterEqual),
        _ => return None,
    })
}
