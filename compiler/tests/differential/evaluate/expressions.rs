//! Evaluates expressions, from left to right.

use std::rc::Rc;

use super::format::formatted;
use super::operators::{binary, element, set_element, unary};
use super::records::Shape;
use super::value::{Map, Value};
use super::{Evaluated, Machine, Scope, Stop};
use crate::tree::{Kind, Name, Node};

/// The target of an assignment, with its operands evaluated.
enum Place<'a> {
    Variable(&'a Name, &'a Scope),
    /// Also a field, whose index is its name.
    Element(Value, Index),
}

impl Place<'_> {
    fn read(&self) -> Evaluated {
        match self {
            Self::Variable(name, scope) => scope.get(name).ok_or(Stop::Rejected),
            Self::Element(collection, index) => element(collection, &index.value),
        }
    }
}

/// An index or a key. Whether a tuple is copied as it is evaluated or as it is inserted is left open, so
/// it must not change in between.
struct Index {
    value: Value,
    as_evaluated: Value,
}

impl Index {
    fn new(value: Value) -> Self {
        Self { as_evaluated: value.copy_of_key(), value }
    }

    fn unchanged(&self) -> Evaluated<&Value> {
        if self.value.equals(&self.as_evaluated)? { Ok(&self.value) } else { Err(Stop::Rejected) }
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
            (Kind::Variable(name), _) => self.name(name, scope),
            (Kind::Qualified(_) | Kind::Named(_), [value]) => self.value(value, scope),
            (Kind::Member(_), [record]) if record.kind == Kind::Present => {
                // Only an `any` can lack the field.
                self.place(node, scope)?.read().map_err(|_| Stop::Absent)
            }
            (Kind::Index | Kind::Member(_), _) => self.place(node, scope)?.read(),
            (Kind::Formatted(format), [value]) => formatted(&self.value(value, scope)?, format),
            (Kind::Record, fields) => {
                let shape = Shape::anonymous(fields.iter().filter_map(Node::label).cloned());
                Ok(Value::record(shape, self.values(fields, scope)?))
            }
            (Kind::Interpolation, pieces) => {
                let texts = pieces.iter().map(|piece| self.value(piece, scope)?.show());
                Value::text(&texts.collect::<Evaluated<String>>()?)
            }
            (Kind::Array, items) => Value::array(self.values(items, scope)?),
            (Kind::Tuple, fields) => Ok(Value::tuple(self.values(fields, scope)?)),
            (Kind::Map, entries) => {
                let entry = |pair: &[Node]| {
                    Ok((Index::new(self.value(&pair[0], scope)?), self.value(&pair[1], scope)?))
                };
                let map = Map::default();
                for (key, value) in entries.chunks(2).map(entry).collect::<Evaluated<Vec<_>>>()? {
                    map.insert(key.unchanged()?.clone(), value);
                }
                Ok(Value::Map(map.into()))
            }
            (Kind::Unary(operator), [operand]) => unary(operator, &self.value(operand, scope)?),
            (Kind::Binary("&&"), [left, right]) => {
                Ok(Value::Bool(self.holds(left, scope)? && self.holds(right, scope)?))
            }
            (Kind::Binary("||"), [left, right]) => {
                Ok(Value::Bool(self.holds(left, scope)? || self.holds(right, scope)?))
            }
            (Kind::Binary("??"), [left, right]) => match self.value(left, scope)? {
                absent if absent.is_none() => self.body(right, scope),
                present => Ok(present),
            },
            (Kind::Binary(operator), [left, right]) => {
                binary(operator, &self.value(left, scope)?, &self.value(right, scope)?)
            }
            (Kind::Conditional, [condition, then, otherwise]) => {
                let holds = self.holds(condition, scope)?;
                self.value(if holds { then } else { otherwise }, scope)
            }
            (Kind::Call, [callee, arguments @ ..]) => self.function_call(callee, arguments, scope),
            (Kind::Method(name), [receiver, arguments @ ..]) => {
                self.method_call(name, receiver, arguments, scope)
            }
            (Kind::Match { .. }, [subject, arms @ ..]) => self.select(subject, arms, scope),
            (Kind::Chain, [chain]) => match self.value(chain, scope) {
                Err(Stop::Absent) => Ok(Value::None),
                result => result,
            },
            (Kind::Present, [value]) => {
                Some(self.value(value, scope)?).filter(|value| !value.is_none()).ok_or(Stop::Absent)
            }
            (Kind::Assign(operator), [target, value]) => {
                let place = self.place(target, scope)?;
                let value = match operator {
                    Some(operator) => binary(operator, &place.read()?, &self.value(value, scope)?)?,
                    None => self.value(value, scope)?,
                };
                self.write(&place, value)
            }
            (Kind::Step { operator, is_prefix }, [target]) => {
                let place = self.place(target, scope)?;
                let before = place.read()?;
                let after = self.write(&place, binary(operator, &before, &Value::Int(1))?)?;
                Ok(if *is_prefix { after } else { before })
            }
            (Kind::Lambda(signature), code) => Ok(self.closure(signature, code, scope)),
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
                Ok(Place::Element(self.value(collection, scope)?, Index::new(self.value(index, scope)?)))
            }
            (Kind::Member(name), [record]) => {
                Ok(Place::Element(self.value(record, scope)?, Index::new(Value::Text(name.clone()))))
            }
            _ => Err(Stop::Rejected),
        }
    }

    /// The body of a function or of an arm, or the right side of `??`.
    pub(super) fn body(&mut self, node: &Node, scope: &Rc<Scope>) -> Evaluated {
        if node.kind == Kind::Block || node.is_jump() {
            self.run(node, scope).map(|()| Value::Void)
        } else {
            self.value(node, scope)
        }
    }

    /// A variable, `none`, or a variant that has no fields.
    fn name(&mut self, name: &Name, scope: &Scope) -> Evaluated {
        match scope.get(name) {
            Some(value) => Ok(value),
            None if &**name == "none" => Ok(Value::None),
            None => self.construct(self.shape(name).ok_or(Stop::Rejected)?, Vec::new()),
        }
    }

    fn write(&mut self, place: &Place, value: Value) -> Evaluated {
        match place {
            Place::Variable(name, scope) => scope.assign(name, &value).ok_or(Stop::Rejected)?,
            Place::Element(Value::Record(record), Index { value: Value::Text(name), .. }) => {
                self.set_field(record, name, value.clone())?
            }
            Place::Element(collection, index) => set_element(collection, index.unchanged()?, value.clone())?,
        }
        Ok(value)
    }
}
