//! Translates binary operators: to Commander's own where the types are known and the meaning is
//! the same, and otherwise to support code.

use super::lowering::{Lowering, Value};
use super::parser::COMPARISONS;
use super::syntax::Operator::{self, *};
use super::types::{Role, Type};
use crate::dialects::tree::At;
use crate::syntax::ast::{BinaryOp, Expr, ExprKind};

/// Up to this size, a float holds every int.
const LARGEST_EXACT: u64 = 1 << 53;

impl Lowering<'_> {
    pub fn binary(&mut self, at: At, left: Value, operator: Operator, right: Value) -> Value {
        let (left, right) = match operator {
            Compare(comparison) => return Value::new(compare(at, left, comparison, right), Type::Bool),
            And | Or => return self.choose(at, left, operator, right),
            _ => (left.numeric(), right.numeric()),
        };
        match (left.ty, operator, right.ty) {
            (Type::Int, Power, Type::Int) => match right.expr.kind {
                ExprKind::Int(0..) => Value::new(at.call("intPower", [left.expr, right.expr]), Type::Int),
                ExprKind::Int(_) => on_floats(at, left, operator, right),
                _ => self.dynamic(at, "power", [left, right]),
            },
            (Type::Int, _, Type::Int) => {
                let (name, ty) = match operator {
                    Add => ("add", Type::Int),
                    Subtract => ("subtract", Type::Int),
                    Multiply => ("multiply", Type::Int),
                    Divide => ("intRatio", Type::Float),
                    FloorDivide => ("intQuotient", Type::Int),
                    _ => ("intModulo", Type::Int),
                };
                Value::new(at.call(name, [left.expr, right.expr]), ty)
            }
            (Type::Int | Type::Float, _, Type::Int | Type::Float) => on_floats(at, left, operator, right),
            (Type::String, Add, Type::String) => {
                Value::new(at.binary(left.expr, BinaryOp::Add, right.expr), left.ty)
            }
            (Type::List(first), Add, Type::List(second)) => {
                self.types.merge(first, second);
                Value::new(at.binary(left.expr, BinaryOp::Add, right.expr), left.ty)
            }
            (Type::String, Multiply, Type::Int) => {
                Value::new(at.call("repeatText", [left.expr, right.expr]), left.ty)
            }
            (Type::Int, Multiply, Type::String) => {
                Value::new(at.call("timesText", [left.expr, right.expr]), right.ty)
            }
            (Type::List(_), Multiply, Type::Int) => {
                Value::new(at.call("repeatList", [left.expr, right.expr]), left.ty)
            }
            (Type::Int, Multiply, Type::List(_)) => {
                Value::new(at.call("timesList", [left.expr, right.expr]), right.ty)
            }
            _ => {
                let name = match operator {
                    Add => "plus",
                    Subtract => "minus",
                    Multiply => "times",
                    Divide => "ratio",
                    FloorDivide => "quotient",
                    Modulo => "modulo",
                    _ => "power",
                };
                let value = self.dynamic(at, name, [left, right]);
                match (operator, value.ty) {
                    (Divide, Type::Any) => Value::new(value.expr, Type::Float),
                    _ => value,
                }
            }
        }
    }

    /// `&` or `|`, which yields one of its operands.
    fn choose(&mut self, at: At, left: Value, operator: Operator, right: Value) -> Value {
        let cell = self.types.cell(at.0, Role::Choice);
        self.types.admit(cell, left.ty);
        let ty = self.types.admit(cell, right.ty);
        let name = match (ty, operator) {
            (Type::Bool, And) => "both",
            (Type::Bool, _) => "either",
            (Type::Any, And) => "lastIfTrue",
            (Type::Any, _) => "firstIfTrue",
            (_, And) => "sameLastIfTrue",
            _ => "sameFirstIfTrue",
        };
        Value::new(at.call(name, [left.expr, right.expr]), ty)
    }
}

pub fn as_float(Value { expr, ty }: Value) -> Expr {
    let at = At(expr.span);
    match (ty, &expr.kind) {
        (Type::Float, _) => expr,
        (_, ExprKind::Int(value)) => at.float(*value as f64),
        _ => at.call("parseFloat", [expr]),
    }
}

fn on_floats(at: At, left: Value, operator: Operator, right: Value) -> Value {
    let (left, right) = (as_float(left), as_float(right));
    let result = match operator {
        Add => at.binary(left, BinaryOp::Add, right),
        Subtract => at.binary(left, BinaryOp::Subtract, right),
        Multiply => at.binary(left, BinaryOp::Multiply, right),
        Divide => at.binary(left, BinaryOp::Divide, right),
        FloorDivide => at.call("floatQuotient", [left, right]),
        Modulo => at.call("floatModulo", [left, right]),
        _ => at.call("floatPower", [left, right]),
    };
    Value::new(result, Type::Float)
}

fn compare(at: At, left: Value, operator: BinaryOp, right: Value) -> Expr {
    let is_equality = matches!(operator, BinaryOp::Equal | BinaryOp::NotEqual);
    let is_number = |value: &Value| matches!(value.ty, Type::Bool | Type::Int | Type::Float);
    let are_numbers = is_number(&left) && is_number(&right) && !(is_equality && left.ty == right.ty);
    let (left, right) = if are_numbers { (left.numeric(), right.numeric()) } else { (left, right) };
    let is_exact_as_float = |value: &Value| {
        value.ty == Type::Float
            || matches!(value.expr.kind, ExprKind::Int(int) if int.unsigned_abs() <= LARGEST_EXACT)
    };
    if (left.ty == right.ty && left.ty.is_scalar()) || (is_exact_as_float(&left) && is_exact_as_float(&right))
    {
        return at.binary(left.expr, operator, right.expr);
    }
    let order = match (left.ty, right.ty) {
        (Type::Int, Type::Float) => at.call("intToFloatOrder", [left.expr, right.expr]),
        (Type::Float, Type::Int) => at.call("floatToIntOrder", [left.expr, right.expr]),
        _ if operator == BinaryOp::Equal => return at.call("areEqual", [left.expr, right.expr]),
        _ if is_equality => return at.not(at.call("areEqual", [left.expr, right.expr])),
        _ => {
            let (symbol, _) =
                COMPARISONS.iter().find(|(_, known)| *known == operator).expect("it was parsed");
            at.call("orderOf", [left.expr, right.expr, at.string(symbol)])
        }
    };
    at.binary(order, operator, at.float(0.0))
}
