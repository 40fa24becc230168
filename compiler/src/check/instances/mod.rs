//! Specialisation: a function has one *instance* for each combination of argument types.
//!
//! This is the table of instances, with what inference has found out about each. It lasts from
//! round to round.

pub mod budget;
pub mod stack;
#[cfg(test)]
mod tests;
pub mod widening;

use std::ops::{Index, IndexMut};

use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::narrowing::Narrowing;
use super::symbols::{FunctionId, SymbolId, Symbols};
use super::typed::{Instance, InstanceId, InstanceKey};
use super::types::{DeclarationId, Ty, TyKind, Types};
use crate::source::Span;

#[derive(Default)]
pub struct Instances {
    entries: Vec<Entry>,
    ids: FxHashMap<InstanceKey, InstanceId>,
    top_levels: FxHashMap<FunctionId, InstanceId>,
}

struct Entry {
    instance: Instance,
    /// How deeply closure types nest within its key.
    depth: u32,
    assumptions: Assumptions,
}

/// What inference has decided about an instance, where its body left a choice.
#[derive(Clone, Default)]
struct Assumptions {
    /// The result, if nothing but recursive calls speaks of it.
    result: Option<Ty>,
    has_revised_result: bool,
    /// Variables that are `any` because their type depends on itself.
    widened_variables: FxHashSet<SymbolId>,
    /// What is narrowed where each function within this one is written. Most have no entry.
    inherited: FxHashMap<FunctionId, Narrowing>,
    /// For each loop, the volatile variables whose narrowing ends somewhere within it.
    lost_in_loops: FxHashMap<Span, Vec<SymbolId>>,
}

/// What was inferred of each instance at some point. Bodies are no part of it: they are made anew
/// after inference.
pub struct Snapshot(Vec<Inferred>);

struct Inferred {
    result: Ty,
    variables: FxHashMap<SymbolId, Ty>,
    assumptions: Assumptions,
}

impl Snapshot {
    /// Each variable with the instance that holds it, and its type.
    pub(super) fn variables(&self) -> impl Iterator<Item = (InstanceId, SymbolId, Ty)> {
        self.0.iter().enumerate().flat_map(|(index, inferred)| {
            inferred.variables.iter().map(move |(&symbol, &ty)| (InstanceId::new(index), symbol, ty))
        })
    }
}

impl Instances {
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (InstanceId, &Instance)> {
        self.entries.iter().enumerate().map(|(index, entry)| (InstanceId::new(index), &entry.instance))
    }

    pub fn values(&self) -> impl Iterator<Item = &Instance> {
        self.entries.iter().map(|entry| &entry.instance)
    }

    /// The one instance of a file's top level.
    pub fn top_level(&self, function: FunctionId) -> InstanceId {
        self.top_levels[&function]
    }

    /// The instance that holds `symbol`, as seen from within `instance`.
    pub fn owner_of(&self, symbols: &Symbols, symbol: SymbolId, mut instance: InstanceId) -> InstanceId {
        let symbol = &symbols.symbols[symbol];
        if symbol.is_top_level {
            return self.top_level(symbol.owner);
        }
        while self[instance].key.function != symbol.owner {
            instance = self[instance].key.parent.expect("a visible name has an enclosing owner");
        }
        instance
    }

    pub fn type_of(&self, symbols: &Symbols, symbol: SymbolId, within: InstanceId) -> Ty {
        let variables = &self[self.owner_of(symbols, symbol, within)].variables;
        variables.get(&symbol).copied().unwrap_or(Ty::PENDING)
    }

    pub(super) fn add_top_level(&mut self, types: &Types, function: FunctionId) {
        let key = InstanceKey {
            function,
            parent: None,
            params: Vec::new(),
            omitted: Vec::new(),
            expected_result: Some(Ty::VOID),
        };
        let instance = self.intern(types, key);
        self.top_levels.insert(function, instance);
    }

    /// Gives each default of a type its one instance.
    pub(super) fn add_defaults(&mut self, symbols: &Symbols, types: &mut Types, id: DeclarationId) {
        for (tag, constructor) in symbols.constructors[id].iter().enumerate() {
            for &(position, function) in &constructor.defaults {
                let parent = symbols.functions[function].parent.map(|top_level| self.top_level(top_level));
                let expected_result = symbols.functions[function].result;
                let key = InstanceKey {
                    function,
                    parent,
                    params: Vec::new(),
                    omitted: Vec::new(),
                    expected_result,
                };
                types.declarations[id].variants[tag].fields[position].default = Some(self.intern(types, key));
            }
        }
    }

