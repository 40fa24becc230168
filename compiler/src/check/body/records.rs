//! Making records and variants: by a constructor, or from a literal such as `(name: "a", size: 3)`.

use super::arguments::{Arguments, Callee};
use super::{BodyChecker, Expectation};
use crate::check::hir::{Expr, ExprKind};
use crate::check::symbols::{ConstructorId, SymbolKind};
use crate::check::typed::InstanceId;
use crate::check::types::{DeclarationId, Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn constructor(&self, name: &ast::Name) -> Option<ConstructorId> {
        self.symbols.constructor(self.table.types, self.symbols.meaning(name)?)
    }

    /// The defaults of a run of types are checked where they stand, since a conversion may be their only user.
    pub(super) fn declare_types(&mut self, run: &[ast::Stmt]) {
        for statement in run {
            if let ast::StmtKind::Record { name, .. } | ast::StmtKind::Variants { name, .. } = &statement.kind
                && let Some(symbol) = self.symbols.meaning(name)
                && let SymbolKind::Declared(id) = self.symbols.symbols[symbol].kind
            {
                self.inference().check_defaults(id);
            }
        }
    }

    pub(super) fn construct_written(
        &mut self,
        id: ConstructorId,
        arguments: Arguments<'a>,
        span: Span,
    ) -> Expr {
        let constructor = self.symbols.constructor_of(id);
        let names = arguments.names();
        let values = self.arguments(arguments, &constructor.params);
        if constructor.params.is_empty() {
            let name = &self.symbols.symbols[constructor.symbol].name.text;
            let error = Diagnostic::error(span, format!("`{name}` has no fields"));
            return self.fail(error.help("leave out the brackets"));
        }
        self.construct(id, values, &names, span)
    }

    /// The last of `values` are given by these `names`.
    pub(super) fn construct(
        &mut self,
        id: ConstructorId,
        values: Vec<Expr>,
        names: &[&ast::Name],
        span: Span,
    ) -> Expr {
        let (params, ty) = (&self.symbols.constructor_of(id).params, self.table.types.declared(id.0));
        let Some(binding) = self.bind_arguments(Callee::Constructor(id), params, values.len(), names, span)
        else {
            return Expr::placeholder(ty, span);
        };
        let values = (values.into_iter().zip(&binding.positions))
            .map(|(value, &position)| self.coerce(value, self.field_type(id, position)))
            .collect();
        // Defaults are evaluated after all the arguments.
        let default_comes_between =
            binding.omitted.first().is_some_and(|&first| first < binding.positions.len());
        let mut steps = Vec::new();
        let values = if default_comes_between || !binding.is_in_order() {
            self.save_all(values, &mut steps)
        } else {
            values
        };
        let mut fields = binding.arrange(values);
        for &position in &binding.omitted {
            let default = self.field_default(id, position, span);
            fields.insert(
                position,
                default.unwrap_or_else(|| self.coerce(Expr::none(span), self.field_type(id, position))),
            );
        }
        Expr::after(steps, self.assemble(id, fields, span))
    }

    fn field_type(&self, (id, tag): ConstructorId, position: usize) -> Ty {
        self.table.types.declarations[id].variants[tag].fields[position].ty
    }

    /// Evaluates the default that is written for a field.
    pub(super) fn field_default(&mut self, id: ConstructorId, position: usize, span: Span) -> Option<Expr> {
        let instance: InstanceId =
            self.table.types.declarations[id.0].variants[id.1].fields[position].default?;
        self.inference().check_instance(instance, span);
        self.run_script();
        let key = &self.instances[instance].key;
        let parent = key.parent.expect("a default belongs to a top level");
        let closure = self.table.types.intern(TyKind::Closure(key.function, parent));
        let operands = vec![Expr::new(ExprKind::Lambda(key.function), closure, span)];
        Some(Expr::new(ExprKind::Call(instance, operands), self.field_type(id, position), span))
    }

    /// `fields` are all there, in order and of the right types.
    pub(super) fn assemble(&mut self, (id, tag): ConstructorId, fields: Vec<Expr>, span: Span) -> Expr {
        let is_record = self.table.types.declarations[id].is_record;
        let kind = if is_record { ExprKind::Tuple(fields) } else { ExprKind::Variant(tag, fields) };
        Expr::new(kind, self.table.types.declared(id), span)
    }

    pub(super) fn declared_record(&self, ty: Ty) -> Option<DeclarationId> {
        let TyKind::Declared(id) = self.table.kind(ty) else { return None };
        self.table.types.declarations[id].is_record.then_some(id)
    }

    pub(super) fn record(
        &mut self,
        fields: &'a [ast::NamedValue],
        expected: Expectation,
        span: Span,
    ) -> Expr {
        if let Some(id) = expected.present_type(self.table).and_then(|ty| self.declared_record(ty)) {
            return self.construct_written((id, 0), Arguments::new([], fields), span);
        }
        let mut values = Vec::new();
        for ast::NamedValue { name, value } in fields {
            let expected = expected.of_part(self.table, |kind| match kind {
                TyKind::Record(types) => {
                    types.iter().find(|(other, _)| **other == name.text).map(|&(_, ty)| ty)
                }
                _ => None,
            });
            values.push(self.stored_field(value, expected));
        }
        let types =
            fields.iter().zip(&values).map(|(field, value)| (field.name.text.as_str().into(), value.ty));
        let ty = self.build_type(TyKind::Record(types.collect()), span);
        Expr::new(ExprKind::Tuple(values), ty, span)
    }

    /// Gives a literal a type that no other value of its own type could take, by coercing its parts:
    /// `[1]` as an `int?[]`, or `(host: "a")` as a `Server`. It serves where the type was not expected
    /// beforehand, as in `[(1, 2), (3, none)]`.
    pub(super) fn retype_literal(&mut self, literal: Expr, target: Ty) -> Result<Expr, Expr> {
        let (own, wanted, span) = (self.table.kind(literal.ty), self.table.kind(target), literal.span);
        if let (TyKind::Record(fields), Some(id)) = (&own, self.declared_record(target))
            && let ExprKind::Tuple(values) = literal.kind
        {
            let names = Vec::from_iter(
                fields.iter().zip(&values).map(|((name, _), value)| ast::Name::new(&**name, value.span)),
            );
            return Ok(self.construct((id, 0), values, &Vec::from_iter(&names), span));
        }
        if own.zip(&wanted).is_none() || !self.has_optional_or_declared_part(target) {
            return Err(literal);
        }
        let parts = wanted.parts();
        let kind = match literal.kind {
            ExprKind::Array(items) => {
                ExprKind::Array(items.into_iter().map(|item| self.coerce(item, parts[0])).collect())
            }
            ExprKind::Tuple(fields) => ExprKind::Tuple(
                fields.into_iter().zip(parts).map(|(field, ty)| self.coerce(field, ty)).collect(),
            ),
            ExprKind::Map(entries) => ExprKind::Map(
                entries
                    .into_iter()
                    .map(|(key, value)| (self.coerce(key, parts[0]), self.coerce(value, parts[1])))
                    .collect(),
            ),
            _ => return Err(literal),
        };
        Ok(Expr::new(kind, target, span))
    }

    fn has_optional_or_declared_part(&self, ty: Ty) -> bool {
        self.table.kind(ty).parts().into_iter().any(|part| {
            matches!(self.table.kind(part), TyKind::Optional(_) | TyKind::Declared(_))
                || self.has_optional_or_declared_part(part)
        })
    }
}
