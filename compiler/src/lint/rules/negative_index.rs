use crate::check::facts::Shape;
use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::{Expr, ExprKind, UnaryOp};

pub const RULE: Rule = Rule {
    name: "negative-index",
    summary: "A negative position in an array or a string",
    explanation: "\
Positions never count from the end, so a negative one is an error whenever it is reached. That also holds for
`charAt`, `byteAt`, `substring`, `slice`, `insert` and `removeAt`. A map may have negative keys.",
    example: Example::new(
        "parts = \"a.tar.gz\".split(\".\");\nprintln parts[-1];",
        "parts = \"a.tar.gz\".split(\".\");\nprintln parts[parts.length() - 1];",
    ),
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for expr in context.expressions() {
        let mut check_position = |whole: &Expr, position: &Expr| {
            if let Some(distance) = negated(position)
                && !context.facts.has_shape(whole, Shape::Map)
            {
                let help = format!(
                    "to count from the end, write `{}.length() - {distance}`",
                    context.quote(whole.span, "items")
                );
                warnings
                    .push(RULE.warn(position.span, "a negative position is always out of range").help(help));
            }
        };
        if let ExprKind::Index { target, index } = &expr.kind {
            check_position(target, index);
        } else if let Some(call) =
            context.call_of(expr, &["byteAt", "charAt", "insert", "removeAt", "slice", "substring"])
            && let Some(whole) = call.first_argument()
        {
            let positions = if call.name.text == "insert" { 1 } else { 2 };
            call.arguments().skip(1).take(positions).for_each(|position| check_position(whole, position));
        }
    }
}

/// The `n` of a literal `-n`.
fn negated(expr: &Expr) -> Option<u64> {
    match &expr.ungrouped().kind {
        &ExprKind::Int(value @ ..0) => Some(value.unsigned_abs()),
        ExprKind::Unary { operator: UnaryOp::Negate, operand }
            if let ExprKind::Int(value @ 1..) = operand.kind =>
        {
            Some(value.unsigned_abs())
        }
        _ => None,
    }
}
