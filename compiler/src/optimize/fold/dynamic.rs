//! Operations on an `any` whose making is in sight.

use commander_runtime::Export;
use commander_runtime::layout::{Any, Kind};

use super::Folder;
use crate::mir::{Comparison, Constant, Op, Repr, Subject, Value};

/// The answers of `typeOf` that each stand for one kind.
const KINDS: [Kind; 8] =
    [Kind::Void, Kind::Int, Kind::Float, Kind::Bool, Kind::String, Kind::Array, Kind::Map, Kind::Tuple];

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
            // There is only one `()`.
            Export::ObjectsEqual => {
                let is_void =
                    |&side: &Value| matches!(self.function.as_constant(side), Some(Constant::Nothing(_)));
                let void = args.iter().position(is_void)?;
                Some(self.test(Comparison::Equal, args[1 - void], args[void]))
            }
            Export::AnyHolds => {
                let Constant::Info(info) = self.function.as_constant(args[1])? else { return None };
                let kind = self.statics.infos[info].kind;
                matches!(kind, Kind::Int | Kind::Float | Kind::Bool | Kind::String)
                    .then(|| self.has_kind(args[0], kind))
            }
            Export::AnyHasKind => {
                let contents = self.definitions.contents(self.function, args[0])?;
                let kind = match self.function.repr(contents) {
                    Repr::Int => Kind::Int,
                    Repr::Float => Kind::Float,
                    Repr::Bool => Kind::Bool,
                    Repr::String => Kind::String,
                    _ => return None,
                };
                Some(self.bool(self.function.as_int(args[1])? == kind as i64))
            }
            _ => None,
        }
    }

    /// `typeOf(value) == "int"` needs no string.
    pub(super) fn type_test(&mut self, left: Value, right: Value) -> Option<Value> {
        let (any, kind) = [(left, right), (right, left)].into_iter().find_map(|(answer, name)| {
            let (Op::Runtime(Export::TypeOf, _), &[any]) = self.definitions.of(answer)? else { return None };
            let name = self.as_bytes(name)?;
            Some((any, KINDS.into_iter().find(|kind| kind.name().as_bytes() == name)?))
        })?;
        Some(self.has_kind(any, kind))
    }

    fn has_kind(&mut self, any: Value, kind: Kind) -> Value {
        let kind = self.function.int(kind as i64);
        self.emit(Op::Runtime(Export::AnyHasKind, Subject::Unknown), &[any, kind], Repr::Bool)
    }

    fn unwrapped(&mut self, any: Value, repr: Repr) -> Option<Value> {
        self.definitions.contents(self.function, any).filter(|&contents| self.function.repr(contents) == repr)
    }
}
