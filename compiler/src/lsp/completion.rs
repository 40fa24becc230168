//! The words that could stand at the cursor. The editor narrows them to what has been typed.
//!
//! A statement that is being typed rarely parses, so we finish it for the user and look at that.

use std::collections::BTreeMap;

use lsp_types::{CompletionItem, CompletionItemKind, Documentation, Position};

use super::analysis::Analysis;
use super::documents::{Document, Documents};
use super::hover;
use super::positions::Lines;
use crate::builtins::{self, Builtin, Shape};
use crate::check::fields;
use crate::check::symbols::{FunctionSyntax, Symbol, SymbolId, SymbolKind};
use crate::check::types::Ty;
use crate::source::{FileId, Span};
use crate::syntax;
use crate::syntax::ast::{Stmt, StmtKind};
use crate::syntax::keywords::{KEYWORDS, TYPE_NAMES, is_in_name, start_of_name};
use crate::syntax::nodes::Node;

/// A generic function that we call as the method. Its copies tell the types of the receiver.
const PROBE: &str = "__probe";
/// What the rest of the line may lack.
const ENDINGS: &[&str] = &["", ";", ");", ") {}", "));", "];", "}\";"];

type Items = BTreeMap<String, CompletionItem>;

pub fn complete(documents: &Documents, document: &Document, position: Position) -> Vec<CompletionItem> {
    let text = syntax::decode(document.text.as_bytes()).text;
    let cursor = Lines::new(&text, document.has_mark()).offset(position) as usize;
    let start = start_of_name(&text, cursor);
    let items = match text[..start].chars().next_back() {
        Some('.') => after_dot(documents, document, &text, start).unwrap_or_default(),
        before => Analysis::with(documents, document, &text, |analysis| {
            names(analysis, start as u32, before == Some('$'))
        }),
    };
    items.into_values().collect()
}

/// Puts the probe in the place of the name at `start`, and ends the line in the way that parses best.
fn after_dot(documents: &Documents, document: &Document, text: &str, start: usize) -> Option<Items> {
    let before =
        text[..start].strip_prefix("#!").map_or(text[..start].to_owned(), |rest| format!("//{rest}"));
    let before = format!("fn {PROBE}(value): any {{ return value; }}\n{before}");
    let after = text[start..].trim_start_matches(is_in_name);
    let arguments = if after.starts_with('(') { "().typeOf" } else { "()" };
    let (line, rest) = after.split_at(after.find('\n').unwrap_or(after.len()));
    let finished = ENDINGS.iter().map(|ending| [&before, PROBE, arguments, line, ending, rest].concat());
    let best =
        finished.min_by_key(|text| syntax::parse(FileId::default(), text, Default::default()).1.len())?;
    Analysis::with(documents, document, &best, |analysis| members(analysis, before.len() as u32))
}

fn names(analysis: &Analysis, offset: u32, is_interpolated: bool) -> Items {
    let mut items = Items::new();
    if analysis.main.script.comments.iter().any(|comment| comment.start < offset && offset <= comment.end) {
        return items;
    }
    if !is_interpolated {
        add_builtins(&mut items, |_| true);
        for (words, kind) in
            [(KEYWORDS, CompletionItemKind::KEYWORD), (TYPE_NAMES, CompletionItemKind::TYPE_PARAMETER)]
        {
            for &word in words {
                items.entry(word.into()).or_insert_with(|| item(word, kind, None));
            }
        }
    }
    add_symbols(&mut items, analysis, visible(analysis, offset));
    items
}

/// The methods and fields of the receiver. Nothing if there is no call of a method at `offset`.
fn members(analysis: &Analysis, offset: u32) -> Option<Items> {
    let (checked, (_, probe)) = (&analysis.checked, analysis.symbol_at(offset)?);
    let copies = analysis.instances(checked.symbols.symbols[probe].fixed_function()?);
    // There are none if the receiver may be anything.
    let mut types: Vec<Ty> = copies.iter().flat_map(|copy| &copy.key.params).copied().collect();
    types.retain(|&ty| !ty.is_unknown() && ty != Ty::ANY);
    let mut items = Items::new();
    add_builtins(&mut items, |row| {
        let accepts = |&(_, shape): &(_, Shape)| {
            types.is_empty() || types.iter().any(|&ty| shape.fits(checked.types.kind(ty)))
        };
        row.params.first().is_some_and(accepts)
    });
    let takes_receiver = |&symbol: &SymbolId| {
        let SymbolKind::Function(function) = checked.symbols.symbols[symbol].kind else {
            return hover::is_callable(analysis, symbol);
        };
        let FunctionSyntax::Written(written) = checked.symbols.functions[function].syntax else {
            return false;
        };
        let is_declared = |ty: &Ty| {
            analysis.instances(function).iter().any(|instance| {
                instance.key.params.first().is_some_and(|first| [*ty, Ty::ANY].contains(first))
            })
        };
        written
            .params
            .first()
            .is_some_and(|first| first.ty.is_none() || types.is_empty() || types.iter().any(is_declared))
    };
    add_symbols(&mut items, analysis, visible(analysis, offset).filter(takes_receiver));
    items.remove(PROBE);
    for field in types.iter().flat_map(|&ty| fields::of(checked.types.kind(ty))) {
        let documentation = Some(Documentation::String(field.summary.into()));
        let detail = Some(hover::field_declaration(analysis, field));
        items.insert(
            field.name.into(),
            CompletionItem { documentation, ..item(field.name, CompletionItemKind::FIELD, detail) },
        );
    }
    Some(items)
}

