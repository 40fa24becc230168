//! `(a, b) = value`, for a tuple, a record, an array or an `any`.

use super::BodyChecker;
use crate::check::hir::{Expr, Requirement};
use crate::check::report::count;
use crate::check::types::TyKind;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn unpack(&mut self, names: &'a [ast::Name], value: Expr) -> Expr {
        let (mut steps, span) = (Vec::new(), value.span);
        let value = self.unpackable(value, names.len(), &mut steps);
        for (position, name) in names.iter().enumerate().filter(|(_, name)| name.text != "_") {
            let element = self.unpacked(value.clone(), position, name.span);
            steps.push(self.bind(name, element));
        }
        Expr::after(steps, Expr::void(span))
    }

    /// `(xs[0], xs[1]) = value`. All is read before anything is stored, since it may be `xs` itself.
    pub(super) fn unpack_into(&mut self, targets: &'a [ast::Expr], value: Expr) -> Expr {
        let (mut steps, span) = (Vec::new(), value.span);
        let value = self.unpackable(value, targets.len(), &mut steps);
        let mut stores = Vec::new();
        for (position, target) in targets.iter().enumerate() {
            let element = self.unpacked(value.clone(), position, target.span);
            let element = self.bind_temporary(element, &mut steps);
            stores.push(match &target.kind {
                ast::ExprKind::Name(name) => self.bind(name, element),
                _ => {
                    let place = self.place(target);
                    self.store(place, element)
                }
            });
        }
        steps.extend(stores);
        Expr::after(steps, Expr::void(span))
    }

    fn unpacked(&mut self, value: Expr, position: usize, span: Span) -> Expr {
        match self.table.types.named_fields(self.table.shallow_resolve(value.ty)).get(position) {
            Some(&(_, ty)) => Expr::field(value, position, ty, span),
            None => self.index(value, Expr::int(position as i64, span), span),
        }
    }

    /// Saves a value, and makes sure that it has `length` elements.
    fn unpackable(&mut self, value: Expr, length: usize, steps: &mut Vec<Expr>) -> Expr {
        let span = value.span;
        if let Some(failed) = self.refuse_optional([&value], || "unpacking needs a value".into()) {
            return failed;
        }
        let mut value = self.bind_temporary(value, steps);
        let ty = self.table.shallow_resolve(value.ty);
        match self.table.kind(ty) {
            _ if self.table.types.has_fields(ty) && self.table.types.fields(ty).len() == length => {}
            TyKind::Array(_) | TyKind::Any => {
                steps.push(Expr::require(Requirement::HasLength(length), value.clone()));
            }
            TyKind::Unknown(_) | TyKind::Var(_) | TyKind::Never => {}
            _ => {
                let message =
                    format!("cannot unpack {} into {}", self.describe(value.ty), count(length, "name"));
                value = self
                    .fail(Diagnostic::error(span, message).help("give each element a name; `_` skips one"));
            }
        }
        value
    }
}
