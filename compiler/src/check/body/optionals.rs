//! `== none`, `??` and `?.`.

use super::{BodyChecker, Expectation};
use crate::check::hir::{Expr, ExprKind};
use crate::check::narrowing::Narrowing;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, UnaryOp};

/// A value that has been saved, so that it can be tested for `none` and then used.
struct Tested {
    steps: Vec<Expr>,
    is_some: Expr,
    present: Expr,
}

/// One `?.` of the chain that is being checked.
pub(super) struct Link {
    steps: Vec<Expr>,
    is_some: Expr,
    /// What holds if the rest of the chain is skipped.
    if_none: Narrowing,
}

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn is_optional(&self, ty: Ty) -> bool {
        matches!(self.table.types.kind(self.table.shallow_resolve(ty)), TyKind::Optional(_))
    }

    pub(super) fn can_be_none(&self, ty: Ty) -> bool {
        self.is_optional(ty) || self.table.shallow_resolve(ty) == Ty::ANY
    }

    /// `tested == none`, or `!=`.
    pub(super) fn test_for_none(&mut self, operator: BinaryOp, tested: &'a ast::Expr, span: Span) -> Expr {
        let value = self.declared_value(tested);
        let is_some = match self.can_be_none(value.ty) {
            true => Expr::is_some(value, span),
            false => Expr::after(vec![value], Expr::bool(true, span)),
        };
        match operator {
            BinaryOp::Equal => Expr::new(ExprKind::Unary(UnaryOp::Not, Box::new(is_some)), Ty::BOOL, span),
            _ => is_some,
        }
    }

    /// Gives the value back if it cannot be `none`.
    fn save_for_test(&mut self, value: Expr) -> Result<Tested, Expr> {
        if !self.can_be_none(value.ty) {
            return Err(value);
        }
        let (span, mut steps) = (value.span, Vec::new());
        let saved = self.bind_temporary(value, &mut steps);
        let is_some = Expr::is_some(saved.clone(), span);
        let present = match self.table.kind(saved.ty) {
            TyKind::Optional(ty) => {
                Expr::new(ExprKind::Unwrap { value: Box::new(saved), is_checked: false }, ty, span)
            }
            _ => saved,
        };
        Ok(Tested { steps, is_some, present })
    }

    /// `value ?? fallback`.
    pub(super) fn coalesce(
        &mut self,
        value: &'a ast::Expr,
        fallback: &'a ast::Expr,
        expected: Expectation,
        span: Span,
    ) -> Expr {
        let mut value = self.declared_value(value);
        if let ExprKind::Substitution(_) = value.kind {
            value.ty = self.table.types.intern(TyKind::Optional(Ty::STRING));
        }
        let tested = self.save_for_test(value);
        let (Ok(Tested { present, .. }) | Err(present)) = &tested;
        let is_guide = !self.table.is_unresolved(present.ty)
            && !matches!(self.table.kind(present.ty), TyKind::Never | TyKind::Closure(..));
        let of_fallback = match expected.shared_by_branches(self.table) {
            None if is_guide => Expectation::HasType(self.table.types.intern(TyKind::Optional(present.ty))),
            _ => expected,
        };
        let fallback = self.perhaps(|this| this.branch_value(fallback, of_fallback));
        if let Err(value) = &tested
            && self.table.is_unresolved(value.ty)
        {
            return self.undecided([value.ty], span);
        }
        let Some(ty) = self
            .common_type(expected, &[present.ty, fallback.ty], span)
            .or_else(|| self.join(present.ty, fallback.ty, span))
        else {
            let error = self.wrong_fallback(present, &fallback);
            return self.fail(error);
        };
        match tested {
            Ok(Tested { steps, is_some, present }) => {
                let (present, fallback) = (self.coerce(present, ty), self.coerce(fallback, ty));
                Expr::after(steps, Expr::conditional(is_some, present, fallback, ty, span))
            }
            // As in a generic function that is given a value where others give `none`.
            Err(value) => value,
        }
    }

    fn wrong_fallback(&mut self, present: &Expr, fallback: &Expr) -> Diagnostic {
        let (expected, found) = (self.describe(present.ty), self.describe(fallback.ty));
        let help = match self.table.shallow_resolve(fallback.ty) {
            Ty::VOID => Some("give a value, or leave with `throw`, `return`, `break`, `continue` or `exit`"),
            _ => self.conversion_advice(fallback, present.ty),
        };
        let error = Diagnostic::error(fallback.span, "the two sides of `??` have different types")
            .label(format!("this is {found}"))
            .secondary(present.span, format!("this is {expected}, unless it is `none`"));
        Diagnostic { help: help.map(Into::into), ..error }
    }

    /// A chain with a `?.` in it. What stands before each is evaluated first, and decides whether the rest is.
    pub(super) fn optional_chain(&mut self, chain: &'a ast::Expr, span: Span) -> Expr {
        let first = self.links.len();
        let value = self.expr(chain);
        let links = self.links.split_off(first);
        if links.is_empty() {
            return value;
        }
        links.iter().for_each(|link| self.narrowing.join(link.if_none.clone()));
        let types = links.iter().map(|link| link.is_some.ty).chain([value.ty]);
        if types.clone().any(|ty| self.table.shallow_resolve(ty).is_unknown()) {
            return self.undecided(types, span);
        }
        let ty = self.join(Ty::NONE, value.ty, span).expect("every type has an optional form");
        let value = self.coerce(value, ty);
        links.into_iter().rev().fold(value, |rest, Link { steps, is_some, .. }| {
            let none = self.coerce(Expr::none(span), ty);
            Expr::after(steps, Expr::conditional(is_some, rest, none, ty, span))
        })
    }

    /// What stands before a `?.`, as the rest of the chain sees it.
    pub(super) fn link(&mut self, target: &'a ast::Expr) -> Expr {
        let value = self.declared_value(target);
        let Tested { steps, is_some, present } = match self.save_for_test(value) {
            Ok(tested) => tested,
            Err(value) if self.table.is_unresolved(value.ty) => {
                let undecided = self.undecided([value.ty], value.span);
                Tested { steps: Vec::new(), is_some: undecided.clone(), present: undecided }
            }
            Err(value) => return value,
        };
        self.links.push(Link { steps, is_some, if_none: self.narrowing.clone() });
        present
    }

    /// The error for a `T?` that stands where only a `T` will do. `need` finishes the sentence "this is
    /// int?, but ...".
    pub(super) fn maybe_none(&mut self, value: &Expr, need: &str) -> Diagnostic {
        let label = format!("this is {}, but {need}", self.display(value.ty));
        let Some(variable) = value.named_variable() else {
            let help = "give a fallback with `?? value`, or leave with `?? throw \"why\"`; \
                        to test it with `!= none`, put it in a variable first";
            return Diagnostic::error(value.span, "this value may be `none`").label(label).help(help);
        };
        let symbol = &self.symbols.symbols[variable];
        let name = &symbol.name.text;
        let test = match symbol.is_reassigned && symbol.owner != self.frame.function {
            true => {
                format!("copy it to a variable of this function and test that, since `{name}` is reassigned")
            }
            false if symbol.is_assigned_elsewhere => {
                format!(
                    "test `{name} != none` with no call between the test and the use, since a function assigns it"
                )
            }
            false => format!("test `{name} != none` first"),
        };
        Diagnostic::error(value.span, format!("`{name}` may be `none`")).label(label).help(format!(
            "give a fallback with `{name} ?? value`, leave with `{name} ?? throw \"why\"`, or {test}"
        ))
    }

    /// Reports the first of `operands` that is optional, if any is.
    pub(super) fn refuse_optional<'e>(
        &mut self,
        operands: impl IntoIterator<Item = &'e Expr>,
        need: impl FnOnce() -> String,
    ) -> Option<Expr> {
        let optional = operands.into_iter().find(|operand| self.is_optional(operand.ty))?;
        let error = self.maybe_none(optional, &need());
        Some(self.fail(error))
    }
}
