//! Takes back the modules of an entry of the REPL that has errors.

use cranelift_entity::{EntityRef, PrimaryMap};

use super::{Symbol, SymbolId, Symbols};
use crate::check::types::Types;

/// The state of [`Symbols`] between two modules.
pub(in crate::check) struct Snapshot<'a> {
    /// A later module may change what is known of them, by capturing or assigning them.
    symbols: PrimaryMap<SymbolId, Symbol<'a>>,
    function_count: usize,
    group_count: usize,
    meaning_count: usize,
    anonymous_count: usize,
    annotation_count: usize,
    clash_count: usize,
    declaration_count: usize,
    module_count: usize,
}

impl Snapshot<'_> {
    pub fn symbol_count(&self) -> usize {
        self.symbols.len()
    }
}

impl<'a> Symbols<'a> {
    pub(in crate::check) fn snapshot(&self) -> Snapshot<'a> {
        Snapshot {
            symbols: self.symbols.clone(),
            function_count: self.functions.len(),
            group_count: self.groups.len(),
            meaning_count: self.meanings.len(),
            anonymous_count: self.anonymous.len(),
            annotation_count: self.annotations.len(),
            clash_count: self.import_clashes.len(),
            declaration_count: self.constructors.len(),
            module_count: self.modules.len(),
        }
    }

    /// What is keyed by node or by place may stay, since no later module has those nodes and places.
    pub(in crate::check) fn roll_back(&mut self, types: &mut Types, snapshot: Snapshot<'a>) {
        truncate(&mut types.declarations, snapshot.declaration_count);
        truncate(&mut self.constructors, snapshot.declaration_count);
        self.unknown_methods.clear();
        self.symbols = snapshot.symbols;
        truncate(&mut self.functions, snapshot.function_count);
        truncate(&mut self.groups, snapshot.group_count);
        self.meanings.truncate(snapshot.meaning_count);
        self.anonymous.truncate(snapshot.anonymous_count);
        self.annotations.truncate(snapshot.annotation_count);
        self.import_clashes.truncate(snapshot.clash_count);
        self.modules.truncate(snapshot.module_count);
        self.namesakes.retain(|_, &mut symbol| self.symbols.is_valid(symbol));
        self.imports.retain(|_, &mut top_level| self.functions.is_valid(top_level));
    }
}

fn truncate<K: EntityRef, V>(map: &mut PrimaryMap<K, V>, length: usize) {
    *map = std::mem::take(map).into_iter().take(length).map(|(_, value)| value).collect();
}
