//! Types that later uses decide, and the unification that decides them.
//!
//! Invariant: a hole is never filled with a closure type or with `Unknown`, so what one round has
//! learnt holds in the next. A filled hole changes only to become `any`.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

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
}

impl Holes {
    pub fn fill_parameters_with_any(&mut self) -> bool {
        self.fill_with_any(Role::Parameter)
    }

    pub fn fill_rest_with_any(&mut self) -> bool {
        self.fill_with_any(Role::Other)
    }

    /// Overrules whatever has filled the hole.
    pub fn widen(&mut self, hole: Hole) {
        self.filling[hole].1 = Some(Ty::ANY);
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
        let is_circular = self.contains(ty, hole);
        self.holes.filling[hole].1 = Some(if is_circular { Ty::ANY } else { ty });
        self.holes.trail.push(hole);
        is_loose || !is_circular
    }

    fn contains(&self, ty: Ty, hole: Hole) -> bool {
        self.program.types.has_holes(ty)
            && match self.kind(ty) {
                TyKind::Hole(other) => other == hole,
                kind => kind.parts().into_iter().any(|part| self.contains(part, hole)),
            }
    }
}
