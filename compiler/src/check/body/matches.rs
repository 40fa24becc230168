//! `match`: its arms, the type of its result, and whether it covers every value.

use std::mem;

use super::patterns::{Gathered, Position};
use super::{BodyChecker, Expectation};
use crate::check::hir::{Arm, Block, Expr, ExprKind, Match, Stmt};
use crate::check::matching::usefulness::{self, Coverage, TooComplex};
use crate::check::matching::{Constructor, Pattern, PatternKind};
use crate::check::narrowing::Narrowing;
use crate::check::typed::Variable;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

/// For how many of an arm's variables, and of how many arms above it, we ask whether `none` has been dealt with.
const MOST_CONSULTED: usize = 50;

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn match_statement(&mut self, written: &'a ast::Match) -> Stmt {
        Stmt::Match(Box::new(self.match_arms(written, |this, body| {
            this.block(body.statement().expect("the arms of a statement are statements"))
        })))
    }

    pub(super) fn match_expression(
        &mut self,
        written: &'a ast::Match,
        expected: Expectation,
        span: Span,
    ) -> Expr {
        let mut choice = self.match_arms(written, |this, body| match body {
            ast::Body::Expr(value) => this.branch_value(value, expected),
            ast::Body::Stmt(_) => unreachable!("the arms of an expression are expressions"),
        });
        let results = Vec::from_iter(choice.arms.iter().map(|arm| arm.body.ty));
        let ty = self
            .common_type(expected, &results, span)
            .unwrap_or_else(|| self.join_arms(&mut choice.arms, written, span));
        for arm in &mut choice.arms {
            let value = mem::replace(&mut arm.body, Expr::void(span));
            arm.body = self.coerce(value, ty);
        }
        Expr::new(ExprKind::Match(Box::new(choice)), ty, span)
    }

    /// The one type that all the results can take. A result that cannot is reported, and replaced.
    fn join_arms(&mut self, arms: &mut [Arm<Expr>], written: &ast::Match, span: Span) -> Ty {
        let (mut ty, mut decided_at) = (Ty::NEVER, span);
        for (Arm { body: value, .. }, arm) in arms.iter_mut().zip(&written.arms) {
            if ty == Ty::NEVER || ty.is_unknown() {
                decided_at = value.span;
            }
            if let Some(joined) = self.join(ty, value.ty, span) {
                ty = joined;
                continue;
            }
            let is_block = |arm: &ast::Arm| matches!(&arm.body, ast::Body::Expr(value) if value.is_block());
            let help = if is_block(arm)
                || written.arms.iter().any(|arm| arm.body.span() == decided_at && is_block(arm))
            {
                "a block gives no value: end it with `return`, `throw`, `break` or `continue`, or write an expression"
            } else {
                self.conversion_advice(value, ty)
                    .unwrap_or("give every arm one type, or declare the result as `any`")
            };
            let (earlier, found) = (self.describe(ty), self.describe(value.ty));
            *value = self.fail(
                Diagnostic::error(value.span, "the arms of this `match` have different types")
                    .label(format!("this is {found}"))
                    .secondary(decided_at, format!("this is {earlier}"))
                    .help(help),
            );
        }
        ty
    }

    fn match_arms<B>(
        &mut self,
        written: &'a ast::Match,
        mut body: impl FnMut(&mut Self, &'a ast::Body) -> B,
    ) -> Match<B> {
        let subject = self.expr(&written.subject);
        let is_list = matches!(written.subject.kind, ast::ExprKind::Tuple(_));
        let position = if is_list { Position::Subjects } else { Position::Subject };
        let mut gathered =
            Gathered { is_incomplete: self.table.is_unresolved(subject.ty), ..Gathered::default() };
        let (mut arms, mut after) = (Vec::new(), Narrowing::unreachable());
        for arm in &written.arms {
            let mut pattern = self.pattern(&arm.pattern, subject.ty, position, &mut gathered);
            if gathered.has_none && !gathered.is_incomplete {
                self.unwrap_present_fields(&mut pattern, &arms, &mut gathered);
            }
            let mut if_missed = self.narrowing.clone();
            let bindings = self.bind_pattern_variables(&mut gathered);
            let guard = arm.guard.as_ref().map(|guard| {
                let (guard, if_false) = self.condition(guard);
                if pattern.is_irrefutable() {
                    if_missed.mark_unreachable();
                }
                if_missed.join(if_false);
                guard
            });
            let body = body(self, &arm.body);
            arms.push(Arm { pattern, bindings, guard, body, is_reachable: !subject.is_never() });
            after.join(mem::replace(&mut self.narrowing, if_missed));
        }
        self.narrowing.mark_unreachable();
        self.narrowing.join(after);
        if !gathered.is_incomplete && !subject.is_never() {
            // An arm for `none` is no mistake where the value is optional in other instances, or was until it was narrowed.
            let is_excused = gathered.depends_on_optionality
                && (self.symbols.is_within_generic(self.frame.function) || is_narrowed(&subject));
            self.check_coverage(written, &mut arms, subject.ty, is_excused);
        }
        Match { subject, arms, comparisons: gathered.comparisons, span: written.head }
    }

    fn bind_pattern_variables(&mut self, gathered: &mut Gathered) -> Block {
        let bindings = gathered.bindings.drain(..).map(|(symbol, (temporary, ty))| {
            let name = self.symbols.symbols[symbol].name;
            Stmt::Expr(self.bind(name, Expr::new(ExprKind::Variable(temporary), ty, name.span)))
        });
        bindings.collect()
    }

    /// After an arm `Node(none)`, gives the `next` of `Node(next)` the type `T` in place of `T?`.
    fn unwrap_present_fields<B>(&mut self, pattern: &mut Pattern, above: &[Arm<B>], gathered: &mut Gathered) {
        for (temporary, ty) in gathered.bindings.values_mut().take(MOST_CONSULTED) {
            let TyKind::Optional(present) = self.table.kind(*ty) else { continue };
            let mut with_none = pattern.clone();
            let Some(field) = binding_of(&mut with_none, *temporary) else { continue };
            field.kind = PatternKind::Constructed(Constructor::None, Vec::new());
            let mut arms: Vec<_> =
                above[above.len().saturating_sub(MOST_CONSULTED)..].iter().map(row).collect();
            arms.push(usefulness::Arm { pattern: &with_none, has_guard: false });
            let is_taken = |coverage: Coverage| coverage.is_reachable.last() == Some(&false);
            if usefulness::coverage(self.table.types, &arms).is_ok_and(is_taken)
                && let Some(field) = binding_of(pattern, *temporary)
            {
                let inner = Pattern { kind: PatternKind::Binding(*temporary), ty: present };
                field.kind = PatternKind::Constructed(Constructor::Some, vec![inner]);
                *ty = present;
            }
        }
    }

    fn check_coverage<B>(&mut self, written: &ast::Match, arms: &mut [Arm<B>], ty: Ty, is_excused: bool) {
        let rows: Vec<_> = arms.iter().map(row).collect();
        let error = match usefulness::coverage(self.table.types, &rows) {
            Err(TooComplex) => {
                Diagnostic::error(written.head, "this `match` has too many combinations to check")
                    .help("test fewer values at once, with a `match` within a `match`")
            }
            Ok(Coverage { witnesses, .. }) if !witnesses.is_empty() => {
                self.missed_values(written, &witnesses, ty)
            }
            Ok(Coverage { is_reachable, .. }) => {
                for ((arm, written), is_reachable) in arms.iter_mut().zip(&written.arms).zip(is_reachable) {
                    arm.is_reachable = is_reachable;
                    *self.round.reachable_arms.entry(written.span).or_default() |= is_reachable || is_excused;
                }
                return;
            }
        };
        self.report(error);
    }

    fn missed_values(&mut self, written: &ast::Match, witnesses: &[String], ty: Ty) -> Diagnostic {
        let (missed, mut help) = match witnesses {
            [only] if only == "_" => {
                (format!("every value of type {}", self.describe(ty)), "end it with `_ -> ...`".to_owned())
            }
            [only] => (format!("`{only}`"), "add an arm for it, or end with `_ -> ...`".to_owned()),
            [first @ .., last] => (
                format!("`{}` or `{last}`", first.join("`, `")),
                "add arms for them, or end with `_ -> ...`".to_owned(),
            ),
            [] => unreachable!("some value is missed"),
        };
        if written.arms.iter().any(|arm| arm.guard.is_some()) {
            help += "; an arm with a guard covers nothing";
        }
        Diagnostic::error(written.head, format!("this `match` does not cover {missed}")).help(help)
    }
}

fn is_narrowed(subject: &Expr) -> bool {
    match &subject.kind {
        ExprKind::Tuple(subjects) => subjects.iter().any(is_narrowed),
        kind => matches!(kind, ExprKind::Unwrap { .. }),
    }
}

fn row<B>(arm: &Arm<B>) -> usefulness::Arm<'_> {
    usefulness::Arm { pattern: &arm.pattern, has_guard: arm.guard.is_some() }
}

/// The part of `pattern` that binds `variable`, unless that is within an or-pattern.
fn binding_of(pattern: &mut Pattern, variable: Variable) -> Option<&mut Pattern> {
    if matches!(pattern.kind, PatternKind::Binding(bound) if bound == variable) {
        return Some(pattern);
    }
    let PatternKind::Constructed(_, fields) = &mut pattern.kind else { return None };
    fields.iter_mut().find_map(|field| binding_of(field, variable))
}
