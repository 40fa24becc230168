//! Arrays, tuples and maps: their literals, and indexing.

use super::holes::{Origin, Role};
use super::symbols::NodeKey;
use super::typed::{Expr, ExprKind};
use super::types::{Ty, TyKind};
use super::{Checker, count};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

/// What the place that a literal is headed for says of one of its parts.
#[derive(Clone, Copy)]
enum Guide {
    Nothing,
    /// The literal is headed for an `any`, so its items may differ.
    MayBeMixed,
    Exactly(Ty),
}

impl Guide {
    fn hint(self) -> Option<Ty> {
        match self {
            Self::Nothing => None,
            Self::MayBeMixed => Some(Ty::ANY),
            Self::Exactly(ty) => Some(ty),
        }
    }
}

impl<'a> Checker<'a> {
    /// `part` picks the part out of a hint of the right kind.
    fn guide(&self, hint: Option<Ty>, part: impl FnOnce(TyKind) -> Option<Ty>) -> Guide {
        match hint.map(|hint| self.kind(hint)) {
            Some(TyKind::Any) => Guide::MayBeMixed,
            kind => {
                kind.and_then(part).filter(|&ty| !self.is_open(ty)).map_or(Guide::Nothing, Guide::Exactly)
            }
        }
    }

    pub(super) fn array(&mut self, literal: &'a ast::Expr, items: &'a [ast::Expr], hint: Option<Ty>) -> Expr {
        let guide =
            self.guide(hint, |kind| if let TyKind::Array(element) = kind { Some(element) } else { None });
        let items = items.iter().map(|item| self.expr_for(item, guide.hint())).collect();
        let (items, element) = self.uniform(items, guide, literal, 0);
        let ty = self.build_type(TyKind::Array(element), literal.span);
        Expr::new(ExprKind::Array(items), ty, literal.span)
    }

    pub(super) fn map(
        &mut self,
        literal: &'a ast::Expr,
        entries: &'a [(ast::Expr, ast::Expr)],
        hint: Option<Ty>,
    ) -> Expr {
        let key_guide =
            self.guide(hint, |kind| if let TyKind::Map(key, _) = kind { Some(key) } else { None });
        let value_guide =
            self.guide(hint, |kind| if let TyKind::Map(_, value) = kind { Some(value) } else { None });
        let (keys, values) = entries
            .iter()
            .map(|(key, value)| (self.expr(key), self.expr_for(value, value_guide.hint())))
            .unzip();
        let (keys, key) = self.uniform(keys, key_guide, literal, 0);
        let (values, value) = self.uniform(values, value_guide, literal, 1);
        let key = self.map_key(key, keys.first().map_or(literal.span, |first| first.span));
        let ty = self.build_type(TyKind::Map(key, value), literal.span);
        Expr::new(ExprKind::Map(keys.into_iter().zip(values).collect()), ty, literal.span)
    }

    /// Gives all the items one type. With no items, that type is the literal's `part`th hole.
    fn uniform(
        &mut self,
        items: Vec<Expr>,
        guide: Guide,
        literal: &ast::Expr,
        part: usize,
    ) -> (Vec<Expr>, Ty) {
        let ty = match (guide, items.first()) {
            (Guide::Exactly(ty), _) => ty,
            (Guide::MayBeMixed, None) => Ty::ANY,
            (Guide::Nothing, None) => {
                let hole = self.hole(Origin::Node(NodeKey::of(literal)), part, Role::Other);
                self.complete(hole)
            }
            _ if items.iter().any(|item| self.head(item.ty) == Ty::ANY) => Ty::ANY,
            (_, Some(first)) => {
                // Among lambdas, one that has no result sets the signature: the others can drop theirs.
                let leader = items.iter().find(|item| self.is_action(item.ty)).unwrap_or(first);
                let start = self.storable(leader.ty, leader.span);
                let joined =
                    items.iter().try_fold(start, |ty, item| self.join(ty, item.ty, item.span).ok_or(item));
                match (joined, guide) {
                    (Ok(ty), _) => self.storable(ty, first.span),
                    (Err(_), Guide::MayBeMixed) => Ty::ANY,
                    (Err(odd), _) => {
                        let (expected, found) = (self.describe(first.ty), self.describe(odd.ty));
                        let advice = (first.ty.is_number() && odd.ty.is_number())
                            .then_some("write every number with a point, as in `1.0`, or use `parseFloat`");
                        let error =
                            Diagnostic::error(
                                odd.span,
                                format!("a collection cannot mix {expected} and {found}"),
                            )
                            .label(format!("this is {found}"))
                            .secondary(first.span, format!("this is {expected}"))
                            .help(advice.unwrap_or(
                                "use a tuple, or declare a type such as `any[]` or `{string: any}`",
                            ));
                        self.fail(error).ty
                    }
                }
            }
        };
        (items.into_iter().map(|item| self.coerce(item, ty)).collect(), ty)
    }

    fn is_action(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), TyKind::Closure(function, _) if !self.program.symbols.functions[function].returns_value)
    }

    pub(super) fn tuple(&mut self, fields: &'a [ast::Expr], hint: Option<Ty>, span: Span) -> Expr {
        let mut values = Vec::new();
        for (position, field) in fields.iter().enumerate() {
            let guide = self.guide(hint, |kind| match kind {
                TyKind::Tuple(wanted) if wanted.len() == fields.len() => Some(wanted[position]),
                _ => None,
            });
            let value = self.expr_for(field, guide.hint());
            values.push(match guide {
                Guide::Exactly(ty) => self.coerce(value, ty),
                _ => self.as_storable(value),
            });
        }
        let ty = self.build_type(TyKind::Tuple(values.iter().map(|value| value.ty).collect()), span);
        Expr::new(ExprKind::Tuple(values), ty, span)
    }

    pub(super) fn index(&mut self, target: Expr, index: Expr, span: Span) -> Expr {
        let (index, ty) = match self.kind(target.ty) {
            TyKind::Array(element) => (self.coerce(index, Ty::INT), element),
            TyKind::Map(key, value) => (self.coerce(index, key), value),
            TyKind::Any => (self.coerce(index, Ty::ANY), Ty::ANY),
            TyKind::Tuple(fields) => return self.index_tuple(target, &fields, index, span),
            TyKind::Unknown | TyKind::Hole(_) => return Expr::unknown(span),
            kind => {
                let error =
                    Diagnostic::error(target.span, format!("cannot index {}", self.describe(target.ty)));
                return self.fail(error.help(match kind {
                    TyKind::String => "use `charAt(i)` or `substring(start, end)`",
                    _ => "only arrays, tuples and maps take `[...]`",
                }));
            }
        };
        Expr::new(ExprKind::Index(Box::new(target), Box::new(index)), ty, span)
    }

    fn index_tuple(&mut self, tuple: Expr, fields: &[Ty], index: Expr, span: Span) -> Expr {
        let literal = if let ExprKind::Int(position) = index.kind { Some(position as usize) } else { None };
        if let Some(position) = literal.filter(|&position| position < fields.len()) {
            return Expr::new(ExprKind::Field(Box::new(tuple), position), fields[position], span);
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
            self.program.usage.indexed_tuples.insert(tuple.ty);
            return Expr::new(ExprKind::Index(Box::new(tuple), Box::new(index)), fields[0], span);
        }
        let tuple = self.coerce(tuple, Ty::ANY);
        self.index(tuple, index, span)
    }
}
