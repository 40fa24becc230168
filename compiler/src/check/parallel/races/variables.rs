//! Variables. After `xs = xs.copy();`, `xs` is the function's own, so each assignment starts a new *version*.
//!
//! Invariant: a version lasts until the end of the block that assigns it, and also flows into the version of the
//! block around that. So the outer one covers whatever a branch, a loop or a jump may have left in the variable.

use rustc_hash::FxHashMap;

use super::graph::{Key, Node, Origin};
use super::{Action, Tracer};
use crate::check::symbols::{FunctionId, SymbolId};
use crate::check::typed::Variable;
use crate::source::Span;

#[derive(Default)]
pub struct Versions {
    /// For each enclosing block, innermost last.
    scopes: Vec<FxHashMap<Variable, Node>>,
    /// Deferred code runs later, when the versions of the scopes before this one may have been replaced.
    first_valid: usize,
}

impl Versions {
    fn latest(&self, variable: Variable, scopes: std::ops::Range<usize>) -> Option<Node> {
        self.scopes[scopes].iter().rev().find_map(|scope| scope.get(&variable).copied())
    }
}

impl Tracer<'_> {
    /// Traces code that may be skipped, repeated or left early.
    pub(super) fn nested<T>(&mut self, trace: impl FnOnce(&mut Self) -> T) -> T {
        self.versions.scopes.push(FxHashMap::default());
        let result = trace(self);
        self.versions.scopes.pop();
        result
    }

    pub(super) fn deferred(&mut self, trace: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.versions.first_valid, self.versions.scopes.len());
        trace(self);
        self.versions.first_valid = outer;
    }

    pub(super) fn read(&mut self, variable: Variable) -> Option<Node> {
        let mut holder = self.frames[self.current].object;
        if let Variable::Named(id) = variable {
            let symbol = &self.checked.symbols.symbols[id];
            holder = self.holder_of(id);
            if symbol.fixed_function().is_some() {
                return Some(holder);
            }
            if symbol.is_assigned_elsewhere {
                return Some(self.graph.load(holder, Key::Variable(variable)));
            }
        }
        let version = self.versions.latest(variable, self.versions.first_valid..self.versions.scopes.len());
        version.or_else(|| self.load(Some(holder), Key::Variable(variable)))
    }

    /// The frame's field for a variable gets all of its versions, which is what closures see.
    pub(super) fn assign(&mut self, variable: Variable, value: Option<Node>, span: Span) {
        if let Variable::Named(symbol) = variable
            && self.checked.symbols.symbols[symbol].owner != self.current_function()
        {
            let holder = Some(self.holder_of(symbol));
            self.note(Action::Assign(symbol), holder, span);
            return self.store(holder, Key::Variable(variable), value);
        }
        let (version, innermost) = (self.graph.node(), self.versions.scopes.len() - 1);
        self.flow(value, version);
        self.graph.store(self.frames[self.current].object, Key::Variable(variable), version);
        if let Some(outer) = self.versions.latest(variable, 0..innermost) {
            self.graph.flow(version, outer);
        }
        self.versions.scopes[innermost].insert(variable, version);
    }

    fn current_function(&self) -> FunctionId {
        self.checked.instances[self.frames[self.current].instance].key.function
    }

    /// The frame of the function that declares the symbol.
    fn holder_of(&mut self, id: SymbolId) -> Node {
        let symbols = &self.checked.symbols;
        if symbols.symbols[id].is_top_level {
            return self.graph.shared(Origin::Variable(id));
        }
        let outwards =
            std::iter::successors(Some(self.current_function()), |&inner| symbols.functions[inner].parent);
        let steps = outwards.take_while(|&function| function != symbols.symbols[id].owner);
        steps.fold(self.frames[self.current].object, |frame, _| self.graph.load(frame, Key::Parent))
    }
}
