//! Checks the instance of a function that a call asks for.
//!
//! Invariant: a round checks each instance at most once, and makes finitely many.

use super::Inference;
use super::round::Visit;
use super::worklist::Blocker;
use crate::check::instances::stack::Frame;
use crate::check::symbols::{FunctionId, FunctionSyntax};
use crate::check::typed::{InstanceId, InstanceKey};
use crate::check::types::{DeclarationId, Ty};
use crate::check::{body, flow};
use crate::source::Span;

impl<'a> Inference<'_, 'a> {
    pub(super) fn reborrow(&mut self) -> Inference<'_, 'a> {
        Inference { symbols: self.symbols, table: self.table, instances: self.instances, round: self.round }
    }

    /// The instance for this key, and its result. `None` past the limits. An expected result comes from
    /// a signature, and yields to the result that the function declares.
    pub fn instantiate(&mut self, mut key: InstanceKey, call: Span) -> Option<(InstanceId, Ty)> {
        let function = key.function;
        let expected_result = self.symbols.functions[function].declared_result().or(key.expected_result);
        key.expected_result = expected_result.map(|result| self.table.resolve(result));
        key.params.iter_mut().for_each(|param| *param = self.table.resolve(*param));
        let instance = self.instances.intern(self.table.types, key);
        if self.round.visits[instance] == Visit::NotStarted && !self.pay_for_instance(function, call) {
            return None;
        }
        self.check_instance(instance, call);
        let result = self.instances[instance].result;
        if let Visit::UnderWay { is_result_assumed } = &mut self.round.visits[instance]
            && expected_result.is_none()
        {
            *is_result_assumed = true;
            if result.is_unknown() {
                self.round.awaited_results.push(instance);
            }
        }
        Some((instance, self.table.resolve(result)))
    }

    fn pay_for_instance(&mut self, function: FunctionId, call: Span) -> bool {
        if self.round.called.contains(&function) {
            self.round.budget.spend_on_copy(&self.symbols.functions[function]);
        }
        if let Some(error) = self.round.budget.overdraft(self.round.stack.depth(), call) {
            self.refuse(error);
        }
        !self.has_given_up()
    }

    pub fn check_instance(&mut self, instance: InstanceId, call: Span) {
        if self.round.visits[instance] == Visit::NotStarted {
            self.check_body(instance, call);
        }
    }

    pub(super) fn check_body(&mut self, instance: InstanceId, call: Span) {
        let function = self.instances[instance].key.function;
        let expected_result = self.instances.expected_result(instance);
        if let Some(expected) = expected_result {
            self.instances[instance].result = expected;
        }
        let frame = Frame { instance, function, call, expected_result };
        self.round.visits[instance] = Visit::UnderWay { is_result_assumed: false };
        self.round.called.insert(function);
        self.round.entered.extend(self.instances[instance].key.parent.map(|parent| (function, parent)));

        self.round.stack.push(frame);
        let (body, result) = body::check(self.reborrow(), frame);
        self.round.stack.pop();

        let never_returns = body.returned.is_empty()
            && !flow::can_finish(&body.statements, &|callee| self.round.never_returns(callee));
        self.record_result(instance, result);
        self.round.visits[instance] = Visit::Finished { never_returns };
        self.round.bodies.insert(instance, body);
    }

    /// Compares the result with the one that recursive calls have assumed.
    fn record_result(&mut self, instance: InstanceId, result: Ty) {
        let assumed = self.table.resolve(self.instances[instance].result);
        let mut result = self.table.resolve(result);
        if self.round.visits[instance] == (Visit::UnderWay { is_result_assumed: true }) {
            if !self.table.revise(assumed, result) {
                result = assumed;
            } else if !assumed.is_unknown() && self.instances.note_revised_result(instance) {
                // The base case alone gave the earlier result, and variables may have been bound to that.
                self.table.distrust_bindings();
            }
        }
        self.instances[instance].result = result;
        if let Some(worklist) = &mut self.round.worklist {
            worklist.update(Blocker::Result(instance), assumed, result);
        }
    }

    pub fn check_defaults(&mut self, id: DeclarationId) {
        for instance in Vec::from_iter(self.table.types.declarations[id].defaults()) {
            self.check_instance(instance, self.symbols.functions[self.instances[instance].key.function].span);
        }
    }

    /// Checks what no call reaches, as far as its declared types allow.
    pub(super) fn check_uncalled_functions(&mut self) {
        // Checking one of them may make more closures.
        let mut next = 0;
        while let Some(&(id, parent)) = self.round.closures.get(next) {
            next += 1;
            let function = &self.symbols.functions[id];
            let is_builtin = matches!(function.syntax, FunctionSyntax::Builtin(_));
            if !function.is_library && !is_builtin && !self.round.called.contains(&id) {
                let params: Vec<_> =
                    function.params.iter().map(|param| param.ty.unwrap_or(Ty::UNCALLED)).collect();
                self.instantiate(InstanceKey::new(id, parent, params), function.span);
            }
        }
    }
}
