//! What a name is: its inferred types, or the manual's entry for a builtin or a field.

use indexmap::IndexSet;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::analysis::{Analysis, touches};
use super::members;
use crate::builtins::{self, Builtin};
use crate::check::symbols::{FunctionId, FunctionSyntax, SymbolId, SymbolKind};
use crate::check::typed::Instance;
use crate::check::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, StmtKind};
use crate::syntax::nodes::Node;

pub fn describe(analysis: &Analysis, offset: u32) -> Option<Hover> {
    let (span, value) = match builtin_at(analysis, offset) {
        _ if let Some((span, member)) = members::at(analysis, offset) => {
            (span, code(&member.signature) + member.summary)
        }
        Some(name) => (name.span, manual(builtins::overloads(&name.text))),
        None => {
            let (span, symbol) = analysis.symbol_at(offset)?;
            (
                span,
                code(&Vec::from_iter(declarations(analysis, symbol)).join("\n"))
                    + &comment_above(analysis, symbol),
            )
        }
    };
    Some(Hover {
        contents: HoverContents::Markup(markdown(value)),
        range: Some(analysis.lines().range(span)),
    })
}

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

fn code(text: &str) -> String {
    format!("```commander\n{text}\n```\n")
}

pub fn manual<'b>(rows: impl Iterator<Item = &'b Builtin>) -> String {
    let entry = |row: &Builtin| {
        let (example, result) = row.example;
        format!("{}{}\n{}", code(&row.to_string()), row.summary, code(&format!("{example} // {result}")))
    };
    rows.map(entry).collect::<Vec<_>>().join("\n---\n")
}

/// The name at `offset`, if it means a builtin. Only a variable that can be called hides one from a call.
pub fn builtin_at<'a>(analysis: &Analysis<'a>, offset: u32) -> Option<&'a Name> {
    let named = |node| match node {
        Node::Expr(Expr { kind: ExprKind::Call { callee, .. }, .. }) => match &callee.kind {
            ExprKind::Name(name) => Some((name, true)),
            _ => None,
        },
        Node::Expr(Expr { kind: ExprKind::MethodCall { name, .. }, .. }) => Some((name, true)),
        Node::Expr(Expr { kind: ExprKind::Name(name), .. }) => Some((name, false)),
        _ => None,
    };
    let mut names = analysis.path_to(offset).into_iter().filter_map(named);
    let (name, is_called) = names.find(|(name, _)| touches(name.span, offset))?;
    let is_hidden = analysis.checked.symbols.meaning(name).is_some_and(|symbol| {
        !is_called || analysis.checked.symbols.is_qualified(name) || is_callable(analysis, symbol)
    });
    (!is_hidden && builtins::overloads(&name.text).next().is_some()).then_some(name)
}

pub fn is_callable(analysis: &Analysis, symbol: SymbolId) -> bool {
    let is_function =
        |&ty: &Ty| matches!(analysis.checked.types.kind(ty), TyKind::Closure(..) | TyKind::Function(..));
    match analysis.checked.symbols.symbols[symbol].kind {
        SymbolKind::Function(_) => true,
        SymbolKind::Variable | SymbolKind::Constant => analysis.types_of(symbol).iter().any(is_function),
        _ => false,
    }
}

/// The name as if it were declared with all its types written out, once for each set of them.
pub fn declarations(analysis: &Analysis, id: SymbolId) -> IndexSet<String> {
    let (checked, sources) = (&analysis.checked, &analysis.loaded.sources);
    let symbol = &checked.symbols.symbols[id];
    let (name, written) =
        (&symbol.name.text, |span: Span| &sources[span.file].text[sources[span.file].clamp(span)]);
    let (head, mut found) = match symbol.kind {
        SymbolKind::Type(ty) => (format!("type {name} = {}", written(ty.span)), Vec::new()),
        SymbolKind::Declared(_) | SymbolKind::Module(_) | SymbolKind::Variant(..) => {
            (as_written(analysis, symbol.name).unwrap_or_else(|| name.clone()), Vec::new())
        }
        SymbolKind::Alias(function) => match checked.symbols.functions[function].syntax {
            FunctionSyntax::Alias(command) => {
                (format!("alias {name} = {}", written(command.span)), Vec::new())
            }
            _ => (format!("alias {name}"), Vec::new()),
        },
        SymbolKind::Function(function) => (format!("fn {name}"), signatures(analysis, function, ": ")),
        SymbolKind::Variable | SymbolKind::Constant => {
            let written_out = |ty: Ty| match *checked.types.kind(ty) {
                TyKind::Closure(function, _) => signatures(analysis, function, " -> ")
                    .iter()
                    .map(|signature| format!(": fn {signature}"))
                    .collect(),
                _ => vec![format!(": {}", checked.types.display(ty))],
            };
            let keyword = if let SymbolKind::Constant = symbol.kind { "const " } else { "" };
            (format!("{keyword}{name}"), analysis.types_of(id).into_iter().flat_map(written_out).collect())
        }
    };
    found.resize(found.len().max(1), String::new());
    found.iter().map(|tail| format!("{head}{tail}")).collect()
}

/// The declaration of a record, a type of variants, a variant or a module.
fn as_written(analysis: &Analysis, declared: &Name) -> Option<String> {
    let text = |span| analysis.loaded.sources.text(span).trim_end_matches(';');
    analysis.statements().filter(|statement| statement.span.contains(declared.span)).find_map(|statement| {
        match &statement.kind {
            StmtKind::Variants { name, variants }
                if let Some(variant) = variants.iter().find(|variant| variant.name.id == declared.id) =>
            {
                Some(format!("{}.{}", name.text, text(variant.span)))
            }
            StmtKind::Record { name, .. }
            | StmtKind::Variants { name, .. }
            | StmtKind::Import { name: Some(name), .. } => {
                (name.id == declared.id).then(|| text(statement.span).to_owned())
            }
            _ => None,
        }
    })
}

/// As in `(a: int, b): int`, where nothing is known of `b`.
fn signatures(analysis: &Analysis, function: FunctionId, arrow: &str) -> Vec<String> {
    let FunctionSyntax::Written(written) = analysis.checked.symbols.functions[function].syntax else {
        return Vec::new();
    };
    let typed = |separator: &str, ty: Ty| match ty {
        _ if ty.is_unknown() => String::new(),
        _ => format!("{separator}{}", analysis.checked.types.display(ty)),
    };
    let signature = |instance: &Instance| {
        let params = written.params.iter().map(|param| {
            let symbol = analysis.checked.symbols.meaning(&param.name);
            (param, symbol.and_then(|symbol| instance.variables.get(&symbol)).unwrap_or(&Ty::PENDING))
        });
        let params: Vec<_> = params.map(|(param, &ty)| param.name.text.clone() + &typed(": ", ty)).collect();
        format!("({}){}", params.join(", "), typed(arrow, instance.result))
    };
    analysis.instances(function).into_iter().map(signature).collect()
}

/// The `//` lines directly above the declaration of a function or a top-level name.
fn comment_above(analysis: &Analysis, id: SymbolId) -> String {
    let symbol = &analysis.checked.symbols.symbols[id];
    if !symbol.is_top_level && !matches!(symbol.kind, SymbolKind::Function(_)) {
        return String::new();
    }
    let source = &analysis.loaded.sources[symbol.name.span.file];
    let above =
        (1..source.line_of(symbol.name.span.start)).rev().map(|line| &source.text[source.line_range(line)]);
    let comments: Vec<_> = above.map_while(|line| line.trim_start().strip_prefix("//")).collect();
    comments.iter().rev().flat_map(|line| [line.trim(), "\n"]).collect()
}
