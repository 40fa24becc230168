//! The records and the types of variants that a script declares.
//!
//! A declared type has no parts, as far as inference goes: it is known by its declaration alone, which is
//! what lets it contain itself.

use cranelift_entity::entity_impl;
use rustc_hash::FxHashSet;

use super::{Ty, TyKind, Types};
use crate::check::typed::InstanceId;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct DeclarationId(u32);
entity_impl!(DeclarationId, "declaration");

pub struct Declaration {
    pub name: String,
    /// A record has one variant, of its own name.
    pub is_record: bool,
    /// The position of each is its tag.
    pub variants: Vec<Variant>,
}

pub struct Variant {
    pub name: String,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    /// What it is called in JSON.
    pub external_name: String,
    pub ty: Ty,
    /// Gives a value of that type, and takes and captures nothing.
    pub default: Option<InstanceId>,
}

impl Declaration {
    pub fn fields(&self) -> impl Iterator<Item = &Field> {
        self.variants.iter().flat_map(|variant| &variant.fields)
    }

    pub fn defaults(&self) -> impl Iterator<Item = InstanceId> {
        self.fields().filter_map(|field| field.default)
    }
}

impl Types {
    /// Its fields may be filled in later, once they can name it.
    pub fn declare(&mut self, declaration: Declaration) -> DeclarationId {
        let id = self.declarations.push(declaration);
        self.intern(TyKind::Declared(id));
        id
    }

    pub fn declared(&self, id: DeclarationId) -> Ty {
        self.handles[&TyKind::Declared(id)]
    }

    /// Whether it is a tuple or a record.
    pub fn has_fields(&self, ty: Ty) -> bool {
        match *self.kind(ty) {
            TyKind::Tuple(_) | TyKind::Record(_) => true,
            TyKind::Declared(id) => self.declarations[id].is_record,
            _ => false,
        }
    }

    /// Of a tuple or a record.
    pub fn fields(&self, ty: Ty) -> Vec<Ty> {
        debug_assert!(self.has_fields(ty));
        self.contents(ty)
    }

    /// Of a record. Any other type has none.
    pub fn named_fields(&self, ty: Ty) -> Vec<(&str, Ty)> {
        match self.kind(ty) {
            TyKind::Record(fields) => fields.iter().map(|(name, ty)| (&**name, *ty)).collect(),
            &TyKind::Declared(id) if self.declarations[id].is_record => {
                self.declarations[id].fields().map(|field| (&*field.name, field.ty)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The fields of one variant of a declared type.
    pub fn payload(&self, ty: Ty, tag: usize) -> Vec<Ty> {
        let TyKind::Declared(id) = *self.kind(ty) else { unreachable!("only a declared type has variants") };
        self.declarations[id].variants[tag].fields.iter().map(|field| field.ty).collect()
    }

    /// Its parts, or for a declared type the fields of all its variants.
    pub fn contents(&self, ty: Ty) -> Vec<Ty> {
        match self.kind(ty) {
            &TyKind::Declared(id) => self.declarations[id].fields().map(|field| field.ty).collect(),
            kind => kind.parts(),
        }
    }

    /// The type within `ty`, or `ty` itself, that keeps it from being a map's key.
    pub fn obstacle_to_key(&self, ty: Ty) -> Option<Ty> {
        use TyKind::{Any, Bool, Declared, Int, Record, String, Tuple, Unknown, Var};
        let is_allowed = |&part: &Ty| match *self.kind(part) {
            Int | Bool | String | Any | Record(_) | Var(_) | Unknown(_) => true,
            Tuple(_) => part != Ty::VOID,
            Declared(_) if self.has_fields(part) => !self.reachable_from(self.contents(part)).contains(&part),
            Declared(_) => self.contents(part).is_empty(),
            _ => false,
        };
        self.first_within(ty, |part| !is_allowed(&part))
    }

    /// The type within `ty`, or `ty` itself, that has no order.
    pub fn obstacle_to_order(&self, ty: Ty) -> Option<Ty> {
        self.first_within(ty, |part| {
            matches!(self.kind(part), TyKind::Map(..) | TyKind::Function(..) | TyKind::Session)
        })
    }

    /// Searches from the outside in, and from left to right.
    pub fn first_within(&self, ty: Ty, is_sought: impl Fn(Ty) -> bool) -> Option<Ty> {
        let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) {
                if is_sought(ty) {
                    return Some(ty);
                }
                pending.extend(self.contents(ty).into_iter().rev());
            }
        }
        None
    }

    /// These types, and their contents at any depth.
    pub fn reachable_from(&self, roots: impl IntoIterator<Item = Ty>) -> FxHashSet<Ty> {
        let (mut pending, mut reached) = (Vec::from_iter(roots), FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if reached.insert(ty) {
                pending.extend(self.contents(ty));
            }
        }
        reached
    }
}
