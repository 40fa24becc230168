//! Explains names that nothing visible declares.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use crate::builtins;
use crate::check::symbols::{Symbol, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast;
use crate::syntax::nodes::Node;

/// An explanation looks at every name, so only the first few errors get one.
const MOST_EXPLANATIONS: usize = 50;

/// The errors about unknown names, by their positions among the resolver's diagnostics.
#[derive(Default)]
pub(super) struct UnknownNames<'a> {
    first_uses: Vec<FirstUse<'a>>,
    /// For each name, its entry in `first_uses`, until something of that name is declared.
    current: FxHashMap<&'a str, usize>,
    /// Errors that have the same cause and cure as an earlier one.
    redundant: FxHashSet<usize>,
    /// Errors about the `f` of `a.f()`, which may yet turn out to be a field.
    methods: FxHashMap<usize, &'a str>,
}

struct FirstUse<'a> {
    name: &'a ast::Name,
    position: usize,
    later_uses: Vec<usize>,
}

impl<'a> UnknownNames<'a> {
    fn note_use(&mut self, name: &'a ast::Name, position: usize) {
        // An error that may be withdrawn stands in only for others that would be withdrawn with it.
        let is_method = |position| self.methods.contains_key(&position);
        if let Some(&first) = self.current.get(&*name.text)
            && (is_method(position) || !is_method(self.first_uses[first].position))
        {
            self.first_uses[first].later_uses.push(position);
        } else if self.first_uses.len() < MOST_EXPLANATIONS {
            self.current.insert(&name.text, self.first_uses.len());
            self.first_uses.push(FirstUse { name, position, later_uses: Vec::new() });
        }
    }

    pub fn note_declaration(&mut self, name: &str) {
        self.current.remove(name);
    }
}

