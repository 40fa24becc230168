//! Names that are reached through another, as in `Check.Skip` and `lib.limit`.

use super::Resolver;
use crate::check::report;
use crate::check::symbols::{SymbolId, SymbolKind};
use crate::check::types::DeclarationId;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, Name};

impl<'a> Resolver<'a, '_> {
    /// Resolves `target.name` if `target` is no value but holds names. False if it is a value, and then
    /// nothing has been resolved.
    pub(super) fn qualified_name(&mut self, target: &'a Expr, name: &'a Name) -> bool {
        let Some(owner) = self.qualifier(target) else { return false };
        self.member(owner, name);
        true
    }

    /// Resolves `expr` if it names something that has members.
    fn qualifier(&mut self, expr: &'a Expr) -> Option<SymbolId> {
        match &expr.kind {
            ExprKind::Name(name) => {
                let owner = self.find(&name.text).filter(|&owner| self.has_members(owner))?;
                self.refer(name, owner);
                Some(owner)
            }
            ExprKind::Field { target, name } if let ExprKind::Name(first) = &target.kind => {
                let module = self.find(&first.text)?;
                self.find_in_module(module, &name.text).filter(|&owner| self.has_members(owner))?;
                self.refer(first, module);
                self.member(module, name)
            }
            _ => None,
        }
    }

    fn has_members(&self, symbol: SymbolId) -> bool {
        self.module_of(symbol).is_some() || self.symbols.variants_of(self.types, symbol).is_some()
    }

    /// Resolves the names of a pattern or a type, as in `lib.Check.Skip`, and gives the meaning of the last.
    pub(super) fn path(&mut self, first: &'a Name, rest: &'a [Name]) -> Option<SymbolId> {
        let Some(mut symbol) = self.find(&first.text) else {
            self.report_unknown(first, "name", std::iter::empty());
            return None;
        };
        self.refer(first, symbol);
        self.refuse_ambiguity(first, symbol);
        for (owner, name) in std::iter::once(first).chain(rest).zip(rest) {
            if !self.has_members(symbol) {
                let message = format!("`{}` is neither a module nor a type of variants", owner.text);
                let error = Diagnostic::error(owner.span, message);
                self.diagnostics
                    .push(error.secondary(self.symbols.symbols[symbol].name.span, "declared here"));
                return None;
            }
            symbol = self.member(symbol, name)?;
        }
        Some(symbol)
    }

    /// Resolves a name within `owner`, or reports that there is none.
    fn member(&mut self, owner: SymbolId, name: &'a Name) -> Option<SymbolId> {
        self.symbols.qualified.insert(name.id);
        let Some(module) = self.module_of(owner) else {
            return self.variant(self.symbols.variants_of(self.types, owner)?, name);
        };
        let Some(symbol) = self.find_in_module(owner, &name.text) else {
            self.diagnostics.push(self.not_in_module(owner, module, name));
            return None;
        };
        self.refer(name, symbol);
        self.refuse_ambiguity(name, symbol);
        Some(symbol)
    }

    fn variant(&mut self, id: DeclarationId, name: &'a Name) -> Option<SymbolId> {
        let declaration = &self.types.declarations[id];
        let Some(tag) = declaration.variants.iter().position(|variant| variant.name == name.text) else {
            let error = Diagnostic::error(
                name.span,
                format!("`{}` has no variant `{}`", declaration.name, name.text),
            );
            let known = Vec::from_iter(declaration.variants.iter().map(|variant| &*variant.name));
            self.diagnostics.push(report::suggest(error, &name.text, "variant", &known));
            return None;
        };
        let symbol = self.symbols.constructors[id][tag].symbol;
        self.refer(name, symbol);
        Some(symbol)
    }

    /// Reports the bare use of a name that variants of two types have.
    pub(super) fn refuse_ambiguity(&mut self, name: &Name, symbol: SymbolId) {
        let Some(rival) = self.symbols.symbols[symbol].rival else { return };
        let [first, second] = [rival, symbol].map(|symbol| match self.symbols.symbols[symbol].kind {
            SymbolKind::Variant(id, _) => &self.types.declarations[id].name,
            _ => unreachable!("only variants have rivals"),
        });
        let text = &name.text;
        let error =
            Diagnostic::error(name.span, format!("both `{first}` and `{second}` have a variant `{text}`"));
        self.diagnostics.push(error.help(format!("write `{first}.{text}` or `{second}.{text}`")));
    }
}
