use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::PatternKind;

pub const RULE: Rule = Rule {
    name: "swapped-field",
    summary: "A variable in a pattern that is named like another of the fields",
    explanation: "\
A pattern takes the fields in the order of their declaration, whatever its variables are called. There is no
warning within `a | b`, whose alternatives must share their names.",
    example: Example::new(
        "type Size = (width: int, height: int);\nprintln match (Size(4, 3)) { Size(height, _) -> height };",
        "type Size = (width: int, height: int);\nprintln match (Size(4, 3)) { Size(_, height) -> height };",
    ),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let mut unseen: Vec<_> =
        context.matches().flat_map(|choice| &choice.arms).map(|arm| &arm.pattern).collect();
    while let Some(pattern) = unseen.pop() {
        if matches!(pattern.kind, PatternKind::Or(_)) || pattern.parts().is_empty() {
            continue;
        }
        unseen.extend(pattern.parts());
        let Some(fields) = pattern.path().last().and_then(|name| context.facts.field_names(name)) else {
            continue;
        };
        let all: FxHashSet<_> = fields.iter().copied().collect();
        for (part, &field) in pattern.parts().iter().zip(&fields) {
            if let Some(name) =
                context.bound_name(part).filter(|name| name.text != field && all.contains(&*name.text))
            {
                let message =
                    format!("this `{0}` takes the field `{field}`, and not the field `{0}`", name.text);
                let help =
                    "fields are taken in the order of their declaration: move the variable, or rename it";
                warnings.push(RULE.warn(name.span, message).help(help));
            }
        }
    }
}
