//! Translates ACL's expressions.

use super::statements::{Lowering, Place};
use super::syntax::{Expression, ExpressionKind};
use crate::diagnostic::Diagnostic;
use crate::dialects::count;
use crate::dialects::flow::{Holds, Origin};
use crate::dialects::tokens::Token;
use crate::dialects::tree::At;
use crate::syntax::ast::BinaryOp::{self, *};
use crate::syntax::ast::{Expr, ExprKind, Stmt};

type Value<'a> = (Expr, Origin<Place<'a>>);

/// Each takes one argument. Beside it is its support function.
const BUILT_IN: [(&str, &str); 5] = [
    ("print", "printLine"),
    ("session", "startSession"),
    ("send", "sendText"),
    ("receive", "receiveText"),
    ("timeout", "setTimeout"),
];

fn int<'a>(value: Expr) -> Value<'a> {
    (value, Origin::Fixed(Holds::Int))
}

impl<'a> Lowering<'a> {
    /// An expression that stands as a statement.
    pub fn effect(&mut self, expression: &'a Expression<'a>) -> Stmt {
        let at = At(expression.span);
        match &expression.kind {
            ExpressionKind::Call(Token { text: "print", .. }, arguments)
                if arguments.len() == 1 && !self.functions.contains_key("print") =>
            {
                at.print(self.value(&arguments[0]).0, true)
            }
            _ => at.evaluate(self.discarded(expression)),
        }
    }

    /// An expression whose value is not wanted.
    pub fn discarded(&mut self, expression: &'a Expression<'a>) -> Expr {
        match expression.kind {
            ExpressionKind::Step { name, operator, .. } => self.step(At(expression.span), name, operator),
            _ => self.value(expression).0,
        }
    }

    pub fn condition(&mut self, expression: &'a Expression<'a>) -> Expr {
        let at = At(expression.span);
        match &expression.kind {
            ExpressionKind::Int(value) => at.bool(*value != 0),
            ExpressionKind::Binary(left, operator, right) if is_comparison(*operator) => {
                let (left, right) = (self.value(left), self.value(right));
                self.compare(at, left, *operator, right)
            }
            _ => {
                let value = self.value(expression);
                self.compare(at, value, NotEqual, int(at.int(0)))
            }
        }
    }

