//! Inference variables, and the unification that binds them.
//!
//! The table alone records progress: whoever learns something does so through one of its methods.
//!
//! Invariant: a variable is never bound to a closure type or an unknown one. A binding made in one
//! round holds in the next, until [`InferenceTable::forget_bindings`].

use std::mem;

use cranelift_entity::{EntityRef, SecondaryMap};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::check::symbols::FunctionId;
use crate::check::typed::InstanceId;
use crate::check::types::{InferVar, Ty, TyKind, Types, Unknown};
use crate::limits::MAX_TYPE_SIZE;
use crate::source::Span;
use crate::syntax::ast::NodeId;

/// What a variable stands for. Each round asks for the same origins, and so gets the same variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Origin {
    /// The elements of a `[]`, or the values of a `{}`.
    Element(NodeId),
    /// The keys of a `{}`.
    Key(NodeId),
    /// A parameter of the signature that a function gets where it is stored.
    Parameter(FunctionId, Span, usize),
    /// The result of such a signature.
    Result(FunctionId, Span),
    /// The `T` of the `T?` that a `none` becomes where it is stored.
    Present(Span),
}

#[derive(Clone, Copy, Default, PartialEq)]
struct State {
    binding: Option<Ty>,
    /// It is `any` for good: it stands for a type that contains itself, or calls disagree about it.
    is_widened: bool,
}

/// The part of the table that outlives one run of inference, as it must in the REPL.
#[derive(Default)]
pub struct InferVars {
    /// A variable's number is its position here.
    states: IndexMap<(InstanceId, Origin), State, FxBuildHasher>,
    /// Union by rank keeps chains of variables short. Ranks only steer, so they are not rolled back.
    ranks: SecondaryMap<InferVar, u8>,
    /// Each change of a state, with the state before it.
    undo_log: Vec<(InferVar, State)>,
}

/// A point to which [`InferVars`] can be rolled back.
#[derive(Clone, Copy)]
pub struct Snapshot {
    var_count: usize,
    log_length: usize,
}

impl InferVars {
    pub fn snapshot(&self) -> Snapshot {
        Snapshot { var_count: self.states.len(), log_length: self.undo_log.len() }
    }

    pub fn roll_back(&mut self, snapshot: Snapshot) {
        for (var, state) in self.undo_log.drain(snapshot.log_length..).rev() {
            self.states[var.index()] = state;
        }
        self.states.truncate(snapshot.var_count);
    }

    fn state(&self, var: InferVar) -> State {
        self.states[var.index()]
    }

    fn set(&mut self, var: InferVar, state: State) {
        let before = mem::replace(&mut self.states[var.index()], state);
        if before != state {
            self.undo_log.push((var, before));
        }
    }

    fn bind(&mut self, var: InferVar, ty: Ty) {
        self.set(var, State { binding: Some(ty), ..self.state(var) });
    }

    fn all(&self) -> impl Iterator<Item = InferVar> + use<> {
        (0..self.states.len()).map(InferVar::new)
    }

    fn key(&self, var: InferVar) -> (InstanceId, Origin) {
        *self.states.get_index(var.index()).expect("the variable exists").0
    }
}

pub struct InferenceTable<'t> {
    pub types: &'t mut Types,
    vars: &'t mut InferVars,
    /// Variables from before this point belong to entries of the REPL that have already run.
    start: Snapshot,
    has_progress: bool,
    /// Whether a variable may have been bound on the strength of a type that has changed since.
    has_stale_bindings: bool,
    has_oversized_type: bool,
    widened_count: usize,
}

/// One attempt at unification.
struct Attempt {
    is_modulo_any: bool,
    /// The variables that turned out to stand for a type that contains itself, and whether each was bound.
    recursive: Vec<(InferVar, bool)>,
}

impl<'t> InferenceTable<'t> {
    pub fn new(types: &'t mut Types, vars: &'t mut InferVars) -> Self {
        let start = vars.snapshot();
        Self {
            types,
            vars,
            start,
            has_progress: false,
            has_stale_bindings: false,
            has_oversized_type: false,
            widened_count: 0,
        }
    }

    /// The variable for `origin` within `instance`. An earlier round may have bound it.
    pub fn var(&mut self, instance: InstanceId, origin: Origin) -> Ty {
        let entry = self.vars.states.entry((instance, origin));
        let var = InferVar::new(entry.index());
        entry.or_default();
        self.types.intern(TyKind::Var(var))
    }

