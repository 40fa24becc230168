//! Functions: their signatures and bodies, and calls of them through values.
//!
//! A function takes its environment first, if it has one. Behind a function value it always does.

use commander_runtime::layout;

use super::builder::Builder;
use super::{Lowerer, Mode};
use crate::check::symbols::{FunctionId, FunctionSyntax};
use crate::check::typed::InstanceId;
use crate::check::types::Ty;
use crate::mir::{Callable, CallableId, Constant, Exit, FuncId, Op, Region, Repr, StringId, Value, Values};

impl Lowerer<'_> {
    pub fn function_of(&mut self, id: InstanceId) -> FuncId {
        if let Some(&function) = self.instances.get(&id) {
            return function;
        }
        let instance = &self.checked.instances[id];
        let definition = &self.checked.symbols.functions[instance.key.function];
        let environment = self.layouts.environment_slot(instance.key.function);
        let params: Vec<_> =
            environment.into_iter().chain(self.layouts.all_slots(&instance.key.params)).collect();
        let results = self.layouts.slots(instance.result);
        let function = self.declare(definition.name, &params, results, definition.span);
        self.instances.insert(id, function);
        self.pending.push((id, function));
        function
    }

    pub fn lower_instance(&mut self, id: InstanceId, function: FuncId) {
        let instance = &self.checked.instances[id];
        let definition = &self.checked.symbols.functions[instance.key.function];
        let has_environment = self.layouts.environment_slot(instance.key.function).is_some();
        self.build(function, Some(id), |builder| {
            if has_environment {
                let var = builder.new_vars(&[builder.function.params()[0]])[0];
                builder.environments.insert(definition.group, var);
            }
            match definition.syntax {
                FunctionSyntax::Module(_) => builder.top_level(&instance.body),
                _ => builder.statements(&instance.body),
            }
        });
    }

    fn callable(&mut self, id: InstanceId) -> CallableId {
        if let Some(&callable) = self.callables.get(&id) {
            return callable;
        }
        let instance = &self.checked.instances[id];
        let mut code = self.function_of(id);
        if self.layouts.environment_slot(instance.key.function).is_none() {
            let (direct, results) = (code, self.layouts.slots(instance.result));
            let params = [vec![Repr::Object], self.layouts.all_slots(&instance.key.params)].concat();
            let definition = &self.checked.symbols.functions[instance.key.function];
            // From one entry of the REPL to the next, a function is known by where it is written.
            let span = if self.program.mode == Mode::Interactive { definition.span } else { self.nowhere() };
            code = self.declare(definition.name, &params, results.clone(), span);
            self.build(code, None, |builder| {
                builder.span = builder.lowerer.nowhere();
                let args = builder.function.params()[1..].to_vec();
                let results = builder.emit(Op::Call(direct), &args, &results);
                builder.end(Exit::Return(results));
            });
        }
        let description = Some(self.description(instance.key.function, instance.result));
        let callable = self.program.statics.callables.push(Callable { code, description });
        self.callables.insert(id, callable);
        callable
    }

    /// A place in the prelude, for code that no one wrote: errors in it point at its caller.
    pub fn nowhere(&self) -> crate::source::Span {
        self.checked.symbols.functions.values().next().expect("the prelude comes first").span
    }

    /// How the function prints. Each function has a copy of its own, which is its identity.
    fn description(&mut self, function: FunctionId, result: Ty) -> StringId {
        let (checked, strings) = (self.checked, &mut self.program.statics.strings);
        *self
            .descriptions
            .entry(function)
            .or_insert_with(|| strings.push(checked.signature(function, result).into()))
    }
}

impl Builder<'_, '_> {
    pub fn param(&mut self, position: usize) -> Values {
        let key = &self.lowerer.checked.instances[self.instance()].key;
        let environment = self.lowerer.layouts.environment_slot(key.function).iter().len();
        let start = environment + self.lowerer.layouts.all_slots(&key.params[..position]).len();
        let width = self.slots(key.params[position]).len();
        self.function.params()[start..start + width].into()
    }

    pub fn function_value(&mut self, closure: &[Value], instance: InstanceId) -> Values {
        let callable = self.lowerer.callable(instance);
        let environment = closure.first().copied().unwrap_or_else(|| self.nothing());
        [self.constant(Constant::Callable(callable)), environment][..].into()
    }

    /// The first two operands are the function value.
    pub fn call_value(&mut self, mut operands: Values, result: Ty) -> Values {
        operands[0] =
            self.load_at(operands[0], Region::Immutable, layout::Callable::CODE_OFFSET, Repr::Pointer);
        let results = self.slots(result);
        self.emit(Op::CallIndirect, &operands, &results)
    }
}
