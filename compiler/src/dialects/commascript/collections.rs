//! Translates lists and dicts: their literals, reading them, and changing them.

use super::built_ins::{BuiltIn, printed};
use super::lowering::{Lowering, Value};
use super::syntax::{Expression, ExpressionKind};
use super::types::{Cell, Role, Type};
use crate::dialects::tree::At;
use crate::syntax::ast::{Expr, ExprKind, Stmt, StmtKind};

impl Lowering<'_> {
    /// A list or a dict as it is written, which may need its place to tell Commander its type.
    pub fn literal(&mut self, expression: &Expression) -> Value {
        let at = At(expression.span);
        let element = self.types.cell(at.0, Role::Element);
        let literal = match &expression.kind {
            ExpressionKind::List(items) => {
                let items = items.iter().map(|item| self.element(element, item)).collect();
                Value::new(at.array(items), Type::List(element))
            }
            ExpressionKind::Dict(entries) => {
                let key = self.types.cell(at.0, Role::Key);
                let entries: Vec<_> = entries
                    .iter()
                    .map(|entry| (self.element(key, &entry.0), self.element(element, &entry.1)))
                    .collect();
                let dict = match self.types.of(key) {
                    Type::Any => {
                        at.call("dictOf", [at.array(entries.into_iter().flat_map(<[_; 2]>::from).collect())])
                    }
                    _ => at.expr(ExprKind::Map(entries)),
                };
                Value::new(dict, Type::Dict(key, element))
            }
            _ => unreachable!("only lists and dicts are asked for"),
        };
        self.types.vet(literal.ty);
        literal
    }

    fn element(&mut self, cell: Cell, expression: &Expression) -> Expr {
        let value = self.value(expression);
        self.types.admit(cell, value.ty);
        value.expr
    }

    /// Makes sure that a new collection has its type wherever it stands.
    pub fn with_own_type(&mut self, Value { expr, ty }: Value) -> Value {
        let at = At(expr.span);
        let is_empty = match &expr.kind {
            ExprKind::Array(items) => items.is_empty(),
            ExprKind::Map(entries) => entries.is_empty(),
            _ => false,
        };
        let typed = match ty {
            Type::List(element) if self.types.of(element) == Type::Any => at.call("listOf", [expr]),
            Type::Dict(key, value) if self.types.of(value) == Type::Any => match self.types.of(key) {
                Type::Int => at.call("dictByInt", [expr]),
                Type::String => at.call("dictByString", [expr]),
                _ => expr,
            },
            _ if is_empty => {
                let name = format!("empty{}", self.types.spell(ty));
                let (returns, body) = (self.types.annotation(at, ty), at.stmt(StmtKind::Return(Some(expr))));
                self.makers
                    .entry(name.clone())
                    .or_insert_with(|| at.function(&name, Vec::new(), Some(returns), vec![body]));
                at.call(&name, [])
            }
            _ => expr,
        };
        Value::new(typed, ty)
    }

    /// A new array whose elements have the type `element`.
    pub fn new_list(&mut self, at: At, array: Expr, element: Type) -> Value {
        let cell = self.types.cell(at.0, Role::Element);
        self.types.admit(cell, element);
        self.types.vet(Type::List(cell));
        self.with_own_type(Value::new(array, Type::List(cell)))
    }

    /// An array of what Python's iteration gives, and the type of its elements. It may be the list itself.
    pub fn items(&mut self, Value { expr, ty }: Value) -> (Expr, Type) {
        let at = At(expr.span);
        match ty {
            Type::Unknown => (expr, ty),
            Type::List(element) => (expr, self.types.of(element)),
            Type::String => (at.method(expr, "chars", []), ty),
            Type::Dict(key, _) if self.types.of(key) != Type::Any => {
                (at.method(expr, "keys", []), self.types.of(key))
            }
            _ => (at.call("itemsOf", [expr]), Type::Any),
        }
    }

    pub fn index(&mut self, at: At, target: Value, index: Value) -> Value {
        match target.ty {
            Type::List(element) => Value::new(at.index(target.expr, index.integer()), self.types.of(element)),
            Type::Dict(key, value) if self.types.admit(key, index.ty) != Type::Any => {
                Value::new(at.call("lookUp", [target.expr, index.expr]), self.types.of(value))
            }
            _ => self.dynamic(at, "itemAt", [target, index]),
        }
    }

    /// A call of `p`, `a`, `rm` or `rmv` that stands as a statement.
    pub fn act(&mut self, call: &Expression) -> Stmt {
        let at = At(call.span);
        let ExpressionKind::BuiltIn(built_in, arguments) = &call.kind else { unreachable!("only calls act") };
        let arguments = self.values(arguments);
        match built_in {
            BuiltIn::P => at.print(printed(at, arguments, true), true),
            _ => at.evaluate(self.change(at, *built_in, arguments)),
        }
    }

    fn change(&mut self, at: At, built_in: BuiltIn, mut arguments: Vec<Value>) -> Expr {
        let (collection, count) = (arguments[0].ty, arguments.len());
        let is_typed = match (built_in, collection) {
            (BuiltIn::Rmv, Type::Dict(key, _)) => self.types.of(key) != Type::Any,
            (_, Type::Dict(key, _)) => {
                (built_in == BuiltIn::Rm || count == 3) && self.types.admit(key, arguments[1].ty) != Type::Any
            }
            _ => matches!(collection, Type::List(_)),
        };
        if !is_typed {
            return self.built_in(at, built_in, arguments).expr;
        }
        if let (BuiltIn::A, Type::List(element) | Type::Dict(_, element)) = (built_in, collection) {
            self.types.admit(element, arguments[count - 1].ty);
        }
        let third = if count == 3 { arguments.pop().map(|value| value.expr) } else { None };
        let (second, first) = (arguments.remove(1), arguments.remove(0).expr);
        match (built_in, collection, third) {
            (BuiltIn::A, Type::List(_), None) => at.method(first, "append", [second.expr]),
            (_, Type::List(_), Some(item)) => at.call("insertItem", [first, second.integer(), item]),
            (_, _, Some(value)) => at.assign(at.index(first, second.expr), value),
            (BuiltIn::Rm, Type::List(_), _) => at.call("removePosition", [first, second.integer()]),
            (BuiltIn::Rm, ..) => at.call("removeKey", [first, second.expr]),
            (_, Type::List(_), _) => at.call("removeItem", [first, second.expr]),
            _ => at.call("removeValue", [first, second.expr]),
        }
    }
}
