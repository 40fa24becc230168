//! Types that later uses decide, and the unification that decides them.
//!
//! Invariant: a hole is never filled with a closure type or with `Unknown`. What one round has
//! learnt holds in the next, unless it came from a type that has since been widened to `any`.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::symbols::{FunctionId, NodeKey};
use super::typed::InstanceId;
use super::types::{Hole, Ty, TyKind};
use crate::source::Span;

/// Where a hole comes from, which is what makes it the same hole in the next round.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Node(NodeKey),
    /// The signature that a function's closures take in one place.
    Signature(FunctionId, Span),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Of a signature. Calls that disagree about it make it `any`.
    Parameter,
    Other,
}

#[derive(Clone, Default)]
pub(super) struct Holes {
    filling: PrimaryMap<Hole, (Role, Option<Ty>)>,
    by_origin: FxHashMap<(InstanceId, Origin, usize), Hole>,
    /// Of two holes that are made one, the higher rank stays open, which keeps chains short.
    ranks: SecondaryMap<Hole, u8>,
    /// The holes filled by the unification under way, in case it has to be undone.
    trail: Vec<Hole>,
    /// The holes that it has found to stand for a recursive type, and whether each had been filled.
    recursive_trail: Vec<(Hole, bool)>,
    /// These are `any` for good: they stand for a recursive type, or calls disagree about them.
    widened: FxHashSet<Hole>,
    /// Whether holes may have learnt from a type that no longer holds.
    pub is_misled: bool,
}

impl Holes {
    pub fn count(&self) -> usize {
        self.filling.len()
    }

    pub fn widened_count(&self) -> usize {
        self.widened.len()
    }

    /// An outdated type would call for a conversion, which can fail and which copies a collection.
    /// So all but the first `kept` holes are learnt anew.
    pub fn start_afresh(&mut self, kept: usize) {
        // The levels of a tree need one type, and a `{}` that is headed for an `any` has `any` for keys.
        let keys = (self.by_origin.iter())
            .filter(|&(&(_, origin, part), hole)| {
                matches!((origin, part), (Origin::Node(_), 1)) && self.widened.contains(hole)
            })
            .filter_map(|(&(instance, origin, _), _)| self.by_origin.get(&(instance, origin, 0)).copied());
        self.widened.extend(keys.collect::<Vec<_>>());
        for (hole, (_, filling)) in self.filling.iter_mut().skip(kept) {
            *filling = self.widened.contains(&hole).then_some(Ty::ANY);
        }
    }

    pub fn fill_parameters_with_any(&mut self) -> bool {
        self.fill_with_any(Role::Parameter)
    }

    pub fn fill_rest_with_any(&mut self) -> bool {
        self.fill_with_any(Role::Other)
    }

    /// Overrules whatever has filled the hole.
    pub fn widen(&mut self, hole: Hole) {
        self.filling[hole].1 = Some(Ty::ANY);
        self.is_misled |= self.widened.insert(hole);
    }

    fn fill_with_any(&mut self, role: Role) -> bool {
        let open = self.filling.values_mut().filter(|hole| **hole == (role, None));
        open.map(|hole| hole.1 = Some(Ty::ANY)).count() > 0
    }
}

