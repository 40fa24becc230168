//! Facts about an entry of the REPL.

use super::Facts;
use crate::check::Checked;
use crate::check::symbols::{FunctionSyntax, SymbolId};
use crate::check::types::TyKind;
use crate::source::Span;

impl<'a> Facts<'a> {
    /// Each name that the latest entry declares anew, with a function that still uses the old one.
    pub fn replaced_names(&self) -> Vec<(Span, &'a str)> {
        let Checked { symbols, types, .. } = self.checked;
        let Some((now, main)) = symbols.modules.last().zip(self.main) else { return Vec::new() };
        let Some(before) = now.continues.map(|earlier| &symbols.modules[earlier].offered) else {
            return Vec::new();
        };
        let first_user = |old: SymbolId| {
            let uses: Vec<_> = symbols.occurrences().filter(|&(_, symbol)| symbol == old).collect();
            let is_user = |&(_, &id): &(&&str, &SymbolId)| {
                let &TyKind::Closure(function, _) = types.kind(self.checked.type_of(id, main)) else {
                    return false;
                };
                matches!(symbols.functions[function].syntax, FunctionSyntax::Written(written)
                    if uses.iter().any(|&(used, _)| written.span.contains(used)))
            };
            let kept = before.iter().filter(|&(name, id)| now.offered.get(name) == Some(id));
            kept.filter(is_user).map(|(&name, _)| name).min()
        };
        let replaced = |(&name, &old): (&&str, &SymbolId)| {
            let new = &symbols.symbols[now.offered[name]];
            (new.owner == now.top_level).then(|| Some((new.name.span, first_user(old)?)))?
        };
        before.iter().filter_map(replaced).collect()
    }
}
