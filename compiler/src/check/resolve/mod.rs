//! Gives each name its symbol and each annotation its type, and finds what each function captures.
//!
//! Invariant: a visible variable has been given a value. Whatever may be skipped at run time, down
//! to the right side of `&&`, is a scope of its own.

mod annotations;
mod declarations;
mod modules;
mod paths;
mod patterns;
#[cfg(test)]
mod tests;
mod unknown;
mod walk;

use rustc_hash::{FxHashMap, FxHashSet};

use self::unknown::UnknownNames;
use super::arguments::Parameter;
use super::symbols::{
    Clash, Function, FunctionId, FunctionSyntax, Group, GroupId, ModuleNames, Sealed, Symbol, SymbolId,
    SymbolKind, Symbols,
};
use super::types::{Ty, Types};
use crate::builtins;
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, Span};
use crate::syntax::ast;

type Scope<'a> = FxHashMap<&'a str, SymbolId>;

/// What `break`, `continue` and `return` would leave.
#[derive(Clone, Copy, Default)]
struct Exits {
    has_loop: bool,
    has_function: bool,
    is_deferred: bool,
    is_default: bool,
}

struct Resolver<'a, 'r> {
    symbols: &'r mut Symbols<'a>,
    types: &'r mut Types,
    sources: &'r Sources,
    module: &'a ast::Module,
    is_strict: bool,
    scopes: Vec<Scope<'a>>,
    /// Within a field's default, the variables of this many outer scopes are hidden, unless they are top-level.
    hidden_scopes: usize,
    top_level: FunctionId,
    function: FunctionId,
    exits: Exits,
    /// While the aliases of a run of types are resolved, the run's records and variants.
    upcoming_types: Scope<'a>,
    /// Within a run of types, the keys of maps, which can be judged only once all fields are known.
    unchecked_keys: Option<Vec<(Ty, Span)>>,
    /// An unknown name may well have come from the file that could not be imported.
    has_failed_import: bool,
    imported: FxHashSet<SymbolId>,
    /// For each imported name that hides another and is yet to be used, its import and the other.
    hiding: FxHashMap<SymbolId, (Span, SymbolId)>,
    diagnostics: Vec<Diagnostic>,
    unknown: UnknownNames<'a>,
    /// The spans of each name that is given a value, and of that value.
    initialisers: Vec<(Span, Span)>,
}

/// Adds a module to `symbols`. It starts out seeing the names of the module `continues`, as an
/// entry of the REPL sees those before it.
pub(super) fn resolve<'a>(
    symbols: &mut Symbols<'a>,
    types: &mut Types,
    sources: &Sources,
    module: &'a ast::Module,
    continues: Option<usize>,
    is_strict: bool,
) -> Vec<Diagnostic> {
    symbols.library_files = sources.iter().filter(|(_, file)| file.is_library).map(|(id, _)| id).collect();
    let first_group = symbols.groups.len();
    let group = symbols.groups.push(Group::default());
    let top_level = symbols.functions.push(Function {
        name: "",
        span: Span::new(module.file, 0..0),
        syntax: FunctionSyntax::Module(&module.script.statements),
        parent: None,
        group,
        params: Vec::new(),
        result: None,
        returns_value: false,
        is_library: sources[module.file].is_library,
    });
    let inherited = continues.map(|earlier| symbols.modules[earlier].offered.clone());
    let mut resolver = Resolver {
        symbols,
        types,
        sources,
        module,
        is_strict,
        scopes: vec![inherited.unwrap_or_default()],
        hidden_scopes: 0,
        top_level,
        function: top_level,
        upcoming_types: Scope::default(),
        unchecked_keys: None,
        exits: Exits::default(),
        has_failed_import: false,
        imported: FxHashSet::default(),
        hiding: FxHashMap::default(),
        diagnostics: Vec::new(),
        unknown: UnknownNames::default(),
        initialisers: Vec::new(),
    };
    resolver.statements(&module.script.statements);
    resolver.point_at_namesakes();
    let Resolver { mut scopes, diagnostics, .. } = resolver;
    symbols.modules.push(ModuleNames { top_level, offered: scopes.swap_remove(0), continues });
    drop_needless_captures(symbols, first_group);
    diagnostics
}

/// A function needs no reference to itself or its siblings, nor to one that captures nothing.
fn drop_needless_captures(symbols: &mut Symbols, first_group: usize) {
    // A group only captures functions of earlier groups, so one pass in order settles them all.
    for group in symbols.groups.keys().skip(first_group) {
        let mut captures = std::mem::take(&mut symbols.groups[group].captures);
        captures.retain(|&symbol| {
            symbols.symbols[symbol]
                .fixed_function()
                .is_none_or(|function| !symbols.captures(function).is_empty())
        });
        symbols.groups[group].captures = captures;
    }
}

