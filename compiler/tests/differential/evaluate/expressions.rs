//! Evaluates expressions, from left to right.

use std::rc::Rc;

use super::operators::{binary, element, set_element, unary};
use super::statements::declare;
use super::value::{Closure, Map, Value};
use super::{Evaluated, Machine, Scope, Stop};
use crate::tree::{Kind, Name, Node, Signature};

const MAX_CALL_DEPTH: usize = 60;

/// The target of an assignment, with its operands evaluated.
enum Place<'a> {
    Variable(&'a Name, &'a Scope),
    Element(Value, Value),
}

impl Place<'_> {
    fn read(&self) -> Evaluated {
        match self {
            Self::Variable(name, scope) => scope.get(name).ok_or(Stop::Rejected),
            Self::Element(collection, index) => element(collection, index),
        }
    }

    fn write(&self, value: Value) -> Evaluated {
        match self {
            Self::Variable(name, scope) => scope.assign(name, &value).ok_or(Stop::Rejected)?,
            Self::Element(collection, index) => set_element(collection, index, value.clone())?,
        }
        Ok(value)
    }
}

impl Machine {
    pub(super) fn value(&mut self, node: &Node, scope: &Rc<Scope>) -> Evaluated {
        self.spend(1)?;
        match (&node.kind, &*node.children) {
            (&Kind::Int(number), _) => Ok(Value::Int(number)),
            (&Kind::Float(number), _) => Ok(Value::Float(number)),
            (&Kind::Bool(truth), _) => Ok(Value::Bool(truth)),
            (Kind::Text(text), _) => Ok(Value::Text(text.clone())),
            (Kind::Variable(_) | Kind::Index, _) => self.place(node, scope)?.read(),
            (Kind::Interpolation, pieces) => {
                let texts = pieces.iter().map(|piece| self.value(piece, scope)?.show());
                Value::text(&texts.collect::<Evaluated<String>>()?)
            }
            (Kind::Array, items) => Value::array(self.values(items, scope)?),
            (Kind::Tuple, fields) => Ok(Value::tuple(self.values(fields, scope)?)),
            (Kind::Map, entries) => {
                let map = Map::default();
                self.values(entries, scope)?
                    .chunks(2)
                    .for_each(|pair| map.insert(pair[0].clone(), pair[1].clone()));
                Ok(Value::Map(map.into()))
            }
            (Kind::Unary(operator), [operand]) => unary(operator, &self.value(operand, scope)?),
            (Kind::Binary("&&"), [left, right]) => {
                Ok(Value::Bool(self.holds(left, scope)? && self.holds(right, scope)?))
            }
            (Kind::Binary("||"), [left, right]) => {
                Ok(Value::Bool(self.holds(left, scope)? || self.holds(right, scope)?))
            }
            (Kind::Binary(operator), [left, right]) => {
                binary(operator, &self.value(left, scope)?, &self.value(right, scope)?)
            }
            (Kind::Conditional, [condition, then, otherwise]) => {
                let holds = self.holds(condition, scope)?;
                self.value(if holds { then } else { otherwise }, scope)
            }
            (Kind::Call, [Node { kind: Kind::Variable(name), .. }, arguments @ ..])
            | (Kind::Method(name), arguments) => {
                let (function, arguments) = (scope.get(name), self.values(arguments, scope)?);
                match function {
                    Some(function) => self.call(&function, arguments),
                    None => self.builtin(name, &arguments),
                }
            }
            (Kind::Call, [callee, arguments @ ..]) => {
                let (function, arguments) = (self.value(callee, scope)?, self.values(arguments, scope)?);
                self.call(&function, arguments)
            }
            (Kind::Assign(operator), [target, value]) => {
                let place = self.place(target, scope)?;
                place.write(match operator {
                    Some(operator) => binary(operator, &place.read()?, &self.value(value, scope)?)?,
                    None => self.value(value, scope)?,
                })
            }
            (Kind::Step { operator, is_prefix }, [target]) => {
                let place = self.place(target, scope)?;
                let before = place.read()?;
                let after = place.write(binary(operator, &before, &Value::Int(1))?)?;
                Ok(if *is_prefix { after } else { before })
            }
            (Kind::Lambda(signature), [body]) => Ok(self.closure(signature, body, scope)),
            _ => Err(Stop::Rejected),
        }
    }

    fn values(&mut self, nodes: &[Node], scope: &Rc<Scope>) -> Evaluated<Vec<Value>> {
        nodes.iter().map(|node| self.value(node, scope)).collect()
    }

    pub(super) fn holds(&mut self, condition: &Node, scope: &Rc<Scope>) -> Evaluated<bool> {
        self.value(condition, scope)?.truth()
    }

    fn place<'a>(&mut self, node: &'a Node, scope: &'a Rc<Scope>) -> Evaluated<Place<'a>> {
        match (&node.kind, &*node.children) {
            (Kind::Variable(name), _) => Ok(Place::Variable(name, scope)),
            (Kind::Index, [collection, index]) => {
                Ok(Place::Element(self.value(collection, scope)?, self.value(index, scope)?))
            }
            _ => Err(Stop::Rejected),
        }
    }

    pub(super) fn closure(&mut self, signature: &Rc<Signature>, body: &Node, scope: &Rc<Scope>) -> Value {
        self.captured.push(scope.clone());
        Value::Function(
            Closure { signature: signature.clone(), body: body.clone(), scope: scope.clone() }.into(),
        )
    }

    pub(super) fn call(&mut self, function: &Value, arguments: Vec<Value>) -> Evaluated {
        let (Value::Function(closure), ..MAX_CALL_DEPTH) = (function, self.call_depth) else {
            return Err(Stop::Rejected);
        };
        let scope = closure.scope.inner();
        for (parameter, argument) in closure.signature.parameters.iter().zip(arguments) {
            declare(parameter, argument, &scope)?;
        }
        self.call_depth += 1;
        let ending = match closure.body.kind {
            Kind::Block => self.run(&closure.body, &scope).map(|()| Value::Void),
            _ => self.value(&closure.body, &scope),
        };
        self.call_depth -= 1;
        match ending {
            Ok(result) | Err(Stop::Return(result)) => Ok(result),
            Err(Stop::Break | Stop::Continue) => Err(Stop::Rejected),
            stopped => stopped,
        }
    }
}
