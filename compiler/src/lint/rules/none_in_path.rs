use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::{ExprKind, StringPart};

pub const RULE: Rule = Rule {
    name: "none-in-path",
    summary: "A `string?` within a string that reads as a path",
    explanation: "\
In a string, `none` becomes the text `none`. A command's word refuses it, but a path that is built beforehand would
name the wrong file. A string counts as a path if it has a `/` and no white space.",
    example: Example::new(
        "job = args().get(0);\nfolder = \"/var/jobs/$job\";",
        "job = args().get(0) ?? die(\"which job?\");\nfolder = \"/var/jobs/$job\";",
    ),
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for string in context.expressions() {
        let ExprKind::String(parts) = &string.kind else { continue };
        let mut text = parts.iter().flat_map(|part| match part {
            StringPart::Text(text) => &text[..],
            StringPart::Value(_) => &[],
        });
        if !text.clone().any(|&byte| byte == b'/') || text.any(u8::is_ascii_whitespace) {
            continue;
        }
        for value in string.interpolated().filter(|value| context.facts.is_optional_string(value)) {
            let name = context.quote(value.span, "value");
            let warning = RULE.warn(value.span, "this may put the text `none` in a path");
            warnings.push(
                warning.help(format!(
                    "give a fallback with `{name} ?? \"name\"`, or test `{name} != none` first"
                )),
            );
        }
    }
}
