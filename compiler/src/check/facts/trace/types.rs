//! Types as a [`Flow`](crate::check::facts::flow::Flow) describes them.
//!
//! Invariant: a description is finite and small. A part that would make it recursive, deep or large counts as
//! a scalar, so nothing is said of the copies within that part.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::{Tracer, is_collection};
use crate::check::facts::flow::{CollectionKind, CollectionType, Key, Slot};
use crate::check::types::{Ty, TyKind};
use crate::limits::MAX_TYPE_SIZE;

const MOST_LEVELS: usize = 50;

pub(super) fn text_key(text: &[u8]) -> Key {
    Key::Text(FxBuildHasher.hash_one(text))
}

impl Tracer<'_> {
    pub(super) fn has_flow(&self, ty: Ty) -> bool {
        match *self.checked.types.kind(ty) {
            TyKind::Optional(present) => self.has_flow(present),
            TyKind::Any | TyKind::Function(..) => true,
            _ => is_collection(self.checked, ty),
        }
    }

    /// Of a field of a tuple, a record or the variant `tag`.
    pub(super) fn field_key(&self, ty: Ty, tag: usize, position: usize) -> Key {
        let types = &self.checked.types;
        match types.kind(ty) {
            TyKind::Record(fields) => text_key(fields[position].0.as_bytes()),
            &TyKind::Declared(id) => {
                text_key(types.declarations[id].variants[tag].fields[position].name.as_bytes())
            }
            _ => Key::Field(position),
        }
    }

    pub(super) fn slot(&mut self, ty: Ty) -> Slot {
        if let Some(&id) = self.types.get(&ty) {
            return Slot::Collection(id);
        }
        let types = &self.checked.types;
        let fields = |tag, fields: Vec<Ty>| {
            fields
                .into_iter()
                .enumerate()
                .map(|(position, field)| (self.field_key(ty, tag, position), field))
                .collect::<Vec<_>>()
        };
        let (kind, parts, is_json) = match *types.kind(ty) {
            _ if !self.has_flow(ty) => return Slot::Scalar,
            _ if self.describing.len() == MOST_LEVELS || self.describing.contains(&ty) => {
                return Slot::Scalar;
            }
            TyKind::Optional(present) => return self.slot(present),
            TyKind::Array(element) => {
                (CollectionKind::Array, vec![(Key::Unknown, element)], element == Ty::ANY)
            }
            TyKind::Map(key, value) => {
                (CollectionKind::Map, vec![(Key::Unknown, value)], (key, value) == (Ty::STRING, Ty::ANY))
            }
            TyKind::Tuple(_) => (CollectionKind::Tuple, fields(0, types.fields(ty)), false),
            TyKind::Record(_) => (CollectionKind::Record, fields(0, types.fields(ty)), false),
            TyKind::Declared(id) => {
                let tags = 0..types.declarations[id].variants.len();
                (
                    CollectionKind::Record,
                    tags.flat_map(|tag| fields(tag, types.payload(ty, tag))).collect(),
                    false,
                )
            }
            _ => return Slot::Open,
        };
        self.describing.push(ty);
        let mut size = 1;
        let parts = parts.into_iter().map(|(key, part)| (key, self.part_slot(part, &mut size))).collect();
        self.describing.pop();
        let id = self.flow.types.push(CollectionType { kind, parts, is_json, size, name: types.display(ty) });
        self.types.insert(ty, id);
        Slot::Collection(id)
    }

    /// Adds the part's size to `size`, that of the whole.
    fn part_slot(&mut self, part: Ty, size: &mut u32) -> Slot {
        let slot = self.slot(part);
        if let Slot::Collection(id) = slot {
            if *size + self.flow.types[id].size > MAX_TYPE_SIZE {
                return Slot::Scalar;
            }
            *size += self.flow.types[id].size;
        }
        slot
    }
}
