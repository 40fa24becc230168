use std::cell::LazyCell;

use crate::check::facts::Shape;
use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::origins::{self, Form};
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind};

pub const RULE: Rule = Rule {
    name: "whole-result",
    summary: "A command's whole result inside a string",
    explanation: "\
Backticks and `run` give `(stdout, stderr, status)`, and a string shows all three, with the brackets and the
commas. Take the part that is meant: `.out`, `.err` or `.status`.",
    example: Example::new("println \"built on ${`hostname`}\";", "println \"built on ${$(hostname)}\";"),
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let has_outcome_type = |expr| context.facts.has_shape(expr, Shape::Outcome);
    // Unless the script builds such tuples itself, their type alone tells that a command gave them.
    let builds_own = LazyCell::new(|| {
        let is_triple = |expr: &&Expr| matches!(&expr.kind, ExprKind::Tuple(fields) if fields.len() == 3);
        context.expressions().filter(is_triple).any(has_outcome_type)
    });
    origins::walk(context, &mut |expr, origins| {
        let joined = match &expr.kind {
            ExprKind::Binary { operator: BinaryOp::Add, left, right, .. } => [Some(&**left), Some(right)],
            ExprKind::Assign { operator: Some(BinaryOp::Add), value, .. } => [Some(&**value), None],
            _ => [None, None],
        };
        for value in expr.interpolated().chain(joined.into_iter().flatten()) {
            let is_result = origins.of(value).is_some_and(|origin| origin.form == Form::Result);
            if is_result || has_outcome_type(value) && !*builds_own {
                warnings.push(warning(context, value));
            }
        }
    });
}

fn warning(context: &Context, value: &Expr) -> Diagnostic {
    let output = match &value.ungrouped().kind {
        ExprKind::Capture(list) => format!("$({})", context.quote(list.span, "...")),
        _ => format!("{}.out", context.quote(value.span, "result")),
    };
    RULE.warn(value.span, "this puts a command's whole result in the text")
        .label("this is (stdout, stderr, status)")
        .help(format!("for the output alone, write `${{{output}}}`"))
}
