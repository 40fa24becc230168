//! Names that are reached through another, as in `Check.Skip`.

use super::Resolver;
use crate::check::report;
use crate::check::symbols::{SymbolId, SymbolKind};
use crate::check::types::{DeclarationId, TyKind};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Expr, ExprKind, Name};

impl<'a> Resolver<'a, '_> {
    /// Resolves `target.name` if `target` is no value but holds names. False if it is a value, and then
    /// nothing has been resolved.
    pub(super) fn qualified_name(&mut self, target: &'a Expr, name: &'a Name) -> bool {
        let Some(owner) = self.qualifier(target) else { return false };
        self.symbols.qualified.insert(name.id);
        self.member(owner, name);
        true
    }

    /// Resolves `expr` if it names something that has members.
    fn qualifier(&mut self, expr: &'a Expr) -> Option<SymbolId> {
        let ExprKind::Name(name) = &expr.kind else { return None };
        let owner = self.find(&name.text).filter(|&owner| self.variants_of(owner).is_some())?;
        self.refer(name, owner);
        Some(owner)
    }

    /// The declaration behind a type of variants, or behind an alias of one.
    fn variants_of(&self, symbol: SymbolId) -> Option<DeclarationId> {
        let symbol = &self.symbols.symbols[symbol];
        let ty = symbol.kind.is_type().then(|| self.symbols.annotation(symbol.name))?;
        let TyKind::Declared(id) = *self.types.kind(ty) else { return None };
        (!self.types.declarations[id].is_record).then_some(id)
    }

    /// Resolves a name within `owner`, or reports that there is none.
    pub(super) fn member(&mut self, owner: SymbolId, name: &'a Name) -> Option<SymbolId> {
        let id = self.variants_of(owner)?;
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