    /// Interns a type. One that is larger than the limit is an error, which the caller has to report.
    pub fn intern(&mut self, kind: TyKind) -> Ty {
        let ty = self.types.intern(kind);
        if self.types.size(ty) <= MAX_TYPE_SIZE {
            return ty;
        }
        self.has_oversized_type = true;
        Ty::ERROR
    }

    pub fn has_oversized_type(&self) -> bool {
        self.has_oversized_type
    }

    /// Looks through bound variables at the top of a type. `T?` is just `T` once that is optional or `any`.
    pub fn shallow_resolve(&self, mut ty: Ty) -> Ty {
        while let TyKind::Var(var) = *self.types.kind(ty)
            && let Some(binding) = self.vars.state(var).binding
        {
            ty = binding;
        }
        match *self.types.kind(ty) {
            TyKind::Optional(present) => match self.shallow_resolve(present) {
                Ty::NEVER => Ty::NONE,
                inner if matches!(self.types.kind(inner), TyKind::Optional(_) | TyKind::Any) => inner,
                _ => ty,
            },
            _ => ty,
        }
    }

    /// Replaces bound variables at every depth.
    pub fn resolve(&mut self, ty: Ty) -> Ty {
        if !self.types.has_vars(ty) {
            return ty;
        }
        let kind = self.kind(ty);
        let parts =
            kind.parts().into_iter().map(|part| Some(self.resolve(part)).filter(|ty| !ty.is_unknown()));
        parts.collect::<Option<_>>().map_or(Ty::ERROR, |parts| self.intern(kind.with_parts(parts)))
    }

    pub fn kind(&self, ty: Ty) -> TyKind {
        self.types.kind(self.shallow_resolve(ty)).clone()
    }

    /// Why nothing can be said of a value of this type, if that is so.
    pub fn unknown(&self, ty: Ty) -> Option<Unknown> {
        match *self.types.kind(self.shallow_resolve(ty)) {
            TyKind::Var(_) => Some(Unknown::Pending),
            TyKind::Unknown(reason) => Some(reason),
            _ => None,
        }
    }

    /// Whether it is an unbound variable or an unknown type.
    pub fn is_unresolved(&self, ty: Ty) -> bool {
        self.unknown(ty).is_some()
    }

    /// Whether `test` holds for some unbound variable within `ty`.
    pub fn any_unbound_var(&self, ty: Ty, test: &mut dyn FnMut(InferVar) -> bool) -> bool {
        self.types.has_vars(ty)
            && match self.kind(ty) {
                TyKind::Var(var) => test(var),
                kind => kind.parts().into_iter().any(|part| self.any_unbound_var(part, test)),
            }
    }

    /// Binds variables to make the types equal. If that cannot be done, nothing changes.
    pub fn unify(&mut self, left: Ty, right: Ty) -> bool {
        self.unify_all(&[(left, right)])
    }

    /// Unifies every pair, or none.
    pub fn unify_all(&mut self, pairs: &[(Ty, Ty)]) -> bool {
        self.attempt(pairs, false)
    }

    /// Like [`Self::unify`], but the types may differ wherever one of them has `any`.
    pub fn unify_modulo_any(&mut self, left: Ty, right: Ty) -> bool {
        self.attempt(&[(left, right)], true)
    }

    fn attempt(&mut self, pairs: &[(Ty, Ty)], is_modulo_any: bool) -> bool {
        let (before, mut attempt) = (self.snapshot(), Attempt { is_modulo_any, recursive: Vec::new() });
        let has_worked = pairs.iter().all(|&(left, right)| {
            // Resolving first refuses a type that is too large to walk.
            let (left, right) = (self.resolve(left), self.resolve(right));
            self.equate(left, right, &mut attempt)
        });
        if !has_worked {
            self.vars.roll_back(before);
            return false;
        }
        self.has_progress |= self.vars.undo_log.len() > before.log_length;
        for (var, was_bound) in attempt.recursive {
            self.has_stale_bindings |= was_bound;
            self.mark_widened(var);
        }
        true
    }

