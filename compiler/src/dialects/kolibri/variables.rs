//! Translates variables and the expressions that read them.
//!
//! Invariant: `set` holds only locals that are set on every path to the place in hand. Any other
//! name may be a local, a global or neither, and the support code finds out which.

use indexmap::{IndexMap, IndexSet};

use super::syntax::{Expression, ExpressionKind};
use crate::dialects::Names;
use crate::dialects::flow::{Flow, Holds, Origin};
use crate::dialects::tokens::Token;
use crate::dialects::tree::At;
use crate::syntax::ast::BinaryOp::*;
use crate::syntax::ast::{Expr, ExprKind, Stmt};

pub type Value<'a> = (Expr, Origin<&'a str>);

pub struct Variables<'a> {
    pub flow: Flow<&'a str>,
    /// Each name that may become a local, and its name in Commander.
    locals: IndexMap<&'a str, (String, At)>,
    pub set: IndexSet<&'a str>,
}

impl<'a> Variables<'a> {
    pub fn new(targets: &[Token<'a>], names: &mut Names, flow: Flow<&'a str>) -> Self {
        let mut locals = IndexMap::new();
        for target in targets {
            locals.entry(target.text).or_insert_with(|| (names.fresh(target.text), At(target.span)));
        }
        Self { flow, locals, set: IndexSet::new() }
    }

    pub fn declarations(&self) -> Vec<Stmt> {
        let declare = |(&name, (spelling, at)): (_, &(String, At))| {
            self.flow.holds(Origin::Place(name)).declare(*at, spelling)
        };
        self.locals.iter().map(declare).collect()
    }

    /// The local's own storage, whether or not it has been set. `()` if there never is such a local.
    pub fn storage(&self, at: At, name: &str) -> Expr {
        self.locals.get(name).map_or(at.void(), |(spelling, _)| at.variable(spelling))
    }

    /// The variable's value, or `()`.
    pub fn find(&self, at: At, name: &str) -> Expr {
        match self.locals.contains_key(name) {
            true => at.call("findVariable", [at.string(name), self.storage(at, name)]),
            false => at.call("findGlobal", [at.string(name)]),
        }
    }

    /// `fallback` is the support function that deals with an unset variable.
    pub fn read(&self, at: At, name: &'a str, fallback: &str) -> Value<'a> {
        match self.set.contains(name) {
            true => (self.storage(at, name), Origin::Place(name)),
            false => {
                (at.call(fallback, [self.find(at, name), at.string(name)]), Origin::Fixed(Holds::Either))
            }
        }
    }

    pub fn store(&mut self, at: At, name: &'a str, (value, origin): Value<'a>) -> Stmt {
        self.flow.add(origin, name);
        at.evaluate(at.assign(self.storage(at, name), value))
    }

    pub fn assign(
        &mut self,
        at: At,
        name: &'a str,
        is_global: bool,
        value: &Expression<'a>,
        out: &mut Vec<Stmt>,
    ) {
        let value = self.value(value);
        if is_global {
            return out.push(at.evaluate(at.call("setGlobal", [at.string(name), value.0])));
        }
        out.push(self.store(at, name, value));
        if self.set.insert(name) {
            out.push(at.evaluate(at.call("declareLocal", [at.string(name)])));
        }
    }

    pub fn value(&self, expression: &Expression<'a>) -> Value<'a> {
        let at = At(expression.span);
        match &expression.kind {
            ExpressionKind::Number(number) => (at.int((*number).into()), Origin::Fixed(Holds::Int)),
            ExpressionKind::String(text) => (at.string(text), Origin::Fixed(Holds::String)),
            ExpressionKind::Variable(name) => self.read(at, name, "valueOf"),
            ExpressionKind::Word(name) => self.read(at, name, "valueOrWord"),
            ExpressionKind::Binary(left, operator, right) => {
                let (left, right) = (self.value(left), self.value(right));
                let sum = match (self.flow.holds(left.1), operator, self.flow.holds(right.1)) {
                    (Holds::Int, _, Holds::Int) => {
                        at.call("wrap", [at.binary(unwrapped(left.0), *operator, right.0)])
                    }
                    (Holds::String, Add, Holds::String) => at.binary(left.0, Add, right.0),
                    (_, Add, _) => at.call("addValues", [left.0, right.0]),
                    _ => at.call("subtractValues", [left.0, right.0]),
                };
                // A sum that does not fail has the type of both of its operands.
                let origin = match (operator, right.1) {
                    (Subtract, _) => Origin::Fixed(Holds::Int),
                    (_, Origin::Fixed(Holds::Int | Holds::String)) => right.1,
                    _ => left.1,
                };
                (sum, origin)
            }
            ExpressionKind::Bool(_) => unreachable!("the parser keeps logical values to conditions"),
        }
    }

    pub fn condition(&self, expression: &Expression<'a>) -> Expr {
        let at = At(expression.span);
        match &expression.kind {
            ExpressionKind::Bool(truth) => at.bool(*truth),
            ExpressionKind::Binary(left, operator @ (Equal | NotEqual), right)
                if !left.is_logical() && !right.is_logical() =>
            {
                let (left, right) = (self.value(left), self.value(right));
                let holds = self.flow.holds(left.1);
                if holds == self.flow.holds(right.1) && holds != Holds::Either {
                    return at.binary(left.0, *operator, right.0);
                }
                let are_equal = at.call("areEqual", [left.0, right.0]);
                if *operator == Equal { are_equal } else { at.not(are_equal) }
            }
            ExpressionKind::Binary(left, operator, right) if expression.is_logical() => {
                at.binary(self.condition(left), *operator, self.condition(right))
            }
            _ => {
                let (value, origin) = self.value(expression);
                match self.flow.holds(origin) {
                    Holds::Int => at.binary(value, NotEqual, at.int(0)),
                    Holds::String => at.binary(value, NotEqual, at.string("")),
                    Holds::Either => at.call("isTrue", [value]),
                }
            }
        }
    }
}

/// Wrapping once, at the end of a sum, gives the same as wrapping each step.
fn unwrapped(sum: Expr) -> Expr {
    let is_wrap = |callee: &Expr| matches!(&callee.kind, ExprKind::Name(name) if name.text == "wrap");
    match sum.kind {
        ExprKind::Call { callee, mut arguments, .. } if is_wrap(&callee) => arguments.remove(0),
        ExprKind::MethodCall { receiver, name, .. } if name.text == "wrap" => *receiver,
        kind => Expr { kind, ..sum },
    }
}
