//! Entries of the REPL: modules that are checked one by one, each after the one before has run.
//!
//! Invariant: values outlive their entry, so a later entry never changes the type of a variable,
//! and never sees one that was given no value.

use std::mem;

use super::infer::table;
use super::symbols::{self, Sealed, Symbol, SymbolId};
use super::typed::InstanceId;
use super::types::{Ty, TyKind};
use super::{Checked, Checker, instances};
use crate::diagnostic::Diagnostic;

/// The state before an entry, to which the checker returns if the entry has errors.
pub struct Snapshot<'a> {
    symbols: symbols::Snapshot<'a>,
    instances: instances::Snapshot,
    vars: table::Snapshot,
}

impl<'a> Checker<'a> {
    pub fn module_count(&self) -> usize {
        self.program.symbols.modules.len()
    }

    /// What an entry that continues this module starts out seeing.
    pub fn names_after(&self, module: usize) -> impl Iterator<Item = &Symbol<'a>> {
        let symbols = &self.program.symbols;
        symbols.modules[module].offered.values().map(|&symbol| &symbols.symbols[symbol])
    }

    pub fn snapshot(&self) -> Snapshot<'a> {
        let Checked { symbols, instances, .. } = &self.program;
        Snapshot { symbols: symbols.snapshot(), instances: instances.snapshot(), vars: self.vars.snapshot() }
    }

    pub fn roll_back(&mut self, snapshot: Snapshot<'a>) {
        self.program.symbols.roll_back(&mut self.program.types, snapshot.symbols);
        self.program.instances.roll_back(snapshot.instances);
        self.vars.roll_back(snapshot.vars);
    }

    /// Types the module that was added last. `earlier` is the state before it, and before the files it imports.
    pub fn check_entry(&mut self, earlier: &Snapshot) -> (InstanceId, Vec<Diagnostic>) {
        let (main, mut diagnostics) = self.check_last_module();
        if !diagnostics.iter().any(Diagnostic::is_error)
            && let Some(symbol) = self.retyped_since(earlier)
        {
            let name = self.program.symbols.symbols[symbol].name;
            let error =
                Diagnostic::error(name.span, format!("this entry would change the type of `{}`", name.text));
            diagnostics.push(error.help("enter its declaration again, with a type"));
        }
        for symbol in self.program.symbols.symbols.keys().skip(earlier.symbols.symbol_count()) {
            if self.program.symbols.symbols[symbol].is_top_level {
                self.program.symbols.symbols[symbol].sealed = match self.program.type_of(symbol, main) {
                    Ty::NONE => Some(Sealed::None),
                    ty => {
                        matches!(self.program.types.kind(ty), TyKind::Closure(..)).then_some(Sealed::Function)
                    }
                };
            }
        }
        (main, diagnostics)
    }

    /// A function or a file is checked again by each entry that calls or imports it, while its
    /// closures and its top-level variables still hold values of the old types.
    fn retyped_since(&self, earlier: &Snapshot) -> Option<SymbolId> {
        let Checked { symbols, types, instances, .. } = &self.program;
        earlier.instances.variables().find_map(|(instance, symbol, ty)| {
            let Symbol { is_captured, is_top_level, .. } = symbols.symbols[symbol];
            let was_settled = !ty.is_unknown() && !types.has_vars(ty);
            let has_changed = was_settled && instances[instance].variables[&symbol] != ty;
            (has_changed && (is_captured || is_top_level)).then_some(symbol)
        })
    }

    /// Takes back the names that the last entry declares or imports from the offset `reached` on,
    /// since it did not run that far. `continued` is the entry before it.
    pub fn forget_names_from(&mut self, reached: u32, continued: Option<usize>) {
        let symbols = &mut self.program.symbols;
        // Nothing will continue that one again, so its names can move.
        let mut kept =
            continued.map(|module| mem::take(&mut symbols.modules[module].offered)).unwrap_or_default();
        let entry = symbols.modules.last().expect("an entry was added");
        let file = symbols.functions[entry.top_level].span.file;
        let imported: Vec<_> = (symbols.imports.iter())
            .filter(|(statement, _)| statement.file == file && statement.end <= reached)
            .flat_map(|(_, &top_level)| symbols.modules.iter().find(|module| module.top_level == top_level))
            .collect();
        let has_value = |&(name, &id): &(&&str, &SymbolId)| match &symbols.symbols[id] {
            symbol if symbol.owner == entry.top_level => symbol.name.span.start < reached,
            _ => imported.iter().any(|module| module.offered.get(name) == Some(&id)),
        };
        kept.extend(entry.offered.iter().filter(has_value));
        symbols.modules.last_mut().expect("an entry was added").offered = kept;
    }
}
