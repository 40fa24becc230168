//! Which types contain themselves, and which values can: only those are shown to the cycle collector.
//!
//! A value can refer only to older ones when it is made, so a cycle takes a later change. A tree of
//! variants, or of records that are never assigned to, costs the collector nothing.

use super::layouts::Layouts;
use crate::check::symbols::GroupId;
use crate::check::typed::InstanceId;
use crate::check::types::{Ty, TyKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// The answers so far.
#[derive(Default)]
pub struct Cycles {
    has_recursive_part: FxHashMap<Ty, bool>,
    contains_itself: FxHashMap<Ty, bool>,
    may_cycle: FxHashMap<Ty, bool>,
}

impl Layouts<'_> {
    /// Whether it is, or holds at any depth, a type that contains itself.
    fn has_recursive_part(&mut self, ty: Ty) -> bool {
        if let Some(&known) = self.cycles.has_recursive_part.get(&ty) {
            return known;
        }
        // Whoever meets this type again before it is settled has come full circle.
        self.cycles.has_recursive_part.insert(ty, true);
        let answer = self.checked.types.contents(ty).into_iter().any(|part| self.has_recursive_part(part));
        self.cycles.has_recursive_part.insert(ty, answer);
        answer
    }

    /// Every circle of types passes through a declared one, so only those need to be boxed for it.
    pub fn contains_itself(&mut self, ty: Ty) -> bool {
        let types = &self.checked.types;
        matches!(types.kind(ty), TyKind::Declared(_))
            && self.has_recursive_part(ty)
            && *(self.cycles.contains_itself.entry(ty))
                .or_insert_with(|| types.reachable_from(types.contents(ty)).contains(&ty))
    }

    /// Whether a value of this type can lead to one that leads back to itself.
    pub fn may_cycle(&mut self, ty: Ty) -> bool {
        if let Some(&known) = self.cycles.may_cycle.get(&ty) {
            return known;
        }
        self.cycles.may_cycle.insert(ty, true);
        let answer = match self.checked.types.kind(ty) {
            TyKind::Any | TyKind::Function(..) => true,
            &TyKind::Closure(function, parent) => {
                self.captures_may_cycle(self.checked.symbols.functions[function].group, parent)
            }
            TyKind::Declared(_) => self.can_be_tied_in_a_knot(ty),
            kind => kind.parts().into_iter().any(|part| self.may_cycle(part)),
        };
        self.cycles.may_cycle.insert(ty, answer);
        answer
    }

    /// Whether it holds a function or an `any`, which hide types, or something changeable that holds a
    /// recursive type.
    fn can_be_tied_in_a_knot(&mut self, declared: Ty) -> bool {
        let types = &self.checked.types;
        let (mut pending, mut seen) = (vec![declared], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !seen.insert(ty) || self.cycles.may_cycle.get(&ty) == Some(&false) {
                continue;
            }
            let is_changeable = match types.kind(ty) {
                TyKind::Any | TyKind::Function(..) => return true,
                TyKind::Array(_) | TyKind::Map(..) => true,
                _ => types.has_fields(ty) && self.is_assignable(ty),
            };
            if is_changeable && self.has_recursive_part(ty) {
                return true;
            }
            pending.extend(types.contents(ty));
        }
        self.cycles.may_cycle.extend(seen.into_iter().map(|ty| (ty, false)));
        false
    }

    pub fn captures_may_cycle(&mut self, group: GroupId, parent: InstanceId) -> bool {
        let checked = self.checked;
        let mut captures = checked.symbols.groups[group].captures.iter();
        captures.any(|&symbol| self.may_cycle(checked.type_of(symbol, parent)))
    }
}
