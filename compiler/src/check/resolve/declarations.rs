//! A run of `type` statements: aliases, records and variants.
//!
//! Records and variants get their identities first and their fields last, so that a field can have
//! any type of the run. Aliases are resolved in between, in order, and so can form no cycle.

use std::mem;

use super::{Exits, Resolver};
use crate::check::arguments::Parameter;
use crate::check::symbols::{Constructor, FunctionId, FunctionSyntax, SymbolId, SymbolKind};
use crate::check::types::{Declaration, DeclarationId, Field, Ty, TyKind, Variant};
use crate::syntax::ast::{self, ExprKind, FieldDeclaration, Name, Stmt, StmtKind, TypeKind};
use crate::syntax::nodes::Node;

/// A record or a type of variants, on its way to being resolved.
struct Header<'a> {
    id: DeclarationId,
    symbol: SymbolId,
    /// A record is its own only variant.
    variants: Vec<(&'a Name, &'a [FieldDeclaration])>,
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn type_run(&mut self, run: &'a [Stmt]) {
        let headers = Vec::from_iter(run.iter().filter_map(|statement| self.header(statement)));
        self.unchecked_keys = Some(Vec::new());
        let mut symbols = headers.iter().map(|header| header.symbol);
        for statement in run {
            match &statement.kind {
                StmtKind::TypeAlias { name, ty } => {
                    self.initialisers.push((name.span, ty.span));
                    self.annotate(name, ty);
                    self.declare(name, SymbolKind::Type(ty));
                }
                _ => self.bring_into_scope(symbols.next().expect("all but the aliases have headers")),
            }
        }
        self.upcoming_types.clear();
        headers.iter().for_each(|header| self.fields_and_variants(header));
        for (ty, span) in self.unchecked_keys.take().into_iter().flatten() {
            self.check_key(ty, span);
        }
        headers.iter().for_each(|header| self.defaults(header));
    }

    fn header(&mut self, statement: &'a Stmt) -> Option<Header<'a>> {
        let (name, variants) = match &statement.kind {
            StmtKind::Record { name, fields } => (name, vec![(name, &fields[..])]),
            StmtKind::Variants { name, variants } => {
                (name, variants.iter().map(|variant| (&variant.name, &variant.fields[..])).collect())
            }
            _ => return None,
        };
        let is_record = matches!(statement.kind, StmtKind::Record { .. });
        let id = self.types.declare(Declaration { name: name.text.clone(), is_record, variants: Vec::new() });
        self.symbols.constructors.push(Vec::new());
        self.symbols.annotations.insert(name.id, self.types.declared(id));
        let symbol = self.new_symbol(name, SymbolKind::Declared(id));
        self.upcoming_types.entry(&name.text).or_insert(symbol);
        Some(Header { id, symbol, variants })
    }

    fn fields_and_variants(&mut self, &Header { id, symbol, ref variants }: &Header<'a>) {
        for (tag, &(name, written)) in variants.iter().enumerate() {
            let (fields, params) = written.iter().map(|field| self.field(field)).unzip();
            self.types.declarations[id].variants.push(Variant { name: name.text.clone(), fields });
            let is_record = self.types.declarations[id].is_record;
            let symbol = if is_record { symbol } else { self.new_symbol(name, SymbolKind::Variant(id, tag)) };
            self.symbols.constructors[id].push(Constructor { symbol, params, defaults: Vec::new() });
            if !is_record && !self.is_visible_type(&name.text) {
                self.bring_into_scope(symbol);
            }
        }
    }

    fn field(&mut self, written: &'a FieldDeclaration) -> (Field, Parameter<'a>) {
        let (name, ty) = (&written.name.text, self.ty(&written.ty));
        self.symbols.field_names.insert(name);
        // `any?` is `any`, so only the syntax tells that it is optional.
        let is_optional = matches!(self.types.kind(ty), TyKind::Optional(_))
            || matches!(written.ty.kind, TypeKind::Optional(_));
        let external_name = written.external_name.as_ref().unwrap_or(&written.name).text.clone();
        let param = Parameter {
            name: Some(name),
            ty: Some(ty),
            has_default: is_optional || written.default.is_some(),
        };
        (Field { name: name.clone(), external_name, ty, default: None }, param)
    }

    fn is_visible_type(&self, name: &str) -> bool {
        Ty::builtin(name).is_some()
            || self.find(name).is_some_and(|symbol| self.symbols.symbols[symbol].kind.is_type())
    }

    fn defaults(&mut self, header: &Header<'a>) {
        for (tag, &(_, fields)) in header.variants.iter().enumerate() {
            for (position, field) in fields.iter().enumerate() {
                if let Some(value) = &field.default {
                    let ty = self.types.declarations[header.id].variants[tag].fields[position].ty;
                    let function = self.default(&field.name, value, ty);
                    self.symbols.constructors[header.id][tag].defaults.push((position, function));
                }
            }
        }
    }

    /// Wherever its type is declared, a default is a function of the file's top level that captures nothing.
    fn default(&mut self, field: &'a Name, value: &'a ast::Expr, ty: Ty) -> FunctionId {
        let function = self.new_function(&field.text, value.span, FunctionSyntax::FieldDefault(value), None);
        self.symbols.functions[function].parent = Some(self.top_level);
        self.symbols.functions[function].result = Some(ty);
        self.symbols.has_computed_defaults |= !is_plain_data(Node::Expr(value));
        let outer = mem::replace(&mut self.hidden_scopes, self.scopes.len());
        self.within(function, |this| {
            this.exits = Exits { is_default: true, ..Exits::default() };
            this.expr(value);
        });
        self.hidden_scopes = outer;
        function
    }
}

/// Whether evaluating it can assign no variable, not even through a call.
fn is_plain_data(node: Node) -> bool {
    use ExprKind::{Array, Bool, Field, Float, Group, Int, Map, Name, String, Tuple, Unary};
    let Node::Expr(expr) = node else { return false };
    matches!(
        expr.kind,
        Int(_)
            | Float(_)
            | Bool(_)
            | String(_)
            | Name(_)
            | Field { .. }
            | Unary { .. }
            | Group(_)
            | Array(_)
            | Tuple(_)
            | Map(_)
    ) && node.children().into_iter().all(is_plain_data)
}
