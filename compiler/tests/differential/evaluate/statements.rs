//! Runs statements.

use std::rc::Rc;

use super::value::Value;
use super::{Evaluated, Machine, Scope, Stop};
use crate::tree::{Binding, Kind, Node};

impl Machine {
    pub(super) fn run(&mut self, node: &Node, scope: &Rc<Scope>) -> Evaluated<()> {
        self.spend(1)?;
        match (&node.kind, &*node.children) {
            (Kind::Block, statements) => self.block(statements, &scope.inner())?,
            (Kind::Declare(binding), [value]) => {
                let value = self.value(value, scope)?;
                self.declare(binding, value, scope)?;
            }
            (Kind::Constant(name), [value]) => scope.declare(name, self.value(value, scope)?),
            (Kind::Type(ty), variants) => self.declare_type(ty, variants, scope),
            (Kind::Assert, [condition]) => {
                self.holds(condition, scope)?.then_some(()).ok_or_else(Stop::failure)?
            }
            (Kind::Unpack(bindings), [value]) => unpack(bindings, &self.value(value, scope)?, scope)?,
            (Kind::Function(name, signature), code) => {
                scope.declare(name, self.closure(signature, code, scope))
            }
            (Kind::If, [condition, then, otherwise]) => {
                let holds = self.holds(condition, scope)?;
                self.run(if holds { then } else { otherwise }, scope)?;
            }
            (Kind::While, [condition, body]) => {
                while self.holds(condition, scope)? && self.pass(body, scope)? {}
            }
            (Kind::DoWhile, [body, condition]) => {
                while self.pass(body, scope)? && self.holds(condition, scope)? {}
            }
            (Kind::For, [start, condition, step, body]) => {
                let scope = &scope.inner();
                self.run(start, scope)?;
                while self.holds(condition, scope)? && self.pass(body, scope)? {
                    self.run(step, scope)?;
                }
            }
            (Kind::Each(bindings), [source, body]) => self.each(bindings, source, body, scope)?,
            (Kind::Try(name), [body, caught]) => match self.run(body, scope) {
                Err(Stop::Error(message)) => {
                    let scope = scope.inner();
                    scope.declare(name, Value::Text(message));
                    self.run(caught, &scope)?;
                }
                other => other?,
            },
            (Kind::Timeout, [body]) => self.run(body, scope)?,
            (Kind::Return, []) => return Err(Stop::Return(Value::Void)),
            (Kind::Return, [value]) => return Err(Stop::Return(self.value(value, scope)?)),
            (Kind::Throw, [message]) => return Err(Stop::Error(self.value(message, scope)?.show()?.into())),
            (Kind::Break, _) => return Err(Stop::Break),
            (Kind::Continue, _) => return Err(Stop::Continue),
            _ => _ = self.value(node, scope)?,
        }
        Ok(())
    }

    pub(super) fn declare(&mut self, binding: &Binding, value: Value, scope: &Scope) -> Evaluated<()> {
        scope.declare(&binding.name, self.annotated(value, binding.annotation.as_ref())?);
        Ok(())
    }

    fn block(&mut self, statements: &[Node], scope: &Rc<Scope>) -> Evaluated<()> {
        for (position, statement) in statements.iter().enumerate() {
            if statement.kind == Kind::Defer {
                let ending = self.block(&statements[position + 1..], scope);
                return match (ending, self.run(&statement.children[0], scope)) {
                    (ending, Ok(())) => ending,
                    (Err(Stop::Exit(_) | Stop::Rejected), Err(_)) => Err(Stop::Rejected),
                    (_, failure) => failure,
                };
            }
            self.run(statement, scope)?;
        }
        Ok(())
    }

    /// Runs the body of a loop, and tells whether the loop goes on.
    fn pass(&mut self, body: &Node, scope: &Rc<Scope>) -> Evaluated<bool> {
        match self.run(body, scope) {
            Ok(()) | Err(Stop::Continue) => Ok(true),
            Err(Stop::Break) => Ok(false),
            Err(stop) => Err(stop),
        }
    }

    /// The loop sees what its body adds to the collection or takes from it.
    fn each(&mut self, bindings: &[Binding], source: &Node, body: &Node, scope: &Rc<Scope>) -> Evaluated<()> {
        let source = self.value(source, scope)?;
        for position in 0.. {
            let item = match &source {
                Value::Array(items) | Value::Tuple(items) => items.borrow().get(position).cloned(),
                Value::Map(map) => match map.0.borrow().get(position).cloned() {
                    Some(None) => continue,
                    entry => entry.flatten().map(|(key, value)| Value::tuple(vec![key.copy_of_key(), value])),
                },
                _ => return Err(Stop::Rejected),
            };
            let Some(item) = item else { break };
            let scope = scope.inner();
            match bindings {
                [only] => scope.declare(&only.name, item),
                _ => unpack(bindings, &item, &scope)?,
            }
            if !self.pass(body, &scope)? {
                break;
            }
        }
        Ok(())
    }
}

fn unpack(bindings: &[Binding], value: &Value, scope: &Scope) -> Evaluated<()> {
    let fields = match value {
        Value::Tuple(fields) => fields,
        Value::Record(record) => &record.fields,
        _ => return Err(Stop::Rejected),
    };
    for (binding, field) in bindings.iter().zip(fields.borrow().iter()) {
        if scope.assign(&binding.name, field).is_none() {
            scope.declare(&binding.name, field.clone());
        }
    }
    Ok(())
}
