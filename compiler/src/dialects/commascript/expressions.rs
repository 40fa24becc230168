//! Translates CommaScript's expressions, and turns values into conditions and text.
//!
//! Invariant: an operation on an `Unknown` gives `Unknown` and teaches nothing, so that no type
//! rises on a guess.

use super::lowering::{Lowering, Value};
use super::syntax::{Address, Expression, ExpressionKind, Operator};
use super::types::{Cell, Type};
use crate::diagnostic::Diagnostic;
use crate::dialects::count;
use crate::dialects::tree::At;
use crate::source::Span;
use crate::syntax::ast::BinaryOp::{Greater, NotEqual};
use crate::syntax::ast::{Expr, ExprKind, UnaryOp};

impl Value {
    pub fn new(expr: Expr, ty: Type) -> Self {
        Self { expr, ty }
    }

    pub fn unknown(at: At) -> Self {
        Self::new(at.expr(ExprKind::Error), Type::Unknown)
    }

    pub fn at(&self) -> At {
        At(self.expr.span)
    }

    /// A bool as the int that it counts for.
    pub fn numeric(self) -> Self {
        match self.ty {
            Type::Bool => Self::new(self.at().call("parseInt", [self.expr]), Type::Int),
            _ => self,
        }
    }

    /// As an int. What is not one fails at run time.
    pub fn integer(self) -> Expr {
        match self.numeric() {
            Self { expr, ty: Type::Int } => expr,
            other => other.at().call("integerOf", [other.expr]),
        }
    }

    pub fn truth(self) -> Expr {
        let at = self.at();
        match self.ty {
            Type::Bool => self.expr,
            Type::Int => at.binary(self.expr, NotEqual, at.int(0)),
            Type::Float => at.binary(self.expr, NotEqual, at.float(0.0)),
            Type::String => at.binary(self.expr, NotEqual, at.string("")),
            Type::List(_) | Type::Dict(..) => {
                at.binary(at.method(self.expr, "length", []), Greater, at.int(0))
            }
            Type::Unknown | Type::Any => at.call("isTrue", [self.expr]),
        }
    }

    /// What Python's `str` gives.
    pub fn text(self) -> Expr {
        let at = self.at();
        match self.ty {
            Type::String => self.expr,
            Type::Int => at.interpolation(vec![self.expr], "", ""),
            Type::Float => at.call("floatText", [self.expr]),
            Type::Bool => at.call("boolText", [self.expr]),
            _ => at.call("textOf", [self.expr]),
        }
    }
}

impl Lowering<'_> {
    pub fn value(&mut self, expression: &Expression) -> Value {
        let at = At(expression.span);
        match &expression.kind {
            ExpressionKind::Int(value) => Value::new(at.int(*value), Type::Int),
            ExpressionKind::Float(value) => Value::new(at.float(*value), Type::Float),
            ExpressionKind::Bool(value) => Value::new(at.bool(*value), Type::Bool),
            ExpressionKind::String(text) => Value::new(at.string(text), Type::String),
            ExpressionKind::List(_) | ExpressionKind::Dict(_) => {
                let literal = self.literal(expression);
                self.with_own_type(literal)
            }
            ExpressionKind::Slot(address, arguments) => self.slot(at, *address, arguments.as_deref()),
            ExpressionKind::BuiltIn(built_in, arguments) => {
                let arguments = self.values(arguments);
                self.built_in(at, *built_in, arguments)
            }
            ExpressionKind::Index(target, index) => {
                let (target, index) = (self.value(target), self.value(index));
                self.index(at, target, index)
            }
            ExpressionKind::Plus(operand) => match self.value(operand).numeric() {
                number @ Value { ty: Type::Int | Type::Float | Type::Unknown, .. } => number,
                other => Value::new(at.call("numberOf", [other.expr, at.string("+")]), Type::Any),
            },
            ExpressionKind::Minus(operand) => {
                let Value { expr, ty } = self.value(operand).numeric();
                match ty {
                    Type::Int | Type::Unknown => Value::new(at.call("negate", [expr]), ty),
                    Type::Float => Value::new(at.unary(UnaryOp::Negate, expr), ty),
                    _ => Value::new(at.call("negated", [expr]), Type::Any),
                }
            }
            ExpressionKind::Not(operand) => Value::new(at.not(self.condition(operand)), Type::Bool),
            ExpressionKind::Binary(left, operator, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.binary(at, left, *operator, right)
            }
        }
    }

    pub fn values(&mut self, expressions: &[Expression]) -> Vec<Value> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    pub fn condition(&mut self, expression: &Expression) -> Expr {
        match &expression.kind {
            // Which operand it yields makes no difference here, so they need no common type.
            ExpressionKind::Binary(left, operator @ (Operator::And | Operator::Or), right) => {
                let name = if *operator == Operator::And { "both" } else { "either" };
                At(expression.span).call(name, [self.condition(left), self.condition(right)])
            }
            _ => self.value(expression).truth(),
        }
    }

    /// A value for a place whose type Commander knows, and gives to a literal.
    pub fn stored_in(&mut self, cell: Cell, expression: &Expression) -> Expr {
        let is_literal = matches!(expression.kind, ExpressionKind::List(_) | ExpressionKind::Dict(_));
        let value = if is_literal { self.literal(expression) } else { self.value(expression) };
        match self.types.admit(cell, value.ty) {
            Type::Any if is_literal => self.with_own_type(value).expr,
            _ => value.expr,
        }
    }

    /// Calls support code that may keep its arguments, or give parts of them back.
    pub fn dynamic(&mut self, at: At, name: &str, arguments: impl Into<Vec<Value>>) -> Value {
        let arguments = arguments.into();
        if arguments.iter().any(|argument| argument.ty == Type::Unknown) {
            return Value::unknown(at);
        }
        arguments.iter().for_each(|argument| self.types.release(argument.ty));
        Value::new(
            at.call(name, arguments.into_iter().map(|argument| argument.expr).collect::<Vec<_>>()),
            Type::Any,
        )
    }

    fn slot(&mut self, at: At, address: Address, arguments: Option<&[Expression]>) -> Value {
        let Some(slot) = self.resolve(address) else { return Value::unknown(at) };
        let given = arguments.unwrap_or_default();
        let message = match &slot.params {
            None if arguments.is_none() => {
                return Value::new(at.variable(&slot.name), self.types.of(slot.cell));
            }
            None => "this slot holds a value, not a function".into(),
            Some(params) if params.len() == given.len() => {
                let arguments: Vec<_> =
                    params.iter().zip(given).map(|(&cell, value)| self.stored_in(cell, value)).collect();
                return Value::new(at.call(&slot.name, arguments), self.types.of(slot.cell));
            }
            Some(params) => format!(
                "this function takes {}, but is given {}",
                count(params.len(), "argument"),
                given.len()
            ),
        };
        let start = Span { end: slot.span.start + 1, ..slot.span };
        self.diagnostics.push(Diagnostic::error(at.0, message).secondary(start, "the slot is filled here"));
        Value::unknown(at)
    }
}
