use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};
use crate::source::Span;
use crate::syntax::ast::ExprKind;
use crate::syntax::lexer;

pub const RULE: Rule = Rule {
    name: "field-in-text",
    summary: "`\"$p.x\"`, where `p` has a field `x`",
    explanation: "\
`$` takes only a name, so this gives all of `p` and then the text `.x`, as `\"$name.txt\"` needs. A field goes in
braces. If the text is meant, write `\"${p}.x\"`.",
    example: Example::new(
        "server = (host: \"web1\", port: 22);\nprintln \"on $server.host\";",
        "server = (host: \"web1\", port: 22);\nprintln \"on ${server.host}\";",
    ),
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for value in context.expressions().flat_map(|string| string.interpolated()) {
        let ExprKind::Name(name) = &value.kind else { continue };
        let (before, after) = context.sources[name.span.file].text.split_at(name.span.range().start);
        let Some(rest) = after[name.text.len()..].strip_prefix('.') else { continue };
        let field = &rest[..lexer::name_length(rest)];
        if before.ends_with('$') && context.facts.has_field(value, field) {
            let span = Span { end: name.span.end + (".".len() + field.len()) as u32, ..name.span };
            let warning =
                RULE.warn(span, format!("this gives all of `{}`, and then the text `.{field}`", name.text));
            warnings.push(warning.help(format!("for the field, write `${{{}.{field}}}`", name.text)));
        }
    }
}