impl<'a> Resolver<'a, '_> {
    /// Resolves the `f` of `a.f()`.
    pub(super) fn use_method(&mut self, name: &'a ast::Name) {
        let position = self.diagnostics.len();
        if self.find(&name.text).is_none() {
            self.unknown.methods.insert(position, &name.text);
        }
        self.use_name(name);
        if self.diagnostics.len() == position {
            self.unknown.methods.remove(&position);
        }
    }

    pub(super) fn report_unknown(
        &mut self,
        name: &'a ast::Name,
        what: &str,
        builtins: impl Iterator<Item = &'a str>,
    ) {
        if self.has_failed_import {
            return;
        }
        if let Some(&local) =
            self.scopes[..self.hidden_scopes].iter().rev().find_map(|scope| scope.get(&*name.text))
        {
            let error = Diagnostic::error(name.span, "a field's default sees only top-level names")
                .secondary(self.symbols.symbols[local].name.span, "this one is local");
            return self.diagnostics.push(error.help(
                "`parseJson` may run the default from anywhere: pass the value to the constructor instead",
            ));
        }
        let mut error = Diagnostic::error(name.span, format!("unknown {what} `{}`", name.text))
            .label("nothing above declares it");
        self.unknown.note_use(name, self.diagnostics.len());
        if self.diagnostics.len() < MOST_EXPLANATIONS {
            let advice = match what {
                "type" => advice_for_type(&name.text),
                _ => builtins::advice_for_foreign_name(&name.text).or_else(|| advice_for_name(&name.text)),
            };
            let visible = self.scopes.iter().flat_map(|scope| scope.keys().copied());
            error = match advice {
                _ if let Some(spelling) = self.qualified_spelling(&name.text) => {
                    error.help(format!("write `{spelling}`"))
                }
                Some(advice) => error.help(advice),
                None => error.did_you_mean(&name.text, visible.chain(builtins)),
            };
        }
        self.diagnostics.push(error);
    }

    /// `TZ=UTC /bin/date;` parses as two divisions. If the statement `value` is written so, and has
    /// caused the errors from `first_error` on, they become one that says to quote the program.
    pub(super) fn explain_path_as_division(&mut self, value: &ast::Expr, first_error: usize) {
        let Some(error) = self.diagnostics.get_mut(first_error) else { return };
        let ast::ExprKind::Assign { operator: None, target, .. } = &value.kind else { return };
        let text = self.sources.text(value.span);
        let Some((variable, rest)) = text.split_once(" /") else { return };
        let path = rest.split(char::is_whitespace).next().unwrap_or_default();
        let is_written_as_variable =
            variable.strip_prefix(self.sources.text(target.span)).is_some_and(|rest| rest.starts_with('='));
        if is_written_as_variable && !path.is_empty() && !text.contains(['(', '\n']) {
            error.help = Some(format!(
                "this statement reads as a division; to run it as a command, quote the program: `{variable} \"/{path}\"`"
            ));
            self.unknown.redundant.extend(first_error + 1..self.diagnostics.len());
            self.forget_builtins(Node::Expr(value));
        }
    }

    /// Keeps the checker silent about the builtins that `node` uses as values, such as the `date` of `/bin/date`.
    fn forget_builtins(&mut self, node: Node) {
        if let Node::Expr(ast::Expr { kind: ast::ExprKind::Name(name), .. }) = node {
            self.symbols.anonymous.swap_remove(&name.id);
        }
        node.children().into_iter().for_each(|child| self.forget_builtins(child));
    }

    /// With the whole file seen, points at declarations that came too late or have ended. Moving the
    /// declaration mends every use, so only the first is reported.
    pub(super) fn point_at_namesakes(&mut self) {
        for &FirstUse { name, position, ref later_uses } in &self.unknown.first_uses {
            let namesakes = (self.symbols.symbols.values())
                .filter(|symbol| symbol.name.span.file == name.span.file && symbol.name.text == name.text);
            let (above, below): (Vec<&Symbol>, _) =
                namesakes.partition(|symbol| symbol.name.span.start < name.span.start);
            let is_being_declared = |symbol: &&&Symbol| {
                self.initialisers.iter().any(|&(declared, value)| {
                    declared == symbol.name.span && value.range().contains(&name.span.range().start)
                })
            };
            let (symbol, remark, help) = match (
                above.iter().find(is_being_declared),
                above.last(),
                below.first(),
            ) {
                (Some(symbol @ Symbol { kind: SymbolKind::Type(_), .. }), ..) => (
                    symbol,
                    "this is only another name for a type",
                    "only a record or a variant can contain itself, as in `type Tree = (children: Tree[]);`",
                ),
                (Some(symbol), ..) => (
                    symbol,
                    "it is declared only once its value is known",
                    "give it a first value above; a function that calls itself is written `fn name() { ... }`",
                ),
                (_, Some(symbol), _) => (
                    symbol,
                    "this one ended with its block, loop or function",
                    "to use it afterwards, give it a first value before that scope starts",
                ),
                (.., Some(symbol @ Symbol { kind: SymbolKind::Function(_), .. })) => (
                    symbol,
                    "it is declared further down",
                    "move it up; functions see each other only if no other statement comes between them",
                ),
                (.., Some(symbol @ Symbol { kind: SymbolKind::Declared(_), .. })) => (
                    symbol,
                    "it is declared further down",
                    "move it up; types see each other only if no other statement comes between them",
                ),
                (.., Some(symbol)) => (symbol, "it is declared further down", "move the declaration up"),
                _ => continue,
            };
            let error = &mut self.diagnostics[position];
            *error =
                error.clone().label("it is not visible here").secondary(symbol.name.span, remark).help(help);
            self.unknown.redundant.extend(later_uses);
        }
        for (position, error) in std::mem::take(&mut self.diagnostics).into_iter().enumerate() {
            match self.unknown.methods.get(&position) {
                _ if self.unknown.redundant.contains(&position) => {}
                Some(name) => self.symbols.unknown_methods.push((name, error)),
                None => self.diagnostics.push(error),
            }
        }
    }
}

fn advice_for_name(name: &str) -> Option<&'static str> {
    Some(match name {
        "int" | "Number" => "use `parseInt`",
        "float" => "use `parseFloat`",
        "string" | "String" => "use `toString()`",
        "True" | "TRUE" => "write `true`",
        "False" | "FALSE" => "write `false`",
        "Some" => "write the value itself: a `T` converts to `T?`",
        "unwrap" | "unwrapOr" | "unwrap_or" | "orElse" => {
            "write `value ?? fallback`, or `value ?? throw \"why\"`"
        }
        "isSome" | "is_some" | "isNone" | "is_none" => "compare with `none`, as in `value != none`",
        "items" | "entries" => "a loop takes the map itself: `for ((key, value) in map)`",
        "input" | "readLine" => "write `scan \"prompt\"`",
        "printf" => "write `print \"${value}\";`, or run the program: `printf \"%s\" $text;`",
        _ => return None,
    })
}

fn advice_for_type(name: &str) -> Option<&'static str> {
    Some(match name {
        "str" => "write `string`",
        "boolean" => "write `bool`",
        "double" | "number" => "write `float`, or `int`",
        "integer" | "long" => "write `int`",
        "array" | "list" => "an array's type is written `int[]`",
        "map" | "dict" => "a map's type is written `{string: int}`",
        "Option" | "Optional" => "an optional type is written `int?`",
        "tuple" => "a tuple's type is written `(int, string)`",
        "function" => "a function's type is written `fn (int) -> int`",
        _ => return None,
    })
}
