//! Imports, and the names that are reached through the `lib` of `import "lib.cmdr" as lib;`.

use super::Resolver;
use crate::check::symbols::{SymbolId, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Name;

impl<'a> Resolver<'a, '_> {
    pub(super) fn import(&mut self, statement: Span, name: Option<&'a Name>) {
        let Some(&module) = self.module.imports.get(&statement) else {
            self.has_failed_import = true;
            return;
        };
        self.symbols.imports.insert(statement, self.symbols.modules[module].top_level);
        match name {
            Some(name) => self.declare(name, SymbolKind::Module(module)),
            None => self.import_names(statement, module),
        }
    }

    fn import_names(&mut self, statement: Span, module: usize) {
        for (name, symbol) in self.symbols.modules[module].offered.clone() {
            if self.find_here(name).is_none() && self.module_of(symbol).is_none() {
                let hidden =
                    self.find(name).filter(|&hidden| hidden != symbol && self.imported.contains(&hidden));
                self.hiding.extend(hidden.map(|hidden| (symbol, (statement, hidden))));
                self.imported.insert(symbol);
                self.scopes.last_mut().expect("there is always a scope").insert(name, symbol);
            }
        }
    }

    pub(super) fn module_of(&self, symbol: SymbolId) -> Option<usize> {
        if let SymbolKind::Module(module) = self.symbols.symbols[symbol].kind { Some(module) } else { None }
    }

    /// What `lib.name` would mean, where `owner` is `lib`.
    pub(super) fn find_in_module(&self, owner: SymbolId, name: &str) -> Option<SymbolId> {
        let module = self.module_of(owner)?;
        self.symbols.modules[module]
            .offered
            .get(name)
            .copied()
            .filter(|&id| self.symbols.is_member(module, id))
    }

    /// Explains why [`Self::find_in_module`] finds nothing.
    pub(super) fn not_in_module(&self, owner: SymbolId, module: usize, name: &Name) -> Diagnostic {
        let (names, text) = (&self.symbols.modules[module], &*name.text);
        let home = self.symbols.functions[names.top_level].span.file;
        let file = &self.sources[home].name;
        let unknown = || Diagnostic::error(name.span, format!("`{file}` declares no `{text}`"));
        match names.offered.get(text).map(|&id| &self.symbols.symbols[id]) {
            Some(symbol) if symbol.owner == names.top_level && text.starts_with('_') => {
                Diagnostic::error(name.span, format!("`{text}` is private to `{file}`"))
                    .secondary(symbol.name.span, "declared here")
                    .help("to offer it, give it a name that does not start with `_`")
            }
            Some(_) => unknown().label("that file only imports it").help("import the file that declares it"),
            None => {
                let members = self.symbols.members(self.types, owner).into_iter();
                unknown().did_you_mean(text, members.map(|id| &*self.symbols.symbols[id].name.text))
            }
        }
    }

    /// How to write `name` if a visible module has it: `lib.name`.
    pub(super) fn qualified_spelling(&self, name: &str) -> Option<String> {
        let owners =
            self.scopes.iter().flatten().filter(|&(_, &owner)| self.find_in_module(owner, name).is_some());
        owners.map(|(prefix, _)| format!("{prefix}.{name}")).min()
    }
}
