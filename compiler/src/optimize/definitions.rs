//! Looks up where a value comes from.

use cranelift_entity::SecondaryMap;

use crate::mir::{Binary, Constant, Function, Inst, Op, Value, Values};

/// The instruction that defines each value.
#[derive(Default)]
pub struct Definitions(SecondaryMap<Value, Option<(Op, Values)>>);

impl Definitions {
    pub fn of_function(function: &Function) -> Self {
        let mut definitions = Self::default();
        function.insts().for_each(|inst| definitions.add(inst));
        definitions
    }

    pub fn add(&mut self, inst: &Inst) {
        if let [result] = inst.results[..] {
            self.0[result] = Some((inst.op, inst.args.clone()));
        }
    }

    pub fn of(&self, value: Value) -> Option<(Op, &[Value])> {
        self.0[value].as_ref().map(|(op, args)| (*op, &args[..]))
    }

    /// The int, float, bool, string or object from which an `any` was made.
    pub fn contents(&self, function: &mut Function, any: Value) -> Option<Value> {
        if let Some(Constant::Immediate(word)) = function.as_constant(any) {
            return Some(function.constant(Constant::in_immediate(word)));
        }
        match self.of(any)? {
            (op, &[contents]) if op == Op::ToAny || op.is_boxing() => Some(contents),
            _ => None,
        }
    }

    /// The value as another plus a constant, which may be itself plus zero.
    pub fn as_offset(&self, function: &Function, value: Value) -> (Value, i64) {
        match self.of(value) {
            Some((Op::Binary(Binary::Add), &[base, offset]))
                if let Some(offset) = function.as_int(offset) =>
            {
                (base, offset)
            }
            _ => (value, 0),
        }
    }
}