    pub fn value(&mut self, expression: &'a Expression<'a>) -> Value<'a> {
        let at = At(expression.span);
        match &expression.kind {
            ExpressionKind::Int(value) => int(at.int(*value)),
            ExpressionKind::String(text) => (at.string(text), Origin::Fixed(Holds::String)),
            ExpressionKind::Variable(name) => self.read(at, name),
            ExpressionKind::Assign(name, value) => {
                let value = self.value(value);
                self.assign(at, name, value)
            }
            &ExpressionKind::Step { name, operator, is_prefix } => {
                let mut value = self.step(at, name, operator);
                if self.place(name).is_some_and(|place| self.flow.holds(Origin::Place(place)) != Holds::Int) {
                    value = at.call("parseInt", [value]);
                }
                let back = if operator == Add { Subtract } else { Add };
                int(if is_prefix { value } else { at.binary(value, back, at.int(1)) })
            }
            ExpressionKind::Negate(operand) => {
                let operand = self.value(operand);
                int(at.call("negate", [self.integer(at, operand, "-")]))
            }
            ExpressionKind::Binary(_, operator, _) if is_comparison(*operator) => {
                int(at.call("parseInt", [self.condition(expression)]))
            }
            ExpressionKind::Binary(left, operator, right) => {
                let (left, right) = (self.value(left), self.value(right));
                int(match self.are_ints(&left, &right) {
                    true => at.call(checked(*operator), [left.0, right.0]),
                    false => at.call("calculate", [left.0, at.string(operator.symbol()), right.0]),
                })
            }
            ExpressionKind::Call(name, arguments) => self.call(at, *name, arguments),
        }
    }

    fn are_ints(&self, left: &Value<'a>, right: &Value<'a>) -> bool {
        [left.1, right.1].map(|origin| self.flow.holds(origin)) == [Holds::Int; 2]
    }

    fn integer(&self, at: At, (value, origin): Value<'a>, operator: &str) -> Expr {
        match self.flow.holds(origin) {
            Holds::Int => value,
            _ => at.call("operand", [value, at.string(operator)]),
        }
    }

    fn compare(&self, at: At, left: Value<'a>, operator: BinaryOp, right: Value<'a>) -> Expr {
        let (first, second) = (self.flow.holds(left.1), self.flow.holds(right.1));
        match operator {
            Equal | NotEqual if first == second && first != Holds::Either => {
                at.binary(left.0, operator, right.0)
            }
            Equal => at.call("areEqual", [left.0, right.0]),
            NotEqual => at.not(at.call("areEqual", [left.0, right.0])),
            _ if self.are_ints(&left, &right) => at.binary(left.0, operator, right.0),
            _ => at.binary(
                at.call("ordering", [left.0, at.string(operator.symbol()), right.0]),
                operator,
                at.int(0),
            ),
        }
    }

    fn read(&mut self, at: At, name: &'a str) -> Value<'a> {
        let checked = |value| at.call("valueOf", [value, at.string(name)]);
        let Some(place) = self.place(name) else { return (checked(at.void()), Origin::Fixed(Holds::Either)) };
        let variable = at.variable(self.spelling(name));
        if self.assigned.contains(&place) {
            return (variable, Origin::Place(place));
        }
        self.flow.add(Origin::Fixed(Holds::Either), place);
        (checked(variable), Origin::Place(place))
    }

    fn assign(&mut self, at: At, name: &'a str, (value, origin): Value<'a>) -> Value<'a> {
        let place = self.place(name).expect("the parser lists every target");
        self.flow.add(origin, place);
        self.assigned.insert(place);
        (at.assign(at.variable(self.spelling(name)), value), Origin::Place(place))
    }

    /// The assignment that `++` or `--` stands for.
    fn step(&mut self, at: At, name: &'a str, operator: BinaryOp) -> Expr {
        let before = self.read(at, name);
        let before = self.integer(at, before, &operator.symbol().repeat(2));
        self.assign(at, name, int(at.call(checked(operator), [before, at.int(1)]))).0
    }

    fn call(&mut self, at: At, name: Token<'a>, arguments: &'a [Expression<'a>]) -> Value<'a> {
        let (values, origins): (Vec<_>, Vec<_>) =
            arguments.iter().map(|argument| self.value(argument)).unzip();
        let built_in = BUILT_IN.iter().find(|(known, _)| *known == name.text);
        let (expected, result) = match (self.functions.get(name.text), built_in) {
            (Some((function, spelling)), _) => {
                self.has_called = true;
                for (param, origin) in function.params.iter().zip(origins) {
                    self.flow.add(origin, Place::Local { function: name.text, name: param.text });
                }
                (function.params.len(), (at.call(spelling, values), Origin::Place(Place::Result(name.text))))
            }
            (None, Some((_, support))) => (1, int(at.call(support, values))),
            (None, None) => {
                let mut error = Diagnostic::error(name.span, format!("unknown function `{}`", name.text));
                if self.diagnostics.len() < crate::limits::MAX_SYNTAX_ERRORS {
                    let known = self.functions.keys().copied().chain(BUILT_IN.map(|(name, _)| name));
                    error = error.did_you_mean(name.text, known);
                }
                self.diagnostics.push(error);
                return int(at.expr(ExprKind::Error));
            }
        };
        if expected != arguments.len() {
            let (expected, given) = (count(expected, "argument"), arguments.len());
            self.diagnostics.push(Diagnostic::error(
                at.0,
                format!("`{}` takes {expected}, but is given {given}", name.text),
            ));
        }
        result
    }
}

fn is_comparison(operator: BinaryOp) -> bool {
    !matches!(operator, Add | Subtract | Multiply | Divide)
}

fn checked(operator: BinaryOp) -> &'static str {
    match operator {
        Add => "add",
        Subtract => "subtract",
        Multiply => "multiply",
        _ => "divide",
    }
}
