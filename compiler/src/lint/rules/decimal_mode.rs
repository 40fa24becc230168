use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::{Expr, ExprKind};

pub const RULE: Rule = Rule {
    name: "decimal-mode",
    summary: "A file's mode that is written in decimal",
    explanation: "\
`chmod` reads its digits as octal. Here `644` and `0644` are both decimal, and stand for quite other permissions.",
    example: Example::new(r#"setMode("notes", 0644);"#, r#"setMode("notes", 0o644);"#),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let calls = context.expressions().filter_map(|expr| context.call_of(expr, &["setMode"]));
    for mode in calls.filter_map(|call| call.arguments().nth(1)).map(Expr::ungrouped) {
        let is_octal_digit = |digit| matches!(digit, '0'..='7');
        if let ExprKind::Int(value @ 8..) = mode.kind
            && context.text(mode.span).chars().all(is_octal_digit)
        {
            let warning = RULE.warn(mode.span, format!("this is the mode {value:o}, and not {value}"));
            warnings.push(warning.help(format!("write `0o{value}`")));
        }
    }
}
