//! Operations on an `any` whose making is in sight.

use commander_runtime::Export;
use commander_runtime::layout::Any;

use super::Folder;
use crate::mir::{Constant, Op, Repr, Value};

impl Folder<'_> {
    /// One cast undoes another.
    pub(super) fn cast(&mut self, value: Value, to: Repr) -> Option<Value> {
        let (Op::ToAny | Op::FromAny, &[original]) = self.definitions.of(value)? else { return None };
        (self.function.repr(original) == to).then_some(original)
    }

    pub(super) fn dynamic_call(&mut self, export: Export, args: &[Value]) -> Option<Value> {
        match export {
            Export::IntToAny | Export::FloatToAny | Export::BoolToAny => {
                let word = match self.function.as_constant(args[0])? {
                    Constant::Int(int) => Any::int_word(int)?,
                    Constant::Float(bits) => Any::float_word(f64::from_bits(bits))?,
                    truth => Any::bool_word(truth == Constant::Bool(true)),
                };
                Some(self.function.constant(Constant::Immediate(word)))
            }
            Export::AnyToInt => self.unwrapped(args[0], Repr::Int),
            Export::AnyToFloat => self.unwrapped(args[0], Repr::Float),
            Export::AnyToBool => self.unwrapped(args[0], Repr::Bool),
            Export::AnyToString => self.unwrapped(args[0], Repr::String),
            _ => None,
        }
    }

    fn unwrapped(&mut self, any: Value, repr: Repr) -> Option<Value> {
        self.definitions.contents(self.function, any).filter(|&contents| self.function.repr(contents) == repr)
    }
}
