//! Types at run time.

use super::Lowerer;
use super::builder::Builder;
use crate::check::symbols::GroupId;
use crate::check::typed::InstanceId;
use crate::check::types::{Ty, TyKind};
use crate::mir::{Constant, FieldLabel, Info, InfoId, Labels, Value};
use commander_runtime::layout::{self, Kind};
use cranelift_entity::EntityRef;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Described {
    Type(Ty),
    /// One variant of a type, by its tag.
    Variant(Ty, usize),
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
        let parts = self.parts_of(described);
        let kind = match described {
            Described::Type(ty) => self.runtime_kind(ty),
            Described::Variant(..) => Kind::Tuple,
            Described::Cell(_) | Described::Environment(..) | Described::Opaque => Kind::Environment,
        };
        let width = |part: &Described| {
            if let Described::Type(ty) = *part { self.layouts.slots(ty).len() as u32 } else { 1 }
        };
        let widths = kind.widths(parts.iter().map(width).sum());
        let info = Info {
            labels: self.labels(described),
            tag: if let Described::Variant(_, tag) = described { tag } else { 0 },
            ..Info::new(kind, widths, self.may_cycle(described))
        };
        // It has its number before its parts do, since it may be among them.
        let id = self.program.statics.infos.push(info);
        self.infos.insert(described, id);
        self.program.statics.infos[id].parts = parts.into_iter().map(|part| self.info(part)).collect();
        if let Described::Type(ty) = described
            && let TyKind::Function(params, result) = self.checked.types.kind(ty)
            && self.layouts.is_dynamic(ty)
        {
            let (dynamic_call, adapter) = (self.dynamic_call(params, *result), self.adapter(params, *result));
            let info = &mut self.program.statics.infos[id];
            (info.dynamic_call, info.adapter) = (Some(dynamic_call), Some(adapter));
        }
        id
    }

    fn parts_of(&mut self, described: Described) -> Vec<Described> {
        let (checked, types) = (self.checked, &self.checked.types);
        let parts = match described {
            Described::Type(ty) if types.has_fields(ty) => types.fields(ty),
            Described::Type(ty) => match *types.kind(ty) {
                TyKind::Declared(id) => {
                    return (0..types.declarations[id].variants.len())
                        .map(|tag| Described::Variant(ty, tag))
                        .collect();
                }
                // A key takes one slot, so a flat one is kept in a box, as an `any` would be.
                TyKind::Map(key, value) if self.layouts.is_flat(key) => vec![Ty::ANY, value],
                ref kind => kind.parts(),
            },
            Described::Variant(ty, tag) => types.payload(ty, tag),
            Described::Cell(ty) => vec![ty],
            Described::Environment(group, instance) => {
                let part = |&symbol| match self.layouts.is_in_cell(symbol) {
                    true => Described::Opaque,
                    false => Described::Type(checked.type_of(symbol, instance)),
                };
                return checked.symbols.groups[group].captures.iter().map(part).collect();
            }
            Described::Opaque => Vec::new(),
        };
        parts.into_iter().map(Described::Type).collect()
    }

    fn may_cycle(&mut self, described: Described) -> bool {
        match described {
            Described::Type(ty) | Described::Cell(ty) => self.layouts.may_cycle(ty),
            Described::Variant(ty, tag) => {
                self.checked.types.payload(ty, tag).into_iter().any(|field| self.layouts.may_cycle(field))
            }
            Described::Environment(group, instance) => self.layouts.captures_may_cycle(group, instance),
            Described::Opaque => true,
        }
    }

    fn runtime_kind(&mut self, ty: Ty) -> Kind {
        match *self.checked.types.kind(ty) {
            _ if ty == Ty::VOID => Kind::Void,
            _ if self.layouts.is_flat(ty) => Kind::FlatTuple,
            _ if self.checked.types.has_fields(ty) => Kind::Tuple,
            TyKind::Int => Kind::Int,
            TyKind::Float => Kind::Float,
            TyKind::Bool => Kind::Bool,
            TyKind::String => Kind::String,
            TyKind::Any => Kind::Any,
            TyKind::Session => Kind::Session,
            TyKind::Array(_) => Kind::Array,
            TyKind::Map(..) => Kind::Map,
            TyKind::Declared(_) => Kind::Variants,
            TyKind::Optional(present) if self.layouts.is_one_reference(present) => Kind::Nullable,
            TyKind::Optional(_) => Kind::Optional,
            TyKind::Function(..) => Kind::Function,
            _ if self.layouts.slots(ty).is_empty() => Kind::Void,
            _ => Kind::Environment,
        }
    }

    fn labels(&mut self, described: Described) -> Option<Labels> {
        let types = &self.checked.types;
        let (ty, tag) = match described {
            Described::Type(ty) => (ty, None),
            Described::Variant(ty, tag) => (ty, Some(tag)),
            _ => return None,
        };
        let mut string = |text: &str| self.string(text.as_bytes());
        match types.kind(ty) {
            TyKind::Record(fields) => {
                let nameless = string("");
                let label = |name| FieldLabel::new(name, name, layout::FieldLabel::NO_DEFAULT);
                let fields = fields.iter().map(|(name, _)| label(string(name))).collect();
                Some(Labels {
                    declaration: 0,
                    type_name: nameless,
                    name: nameless,
                    is_variant: false,
                    fields,
                })
            }
            &TyKind::Declared(id) => {
                let declaration = &types.declarations[id];
                let variant =
                    tag.or(declaration.is_record.then_some(0)).map(|tag| &declaration.variants[tag]);
                let fields = variant.iter().flat_map(|variant| &variant.fields).map(|field| {
                    let default = field
                        .default
                        .map_or(layout::FieldLabel::NO_DEFAULT, |default| default.index() as i64);
                    FieldLabel::new(string(&field.name), string(&field.external_name), default)
                });
                Some(Labels {
                    fields: fields.collect(),
                    declaration: id.index() + 1,
                    type_name: string(&declaration.name),
                    name: string(variant.map_or(&declaration.name, |variant| &variant.name)),
                    is_variant: !declaration.is_record,
                })
            }
            _ => None,
        }
    }
}

impl Builder<'_, '_> {
    pub fn type_info(&mut self, ty: Ty) -> Value {
        let info = self.lowerer.info(Described::Type(ty));
        self.constant(Constant::Info(info))
    }
}
