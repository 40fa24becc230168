//! Explains names that nothing visible declares.

use super::Resolver;
use crate::builtins;
use crate::check::symbols::{Symbol, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::syntax::ast;

/// An explanation looks at every name, so only the first few errors get one.
const MOST_EXPLANATIONS: usize = 50;

impl<'a> Resolver<'a, '_> {
    pub(super) fn report_unknown(
        &mut self,
        name: &'a ast::Name,
        what: &str,
        builtins: impl Iterator<Item = &'a str>,
    ) {
        if self.has_failed_import {
            return;
        }
        let mut error = Diagnostic::error(name.span, format!("unknown {what} `{}`", name.text))
            .label("nothing above declares it");
        if self.unknown.len() < MOST_EXPLANATIONS {
            self.unknown.push((name, self.diagnostics.len()));
            let advice = match what {
                "type" => advice_for_type(&name.text),
                _ => builtins::advice_for_foreign_name(&name.text).or_else(|| advice_for_name(&name.text)),
            };
            let visible = self.scopes.iter().flat_map(|scope| scope.keys().copied());
            error = match advice {
                Some(advice) => error.help(advice),
                None => error.did_you_mean(&name.text, visible.chain(builtins)),
            };
        }
        self.diagnostics.push(error);
    }

    /// With the whole file seen, points at declarations that came too late or have ended.
    pub(super) fn point_at_namesakes(&mut self) {
        for &(name, position) in &self.unknown {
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
                (.., Some(symbol)) => (symbol, "it is declared further down", "move the declaration up"),
                _ => continue,
            };
            let error = &mut self.diagnostics[position];
            *error =
                error.clone().label("it is not visible here").secondary(symbol.name.span, remark).help(help);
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
        "tuple" => "a tuple's type is written `(int, string)`",
        "function" => "a function's type is written `fn (int) -> int`",
        _ => return None,
    })
}
