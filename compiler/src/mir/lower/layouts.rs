//! Which machine values make up a value of each type.
//!
//! Tuples are shared by reference, but that shows only if one is assigned to. So the tuples of a
//! type that is never assigned to, and never reaches an `any`, are *flat*: just their fields, in
//! registers or side by side in an array.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Mode;
use crate::check::Checked;
use crate::check::symbols::{FunctionId, GroupId, SymbolId};
use crate::check::typed::InstanceId;
use crate::check::types::{Ty, TyKind};
use crate::mir::Repr;

/// A wider tuple is cheaper to share than to copy.
const WIDEST_FLAT_TUPLE: usize = 8;

pub struct Layouts<'c> {
    checked: &'c Checked<'c>,
    mode: Mode,
    /// Every type within a type that is converted at run time.
    dynamic: FxHashSet<Ty>,
    /// The slots of each tuple type's fields.
    fields: FxHashMap<Ty, Vec<Repr>>,
    may_cycle: FxHashMap<Ty, bool>,
}

impl<'c> Layouts<'c> {
    pub fn new(checked: &'c Checked<'c>, mode: Mode) -> Self {
        let mut dynamic = FxHashSet::default();
        let mut pending: Vec<Ty> = checked.usage.converted.iter().copied().collect();
        while let Some(ty) = pending.pop() {
            if dynamic.insert(ty) {
                pending.extend(checked.types.kind(ty).parts());
            }
        }
        Self { checked, mode, dynamic, fields: FxHashMap::default(), may_cycle: FxHashMap::default() }
    }

    /// Whether an `any` may lead to a value of this type.
    pub fn is_dynamic(&self, ty: Ty) -> bool {
        self.mode == Mode::Interactive || self.dynamic.contains(&ty)
    }

    pub fn is_indexed(&self, tuple: Ty) -> bool {
        self.mode == Mode::Interactive || self.checked.usage.indexed_tuples.contains(&tuple)
    }

    pub fn is_flat(&mut self, tuple: Ty) -> bool {
        let is_pinned = self.is_dynamic(tuple)
            || self.is_indexed(tuple)
            || self.checked.usage.assigned_tuples.contains(&tuple);
        tuple == Ty::VOID || (!is_pinned && self.field_slots(tuple).len() <= WIDEST_FLAT_TUPLE)
    }

    pub fn slots(&mut self, ty: Ty) -> Vec<Repr> {
        match self.checked.types.kind(ty) {
            TyKind::Int | TyKind::Session => vec![Repr::Int],
            TyKind::Float => vec![Repr::Float],
            TyKind::Bool => vec![Repr::Bool],
            TyKind::String => vec![Repr::String],
            TyKind::Tuple(_) if self.is_flat(ty) => self.field_slots(ty).to_vec(),
            TyKind::Any | TyKind::Array(_) | TyKind::Map(..) | TyKind::Tuple(_) => vec![Repr::Object],
            TyKind::Function(..) => vec![Repr::Pointer, Repr::Object],
            TyKind::Closure(function, _) => self.environment_slot(*function).into_iter().collect(),
            TyKind::Never => Vec::new(),
            TyKind::Var(_) | TyKind::Unknown(_) => unreachable!("the checker resolves every reachable type"),
        }
    }

    pub fn all_slots(&mut self, types: &[Ty]) -> Vec<Repr> {
        types.iter().flat_map(|&ty| self.slots(ty)).collect()
    }

    pub fn field_slots(&mut self, tuple: Ty) -> &[Repr] {
        if !self.fields.contains_key(&tuple) {
            let slots = self.all_slots(&self.checked.types.kind(tuple).parts());
            self.fields.insert(tuple, slots);
        }
        &self.fields[&tuple]
    }

    /// The slots that one field takes among those of its tuple.
    pub fn field_range(&mut self, tuple: Ty, position: usize) -> std::ops::Range<usize> {
        let TyKind::Tuple(fields) = self.checked.types.kind(tuple) else {
            unreachable!("only tuples have fields")
        };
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

    /// Whether a value of this type can lead back to itself. Only functions and `any` hide types.
    pub fn may_cycle(&mut self, ty: Ty) -> bool {
        if let Some(&known) = self.may_cycle.get(&ty) {
            return known;
        }
        self.may_cycle.insert(ty, true);
        let answer = match self.checked.types.kind(ty) {
            TyKind::Any | TyKind::Function(..) => true,
            &TyKind::Closure(function, parent) => {
                self.captures_may_cycle(self.checked.symbols.functions[function].group, parent)
            }
            kind => kind.parts().into_iter().any(|part| self.may_cycle(part)),
        };
        self.may_cycle.insert(ty, answer);
        answer
    }

    pub fn captures_may_cycle(&mut self, group: GroupId, parent: InstanceId) -> bool {
        let checked = self.checked;
        let mut captures = checked.symbols.groups[group].captures.iter();
        captures.any(|&symbol| self.may_cycle(checked.type_of(symbol, parent)))
    }
}
