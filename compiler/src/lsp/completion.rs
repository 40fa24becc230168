//! The words that could stand at the cursor. The editor narrows them to what has been typed.
//!
//! A statement that is being typed rarely parses, so we finish it for the user and look at that.

use std::collections::BTreeMap;

use lsp_types::{CompletionItem, CompletionItemKind, Documentation, Position};
use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::documents::{Document, Documents};
use super::members::{self, Member};
use super::positions::Lines;
use super::{cursor, hover};
use crate::builtins::{self, Builtin, Shape};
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
const ENDINGS: &[&str] = &["", ";", ");", ") {}", "));", "];", "}\";", "};", "; }"];

type Items = BTreeMap<String, CompletionItem>;

pub fn complete(documents: &Documents, document: &Document, position: Position) -> Vec<CompletionItem> {
    let text = syntax::decode(document.text.as_bytes()).text;
    let cursor = Lines::new(&text, document.has_mark()).offset(position) as usize;
    let start = start_of_name(&text, cursor);
    let items = match text[..start].chars().next_back() {
        Some('.') => Analysis::with(documents, document, &text, |analysis| qualified(analysis, &text, start))
            .or_else(|| after_dot(documents, document, &text, start))
            .unwrap_or_default(),
        before => Analysis::with(documents, document, &text, |analysis| {
            let mut items = names(analysis, start as u32, before == Some('$'));
            add_parameters(&mut items, analysis, &text, start);
            items
        }),
    };
    items.into_values().collect()
}

/// What the dotted names that end at `end` mean.
fn resolve(analysis: &Analysis, text: &str, end: usize) -> Option<SymbolId> {
    let (symbols, path) = (&analysis.checked.symbols, cursor::path_before(text, end));
    let is_named = |id: &SymbolId, name: &str| symbols.symbols[*id].name.text == name;
    let (first, rest) = path.split_first()?;
    let first = visible(analysis, end as u32).filter(|id| is_named(id, first)).last()?;
    rest.iter().try_fold(first, |owner, name| {
        symbols.members(&analysis.checked.types, owner).into_iter().find(|id| is_named(id, name))
    })
}

/// The names of the module, or the variants of the type, that stands before the dot.
fn qualified(analysis: &Analysis, text: &str, start: usize) -> Option<Items> {
    let (symbols, owner) = (&analysis.checked.symbols, resolve(analysis, text, start - ".".len())?);
    let mut items = Items::new();
    add_symbols(&mut items, analysis, symbols.members(&analysis.checked.types, owner).into_iter());
    symbols.symbols[owner].kind.is_static().then_some(items)
}

/// Where an argument starts, the names that it can be given.
fn add_parameters(items: &mut Items, analysis: &Analysis, text: &str, start: usize) {
    let Some(end) = cursor::callee_end(text, start) else { return };
    let callee = &text[start_of_name(text, end)..end];
    let as_method = || {
        visible(analysis, end as u32)
            .filter(|&id| analysis.checked.symbols.symbols[id].name.text == callee)
            .last()
    };
    for parameter in members::parameters(analysis, callee, resolve(analysis, text, end).or_else(as_method)) {
        let label = format!("{}:", parameter.name);
        let insert_text = Some(format!("{label} "));
        let item = item(&label, CompletionItemKind::PROPERTY, Some(parameter.signature));
        items.insert(label, CompletionItem { insert_text, ..item });
    }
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
    Analysis::with(documents, document, &best, |analysis| of_receiver(analysis, before.len() as u32))
}

fn names(analysis: &Analysis, offset: u32, is_interpolated: bool) -> Items {
    let mut items = Items::new();
    if analysis.main.script.comments.iter().any(|comment| comment.start < offset && offset <= comment.end) {
        return items;
    }
    if !is_interpolated {
        add_builtins(&mut items, |_| true);
        items.insert("none".into(), item("none", CompletionItemKind::CONSTANT, None));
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
fn of_receiver(analysis: &Analysis, offset: u32) -> Option<Items> {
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
    for Member { name, signature, summary, .. } in types.iter().flat_map(|&ty| members::of_type(analysis, ty))
    {
        let documentation = (!summary.is_empty()).then(|| Documentation::String(summary.into()));
        let item =
            CompletionItem { documentation, ..item(&name, CompletionItemKind::FIELD, Some(signature)) };
        items.insert(name, item);
    }
    Some(items)
}

/// What is imported, and what is declared above in a scope that is still open. Inner names come last.
fn visible(analysis: &Analysis, offset: u32) -> impl Iterator<Item = SymbolId> {
    let mut closed = Vec::new();
    find_closed_scopes(Node::roots(&analysis.main.script), offset, &mut closed);
    closed.sort();
    let imported = plainly_imported(analysis);
    let is_visible = move |symbol: &Symbol| {
        let span = symbol.name.span;
        if span.file != analysis.main.file {
            return symbol.is_top_level
                && imported.contains(&span.file)
                && !matches!(symbol.kind, SymbolKind::Module(_));
        }
        let around = closed[..closed.partition_point(|scope| scope.start <= span.start)].last();
        span.end < offset && (symbol.is_top_level || around.is_none_or(|scope| scope.end < span.end))
    };
    analysis.checked.symbols.symbols.iter().filter(move |(_, symbol)| is_visible(symbol)).map(|(id, _)| id)
}

/// The files that a chain of imports without `as` leads to.
fn plainly_imported(analysis: &Analysis) -> FxHashSet<FileId> {
    let is_named = |statement: &&Stmt| matches!(statement.kind, StmtKind::Import { name: Some(_), .. });
    let named: FxHashSet<_> =
        analysis.statements().filter(is_named).map(|statement| statement.span).collect();
    let (mut files, mut unseen) = (FxHashSet::default(), vec![analysis.main]);
    while let Some(module) = unseen.pop() {
        let plain = module.imports.iter().filter(|(statement, _)| !named.contains(statement));
        let modules = plain.map(|(_, &index)| &analysis.loaded.program.modules[index]);
        unseen.extend(modules.filter(|module| files.insert(module.file)));
    }
    files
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
            SymbolKind::Module(_) => CompletionItemKind::MODULE,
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
