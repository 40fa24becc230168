use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};

pub const RULE: Rule = Rule {
    name: "capital-binding",
    summary: "A new variable in a pattern whose name starts with a capital",
    explanation: "\
In a pattern, a name that is no visible variant or `const` declares a variable, and fits every value. With a
capital it is more likely a misspelt variant, or a variable that should have been a `const`.",
    example: Example::new(
        "type Level = Low | High;\nprintln match (Low) { Low -> 1, Hihg -> 2 };",
        "type Level = Low | High;\nprintln match (Low) { Low -> 1, High -> 2 };",
    ),
    check: Check::Names(check),
};

/// A suggestion looks at every variant, so only the first few warnings get one.
const MOST_SUGGESTIONS: usize = 50;

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let mut unseen: Vec<_> =
        context.matches().flat_map(|choice| &choice.arms).map(|arm| &arm.pattern).collect();
    let mut names = Vec::new();
    while let Some(pattern) = unseen.pop() {
        unseen.extend(pattern.parts());
        names.extend(context.bound_name(pattern).filter(|name| name.text.starts_with(char::is_uppercase)));
    }
    for (position, name) in names.into_iter().rev().enumerate() {
        let warning = RULE
            .warn(name.span, format!("`{}` is a new variable, and fits every value", name.text))
            .help("for a variable, start with a small letter; to compare, name a variant or a `const`");
        let variants = context.facts.variant_names().filter(|&variant| variant != name.text);
        warnings.push(if position < MOST_SUGGESTIONS {
            warning.did_you_mean(&name.text, variants)
        } else {
            warning
        });
    }
}