    /// The types of the key must be resolved.
    pub(super) fn intern(&mut self, types: &Types, key: InstanceKey) -> InstanceId {
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let of_parent = key.parent.map(|parent| self.entry(parent).depth);
        let depth =
            key.params.iter().map(|&param| self.extent(types, param)).chain(of_parent).max().unwrap_or(0);
        let (id, result) = (InstanceId::new(self.entries.len()), key.expected_result.unwrap_or(Ty::PENDING));
        let instance = Instance { key: key.clone(), result, variables: Default::default(), body: Vec::new() };
        self.entries.push(Entry { instance, depth, assumptions: Assumptions::default() });
        self.ids.insert(key, id);
        id
    }

    /// A measure that grows whenever a type is built around another, as a closure is around what it captures.
    fn extent(&self, types: &Types, ty: Ty) -> u32 {
        match *types.kind(ty) {
            TyKind::Closure(_, parent) => self.entry(parent).depth + 1,
            // `T??` is `T?`, so this cannot go on for ever.
            TyKind::Optional(present) => types.size(present),
            _ => types.size(ty),
        }
    }

    /// The type that returned values must take, unless they decide it themselves.
    pub(super) fn expected_result(&self, id: InstanceId) -> Option<Ty> {
        self[id].key.expected_result.or(self.entry(id).assumptions.result)
    }

    pub(super) fn assume_result(&mut self, id: InstanceId, result: Ty) {
        self.assumptions(id).result = Some(result);
    }

    /// True only the first time, so that one function cannot restart inference for ever.
    pub(super) fn note_revised_result(&mut self, id: InstanceId) -> bool {
        !std::mem::replace(&mut self.assumptions(id).has_revised_result, true)
    }

    /// Makes a variable `any` from the next round on. False if it was already.
    pub(super) fn widen_variable(&mut self, symbols: &Symbols, symbol: SymbolId, within: InstanceId) -> bool {
        self.assumptions(self.owner_of(symbols, symbol, within)).widened_variables.insert(symbol)
    }

    pub(super) fn is_widened(&self, symbol: SymbolId, owner: InstanceId) -> bool {
        self.entry(owner).assumptions.widened_variables.contains(&symbol)
    }

    /// What is narrowed at the start of `function`, where it is written within `parent`.
    pub(super) fn inherited(&self, parent: InstanceId, function: FunctionId) -> Narrowing {
        self.entry(parent).assumptions.inherited.get(&function).cloned().unwrap_or_default()
    }

    pub(super) fn set_inherited(&mut self, parent: InstanceId, function: FunctionId, narrowing: Narrowing) {
        let inherited = &mut self.assumptions(parent).inherited;
        if narrowing.is_empty() {
            inherited.remove(&function);
        } else {
            inherited.insert(function, narrowing);
        }
    }

    pub(super) fn lose_in_loop(&mut self, id: InstanceId, repeated: Span, variables: Vec<SymbolId>) {
        self.assumptions(id).lost_in_loops.entry(repeated).or_default().extend(variables);
    }

    pub(super) fn lost_in_loop(&self, id: InstanceId, repeated: Span) -> impl Iterator<Item = SymbolId> {
        self.entry(id).assumptions.lost_in_loops.get(&repeated).into_iter().flatten().copied()
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        let inferred = |Entry { instance, assumptions, .. }: &Entry| Inferred {
            result: instance.result,
            variables: instance.variables.clone(),
            assumptions: assumptions.clone(),
        };
        Snapshot(self.entries.iter().map(inferred).collect())
    }

    pub(super) fn roll_back(&mut self, Snapshot(snapshot): Snapshot) {
        for Entry { instance, .. } in self.entries.drain(snapshot.len()..) {
            self.ids.remove(&instance.key);
        }
        self.top_levels.retain(|_, id| id.index() < snapshot.len());
        for (entry, Inferred { result, variables, assumptions }) in self.entries.iter_mut().zip(snapshot) {
            (entry.instance.result, entry.instance.variables, entry.assumptions) =
                (result, variables, assumptions);
        }
    }

    fn entry(&self, id: InstanceId) -> &Entry {
        &self.entries[id.index()]
    }

    fn assumptions(&mut self, id: InstanceId) -> &mut Assumptions {
        &mut self.entries[id.index()].assumptions
    }
}

impl Index<InstanceId> for Instances {
    type Output = Instance;

    fn index(&self, id: InstanceId) -> &Instance {
        &self.entry(id).instance
    }
}

impl IndexMut<InstanceId> for Instances {
    fn index_mut(&mut self, id: InstanceId) -> &mut Instance {
        &mut self.entries[id.index()].instance
    }
}
