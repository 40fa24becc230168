//! Gives a local variable a new value at each assignment, as SSA form does. So after
//! `items = items.copy();`, a write to `items` is none to the argument.
//!
//! Invariant: a captured variable has one value throughout, since any call may assign it.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Tracer;
use crate::check::facts::flow::{Storage, Value};
use crate::check::typed::Variable;

/// An assignment makes a value for each branch between it and the declaration. Within more branches
/// than this it makes none, and adds to the variable's present value.
const MOST_BRANCHES: usize = 4;

#[derive(Default)]
pub(super) struct Locals {
    current: FxHashMap<Variable, Version>,
    /// The branches and loop bodies that are open, innermost last.
    branches: Vec<Values>,
}

#[derive(Clone, Copy)]
struct Version {
    value: Value,
    /// How many branches were open at the variable's declaration.
    depth: usize,
}

/// For each outer variable that a branch assigns, its value before or after the branch.
type Values = IndexMap<Variable, Value, FxBuildHasher>;

impl Tracer<'_> {
    pub(super) fn read(&mut self, variable: Variable) -> Option<Value> {
        self.captured(variable).or_else(|| Some(self.frame.locals.current.get(&variable)?.value))
    }

    pub(super) fn declare(&mut self, variable: Variable, given: Option<Value>) {
        let value = self.captured(variable).unwrap_or_else(|| {
            let (value, depth) = (self.new_value(variable), self.frame.locals.branches.len());
            self.frame.locals.current.insert(variable, Version { value, depth });
            value
        });
        self.move_into(given, value);
    }

    pub(super) fn assign(&mut self, variable: Variable, given: Option<Value>) {
        let Locals { current, branches } = &self.frame.locals;
        let kept = current.get(&variable).filter(|version| branches.len() - version.depth > MOST_BRANCHES);
        let kept = kept.map(|version| version.value).or_else(|| self.captured(variable));
        let value = kept.unwrap_or_else(|| self.new_version(variable));
        self.move_into(given, value);
    }

    fn captured(&mut self, variable: Variable) -> Option<Value> {
        let Variable::Named(symbol) = variable else { return None };
        self.checked.symbols.symbols[symbol].is_captured.then(|| {
            let owner = self.checked.owner_of(symbol, self.frame.instance);
            *self.captured.entry((symbol, owner)).or_insert_with(|| self.flow.values.push(Storage::Captured))
        })
    }

    fn new_value(&mut self, variable: Variable) -> Value {
        let is_the_scripts = matches!(variable, Variable::Named(_)) && self.frame.call.is_none();
        self.flow.values.push(if is_the_scripts { Storage::Local } else { Storage::Temporary })
    }

    fn new_version(&mut self, variable: Variable) -> Value {
        let value = self.new_value(variable);
        let Locals { current, branches } = &mut self.frame.locals;
        if let Some(version) = current.get_mut(&variable) {
            if let Some(before) = branches[version.depth..].last_mut() {
                before.entry(variable).or_insert(version.value);
            }
            version.value = value;
        }
        value
    }

    /// Traces code that may be skipped. Takes back what it assigns, and gives that.
    fn branch(&mut self, trace: impl FnOnce(&mut Self)) -> Values {
        self.frame.locals.branches.push(Values::default());
        trace(self);
        let mut values = self.frame.locals.branches.pop().unwrap_or_default();
        for (variable, value) in &mut values {
            if let Some(version) = self.frame.locals.current.get_mut(variable) {
                std::mem::swap(value, &mut version.value);
            }
        }
        values
    }

    /// Traces branches of which at most one runs.
    pub(super) fn alternatives<T>(
        &mut self,
        branches: impl IntoIterator<Item = T>,
        mut trace: impl FnMut(&mut Self, T),
    ) {
        let assigned: Vec<_> =
            branches.into_iter().flat_map(|branch| self.branch(|this| trace(this, branch))).collect();
        for (variable, value) in assigned {
            let before = self.read(variable);
            let after = self.new_version(variable);
            self.move_into(before, after);
            self.move_into(Some(value), after);
        }
    }

    /// Traces a loop. What one pass assigns, the next one starts with.
    pub(super) fn repeatedly(&mut self, trace: impl FnOnce(&mut Self)) {
        for (variable, value) in self.branch(trace) {
            if let Some(before) = self.read(variable) {
                self.move_into(Some(value), before);
            }
        }
    }
}