    fn equate(&mut self, left: Ty, right: Ty, attempt: &mut Attempt) -> bool {
        let (left, right) = (self.shallow_resolve(left), self.shallow_resolve(right));
        if left == right || left.is_unknown() || right.is_unknown() {
            return true;
        }
        match (self.kind(left), self.kind(right)) {
            (TyKind::Closure(..), _) | (_, TyKind::Closure(..)) => false,
            // The variable that stays unbound decides the fallback, and only a `none` may fall back to `never`.
            (TyKind::Var(first), TyKind::Var(second))
                if self.is_of_none(first) != self.is_of_none(second) =>
            {
                if self.is_of_none(first) {
                    self.bind(first, right, attempt)
                } else {
                    self.bind(second, left, attempt)
                }
            }
            (TyKind::Var(first), TyKind::Var(second)) => {
                let ranks = &mut self.vars.ranks;
                if ranks[first] > ranks[second] {
                    return self.bind(second, left, attempt);
                }
                ranks[second] = ranks[second].max(ranks[first].saturating_add(1));
                self.bind(first, right, attempt)
            }
            (TyKind::Var(var), _) => self.bind(var, right, attempt),
            (_, TyKind::Var(var)) => self.bind(var, left, attempt),
            (TyKind::Any, _) | (_, TyKind::Any) => attempt.is_modulo_any,
            (left, right) => (left.zip(&right)).is_some_and(|pairs| {
                pairs.into_iter().all(|(left, right)| self.equate(left, right, attempt))
            }),
        }
    }

    /// Whether the variable is the `T` of a stored `none`.
    pub fn is_of_none(&self, var: InferVar) -> bool {
        matches!(self.vars.key(var).1, Origin::Present(_))
    }

    /// A variable that fails the occurs check, as after `xs.append(xs)`, can only be `any`.
    fn bind(&mut self, var: InferVar, ty: Ty, attempt: &mut Attempt) -> bool {
        let occurs = self.any_unbound_var(ty, &mut |other| other == var);
        // A conversion copies a collection, so all levels of a tree need one type. It leaves a function as it is.
        if occurs && attempt.is_modulo_any && !matches!(self.kind(ty), TyKind::Function(..)) {
            self.find_recursive_vars(var, ty, attempt);
        }
        self.vars.bind(var, if occurs { Ty::ANY } else { ty });
        attempt.is_modulo_any || !occurs
    }

    /// Notes the variables that stand for `inner`, or for the type `outer` that contains it.
    fn find_recursive_vars(&mut self, inner: InferVar, outer: Ty, attempt: &mut Attempt) {
        let (inner, outer) = (self.types.intern(TyKind::Var(inner)), self.resolve(outer));
        for var in self.vars.all() {
            let ty = self.types.intern(TyKind::Var(var));
            let ty = self.resolve(ty);
            if ty == inner || ty == outer {
                attempt.recursive.push((var, ty == outer));
            }
        }
    }

    /// Makes the variable `any`, whatever it was bound to.
    pub fn widen(&mut self, var: InferVar) {
        self.vars.bind(var, Ty::ANY);
        self.has_stale_bindings |= self.mark_widened(var);
        self.has_progress = true;
    }

    /// False if it was widened already.
    fn mark_widened(&mut self, var: InferVar) -> bool {
        let state = self.vars.state(var);
        self.vars.set(var, State { is_widened: true, ..state });
        self.widened_count += usize::from(!state.is_widened);
        !state.is_widened
    }

    /// Grows each time that a variable is widened.
    pub fn widened_count(&self) -> usize {
        self.widened_count
    }

    /// Records that code was checked with the type `assumed`, for something that has since turned
    /// out to be `actual`. True if that calls for another round.
    pub fn revise(&mut self, assumed: Ty, actual: Ty) -> bool {
        let is_news = assumed != actual && !actual.is_unknown();
        self.has_progress |= is_news;
        is_news
    }

    /// Records that variables may have been bound because of a type that has been revised.
    pub fn distrust_bindings(&mut self) {
        self.has_stale_bindings = true;
    }

    /// Records that code was checked on an assumption which has proved false, and which the next round will not make.
    pub fn retract_assumption(&mut self) {
        (self.has_progress, self.has_stale_bindings) = (true, true);
    }

    pub fn start_round(&mut self) {
        (self.has_progress, self.has_oversized_type) = (false, false);
    }

    /// Whether this round has learnt anything.
    pub fn has_progress(&self) -> bool {
        self.has_progress
    }

    pub fn take_stale_bindings(&mut self) -> bool {
        mem::take(&mut self.has_stale_bindings)
    }

