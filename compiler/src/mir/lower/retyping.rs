//! Builds a literal in the type that it is about to be converted to, which saves making it twice.
//!
//! In a function that gives `any[]`, `return [left, right];` would make an `any[][]` and then copy that. Nothing else
//! can see a literal, so only an error could tell the difference, and only conversions that cannot fail are moved.

use crate::check::typed::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind, Types};

/// An expression that gives what converting `expr` to `to` would, if a literal within it can be built so.
pub fn retyped(types: &Types, expr: &Expr, to: Ty) -> Option<Expr> {
    let parts = |items: &[Expr], types_wanted: &mut dyn Iterator<Item = Ty>| -> Option<Vec<Expr>> {
        items.iter().zip(types_wanted).map(|(item, ty)| part(types, item, ty)).collect()
    };
    let kind = match (&expr.kind, types.kind(to)) {
        (_, TyKind::Any) => return None,
        (ExprKind::Array(items), &TyKind::Array(element)) => {
            ExprKind::Array(parts(items, &mut std::iter::repeat(element))?)
        }
        (ExprKind::Tuple(fields), TyKind::Tuple(wanted))
            if matches!(types.kind(expr.ty), TyKind::Tuple(_)) && fields.len() == wanted.len() =>
        {
            ExprKind::Tuple(parts(fields, &mut wanted.iter().copied())?)
        }
        (ExprKind::Map(entries), &TyKind::Map(key, value)) if types.kind(expr.ty).parts()[0] == key => {
            let entry = |(key, item): &(Expr, Expr)| Some((key.clone(), part(types, item, value)?));
            ExprKind::Map(entries.iter().map(entry).collect::<Option<_>>()?)
        }
        (ExprKind::Conditional(choice), _) => {
            let [condition, then, otherwise] = &**choice;
            ExprKind::Conditional(Box::new([
                condition.clone(),
                part(types, then, to)?,
                part(types, otherwise, to)?,
            ]))
        }
        (ExprKind::Convert(inner), _) => return retyped(types, &retyped(types, inner, expr.ty)?, to),
        _ => return None,
    };
    Some(Expr::new(kind, to, expr.span))
}

fn part(types: &Types, item: &Expr, to: Ty) -> Option<Expr> {
    match to {
        _ if item.ty == to => Some(item.clone()),
        Ty::ANY => Some(Expr::new(ExprKind::Convert(Box::new(item.clone())), to, item.span)),
        _ => retyped(types, item, to),
    }
}
