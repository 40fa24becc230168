//! The names in a `match`: each is a variant, a record or a constant if one is visible, and else a new variable.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Resolver;
use crate::check::symbols::{SymbolId, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Match, MatchPattern, Name, PatternKind};

/// The variables that a pattern binds.
type Bound<'a> = IndexMap<&'a str, &'a Name, FxBuildHasher>;

impl<'a> Resolver<'a, '_> {
    pub(super) fn match_arms(&mut self, choice: &'a Match) {
        self.scoped(|this| {
            this.expr(&choice.subject);
            for arm in &choice.arms {
                this.scoped(|this| {
                    this.pattern(&arm.pattern, &mut Bound::default());
                    arm.guard.iter().for_each(|guard| this.expr(guard));
                    this.result(&arm.body);
                });
            }
        });
    }

    fn pattern(&mut self, pattern: &'a MatchPattern, bound: &mut Bound<'a>) {
        match &pattern.kind {
            PatternKind::Path(path) => match &path[..] {
                [name] if self.is_new_variable(name) => self.bind_in_pattern(name, bound),
                [name] if name.text == "none" && self.find("none").is_none() => {}
                _ => self.pattern_path(path, false),
            },
            PatternKind::Or(alternatives) => self.alternatives(alternatives, bound),
            kind => {
                if let PatternKind::Constructor { path, .. } = kind {
                    self.pattern_path(path, true);
                }
                pattern.parts().iter().for_each(|part| self.pattern(part, bound));
            }
        }
    }

    fn is_new_variable(&self, name: &Name) -> bool {
        self.find(&name.text).map_or(name.text != "none", |symbol| !self.is_pattern(symbol, false))
    }

    /// Whether a pattern can test for what the symbol stands for.
    fn is_pattern(&self, symbol: SymbolId, has_fields: bool) -> bool {
        self.symbols.constructor(self.types, symbol).is_some()
            || !has_fields && matches!(self.symbols.symbols[symbol].kind, SymbolKind::Constant)
    }

    fn pattern_path(&mut self, path: &'a [Name], has_fields: bool) {
        let ([first, rest @ ..], [.., last]) = (path, path) else { return };
        let Some(symbol) = self.path(first, rest) else { return };
        if !self.is_pattern(symbol, has_fields) {
            let wanted =
                if has_fields { "a variant or a record" } else { "a variant, a record or a constant" };
            self.symbols.meanings.swap_remove(&last.id);
            self.diagnostics.push(
                Diagnostic::error(last.span, format!("`{}` is not {wanted}", last.text))
                    .secondary(self.symbols.symbols[symbol].name.span, "declared here")
                    .help("to test anything else, use a guard: `x if condition -> ...`"),
            );
        }
    }

    /// The first alternative that binds a name declares it for the others.
    fn bind_in_pattern(&mut self, name: &'a Name, bound: &mut Bound<'a>) {
        match self.find_here(&name.text) {
            Some(symbol) => self.refer(name, symbol),
            None => self.declare(name, SymbolKind::Variable),
        }
        self.note_bound(name, bound);
    }

    fn note_bound(&mut self, name: &'a Name, bound: &mut Bound<'a>) {
        if let Some(first) = bound.insert(&name.text, name) {
            self.symbols.meanings.swap_remove(&name.id);
            self.diagnostics.push(
                Diagnostic::error(name.span, format!("this pattern binds `{}` twice", name.text))
                    .secondary(first.span, "first here")
                    .help("to test that two parts are equal, use a guard: `(a, b) if a == b -> ...`"),
            );
        }
    }

    fn alternatives(&mut self, alternatives: &'a [MatchPattern], bound: &mut Bound<'a>) {
        let (mut all, mut each) = (Bound::default(), Vec::new());
        for alternative in alternatives {
            let mut own = Bound::default();
            self.pattern(alternative, &mut own);
            own.iter().for_each(|(&text, &name)| _ = all.entry(text).or_insert(name));
            each.push(own);
        }
        let lacking = alternatives.iter().zip(&each).find_map(|(alternative, own)| {
            all.values().find(|name| !own.contains_key(&*name.text)).map(|name| (alternative, name))
        });
        if let Some((alternative, name)) = lacking {
            let error = Diagnostic::error(name.span, format!("not every alternative binds `{}`", name.text))
                .label("this is a new variable")
                .secondary(alternative.span, "this does not bind it")
                .help("bind it in each, write `_` in its place, or use two arms");
            let is_capital = name.text.starts_with(|first: char| first.is_ascii_uppercase());
            let visible = self.scopes.iter().flat_map(|scope| scope.iter());
            let patterns = visible.filter(|&(_, &symbol)| is_capital && self.is_pattern(symbol, false));
            self.diagnostics.push(error.did_you_mean(&name.text, patterns.map(|(&text, _)| text)));
        }
        all.values().for_each(|name| self.note_bound(name, bound));
    }
}
