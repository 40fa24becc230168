use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::Name;

pub const RULE: Rule = Rule {
    name: "misspelt-variant",
    summary: "An unused variable in a pattern that is one slip away from a variant",
    explanation: "\
A name that is no variant fits every value, so the `match` passes for complete. The warning comes when nothing
reads the variable, and no arm names the variant. For a name with a capital, see `capital-binding`.",
    example: Example::new(
        "type Door = open | closed;\nprintln match (open) { open -> 1, closd -> 2 };",
        "type Door = open | closed;\nprintln match (open) { open -> 1, closed -> 2 };",
    ),
    check: Check::Types(check),
};

/// Shorter names are all one slip from each other.
const SHORTEST: usize = 3;

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let read = LazyCell::new(|| {
        let bindings = context.expressions().filter_map(|expr| context.binding(expr));
        bindings.map(|binding| binding.declaration).collect::<FxHashSet<_>>()
    });
    for choice in context.matches() {
        let is_suspect = |name: &&Name| {
            name.text.len() >= SHORTEST
                && name.text.starts_with(char::is_lowercase)
                && !read.contains(&name.span)
        };
        let Some(name) =
            choice.arms.iter().filter_map(|arm| context.bound_name(&arm.pattern)).find(is_suspect)
        else {
            continue;
        };
        let patterns = choice.arms.iter().flat_map(|arm| arm.pattern.parts().iter().chain([&arm.pattern]));
        let named: FxHashSet<_> =
            patterns.filter_map(|pattern| pattern.path().last()).map(|name| &*name.text).collect();
        let is_meant =
            |variant: &&str| !named.contains(variant) && strsim::osa_distance(variant, &name.text) <= 1;
        if let Some(variant) = context.facts.variants_of(&choice.subject).into_iter().find(is_meant) {
            let warning =
                RULE.warn(name.span, format!("`{}` is a new variable, and fits every value", name.text));
            warnings
                .push(warning.help(format!("did you mean `{variant}`? For every other value, write `_`")));
        }
    }
}