impl Checker<'_> {
    /// The `index`th hole that `origin` makes in this instance. An earlier round may have filled it.
    pub(super) fn hole(&mut self, origin: Origin, index: usize, role: Role) -> Ty {
        let key = (self.frame().instance, origin, index);
        let Holes { filling, by_origin, .. } = &mut self.holes;
        let hole = *by_origin.entry(key).or_insert_with(|| filling.push((role, None)));
        self.program.types.intern(TyKind::Hole(hole))
    }

    /// Looks through filled holes at the top of a type.
    pub(super) fn head(&self, mut ty: Ty) -> Ty {
        while let TyKind::Hole(hole) = self.program.types.kind(ty)
            && let (_, Some(filling)) = self.holes.filling[*hole]
        {
            ty = filling;
        }
        ty
    }

    pub(super) fn kind(&self, ty: Ty) -> TyKind {
        self.program.types.kind(self.head(ty)).clone()
    }

    /// Whether nothing can be said yet of a value of this type.
    pub(super) fn is_open(&self, ty: Ty) -> bool {
        matches!(self.program.types.kind(self.head(ty)), TyKind::Hole(_) | TyKind::Unknown)
    }

    /// Replaces every filled hole.
    pub(super) fn complete(&mut self, ty: Ty) -> Ty {
        if !self.program.types.has_holes(ty) {
            return ty;
        }
        let kind = self.kind(ty);
        let parts = kind
            .parts()
            .into_iter()
            .map(|part| Some(self.complete(part)).filter(|&part| part != Ty::UNKNOWN));
        parts.collect::<Option<_>>().map_or(Ty::UNKNOWN, |parts| self.bounded_type(kind.with_parts(parts)))
    }

    /// Fills holes to make each pair of types equal. If that cannot be done, nothing changes.
    pub(super) fn unify(&mut self, pairs: &[(Ty, Ty)]) -> bool {
        self.attempt(pairs, false)
    }

    /// Like [`Self::unify`], but the types may differ wherever one of them has `any`.
    pub(super) fn unify_loosely(&mut self, left: Ty, right: Ty) -> bool {
        self.attempt(&[(left, right)], true)
    }

    fn attempt(&mut self, pairs: &[(Ty, Ty)], is_loose: bool) -> bool {
        let has_worked = pairs.iter().all(|&(left, right)| {
            // Completing them first refuses a type that is too large to walk.
            let (left, right) = (self.complete(left), self.complete(right));
            self.equate(left, right, is_loose)
        });
        for (hole, was_filled) in self.holes.recursive_trail.drain(..).filter(|_| has_worked) {
            self.holes.is_misled |= was_filled;
            self.holes.widened.insert(hole);
        }
        for hole in self.holes.trail.drain(..) {
            if has_worked {
                self.round.has_learnt = true;
            } else {
                self.holes.filling[hole].1 = None;
            }
        }
        has_worked
    }

    fn equate(&mut self, left: Ty, right: Ty, is_loose: bool) -> bool {
        let (left, right) = (self.head(left), self.head(right));
        if left == right || left == Ty::UNKNOWN || right == Ty::UNKNOWN {
            return true;
        }
        match (self.kind(left), self.kind(right)) {
            (TyKind::Closure(..), _) | (_, TyKind::Closure(..)) => false,
            (TyKind::Hole(first), TyKind::Hole(second)) => {
                let ranks = &mut self.holes.ranks;
                if ranks[first] > ranks[second] {
                    return self.fill(second, left, is_loose);
                }
                ranks[second] = ranks[second].max(ranks[first].saturating_add(1));
                self.fill(first, right, is_loose)
            }
            (TyKind::Hole(hole), _) => self.fill(hole, right, is_loose),
            (_, TyKind::Hole(hole)) => self.fill(hole, left, is_loose),
            (TyKind::Any, _) | (_, TyKind::Any) => is_loose,
            (left, right) => left.zip(&right).is_some_and(|pairs| {
                pairs.into_iter().all(|(left, right)| self.equate(left, right, is_loose))
            }),
        }
    }

    /// A type that would contain itself, as after `xs.append(xs)`, can only be held as `any`.
    fn fill(&mut self, hole: Hole, ty: Ty, is_loose: bool) -> bool {
        let is_circular = self.has_open_hole(ty, &|other| other == hole);
        // A function is the same function after a conversion, so its levels may differ.
        if is_circular && is_loose && !matches!(self.kind(ty), TyKind::Function(..)) {
            self.find_recursive_holes(hole, ty);
        }
        self.holes.filling[hole].1 = Some(if is_circular { Ty::ANY } else { ty });
        self.holes.trail.push(hole);
        is_loose || !is_circular
    }

    /// Notes the holes that stand for `open`, or for the type `around` it that it would have to be.
    fn find_recursive_holes(&mut self, open: Hole, around: Ty) {
        let (open, around) = (self.program.types.intern(TyKind::Hole(open)), self.complete(around));
        for hole in self.holes.filling.keys() {
            let ty = self.program.types.intern(TyKind::Hole(hole));
            let ty = self.complete(ty);
            if ty == open || ty == around {
                self.holes.recursive_trail.push((hole, ty == around));
            }
        }
    }

    /// Whether the types differ but wait for the same hole, as the levels of a growing tree do.
    pub(super) fn are_levels(&mut self, first: Ty, second: Ty) -> bool {
        self.complete(first) != self.complete(second)
            && self.has_open_hole(first, &|hole| self.has_open_hole(second, &|other| other == hole))
    }

    fn has_open_hole(&self, ty: Ty, is_sought: &dyn Fn(Hole) -> bool) -> bool {
        self.program.types.has_holes(ty)
            && match self.kind(ty) {
                TyKind::Hole(hole) => is_sought(hole),
                kind => kind.parts().into_iter().any(|part| self.has_open_hole(part, is_sought)),
            }
    }
}
