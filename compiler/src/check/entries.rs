//! Entries of the REPL: modules that are checked one by one, each after the one before has run.
//!
//! Invariant: values outlive their entry, so a later entry never changes the type of a variable,
//! and never sees one that was given no value.

use std::mem;

use super::Checker;
use super::symbols::{Symbol, SymbolId};
use super::typed::InstanceId;
use super::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;

impl<'a> Checker<'a> {
    pub fn module_count(&self) -> usize {
        self.program.symbols.modules.len()
    }

    /// What an entry that continues this module starts out seeing.
    pub fn names_after(&self, module: usize) -> impl Iterator<Item = &Symbol<'a>> {
        let symbols = &self.program.symbols;
        symbols.modules[module].offered.values().map(|&symbol| &symbols.symbols[symbol])
    }

    /// Types the module that was added last. `self` began as a copy of `earlier`, to which the
    /// caller returns if there is an error.
    pub fn check_entry(&mut self, earlier: &Self) -> (InstanceId, Vec<Diagnostic>) {
        let (main, mut diagnostics) = self.check_last_module();
        if !diagnostics.iter().any(Diagnostic::is_error)
            && let Some(symbol) = self.retyped_since(earlier)
        {
            let name = self.program.symbols.symbols[symbol].name;
            let error =
                Diagnostic::error(name.span, format!("this entry would change the type of `{}`", name.text));
            diagnostics.push(error.help("enter its declaration again, with a type"));
        }
        for symbol in self.program.symbols.symbols.keys().skip(earlier.program.symbols.symbols.len()) {
            self.program.symbols.symbols[symbol].is_sealed = self.program.symbols.symbols[symbol]
                .is_top_level
                && matches!(self.kind(self.program.type_of(symbol, main)), TyKind::Closure(..));
        }
        (main, diagnostics)
    }

    /// A function or a file is checked again by each entry that calls or imports it, while its
    /// closures and its top-level variables still hold values of the old types.
    fn retyped_since(&self, earlier: &Self) -> Option<SymbolId> {
        earlier.program.instances.iter().find_map(|(id, instance)| {
            let has_changed = |&(symbol, &ty): &(&SymbolId, &Ty)| {
                let Symbol { is_captured, is_top_level, .. } = self.program.symbols.symbols[*symbol];
                (is_captured || is_top_level)
                    && ty != Ty::UNKNOWN
                    && !self.program.types.has_holes(ty)
                    && self.program.instances[id].variables[symbol] != ty
            };
            instance.variables.iter().find(has_changed).map(|(&symbol, _)| symbol)
        })
    }

    /// Takes back the names that the last entry declares or imports from the offset `reached` on,
    /// since it did not run that far. `continued` is the entry before it.
    pub fn forget_names_from(&mut self, reached: u32, continued: Option<usize>) {
        let symbols = &mut self.program.symbols;
        // Nothing will continue that one again, and every entry copies what is left here.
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
