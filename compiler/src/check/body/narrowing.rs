//! How tests, assignments, calls and the ends of blocks change what is known not to be `none`.
//!
//! Invariant: expressions are checked in the order in which they run, so `self.narrowing` always
//! describes the point that checking has reached.

use std::mem;

use super::{BodyChecker, Expectation};
use crate::check::coerce::Coercion;
use crate::check::hir::{Expr, ExprKind};
use crate::check::narrowing::{Fact, Narrowing, Stability};
use crate::check::symbols::{FunctionId, SymbolId};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, UnaryOp};

/// What a stretch of code may do to variables, if it is not known how much of it runs.
#[derive(Clone, Copy)]
pub(super) struct Effects {
    region: Span,
    runs_script: bool,
}

/// Something that changes the narrowing on every way out of a block.
pub(super) enum Cleanup {
    Defer(Effects),
    /// With what was known before it.
    Timeout(Narrowing),
}

impl<'a> BodyChecker<'_, 'a> {
    /// Checks a `bool`. Goes on with what holds if it is true, and also gives what holds if it is false.
    pub(super) fn condition(&mut self, condition: &'a ast::Expr) -> (Expr, Narrowing) {
        match &condition.kind {
            ast::ExprKind::Group(inner) => self.condition(inner),
            ast::ExprKind::Unary { operator: UnaryOp::Not, operand } => {
                let (operand, if_false) = self.condition(operand);
                let negated =
                    Expr::new(ExprKind::Unary(UnaryOp::Not, Box::new(operand)), Ty::BOOL, condition.span);
                (negated, mem::replace(&mut self.narrowing, if_false))
            }
            &ast::ExprKind::Binary { operator, operator_span, ref left, ref right }
                if operator.is_logical() =>
            {
                let (left, mut decided) = self.condition(left);
                if operator == BinaryOp::Or {
                    mem::swap(&mut self.narrowing, &mut decided);
                }
                let (right, mut if_false) = self.condition(right);
                (if operator == BinaryOp::Or { &mut self.narrowing } else { &mut if_false }).join(decided);
                (self.binary(operator, left, right, operator_span), if_false)
            }
            _ if let Some((operator, tested)) = self.comparison_with_none(condition) => {
                let test = self.test_for_none(operator, tested, condition.span);
                let if_none = self.narrowing.clone();
                if let Some(variable) = self.tested_variable(tested) {
                    self.narrow(variable);
                }
                match operator {
                    BinaryOp::Equal => (test, mem::replace(&mut self.narrowing, if_none)),
                    _ => (test, if_none),
                }
            }
            _ => (self.expr_as(condition, Ty::BOOL), self.narrowing.clone()),
        }
    }

    /// Whether [`Self::condition`] knows more of this expression than its type.
    pub(super) fn is_condition(&self, expr: &'a ast::Expr) -> bool {
        match expr.kind {
            ast::ExprKind::Unary { operator, .. } => operator == UnaryOp::Not,
            ast::ExprKind::Binary { operator, .. } => {
                operator.is_logical() || self.comparison_with_none(expr).is_some()
            }
            _ => false,
        }
    }

    /// A condition that nothing branches on.
    pub(super) fn condition_as_value(&mut self, condition: &'a ast::Expr) -> Expr {
        let (value, if_false) = self.condition(condition);
        self.narrowing.join(if_false);
        value
    }

    /// For `x == none` or `none != x`, the operator and `x`.
    fn comparison_with_none(&self, expr: &'a ast::Expr) -> Option<(BinaryOp, &'a ast::Expr)> {
        let ast::ExprKind::Binary {
            operator: operator @ (BinaryOp::Equal | BinaryOp::NotEqual),
            left,
            right,
            ..
        } = &expr.kind
        else {
            return None;
        };
        let is_none = |expr: &ast::Expr| matches!(&expr.ungrouped().kind, ast::ExprKind::Name(name) if self.symbols.is_none(name));
        let tested = if is_none(right) { left } else { is_none(left).then_some(right)? };
        Some((*operator, tested))
    }

    /// The variable that a test of this expression tells about: the `x` of `x`, and of `(x = next())`.
    pub(super) fn tested_variable(&self, expr: &ast::Expr) -> Option<SymbolId> {
        match &expr.ungrouped().kind {
            ast::ExprKind::Assign { operator: None, target, .. } => self.symbols.named_by(target),
            _ => self.symbols.named_by(expr.ungrouped()),
        }
    }

    /// Checks an operand that is about to be tested for `none`. A variable has its declared type here,
    /// so that a needless test is never an error.
    pub(super) fn declared_value(&mut self, expr: &'a ast::Expr) -> Expr {
        let variable = self.symbols.named_by(expr.ungrouped());
        let Some((variable, fact)) = variable.zip(variable.and_then(|variable| self.narrowing.get(variable)))
        else {
            return self.expr_for(expr, Expectation::None);
        };
        self.set_fact(variable, None);
        let value = self.expr(expr);
        self.set_fact(variable, Some(fact));
        value
    }

    /// From here on, the variable is not `none`.
    pub(super) fn narrow(&mut self, variable: SymbolId) {
        let ty = self.type_of(variable);
        if self.is_optional(ty) || self.table.is_unresolved(ty) {
            self.set_fact(variable, Some(Fact::Present));
        }
    }

    /// What a variable holds once it has been given `value`, which has been coerced to its type.
    pub(super) fn fact_after_storing(&self, value: &Expr) -> Option<Fact> {
        match value.kind {
            ExprKind::Coerce(Coercion::Wrap | Coercion::FromNever, _) => Some(Fact::Present),
            _ => self.table.unknown(value.ty).map(Fact::Undecided),
        }
    }

    pub(super) fn note_assignment(&mut self, variable: SymbolId, fact: Option<Fact>) {
        self.set_fact(variable, fact.filter(|_| self.is_optional(self.type_of(variable))));
    }

    fn set_fact(&mut self, variable: SymbolId, fact: Option<Fact>) {
        self.narrowing.set(variable, self.stability(variable), fact);
    }

    /// A variable from outside is volatile even if only this function assigns it, since a call may lead back here.
    fn stability(&self, variable: SymbolId) -> Stability {
        let symbol = &self.symbols.symbols[variable];
        if !symbol.is_reassigned {
            Stability::Constant
        } else if symbol.is_assigned_elsewhere || symbol.owner != self.frame.function {
            Stability::Volatile
        } else {
            Stability::Local
        }
    }

    /// `value` reads `variable`, or has just assigned it.
    pub(super) fn narrowed(&mut self, variable: SymbolId, value: Expr) -> Expr {
        let Some(fact) = self.narrowing.get(variable) else { return value };
        let TyKind::Optional(present) = self.table.kind(value.ty) else { return value };
        if let Fact::Undecided(reason) = fact {
            return Expr::placeholder(reason, value.span);
        }
        // The rules cannot see everything that sets a shared variable: a later entry of the REPL may, and
        // so may a file that runs again after its first `import` failed.
        let symbol = &self.symbols.symbols[variable];
        let is_checked = self.stability(variable) == Stability::Volatile
            || (symbol.is_top_level && symbol.owner != self.frame.function);
        let span = value.span;
        Expr::new(ExprKind::Unwrap { value: Box::new(value), is_checked }, present, span)
    }

    /// Notes a call, or anything else that may run the script's code.
    pub(super) fn run_script(&mut self) {
        self.script_runs += 1;
        self.narrowing.forget_volatile();
    }

    /// A value that is stored in an `any` is converted to the type of its slot, which may run any default.
    pub(super) fn store_through_any(&mut self) {
        if self.symbols.has_computed_defaults {
            self.run_script();
        }
    }

    /// A conversion runs the defaults of the records that it makes.
    pub(super) fn note_conversion(&mut self, from: Ty, to: Ty) {
        if self.symbols.has_computed_defaults && self.table.resolve(from) != self.table.resolve(to) {
            let (to, types) = (self.table.resolve(to), &*self.table.types);
            let has_defaults = |ty| matches!(*types.kind(ty), TyKind::Declared(id) if types.declarations[id].defaults().next().is_some());
            if types.reachable_from([to]).into_iter().any(has_defaults) {
                self.run_script();
            }
        }
    }

    /// Checks code that may be skipped.
    pub(super) fn perhaps<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let skipped = self.narrowing.clone();
        let checked = check(self);
        self.narrowing.join(skipped);
        checked
    }

    /// Checks the code at `region`, which may be cut short at any point or run at some other time.
    pub(super) fn with_effects<T>(
        &mut self,
        region: Span,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (T, Effects) {
        let runs_before = self.script_runs;
        let checked = check(self);
        (checked, Effects { region, runs_script: self.script_runs > runs_before })
    }

    pub(super) fn after_effects(&self, mut narrowing: Narrowing, effects: Effects) -> Narrowing {
        narrowing.forget_assigned(self.symbols.assigned_within(effects.region));
        if effects.runs_script {
            narrowing.forget_volatile();
        }
        narrowing
    }

    /// What holds once the cleanups from position `first` on have been passed.
    pub(super) fn after_cleanups(&self, first: usize) -> Narrowing {
        self.cleanups[first..].iter().fold(self.narrowing.clone(), |mut narrowing, cleanup| match cleanup {
            Cleanup::Defer(effects) => self.after_effects(narrowing, *effects),
            Cleanup::Timeout(before) => {
                narrowing.join(before.clone());
                narrowing
            }
        })
    }

    /// Hands on what is narrowed here to a function that is written here.
    pub(super) fn bequeath_narrowing(&mut self, function: FunctionId) {
        let (parent, inherited) = (self.frame.instance, self.narrowing.inherited());
        // Through a recursive call, a closure can be called before the round has seen it made.
        if self.round.entered.contains(&(function, parent))
            && self.instances.inherited(parent, function) != inherited
        {
            self.table.retract_assumption();
        }
        self.instances.set_inherited(parent, function, inherited);
    }

    /// Goes to the head of the loop whose repeated part is `region`, and gives what holds there.
    pub(super) fn enter_loop(&mut self, region: Span) -> Narrowing {
        self.narrowing.forget_assigned(self.symbols.assigned_within(region));
        self.narrowing.forget_assigned(self.instances.lost_in_loop(self.frame.instance, region));
        self.narrowing.clone()
    }

    /// Goes back to the loop's head. Whether a loop runs script code depends on types, so a volatile variable
    /// is first assumed to stay narrowed. If it has not, the next round drops it at the head.
    pub(super) fn repeat_loop(&mut self, region: Span, head: &Narrowing) {
        let lost = self.narrowing.lost_since(head);
        if !lost.is_empty() && !self.narrowing.is_unreachable() {
            self.instances.lose_in_loop(self.frame.instance, region, lost);
            self.table.retract_assumption();
        }
    }
}
