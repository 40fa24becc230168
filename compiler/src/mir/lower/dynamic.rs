//! Types at run time: their descriptions, and the ways into and out of `any`.

use commander_runtime::Export;
use commander_runtime::layout::{self, Kind};

use super::Lowerer;
use super::builder::Builder;
use crate::check::symbols::GroupId;
use crate::check::typed::InstanceId;
use crate::check::types::{Ty, TyKind};
use crate::mir::{
    Callable, CallableId, Constant, Exit, FuncId, InfoId, Op, Region, Repr, Value, Values, record_offset,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Described {
    Type(Ty),
    Cell(Ty),
    /// What a group of functions captures from an instance.
    Environment(GroupId, InstanceId),
    /// A pointer to a cell or an environment.
    Opaque,
}

impl Lowerer<'_> {
    pub fn info(&mut self, described: Described) -> InfoId {
        if let Some(&id) = self.infos.get(&described) {
            return id;
        }
        let checked = self.checked;
        let (kind, parts, may_cycle) = match described {
            Described::Type(ty) => {
                let parts = checked.types.kind(ty).parts().into_iter().map(Described::Type).collect();
                (self.runtime_kind(ty), parts, self.layouts.may_cycle(ty))
            }
            Described::Cell(ty) => (Kind::Environment, vec![Described::Type(ty)], self.layouts.may_cycle(ty)),
            Described::Environment(group, instance) => {
                let part = |&symbol| match self.layouts.is_in_cell(symbol) {
                    true => Described::Opaque,
                    false => Described::Type(checked.type_of(symbol, instance)),
                };
                let parts = checked.symbols.groups[group].captures.iter().map(part).collect();
                (Kind::Environment, parts, self.layouts.captures_may_cycle(group, instance))
            }
            Described::Opaque => (Kind::Environment, Vec::new(), true),
        };
        let parts = parts.into_iter().map(|part| self.info(part)).collect();
        let id = self.program.statics.add_info(kind, parts, may_cycle);
        self.infos.insert(described, id);
        if let Described::Type(ty) = described
            && let TyKind::Function(params, result) = checked.types.kind(ty)
            && self.layouts.is_dynamic(ty)
        {
            let (dynamic_call, adapter) = (self.dynamic_call(params, *result), self.adapter(params, *result));
            let info = &mut self.program.statics.infos[id];
            (info.dynamic_call, info.adapter) = (Some(dynamic_call), Some(adapter));
        }
        id
    }

    fn runtime_kind(&mut self, ty: Ty) -> Kind {
        match self.checked.types.kind(ty) {
            _ if ty == Ty::VOID => Kind::Void,
            TyKind::Int => Kind::Int,
            TyKind::Float => Kind::Float,
            TyKind::Bool => Kind::Bool,
            TyKind::String => Kind::String,
            TyKind::Any => Kind::Any,
            TyKind::Session => Kind::Session,
            TyKind::Array(_) => Kind::Array,
            TyKind::Map(..) => Kind::Map,
            TyKind::Tuple(_) if self.layouts.is_flat(ty) => Kind::FlatTuple,
            TyKind::Tuple(_) => Kind::Tuple,
            TyKind::Function(..) => Kind::Function,
            _ if self.layouts.slots(ty).is_empty() => Kind::Void,
            _ => Kind::Environment,
        }
    }

    /// Lets an `any` call a boxed function of this signature.
    fn dynamic_call(&mut self, params: &[Ty], result: Ty) -> FuncId {
        let id = self.declare(
            "dynamic_call",
            &vec![Repr::Object; params.len() + 1],
            vec![Repr::Object],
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
    fn adapter(&mut self, params: &[Ty], result: Ty) -> CallableId {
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
    pub fn type_info(&mut self, ty: Ty) -> Value {
        let info = self.lowerer.info(Described::Type(ty));
        self.constant(Constant::Info(info))
    }

    fn is_its_own_any(&self, ty: Ty) -> bool {
        ty != Ty::VOID
            && matches!(self.kind(ty), TyKind::Any | TyKind::Array(_) | TyKind::Map(..) | TyKind::Tuple(_))
    }

    pub fn wrap_in_any(&mut self, values: &[Value], ty: Ty) -> Value {
        match ty {
            Ty::VOID => self.nothing(),
            _ if self.is_its_own_any(ty) => values[0],
            _ => self.new_record(Described::Type(ty), values),
        }
    }

    pub fn unwrap_any(&mut self, value: Value, ty: Ty) -> Values {
        match ty {
            Ty::ANY => [value][..].into(),
            Ty::INT => self.runtime(Export::AnyToInt, &[value]),
            Ty::FLOAT => self.runtime(Export::AnyToFloat, &[value]),
            Ty::BOOL => self.runtime(Export::AnyToBool, &[value]),
            Ty::STRING => self.runtime(Export::AnyToString, &[value]),
            _ => {
                let info = self.type_info(ty);
                let converted = self.runtime(Export::ConvertAny, &[value, info]);
                if self.is_its_own_any(ty) {
                    return converted;
                }
                let (contents, slots) =
                    (self.place(converted[0], Region::Immutable, record_offset(0)), self.slots(ty));
                self.load(contents, &slots)
            }
        }
    }

    /// The first operand is the box of the function, and all of them are `any`.
    pub fn call_any(&mut self, mut operands: Values) -> Value {
        let count = self.int(operands.len() as i64 - 1);
        self.runtime(Export::ExpectFunction, &[operands[0], count]);
        let info = self.load_at(operands[0], Region::Immutable, layout::Object::INFO_OFFSET, Repr::Pointer);
        let code =
            self.load_at(info, Region::Immutable, layout::TypeInfo::DYNAMIC_CALL_OFFSET, Repr::Pointer);
        operands.insert(0, code);
        self.emit(Op::CallIndirect, &operands, &[Repr::Object])[0]
    }
}