/// What is imported, and what is declared above in a scope that is still open. Inner names come last.
fn visible(analysis: &Analysis, offset: u32) -> impl Iterator<Item = SymbolId> {
    let mut closed = Vec::new();
    find_closed_scopes(Node::roots(&analysis.main.script), offset, &mut closed);
    closed.sort();
    let is_visible = move |symbol: &Symbol| {
        let span = symbol.name.span;
        if span.file != analysis.main.file {
            return symbol.is_top_level && !analysis.loaded.sources[span.file].is_library;
        }
        let around = closed[..closed.partition_point(|scope| scope.start <= span.start)].last();
        span.end < offset && (symbol.is_top_level || around.is_none_or(|scope| scope.end < span.end))
    };
    analysis.checked.symbols.symbols.iter().filter(move |(_, symbol)| is_visible(symbol)).map(|(id, _)| id)
}

/// The outermost scopes that end before `offset`. A function's is taken to start after its name.
fn find_closed_scopes(nodes: Vec<Node>, offset: u32, closed: &mut Vec<Span>) {
    for node in nodes {
        match node {
            _ if !is_scope(node) || offset <= node.span().end => {
                find_closed_scopes(node.children(), offset, closed)
            }
            Node::Function(function) => {
                let first =
                    function.params.first().map_or(node.children()[0].span(), |param| param.name.span);
                closed.push(first.to(function.span));
            }
            _ => closed.push(node.span()),
        }
    }
}

/// Whether the names that are declared within the node end with it.
fn is_scope(node: Node) -> bool {
    use StmtKind::{Block, Defer, DoWhile, For, ForEach, If, Timeout, Try, While};
    match node {
        Node::Stmt(Stmt { kind, .. }) => {
            matches!(kind, Block(_) | If { .. } | Timeout { .. } | Try { .. } | Defer(_))
                || matches!(kind, While { .. } | DoWhile { .. } | For { .. } | ForEach { .. })
        }
        Node::Expr(_) => false,
        Node::Function(_) | Node::Arm(_) => true,
    }
}

fn add_symbols(items: &mut Items, analysis: &Analysis, symbols: impl Iterator<Item = SymbolId>) {
    for id in symbols {
        let symbol = &analysis.checked.symbols.symbols[id];
        let kind = match symbol.kind {
            SymbolKind::Variable => CompletionItemKind::VARIABLE,
            SymbolKind::Constant => CompletionItemKind::CONSTANT,
            SymbolKind::Function(_) | SymbolKind::Alias(_) => CompletionItemKind::FUNCTION,
            SymbolKind::Declared(_) => CompletionItemKind::STRUCT,
            SymbolKind::Variant(..) => CompletionItemKind::ENUM_MEMBER,
            SymbolKind::Type(_) => CompletionItemKind::TYPE_PARAMETER,
        };
        items.insert(
            symbol.name.text.clone(),
            item(&symbol.name.text, kind, hover::declarations(analysis, id).pop()),
        );
    }
}

fn add_builtins(items: &mut Items, is_wanted: impl Fn(&Builtin) -> bool) {
    for row in builtins::all().filter(|row| is_wanted(row)) {
        items.entry(row.name.into()).or_insert_with(|| {
            let manual =
                hover::markdown(hover::manual(builtins::overloads(row.name).filter(|row| is_wanted(row))));
            let documentation = Some(Documentation::MarkupContent(manual));
            CompletionItem {
                documentation,
                ..item(row.name, CompletionItemKind::FUNCTION, Some(row.to_string()))
            }
        });
    }
}

fn item(label: &str, kind: CompletionItemKind, detail: Option<String>) -> CompletionItem {
    CompletionItem { label: label.into(), kind: Some(kind), detail, ..Default::default() }
}
