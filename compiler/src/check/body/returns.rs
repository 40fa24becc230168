//! `return`, and the result that follows from all of a body's returns.

use std::mem;

use super::BodyChecker;
use crate::check::flow;
use crate::check::hir::{Block, Expr, Jump, Stmt};
use crate::check::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn return_written(&mut self, value: Option<&'a ast::Expr>, span: Span) -> Expr {
        let value =
            value.map_or(Expr::void(span), |value| self.expr_for(value, self.frame.expected_result.into()));
        self.return_value(value)
    }

    /// Where no result is expected, a lambda may end in a call or an assignment that has one.
    pub(super) fn lambda_result(&mut self, result: &'a ast::Expr) -> Expr {
        use ast::ExprKind::{Assign, Call, MethodCall, OptionalChain, Step};
        let expected = self.frame.expected_result;
        let value = self.expr_for(result, expected.into());
        match result.kind {
            Assign { .. } | Step { .. } | Call { .. } | MethodCall { .. } | OptionalChain(_)
                if expected == Some(Ty::VOID) =>
            {
                value
            }
            _ => self.return_value(value),
        }
    }

    pub(super) fn return_value(&mut self, value: Expr) -> Expr {
        let span = value.span;
        let value = match self.frame.expected_result {
            Some(expected) => {
                self.try_coerce(value, expected).unwrap_or_else(|value| self.wrong_result(&value, expected))
            }
            None => value,
        };
        self.returned.push(value);
        Expr::jump(Jump::Return(self.returned.len() - 1), span)
    }

    fn wrong_result(&mut self, value: &Expr, expected: Ty) -> Expr {
        let mut error = self.mismatch(value, expected);
        let declared = self.symbols.functions[self.frame.function].declared_result();
        if self.instances[self.frame.instance].key.expected_result != declared {
            let remark = format!("a function that gives {} is needed here", self.display(expected));
            error = error.secondary(self.frame.call, remark);
        }
        Expr { ty: expected, ..self.fail(error) }
    }

    /// The type of the result, which every path through `body` has to give.
    pub(super) fn settle_result(&mut self, body: &Block) -> Ty {
        let span = self.symbols.functions[self.frame.function].span;
        let result = self.frame.expected_result.unwrap_or_else(|| self.join_returns(span));
        let resolved = self.table.shallow_resolve(result);
        if resolved != Ty::VOID && !resolved.is_unknown() && self.can_finish(body) {
            let message = format!("this function must return {} on every path", self.describe(result));
            self.report(
                Diagnostic::error(span, message)
                    .label("it can reach its end")
                    .help("add a `return` at the end"),
            );
        }
        result
    }

    pub(super) fn can_finish(&self, block: &[Stmt]) -> bool {
        flow::can_finish(block, &|callee| self.round.never_returns(callee))
    }

    pub(super) fn diverges(&self, value: &Expr) -> bool {
        flow::diverges(value, &|callee| self.round.never_returns(callee))
    }

    /// Finds the one type that all the returned values can take, and coerces them to it.
    fn join_returns(&mut self, function: Span) -> Ty {
        let mut returned = mem::take(&mut self.returned);
        if returned.is_empty() {
            // Its `return` lies in code that has been reported, and not checked.
            return Ty::ERROR;
        }
        let has_any = returned.iter().any(|value| self.table.shallow_resolve(value.ty) == Ty::ANY);
        let (mut result, mut decided_at) = (if has_any { Ty::ANY } else { Ty::NEVER }, function);
        let mut has_conflict = false;
        for value in &mut returned {
            if result.is_unknown() || [Ty::NEVER, Ty::NONE].contains(&result) {
                decided_at = value.span;
            }
            if let Some(joined) = self.join(result, value.ty, function) {
                result = joined;
                continue;
            }
            has_conflict = true;
            let (earlier, found) = (self.describe(result), self.describe(value.ty));
            *value = self.fail(
                Diagnostic::error(value.span, format!("this function returns both {earlier} and {found}"))
                    .label(format!("this is {found}"))
                    .secondary(decided_at, format!("this is {earlier}"))
                    .help("return one type on every path, or declare the result as `any`"),
            );
        }
        self.returned = returned.into_iter().map(|value| self.coerce(value, result)).collect();
        // A recursive call may have led to the other type, and the two would take turns from round to round.
        let former = self.instances[self.frame.instance].result;
        if has_conflict && !former.is_unknown() { former } else { result }
    }
}
