use crate::diagnostic::Diagnostic;
use crate::lint::context::{Call, Context};
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::ExprKind;

pub const RULE: Rule = Rule {
    name: "assigned-argument",
    summary: "`f(times = 5)`, where `f` has a parameter `times`",
    explanation: "\
An argument by name takes a colon. With `=` it assigns a variable, and passes the value by position, perhaps to
another parameter. If the assignment is meant, put it in parentheses.",
    example: Example::new(
        "fn retry(action, pause = 1, times = 3) println times;\nretry(\"fetch\", times = 5);",
        "fn retry(action, pause = 1, times = 3) println times;\nretry(\"fetch\", times: 5);",
    ),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for call in context.expressions().filter_map(Call::of) {
        for argument in call.arguments() {
            if let ExprKind::Assign { operator: None, target, value } = &argument.kind
                && let ExprKind::Name(name) = &target.kind
                && context.facts.has_parameter(call.name, &name.text)
            {
                let message =
                    format!("this assigns a variable `{}`, and passes its value by position", name.text);
                let help = format!(
                    "to name the argument, write `{}: {}`",
                    name.text,
                    context.quote(value.span, "...")
                );
                warnings.push(RULE.warn(argument.span, message).help(help));
            }
        }
    }
}
