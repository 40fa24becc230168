use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::{BinaryOp, Expr, ExprKind};

pub const RULE: Rule = Rule {
    name: "never-none",
    summary: "`??` or `== none` on a value that is not optional",
    explanation: "\
The test always gives the same answer. `map[key]` and `items[i]` fail where the entry is missing, and never give
`none`; `get` does. There is no warning in a generic function, whose other callers may pass an optional value.",
    example: Example::new(
        "ports = {\"ssh\": 22};\nprintln ports[\"ftp\"] ?? 21;",
        "ports = {\"ssh\": 22};\nprintln ports.get(\"ftp\") ?? 21;",
    ),
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let is_none = |expr: &Expr| {
        matches!(&expr.ungrouped().kind, ExprKind::Name(name) if name.text == "none")
            && context.binding(expr).is_none()
    };
    for expr in context.expressions() {
        let (value, operator) = match &expr.kind {
            // There `??` tests whether the command failed.
            ExprKind::Coalesce { value, .. }
                if matches!(value.ungrouped().kind, ExprKind::Substitution(_)) =>
            {
                continue;
            }
            ExprKind::Coalesce { value, operator_span, .. } => (value, operator_span),
            ExprKind::Binary {
                operator: BinaryOp::Equal | BinaryOp::NotEqual,
                operator_span,
                left,
                right,
            } => match (is_none(left), is_none(right)) {
                (false, true) => (left, operator_span),
                (true, false) => (right, operator_span),
                _ => continue,
            },
            _ => continue,
        };
        if let Some(ty) = context.facts.type_without_none(value.ungrouped()) {
            let warning = RULE.warn(*operator, "this tests for `none` in a value that is never `none`");
            warnings.push(
                warning
                    .secondary(value.span, format!("this is {ty}"))
                    .help(advice(context, value.ungrouped())),
            );
        }
    }
}

fn advice(context: &Context, value: &Expr) -> String {
    match &value.kind {
        ExprKind::Index { target, index } => {
            let (target, index) = (context.quote(target.span, "items"), context.quote(index.span, "key"));
            format!("a missing entry is an error here; `{target}.get({index})` gives `none` for it")
        }
        _ if context.call_of(value, &["env"]).is_some() => {
            "give `env` the default: `env(\"NAME\", \"default\")`".to_owned()
        }
        _ => "remove the test, or make the value optional".to_owned(),
    }
}
