//! Where a name is declared, and the outline of a file.

use lsp_types::{DocumentSymbol, Location};

use super::analysis::{Analysis, touches};
use super::positions::Lines;
use super::{hover, members};
use crate::check::symbols::SymbolKind;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, Name, StmtKind};
use crate::syntax::nodes::Node;

pub fn definition(analysis: &Analysis, offset: u32) -> Option<Location> {
    if let Some((_, member)) = members::at(analysis, offset) {
        return analysis.location(member.declaration?);
    }
    if let Some((_, symbol)) =
        analysis.symbol_at(offset).filter(|_| hover::builtin_at(analysis, offset).is_none())
    {
        return analysis.location(analysis.checked.symbols.symbols[symbol].name.span);
    }
    let (_, &module) =
        analysis.main.imports.iter().filter(|&(&statement, _)| touches(statement, offset)).max()?;
    analysis.location(Span::new(analysis.loaded.program.modules[module].file, 0..0))
}

/// The top-level names, and functions at any depth.
pub fn outline(analysis: &Analysis) -> Vec<DocumentSymbol> {
    outline_of(analysis, &analysis.lines(), Node::roots(&analysis.main.script))
}

fn outline_of(analysis: &Analysis, lines: &Lines, nodes: Vec<Node>) -> Vec<DocumentSymbol> {
    let mut outline = Vec::new();
    for node in nodes {
        let first = outline.len();
        outline
            .extend(names_bound_by(node).iter().filter_map(|name| entry(analysis, lines, name, node.span())));
        let inner = outline_of(analysis, lines, node.children());
        match outline.get_mut(first) {
            Some(parent) => parent.children = (!inner.is_empty()).then_some(inner),
            None => outline.extend(inner),
        }
    }
    outline
}

fn names_bound_by(node: Node<'_>) -> &[Name] {
    let one = std::slice::from_ref;
    match node {
        Node::Stmt(statement) => match &statement.kind {
            StmtKind::Function { name, .. }
            | StmtKind::TypeAlias { name, .. }
            | StmtKind::Record { name, .. }
            | StmtKind::Variants { name, .. }
            | StmtKind::Import { name: Some(name), .. }
            | StmtKind::Alias { name, .. } => one(name),
            StmtKind::Declare { binding, .. } => one(&binding.name),
            StmtKind::Unpack { names, .. } => names,
            _ => &[],
        },
        Node::Expr(Expr { kind: ExprKind::Assign { target, .. }, .. }) => match &target.kind {
            ExprKind::Name(name) => one(name),
            _ => &[],
        },
        _ => &[],
    }
}

fn entry(analysis: &Analysis, lines: &Lines, name: &Name, whole: Span) -> Option<DocumentSymbol> {
    let symbols = &analysis.checked.symbols;
    let id = symbols
        .meaning(name)
        .filter(|&id| symbols.declares(name, id) && name.span.file == analysis.main.file)?;
    let kind = match symbols.symbols[id].kind {
        SymbolKind::Function(_) => lsp_types::SymbolKind::FUNCTION,
        _ if !symbols.symbols[id].is_top_level => return None,
        _ if hover::is_callable(analysis, id) => lsp_types::SymbolKind::FUNCTION,
        SymbolKind::Variable => lsp_types::SymbolKind::VARIABLE,
        SymbolKind::Constant | SymbolKind::Alias(_) => lsp_types::SymbolKind::CONSTANT,
        SymbolKind::Declared(_) => lsp_types::SymbolKind::STRUCT,
        SymbolKind::Variant(..) => lsp_types::SymbolKind::ENUM_MEMBER,
        SymbolKind::Module(_) => lsp_types::SymbolKind::MODULE,
        SymbolKind::Type(_) => lsp_types::SymbolKind::TYPE_PARAMETER,
    };
    #[expect(deprecated, reason = "the type has no default for its old field")]
    Some(DocumentSymbol {
        name: name.text.clone(),
        detail: hover::declarations(analysis, id).pop(),
        kind,
        tags: None,
        deprecated: None,
        range: lines.range(whole),
        selection_range: lines.range(name.span),
        children: None,
    })
}