    /// Unbinds every variable of this run, except that the widened ones become `any`.
    pub fn forget_bindings(&mut self) {
        // A `{}` whose values are widened is a node of a tree, and has to match any other node's keys.
        for var in self.vars.all() {
            if let (instance, Origin::Element(literal)) = self.vars.key(var)
                && self.vars.state(var).is_widened
                && let Some(key) = self.vars.states.get_index_of(&(instance, Origin::Key(literal)))
            {
                self.mark_widened(InferVar::new(key));
            }
        }
        for var in self.vars.all().skip(self.start.var_count) {
            let is_widened = self.vars.state(var).is_widened;
            self.vars.set(var, State { binding: is_widened.then_some(Ty::ANY), is_widened });
        }
    }

    /// Binds to `ty` each unbound variable whose origin is `chosen`. False if there is none.
    pub fn fall_back(&mut self, ty: Ty, chosen: impl Fn(Origin) -> bool) -> bool {
        let before = self.snapshot();
        for var in self.vars.all() {
            if self.vars.state(var).binding.is_none() && chosen(self.vars.key(var).1) {
                self.vars.bind(var, ty);
            }
        }
        self.changed_since(before).next().is_some()
    }

    pub fn snapshot(&self) -> Snapshot {
        self.vars.snapshot()
    }

    pub fn roll_back(&mut self, snapshot: Snapshot) {
        self.vars.roll_back(snapshot);
    }

    /// The variables that have been bound or widened since the snapshot.
    pub fn changed_since(&self, snapshot: Snapshot) -> impl Iterator<Item = InferVar> {
        self.vars.undo_log[snapshot.log_length..].iter().map(|&(var, _)| var)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_table(test: impl FnOnce(&mut InferenceTable)) {
        test(&mut InferenceTable::new(&mut Types::default(), &mut InferVars::default()));
    }

    fn fresh(table: &mut InferenceTable) -> Ty {
        table.var(InstanceId::new(0), Origin::Element(NodeId::fresh()))
    }

    #[test]
    fn an_origin_gives_the_same_variable_within_one_instance() {
        with_table(|table| {
            let origin = Origin::Element(NodeId::fresh());
            let var = table.var(InstanceId::new(0), origin);
            assert_eq!(table.var(InstanceId::new(0), origin), var);
            assert_ne!(table.var(InstanceId::new(1), origin), var);
        });
    }

    #[test]
    fn unification_binds_through_chains_and_is_progress_once() {
        with_table(|table| {
            let (first, second) = (fresh(table), fresh(table));
            let array = table.intern(TyKind::Array(first));
            assert!(table.unify(first, second) && table.unify(second, Ty::STRING));
            assert_eq!((table.shallow_resolve(array), table.resolve(array)), (array, Ty::STRINGS));
            assert!(table.has_progress());
            table.start_round();
            assert!(table.unify(array, Ty::STRINGS) && !table.has_progress());
        });
    }

    #[test]
    fn a_failed_unification_changes_nothing() {
        with_table(|table| {
            let var = fresh(table);
            assert!(!table.unify_all(&[(var, Ty::INT), (Ty::INT, Ty::BOOL)]));
            assert!(table.is_unresolved(var) && !table.has_progress());
        });
    }

    #[test]
    fn any_matches_other_types_only_modulo_any() {
        with_table(|table| {
            let anything = table.intern(TyKind::Array(Ty::ANY));
            assert!(!table.unify(anything, Ty::STRINGS));
            assert!(table.unify_modulo_any(anything, Ty::STRINGS));
            assert!(!table.unify_modulo_any(anything, Ty::STRING));
        });
    }

    #[test]
    fn a_type_that_would_contain_itself_is_any_for_good() {
        with_table(|table| {
            let (var, other) = (fresh(table), fresh(table));
            let array = table.intern(TyKind::Array(var));
            assert!(!table.unify(var, array));
            assert!(table.unify_modulo_any(var, array) && table.unify(other, Ty::INT));
            table.forget_bindings();
            assert_eq!((table.resolve(var), table.resolve(other)), (Ty::ANY, other));
        });
    }

    #[test]
    fn rolling_back_restores_bindings_that_were_forgotten() {
        with_table(|table| {
            let (bound, unbound) = (fresh(table), fresh(table));
            table.unify(bound, Ty::INT);
            let snapshot = table.snapshot();
            table.forget_bindings();
            assert!(table.fall_back(Ty::ANY, |_| true));
            table.roll_back(snapshot);
            assert_eq!((table.resolve(bound), table.resolve(unbound)), (Ty::INT, unbound));
        });
    }
}
