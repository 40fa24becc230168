//! Conversions that may have to run the defaults of missing fields.
//!
//! The runtime never calls the script. It lists the fields that it has left unfilled, and one generated
//! function runs their defaults. So the optimiser sees those as the calls that they are.

use super::Lowerer;
use super::builder::Builder;
use crate::check::typed::InstanceId;
use crate::check::types::{Ty, TyKind};
use crate::mir::{Exit, FuncId, Op, Repr, Value};
use commander_runtime::Export;
use commander_runtime::layout::FieldLabel;
use cranelift_entity::EntityRef;

impl Lowerer<'_> {
    /// Those of the types within reach of an `any`.
    fn dynamic_defaults(&self) -> Vec<InstanceId> {
        let types = &self.checked.types;
        let dynamic = types.declarations.keys().filter(|&id| self.layouts.is_dynamic(types.declared(id)));
        dynamic.flat_map(|id| types.declarations[id].defaults()).collect()
    }

    fn has_defaults(&self, ty: Ty) -> bool {
        let types = &self.checked.types;
        let has_own = |ty: Ty| matches!(*types.kind(ty), TyKind::Declared(id) if types.declarations[id].defaults().next().is_some());
        !types.declarations.is_empty() && types.reachable_from([ty]).into_iter().any(has_own)
    }

    /// Takes the runtime's list, and gives the converted value.
    fn default_filler(&mut self) -> FuncId {
        if let Some(filler) = self.default_filler {
            return filler;
        }
        let filler = self.declare("fill_defaults", &[Repr::Object], vec![Repr::Any], self.nowhere());
        self.default_filler = Some(filler);
        let defaults = self.dynamic_defaults();
        self.build(filler, None, |builder| builder.fill_defaults(&defaults));
        filler
    }
}

impl Builder<'_, '_> {
    /// An `any` that holds an object of the type `target`.
    pub fn convert_object(&mut self, value: Value, target: Ty) -> Value {
        let info = self.type_info(target);
        if !self.lowerer.has_defaults(target) {
            return self.runtime(Export::ConvertAny, &[value, info])[0];
        }
        let list = self.runtime(Export::ConvertLeavingDefaults, &[value, info])[0];
        self.call_filler(list)
    }

    /// The `any` to store in a collection that is itself an `any`, whose elements may have defaults.
    pub fn with_element_defaults(&mut self, collection: Value, index: Value, value: Value) -> Value {
        if self.lowerer.default_filler.is_none() && self.lowerer.dynamic_defaults().is_empty() {
            return value;
        }
        let list = self.runtime(Export::ConvertForElement, &[collection, index, value])[0];
        self.call_filler(list)
    }

    pub fn call_filler(&mut self, list: Value) -> Value {
        let filler = self.lowerer.default_filler();
        self.emit(Op::Call(filler), &[list], &[Repr::Any])[0]
    }

    fn fill_defaults(&mut self, defaults: &[InstanceId]) {
        let (list, zero) = (self.function.params()[0], self.int(0));
        let (index, next_entry, done) = (self.new_vars(&[zero]), self.new_block(), self.new_block());
        self.fall_into(next_entry);
        let position = self.get(&index)[0];
        let following = self.add(position, 1);
        self.set(&index, &[following]);
        let number = self.runtime(Export::DefaultAt, &[list, position])[0];
        let mut cases: Vec<_> =
            defaults.iter().map(|default| (default.index() as i64, self.new_block())).collect();
        cases.push((FieldLabel::NO_DEFAULT, done));
        self.dispatch(number, cases.clone(), None);
        for (&default, (_, block)) in defaults.iter().zip(cases) {
            self.block = block;
            let ty = self.lowerer.checked.instances[default].result;
            let (function, slots) = (self.lowerer.function_of(default), self.slots(ty));
            let values = self.emit(Op::Call(function), &[], &slots);
            let value = self.wrap_in_any(&values, ty);
            self.runtime(Export::FillDefault, &[list, position, value]);
            self.jump(next_entry);
        }
        self.block = done;
        let converted = self.runtime(Export::TakeConverted, &[list]);
        self.end(Exit::Return(converted));
    }
}
