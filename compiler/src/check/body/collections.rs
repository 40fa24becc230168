//! Arrays, tuples and maps: their literals, and indexing.

use super::{BodyChecker, Expectation};
use crate::check::hir::{Expr, ExprKind};
use crate::check::infer::table::Origin;
use crate::check::report::{self, count};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn array(
        &mut self,
        literal: &ast::Expr,
        items: &'a [ast::Expr],
        expected: Expectation,
    ) -> Expr {
        let expected = expected
            .of_part(self.table, |kind| if let TyKind::Array(element) = kind { Some(element) } else { None });
        let items = items.iter().map(|item| self.expr_for(item, expected)).collect();
        let (items, element) = self.coerce_alike(items, expected, Origin::Element(literal.id));
        let ty = self.build_type(TyKind::Array(element), literal.span);
        Expr::new(ExprKind::Array(items), ty, literal.span)
    }

    pub(super) fn map(
        &mut self,
        literal: &ast::Expr,
        entries: &'a [(ast::Expr, ast::Expr)],
        expected: Expectation,
    ) -> Expr {
        let expected_key = expected
            .of_part(self.table, |kind| if let TyKind::Map(key, _) = kind { Some(key) } else { None });
        let expected_value = expected
            .of_part(self.table, |kind| if let TyKind::Map(_, value) = kind { Some(value) } else { None });
        let (keys, values) = entries
            .iter()
            .map(|(key, value)| {
                (
                    self.expr_for(key, expected_key.ty().filter(|&ty| ty != Ty::ANY).into()),
                    self.expr_for(value, expected_value),
                )
            })
            .unzip();
        let (keys, key) = self.coerce_alike(keys, expected_key, Origin::Key(literal.id));
        let (values, value) = self.coerce_alike(values, expected_value, Origin::Element(literal.id));
        let key = self.key_type(key, keys.first().map_or(literal.span, |first| first.span));
        let ty = self.build_type(TyKind::Map(key, value), literal.span);
        Expr::new(ExprKind::Map(keys.into_iter().zip(values).collect()), ty, literal.span)
    }

    fn key_type(&mut self, ty: Ty, span: Span) -> Ty {
        let resolved = self.table.resolve(ty);
        report::invalid_key(self.table.types, resolved, span).map_or(ty, |error| self.fail(error).ty)
    }

    /// Coerces all the items to one type. With no items, that is the inference variable of `origin`.
    fn coerce_alike(&mut self, items: Vec<Expr>, expected: Expectation, origin: Origin) -> (Vec<Expr>, Ty) {
        let ty = match expected {
            Expectation::HasType(ty) => ty,
            Expectation::WithinAny if items.iter().all(|item| item.ty == Ty::NONE) => Ty::ANY,
            _ if items.is_empty() => {
                let var = self.table.var(self.frame.instance, origin);
                self.table.resolve(var)
            }
            Expectation::WithinAny => self.join_items(&items).unwrap_or(Ty::ANY),
            _ => self.join_items(&items).unwrap_or_else(|odd| self.mixed_items(&items[0], odd)),
        };
        (items.into_iter().map(|item| self.coerce(item, ty)).collect(), ty)
    }

    /// Fails with the first item that does not go with those before it.
    fn join_items<'e>(&mut self, items: &'e [Expr]) -> Result<Ty, &'e Expr> {
        if items.iter().any(|item| self.table.shallow_resolve(item.ty) == Ty::ANY) {
            return Ok(Ty::ANY);
        }
        // Among lambdas, one that has no result sets the signature: the others can drop theirs.
        let leader = items.iter().find(|item| self.is_closure_without_result(item.ty)).unwrap_or(&items[0]);
        let start = self.storable_type(leader.ty, leader.span);
        let joined =
            items.iter().try_fold(start, |ty, item| self.join(ty, item.ty, item.span).ok_or(item))?;
        Ok(self.storable_type(joined, items[0].span))
    }

    fn is_closure_without_result(&self, ty: Ty) -> bool {
        matches!(self.table.kind(ty), TyKind::Closure(function, _) if !self.symbols.functions[function].returns_value)
    }

    fn mixed_items(&mut self, first: &Expr, odd: &Expr) -> Ty {
        let (expected, found) = (self.describe(first.ty), self.describe(odd.ty));
        let help = match first.ty.is_number() && odd.ty.is_number() {
            true => "write every number with a point, as in `1.0`, or use `parseFloat`",
            false => "use a tuple, or declare a type such as `any[]` or `{string: any}`",
        };
        let error = Diagnostic::error(odd.span, format!("a collection cannot mix {expected} and {found}"))
            .label(format!("this is {found}"))
            .secondary(first.span, format!("this is {expected}"));
        self.fail(error.help(help)).ty
    }

    pub(super) fn tuple(&mut self, fields: &'a [ast::Expr], expected: Expectation, span: Span) -> Expr {
        let mut values = Vec::new();
        for (position, field) in fields.iter().enumerate() {
            let expected = expected.of_part(self.table, |kind| match kind {
                TyKind::Tuple(types) if types.len() == fields.len() => Some(types[position]),
                _ => None,
            });
            values.push(self.stored_field(field, expected));
        }
        let ty = self.build_type(TyKind::Tuple(values.iter().map(|value| value.ty).collect()), span);
        Expr::new(ExprKind::Tuple(values), ty, span)
    }

    pub(super) fn stored_field(&mut self, field: &'a ast::Expr, expected: Expectation) -> Expr {
        let value = self.expr_for(field, expected);
        match expected {
            Expectation::HasType(ty) => self.coerce(value, ty),
            _ => self.coerce_to_storable(value),
        }
    }

    /// `target[index]`.
    pub(super) fn index_written(&mut self, target: &'a ast::Expr, index: &'a ast::Expr, span: Span) -> Expr {
        let target = self.expr(target);
        let key = match self.table.kind(target.ty) {
            TyKind::Map(key, _) if self.table.shallow_resolve(key) != Ty::ANY => Some(key),
            _ => None,
        };
        let index = self.expr_for(index, key.into());
        self.index(target, index, span)
    }

    pub(super) fn index(&mut self, target: Expr, index: Expr, span: Span) -> Expr {
        let (index, ty) = match self.table.kind(target.ty) {
            TyKind::Array(element) => (self.coerce(index, Ty::INT), element),
            TyKind::Map(key, value) => (self.coerce(index, key), value),
            TyKind::Any => (self.coerce(index, Ty::ANY), Ty::ANY),
            TyKind::Never => return target,
            TyKind::Optional(_) => {
                let error = self.maybe_none(&target, "only a collection can be indexed");
                return self.fail(error);
            }
            TyKind::Tuple(fields) => return self.index_tuple(target, &fields, index, span),
            TyKind::Unknown(_) | TyKind::Var(_) => return self.undecided([target.ty], span),
            kind => {
                let error =
                    Diagnostic::error(target.span, format!("cannot index {}", self.describe(target.ty)));
                return self.fail(error.help(match kind {
                    TyKind::String => "use `charAt(i)` or `substring(start, end)`",
                    _ if self.table.types.has_fields(self.table.shallow_resolve(target.ty)) => {
                        "a record's fields are read by name: `value.name`"
                    }
                    _ => "only arrays, tuples and maps take `[...]`",
                }));
            }
        };
        Expr::new(ExprKind::Index(Box::new(target), Box::new(index)), ty, span)
    }

    fn index_tuple(&mut self, tuple: Expr, fields: &[Ty], index: Expr, span: Span) -> Expr {
        let literal = if let ExprKind::Int(position) = index.kind { Some(position as usize) } else { None };
        if let Some(position) = literal.filter(|&position| position < fields.len()) {
            return Expr::field(tuple, position, fields[position], span);
        }
        if literal.is_some() || fields.is_empty() {
            let size = count(fields.len(), "element");
            return self.fail(
                Diagnostic::error(index.span, "this position is outside the tuple")
                    .secondary(tuple.span, format!("this has {size}"))
                    .help("positions count from 0"),
            );
        }
        let index = self.coerce(index, Ty::INT);
        if fields.iter().all(|&field| field == fields[0]) {
            return Expr::new(ExprKind::Index(Box::new(tuple), Box::new(index)), fields[0], span);
        }
        let tuple = self.coerce(tuple, Ty::ANY);
        self.index(tuple, index, span)
    }
}
