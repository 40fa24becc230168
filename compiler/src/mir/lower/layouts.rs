//! Which machine values make up a value of each type.
//!
//! Tuples are shared by reference, but that shows only if one is assigned to. So the tuples of a
//! type that is never assigned to, and never reaches an `any`, are *flat*: just their fields, in
//! registers or side by side in an array. Records are laid out as tuples are, unless they contain
//! themselves. A variant is always an object, whose type description holds its tag.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mode;
use super::cycles::Cycles;
use crate::check::Checked;
use crate::check::symbols::{FunctionId, SymbolId};
use crate::check::types::{Ty, TyKind};
use crate::mir::Repr;

/// A wider tuple is cheaper to share than to copy.
const WIDEST_FLAT_TUPLE: usize = 8;

pub struct Layouts<'c> {
    pub checked: &'c Checked<'c>,
    mode: Mode,
    /// Every type within a type that is converted at run time.
    dynamic: FxHashSet<Ty>,
    /// The slots of each tuple type's fields.
    fields: FxHashMap<Ty, Vec<Repr>>,
    pub cycles: Cycles,
}

impl<'c> Layouts<'c> {
    pub fn new(checked: &'c Checked<'c>, mode: Mode) -> Self {
        let dynamic = checked.types.reachable_from(checked.usage.converted.iter().copied());
        Self { checked, mode, dynamic, fields: FxHashMap::default(), cycles: Cycles::default() }
    }

    /// Whether an `any` may lead to a value of this type.
    pub fn is_dynamic(&self, ty: Ty) -> bool {
        self.mode == Mode::Interactive || self.dynamic.contains(&ty)
    }

    pub fn is_indexed(&self, tuple: Ty) -> bool {
        self.mode == Mode::Interactive || self.checked.usage.indexed_tuples.contains(&tuple)
    }

    /// Whether a script can change a tuple or a record of this type.
    pub fn is_assignable(&self, tuple: Ty) -> bool {
        self.is_dynamic(tuple) || self.checked.usage.assigned_tuples.contains(&tuple)
    }

    /// False for whatever is neither a tuple nor a record.
    pub fn is_flat(&mut self, tuple: Ty) -> bool {
        if !self.checked.types.has_fields(tuple) {
            return false;
        }
        let is_pinned = self.is_assignable(tuple) || self.is_indexed(tuple) || self.contains_itself(tuple);
        tuple == Ty::VOID || (!is_pinned && self.field_slots(tuple).len() <= WIDEST_FLAT_TUPLE)
    }

    pub fn slots(&mut self, ty: Ty) -> Vec<Repr> {
        match self.checked.types.kind(ty) {
            TyKind::Int | TyKind::Session => vec![Repr::Int],
            TyKind::Float => vec![Repr::Float],
            TyKind::Bool => vec![Repr::Bool],
            TyKind::String => vec![Repr::String],
            TyKind::Never => Vec::new(),
            _ if self.is_flat(ty) => self.field_slots(ty).to_vec(),
            TyKind::Any => vec![Repr::Any],
            TyKind::Array(_)
            | TyKind::Map(..)
            | TyKind::Tuple(_)
            | TyKind::Record(_)
            | TyKind::Declared(_) => vec![Repr::Object],
            &TyKind::Optional(present) if self.is_one_reference(present) => self.slots(present),
            &TyKind::Optional(present) => [vec![Repr::Bool], self.slots(present)].concat(),
            TyKind::Function(..) => vec![Repr::Pointer, Repr::Object],
            TyKind::Closure(function, _) => self.environment_slot(*function).into_iter().collect(),
            TyKind::Var(_) | TyKind::Unknown(_) => unreachable!("the checker resolves every reachable type"),
        }
    }

    /// Then the placeholder can stand for the `none` of its optional type, which needs no slot of its own.
    pub fn is_one_reference(&mut self, ty: Ty) -> bool {
        !self.is_flat(ty) && matches!(self.slots(ty)[..], [slot] if slot.is_counted())
    }

    pub fn all_slots(&mut self, types: &[Ty]) -> Vec<Repr> {
        types.iter().flat_map(|&ty| self.slots(ty)).collect()
    }

    pub fn field_slots(&mut self, tuple: Ty) -> &[Repr] {
        if !self.fields.contains_key(&tuple) {
            let slots = self.all_slots(&self.checked.types.fields(tuple));
            self.fields.insert(tuple, slots);
        }
        &self.fields[&tuple]
    }

    /// The slots that one field takes among those of its tuple.
    pub fn field_range(&mut self, tuple: Ty, position: usize) -> std::ops::Range<usize> {
        self.range_among(&self.checked.types.fields(tuple), position)
    }

    pub fn range_among(&mut self, fields: &[Ty], position: usize) -> std::ops::Range<usize> {
        let start = self.all_slots(&fields[..position]).len();
        start..start + self.slots(fields[position]).len()
    }

    pub fn environment_slot(&self, function: FunctionId) -> Option<Repr> {
        (!self.checked.symbols.captures(function).is_empty()).then_some(Repr::Object)
    }

    /// A local variable that is both captured and assigned lives in a cell that its users share.
    pub fn is_in_cell(&self, symbol: SymbolId) -> bool {
        let symbol = &self.checked.symbols.symbols[symbol];
        symbol.is_captured && symbol.is_reassigned && !symbol.is_top_level
    }
}