impl<'a> Resolver<'a, '_> {
    fn scoped(&mut self, resolve: impl FnOnce(&mut Self)) {
        self.scopes.push(Scope::default());
        resolve(self);
        self.scopes.pop();
    }

    fn find(&self, name: &str) -> Option<SymbolId> {
        self.scopes.iter().enumerate().rev().find_map(|(depth, scope)| {
            let id = *scope.get(name)?;
            let Symbol { is_top_level, kind, .. } = self.symbols.symbols[id];
            (depth >= self.hidden_scopes || is_top_level || kind.is_static()).then_some(id)
        })
    }

    /// What this scope itself has declared under `name`. Imported names can be shadowed.
    fn find_here(&self, name: &str) -> Option<SymbolId> {
        let symbol = *self.scopes.last()?.get(name)?;
        (self.symbols.symbols[symbol].owner == self.function).then_some(symbol)
    }

    fn declare(&mut self, name: &'a ast::Name, kind: SymbolKind<'a>) {
        let symbol = self.new_symbol(name, kind);
        self.bring_into_scope(symbol);
    }

    fn new_symbol(&mut self, name: &'a ast::Name, kind: SymbolKind<'a>) -> SymbolId {
        let symbol = self.symbols.symbols.push(Symbol {
            name,
            kind,
            owner: self.function,
            is_top_level: self.scopes.len() == 1,
            is_captured: false,
            is_reassigned: false,
            is_assigned_elsewhere: false,
            sealed: None,
            rival: None,
            literal: None,
        });
        self.symbols.meanings.insert(name.id, (name.span, symbol));
        symbol
    }

    fn bring_into_scope(&mut self, symbol: SymbolId) {
        let Symbol { name, kind, .. } = self.symbols.symbols[symbol];
        if let Some(earlier) = self.find_here(&name.text).filter(|_| name.text != "_") {
            // A variant can still be reached through its type.
            match (self.symbols.symbols[earlier].kind, kind) {
                (SymbolKind::Variant(..), SymbolKind::Variant(..)) => {
                    self.symbols.symbols[symbol].rival = Some(earlier)
                }
                (SymbolKind::Variant(..), _) if kind.is_type() => {}
                _ => self.diagnostics.push(
                    Diagnostic::error(
                        name.span,
                        format!("`{}` is already declared in this scope", name.text),
                    )
                    .secondary(self.symbols.symbols[earlier].name.span, "first declared here")
                    .help("choose another name"),
                ),
            }
        }
        self.unknown.note_declaration(&name.text);
        self.scopes.last_mut().expect("there is always a scope").insert(&name.text, symbol);
    }

    fn declare_binding(&mut self, binding: &'a ast::Binding, value: Option<&'a ast::Expr>) {
        let kind = if binding.is_const { SymbolKind::Constant } else { SymbolKind::Variable };
        let symbol = self.new_symbol(&binding.name, kind);
        self.symbols.symbols[symbol].literal =
            value.filter(|value| binding.is_const && binding.ty.is_none() && value.is_literal());
        self.bring_into_scope(symbol);
    }

    fn declare_with_let(&mut self, name: &'a ast::Name) {
        let reported = self.diagnostics.len();
        self.declare(name, SymbolKind::Variable);
        if let Some(clash) = self.diagnostics.get_mut(reported) {
            clash.help = Some("to assign it, leave out `let`; otherwise choose another name".into());
        }
    }

    fn refer(&mut self, name: &ast::Name, id: SymbolId) {
        self.symbols.meanings.insert(name.id, (name.span, id));
        if let Some((import, hidden)) = self.hiding.remove(&id) {
            self.symbols.import_clashes.push(Clash { import, hidden, used: id, first_use: name.span });
        }
        let symbol = &mut self.symbols.symbols[id];
        if symbol.owner == self.function || symbol.kind.is_static() {
            return;
        }
        symbol.is_captured = true;
        let mut user = self.function;
        while !symbol.is_top_level && user != symbol.owner {
            let function = &self.symbols.functions[user];
            self.symbols.groups[function.group].captures.insert(id);
            user = function.parent.expect("a local name is declared in an enclosing function");
        }
    }

    /// Resolves a name that may also be a builtin. True if it is one.
    fn use_name(&mut self, name: &'a ast::Name) -> bool {
        if let Some(symbol) = self.find(&name.text) {
            self.refer(name, symbol);
            self.refuse_ambiguity(name, symbol);
            return false;
        }
        let is_builtin = builtins::overloads(&name.text).next().is_some()
            || (self.sources[name.span.file].is_library && builtins::is_private(&name.text));
        if !is_builtin {
            let builtins = builtins::all().map(|builtin| builtin.name);
            self.report_unknown(name, "name", builtins);
        }
        is_builtin
    }

    /// `name = ...`: assigns the nearest visible variable, or else declares one.
    fn assign_or_declare(&mut self, name: &'a ast::Name) {
        let is_replaced = |&symbol: &SymbolId| {
            let Symbol { sealed, kind, .. } = self.symbols.symbols[symbol];
            sealed.is_some()
                && self.scopes.len() == 1
                && matches!(kind, SymbolKind::Variable | SymbolKind::Function(_))
        };
        match self.find(&name.text).filter(|symbol| !is_replaced(symbol)) {
            Some(symbol) => self.assign(name, symbol),
            None => self.declare(name, SymbolKind::Variable),
        }
    }

    fn assign(&mut self, name: &ast::Name, id: SymbolId) {
        let symbol = &mut self.symbols.symbols[id];
        let what = match symbol.kind {
            SymbolKind::Variable | SymbolKind::Function(_) if let Some(sealed) = symbol.sealed => {
                match sealed {
                    Sealed::Function => {
                        "a function from an earlier entry, which only a statement at the top level can replace"
                    }
                    Sealed::None => "a `none` from an earlier entry, which needed a type such as `int?`",
                }
            }
            SymbolKind::Variable | SymbolKind::Function(_) => {
                symbol.is_reassigned = true;
                symbol.is_assigned_elsewhere |= symbol.owner != self.function;
                self.symbols.assignments.insert((name.span, id));
                return self.refer(name, id);
            }
            SymbolKind::Constant => "a constant",
            SymbolKind::Alias(_) => "an alias",
            SymbolKind::Type(_) | SymbolKind::Declared(_) => "a type",
            SymbolKind::Variant(..) => "a variant",
            SymbolKind::Module(_) => "a module",
        };
        self.diagnostics.push(
            Diagnostic::error(name.span, format!("cannot assign to `{}`: it is {what}", name.text))
                .secondary(symbol.name.span, "declared here"),
        );
    }

    fn new_function(
        &mut self,
        name: &'a str,
        span: Span,
        syntax: FunctionSyntax<'a>,
        group: Option<GroupId>,
    ) -> FunctionId {
        let group = group.unwrap_or_else(|| self.symbols.groups.push(Group::default()));
        // Those of a written function follow when its annotations are resolved.
        let (params, result) = match syntax {
            FunctionSyntax::Builtin(used) => {
                let count = match self
                    .symbols
                    .meaning(used)
                    .and_then(|id| self.symbols.constructor(self.types, id))
                {
                    Some(id) => self.symbols.constructor_of(id).params.len(),
                    None => builtins::overloads(name).next().map_or(0, |row| row.params.len()),
                };
                (vec![Parameter::GENERIC; count], None)
            }
            FunctionSyntax::Alias(_) => (Vec::new(), Some(Ty::STRINGS)),
            FunctionSyntax::Written(_) | FunctionSyntax::Module(_) | FunctionSyntax::FieldDefault(_) => {
                (Vec::new(), None)
            }
        };
        self.symbols.functions.push(Function {
            name,
            span,
            syntax,
            parent: Some(self.function),
            group,
            params,
            result,
            returns_value: !matches!(
                syntax,
                FunctionSyntax::Written(ast::Function { body: ast::Body::Stmt(_), .. })
            ),
            is_library: self.sources[span.file].is_library,
        })
    }

    fn within(&mut self, function: FunctionId, resolve: impl FnOnce(&mut Self)) {
        let outer = (self.function, self.exits);
        (self.function, self.exits) = (function, Exits { has_function: true, ..Exits::default() });
        self.scoped(resolve);
        (self.function, self.exits) = outer;
    }

    fn declare_parameter(&mut self, parameter: &'a ast::Param) {
        if let Some(default) = &parameter.default {
            let outer = std::mem::replace(&mut self.exits, Exits { is_default: true, ..Exits::default() });
            self.optional_expr(default);
            self.exits = outer;
        }
        let name = &parameter.name;
        if self.is_strict
            && !self.sources[name.span.file].is_library
            && let Some(outer) = self.find(&name.text)
        {
            self.diagnostics.push(
                Diagnostic::error(name.span, format!("the parameter `{}` hides an outer name", name.text))
                    .secondary(self.symbols.symbols[outer].name.span, "declared here")
                    .help("`--strict` forbids this: rename one of them"),
            );
        }
        self.declare(name, if parameter.is_const { SymbolKind::Constant } else { SymbolKind::Variable });
    }
}
