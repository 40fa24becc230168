//! Calls functions, constructors and builtins: the arguments as they are written, then the defaults.

use std::rc::Rc;

use super::library::parameter_names;
use super::value::{Closure, Value};
use super::{Evaluated, Machine, Scope, Stop};
use crate::tree::{Kind, Name, Node, Signature, named};

const MAX_CALL_DEPTH: usize = 60;
/// Enough for the deepest body. Without optimisation, the deepest calls do not fit a test's thread.
const STACK_FOR_CALL: usize = 1 << 20;

/// A value, and the name that it is given by.
type Argument<'a> = (Option<&'a Name>, Value);

/// The value for each of `parameters`, where one is given.
fn arranged(parameters: &[&str], arguments: Vec<Argument>) -> Evaluated<Vec<Option<Value>>> {
    let mut values = vec![None; parameters.len()];
    for (position, (label, value)) in arguments.into_iter().enumerate() {
        let position =
            label.map_or(Some(position), |label| parameters.iter().position(|name| *name == &**label));
        *position.and_then(|position| values.get_mut(position)).ok_or(Stop::Rejected)? = Some(value);
    }
    Ok(values)
}

impl Machine {
    pub(super) fn closure(&mut self, signature: &Rc<Signature>, code: &[Node], scope: &Rc<Scope>) -> Value {
        self.captured.push(scope.clone());
        let (body, defaults) = (code[0].clone(), code[1..].to_vec());
        Value::Function(Closure { signature: signature.clone(), body, defaults, scope: scope.clone() }.into())
    }

    pub(super) fn function_call(
        &mut self,
        callee: &Node,
        arguments: &[Node],
        scope: &Rc<Scope>,
    ) -> Evaluated {
        match &callee.kind {
            Kind::Qualified(_) => self.function_call(&callee.children[0], arguments, scope),
            Kind::Variable(name) => {
                let (function, arguments) = (scope.get(name), self.arguments(None, arguments, scope)?);
                self.apply(function, name, arguments)
            }
            _ => {
                let (function, arguments) =
                    (self.value(callee, scope)?, self.arguments(None, arguments, scope)?);
                self.enter(&function, arguments)
            }
        }
    }

    pub(super) fn method_call(
        &mut self,
        name: &Name,
        receiver: &Node,
        arguments: &[Node],
        scope: &Rc<Scope>,
    ) -> Evaluated {
        let (function, receiver) = (scope.get(name), self.value(receiver, scope)?);
        if let Value::Record(record) = &receiver
            && let Ok(field @ Value::Function(_)) = record.get(name)
        {
            let arguments = self.arguments(None, arguments, scope)?;
            return self.enter(&field, arguments);
        }
        let arguments = self.arguments(Some(receiver), arguments, scope)?;
        self.apply(function, name, arguments)
    }

    fn arguments<'a>(
        &mut self,
        receiver: Option<Value>,
        nodes: &'a [Node],
        scope: &Rc<Scope>,
    ) -> Evaluated<Vec<Argument<'a>>> {
        let written = nodes.iter().map(|node| Ok((node.label(), self.value(node, scope)?)));
        receiver.map(|receiver| Ok((None, receiver))).into_iter().chain(written).collect()
    }

    /// Calls `function` if the script has one of that name, and otherwise a constructor or a builtin.
    fn apply(&mut self, function: Option<Value>, name: &str, arguments: Vec<Argument>) -> Evaluated {
        if let Some(function) = function {
            return self.enter(&function, arguments);
        }
        if let Some(shape) = self.shape(name) {
            let given = arranged(&shape.field_names(), arguments)?;
            return self.construct(shape, given);
        }
        let values: Vec<_> = match parameter_names(name) {
            Some(names) => arranged(names, arguments)?.into_iter().flatten().collect(),
            None => arguments.into_iter().map(|(_, value)| value).collect(),
        };
        self.builtin(name, &values)
    }

    pub(super) fn call(&mut self, function: &Value, arguments: Vec<Value>) -> Evaluated {
        self.enter(function, arguments.into_iter().map(|value| (None, value)).collect())
    }

    fn enter(&mut self, function: &Value, arguments: Vec<Argument>) -> Evaluated {
        let (Value::Function(closure), ..MAX_CALL_DEPTH) = (function, self.call_depth) else {
            return Err(Stop::Rejected);
        };
        let Signature { parameters, result } = &*closure.signature;
        let names: Vec<_> = parameters.iter().map(|parameter| &*parameter.name).collect();
        let scope = closure.scope.inner();
        for (parameter, given) in parameters.iter().zip(arranged(&names, arguments)?) {
            let value = match given {
                Some(value) => value,
                None => {
                    self.value(named(&closure.defaults, &parameter.name).ok_or(Stop::Rejected)?, &scope)?
                }
            };
            self.declare(parameter, value, &scope)?;
        }
        self.call_depth += 1;
        let ending =
            stacker::maybe_grow(STACK_FOR_CALL, 8 * STACK_FOR_CALL, || self.body(&closure.body, &scope));
        self.call_depth -= 1;
        match ending {
            Ok(value) | Err(Stop::Return(value)) => self.annotated(value, result.as_ref()),
            Err(Stop::Break | Stop::Continue) => Err(Stop::Rejected),
            stopped => stopped,
        }
    }
}
