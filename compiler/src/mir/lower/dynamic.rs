//! The ways into and out of `any`.

use super::Lowerer;
use super::builder::Builder;
use super::descriptions::Described;
use crate::check::types::{Ty, TyKind};
use crate::mir::{Callable, CallableId, Exit, FuncId, Op, Region, Repr, Value, Values, record_offset};
use commander_runtime::Export;
use commander_runtime::layout;

impl Lowerer<'_> {
    /// Lets an `any` call a boxed function of this signature.
    pub fn dynamic_call(&mut self, params: &[Ty], result: Ty) -> FuncId {
        let id = self.declare(
            "dynamic_call",
            &[vec![Repr::Object], vec![Repr::Any; params.len()]].concat(),
            vec![Repr::Any],
            self.nowhere(),
        );
        self.build(id, None, |builder| {
            let given = builder.function.params().to_vec();
            let function = builder.place(given[0], Region::Immutable, record_offset(0));
            let mut operands = builder.load(function, &[Repr::Pointer, Repr::Object]);
            operands.extend(
                params.iter().zip(&given[1..]).flat_map(|(&ty, &value)| builder.unwrap_any(value, ty)),
            );
            let values = builder.call_value(operands, result);
            let boxed = builder.wrap_in_any(&values, result);
            builder.end(Exit::Return([boxed][..].into()));
        });
        id
    }

    /// Lets the box of any function pass for a function of this signature.
    pub fn adapter(&mut self, params: &[Ty], result: Ty) -> CallableId {
        let (slots, results) =
            ([vec![Repr::Object], self.layouts.all_slots(params)].concat(), self.layouts.slots(result));
        let code = self.declare("adapter", &slots, results, self.nowhere());
        self.build(code, None, |builder| {
            let mut given = builder.function.params().to_vec().into_iter();
            let mut operands: Values = given.next().into_iter().collect();
            for &ty in params {
                let values: Values = given.by_ref().take(builder.slots(ty).len()).collect();
                operands.push(builder.wrap_in_any(&values, ty));
            }
            let answer = builder.call_any(operands);
            let values = builder.unwrap_any(answer, result);
            builder.end(Exit::Return(values));
        });
        self.program.statics.callables.push(Callable { code, description: None })
    }
}

impl Builder<'_, '_> {
    pub fn convert(&mut self, values: &[Value], from: Ty, to: Ty) -> Values {
        match (self.kind(from), self.kind(to)) {
            _ if from == to => values.into(),
            (TyKind::Never, _) => {
                let slots = self.slots(to);
                self.placeholders(&slots)
            }
            (&TyKind::Optional(Ty::NEVER), TyKind::Optional(_)) => self.none(to),
            (&TyKind::Optional(before), &TyKind::Optional(after)) => {
                self.map_optional(values, from, to, |this, present| this.convert(present, before, after))
            }
            (_, &TyKind::Optional(after)) if from != Ty::ANY => {
                let present = self.convert(values, from, after);
                self.some(present, to)
            }
            _ => {
                let boxed = self.wrap_in_any(values, from);
                self.unwrap_any(boxed, to)
            }
        }
    }

    /// Whether a value of this type is an object that describes itself.
    pub fn is_its_own_any(&mut self, ty: Ty) -> bool {
        ty != Ty::STRING
            && !matches!(self.kind(ty), TyKind::Optional(_) | TyKind::Closure(..))
            && self.lowerer.layouts.is_one_reference(ty)
    }

    /// An object for the runtime to read. Unlike an `any`, it may be the box of a flat tuple or of a `T?`.
    pub fn as_object(&mut self, values: &[Value], ty: Ty) -> Value {
        match ty {
            Ty::VOID | Ty::NEVER => self.nothing(),
            _ if self.is_its_own_any(ty) => values[0],
            _ => self.new_record(Described::Type(ty), values),
        }
    }

    pub fn wrap_in_any(&mut self, values: &[Value], ty: Ty) -> Value {
        match *self.kind(ty) {
            TyKind::Int => self.runtime(Export::IntToAny, values)[0],
            TyKind::Float => self.runtime(Export::FloatToAny, values)[0],
            TyKind::Bool => self.runtime(Export::BoolToAny, values)[0],
            TyKind::String => self.cast(values[0], Repr::Any),
            TyKind::Optional(present) if self.is_its_own_any(present) => self.cast(values[0], Repr::Any),
            TyKind::Optional(present) => self.map_optional(values, ty, Ty::ANY, |this, values| {
                [this.wrap_in_any(values, present)][..].into()
            })[0],
            _ => {
                let object = self.as_object(values, ty);
                self.cast(object, Repr::Any)
            }
        }
    }

    pub fn unwrap_any(&mut self, value: Value, ty: Ty) -> Values {
        match *self.kind(ty) {
            TyKind::Any => [value][..].into(),
            TyKind::Int => self.runtime(Export::AnyToInt, &[value]),
            TyKind::Float => self.runtime(Export::AnyToFloat, &[value]),
            TyKind::Bool => self.runtime(Export::AnyToBool, &[value]),
            TyKind::String => self.runtime(Export::AnyToString, &[value]),
            TyKind::Optional(present) => {
                self.map_optional(&[value], Ty::ANY, ty, |this, value| this.unwrap_any(value[0], present))
            }
            _ => {
                let converted = self.convert_object(value, ty);
                let converted = self.cast(converted, Repr::Object);
                if self.is_its_own_any(ty) {
                    return [converted][..].into();
                }
                let (contents, slots) =
                    (self.place(converted, Region::Immutable, record_offset(0)), self.slots(ty));
                self.load(contents, &slots)
            }
        }
    }

    /// The first operand is the box of the function, and the others are `any`.
    pub fn call_any(&mut self, mut operands: Values) -> Value {
        let count = self.int(operands.len() as i64 - 1);
        self.runtime(Export::ExpectFunction, &[operands[0], count]);
        operands[0] = self.cast(operands[0], Repr::Object);
        let info = self.load_at(operands[0], Region::Immutable, layout::Object::INFO_OFFSET, Repr::Pointer);
        let code =
            self.load_at(info, Region::Immutable, layout::TypeInfo::DYNAMIC_CALL_OFFSET, Repr::Pointer);
        operands.insert(0, code);
        self.emit(Op::CallIndirect, &operands, &[Repr::Any])[0]
    }
}
