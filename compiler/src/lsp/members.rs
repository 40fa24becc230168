//! The names that are no symbols: fields, and arguments by name. What they mean depends on a type or a callee.

use super::analysis::{Analysis, touches};
use crate::builtins;
use crate::check::fields;
use crate::check::symbols::{ConstructorId, FunctionSyntax, SymbolId, SymbolKind};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, FieldDeclaration, Name, NamedValue, Stmt, StmtKind};
use crate::syntax::nodes::Node;

/// A field or a parameter.
pub struct Member {
    pub name: String,
    /// With its type and its default, as in `port: int = 22`.
    pub signature: String,
    pub summary: &'static str,
    /// Its name where it is declared. A builtin's parameters and the fields of an undeclared record have none.
    pub declaration: Option<Span>,
}

/// The name at `offset` and what it means, if it is one of these.
pub fn at(analysis: &Analysis, offset: u32) -> Option<(Span, Member)> {
    let pick = |name: &Name, members: Vec<Member>| {
        members.into_iter().find(|member| member.name == name.text).map(|member| (name.span, member))
    };
    let touched = |named: &'_ [NamedValue]| {
        named.iter().map(|named| named.name.clone()).find(|name| touches(name.span, offset))
    };
    let fields_of =
        |expr| analysis.types_of_expr(expr).into_iter().flat_map(|ty| of_type(analysis, ty)).collect();
    let parameters_of =
        |callee: &Name| parameters(analysis, &callee.text, analysis.checked.symbols.meaning(callee));
    analysis.path_to(offset).into_iter().rev().find_map(|node| match node {
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Field { target, name } | ExprKind::MethodCall { receiver: target, name, .. }
                if touches(name.span, offset) =>
            {
                let is_called = matches!(expr.kind, ExprKind::MethodCall { .. });
                let is_wanted = |ty| !is_called || has_function_field(analysis, ty, &name.text);
                pick(name, fields_of(target))
                    .filter(|_| analysis.types_of_expr(target).into_iter().any(is_wanted))
            }
            ExprKind::MethodCall { name, named, .. } => pick(&touched(named)?, parameters_of(name)),
            ExprKind::Call { callee, named, .. } => match &**callee {
                Expr { kind: ExprKind::Name(callee), .. } => pick(&touched(named)?, parameters_of(callee)),
                _ => None,
            },
            ExprKind::Record(named) => pick(&touched(named)?, fields_of(expr)),
            _ => None,
        },
        Node::Stmt(statement) => {
            let fields = declared_fields(statement).flat_map(|(_, fields)| fields);
            let field = fields.into_iter().find(|field| touches(field.name.span, offset))?;
            Some((field.name.span, declared(analysis, field)))
        }
        Node::Function(_) | Node::Arm(_) => None,
    })
}

fn has_function_field(analysis: &Analysis, ty: Ty, name: &str) -> bool {
    let types = &analysis.checked.types;
    let is_function = |ty| matches!(types.kind(ty), TyKind::Function(..));
    types.named_fields(ty).into_iter().any(|(field, ty)| field == name && is_function(ty))
}

/// The fields of a value of type `ty`, or of the `T` of a `T?`.
pub fn of_type(analysis: &Analysis, ty: Ty) -> Vec<Member> {
    let types = &analysis.checked.types;
    let typed = |name: &str, ty, summary| Member {
        name: name.to_owned(),
        signature: format!("{name}: {}", types.display(ty)),
        summary,
        declaration: None,
    };
    match types.kind(ty) {
        &TyKind::Optional(present) => of_type(analysis, present),
        &TyKind::Declared(id) if types.declarations[id].is_record => of_constructor(analysis, (id, 0)),
        TyKind::Record(fields) => fields.iter().map(|(name, ty)| typed(name, *ty, "")).collect(),
        kind => fields::of(kind).iter().map(|field| typed(field.name, field.ty, field.summary)).collect(),
    }
}

/// What a call of `name`, which means `symbol` or else a builtin, can be given by name.
pub fn parameters(analysis: &Analysis, name: &str, symbol: Option<SymbolId>) -> Vec<Member> {
    let symbols = &analysis.checked.symbols;
    if let Some(constructor) = symbol.and_then(|symbol| symbols.constructor(&analysis.checked.types, symbol))
    {
        return of_constructor(analysis, constructor);
    }
    if let Some(SymbolKind::Function(function)) = symbol.map(|symbol| symbols.symbols[symbol].kind)
        && let FunctionSyntax::Written(written) = symbols.functions[function].syntax
    {
        let params = written.params.iter().map(|param| Member {
            name: param.name.text.clone(),
            signature: analysis.loaded.sources.text(param.span()).to_owned(),
            summary: "",
            declaration: Some(param.name.span),
        });
        return params.collect();
    }
    let params = builtins::overloads(name).flat_map(|row| row.params).map(|(name, shape)| Member {
        name: (*name).to_owned(),
        signature: format!("{name}: {shape}"),
        summary: "",
        declaration: None,
    });
    params.collect()
}

fn of_constructor(analysis: &Analysis, wanted: ConstructorId) -> Vec<Member> {
    let symbols = &analysis.checked.symbols;
    let is_wanted = |name| {
        symbols.meaning(name).and_then(|symbol| symbols.constructor(&analysis.checked.types, symbol))
            == Some(wanted)
    };
    let fields = analysis.statements().flat_map(declared_fields).find(|&(name, _)| is_wanted(name));
    fields.into_iter().flat_map(|(_, fields)| fields).map(|field| declared(analysis, field)).collect()
}

/// Each record or variant that the statement declares, with its fields.
fn declared_fields(statement: &Stmt) -> impl Iterator<Item = (&Name, &[FieldDeclaration])> {
    let (record, variants) = match &statement.kind {
        StmtKind::Record { name, fields } => (Some((name, &fields[..])), &[][..]),
        StmtKind::Variants { variants, .. } => (None, &variants[..]),
        _ => (None, &[][..]),
    };
    record.into_iter().chain(variants.iter().map(|variant| (&variant.name, &variant.fields[..])))
}

fn declared(analysis: &Analysis, field: &FieldDeclaration) -> Member {
    Member {
        name: field.name.text.clone(),
        signature: analysis.loaded.sources.text(field.span).to_owned(),
        summary: "",
        declaration: Some(field.name.span),
    }
}
