use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};

pub const RULE: Rule = Rule {
    name: "unreachable-arm",
    summary: "An arm of a `match` that can never run",
    explanation: "\
The first arm that fits runs, so an arm is dead if those above it take all of its values. A common cause is a
name that was meant to be compared: unless it is a variant or a `const`, it is a new variable, and fits everything.",
    example: Example::new(
        "wanted = 2;\nprintln match (args().length()) { wanted -> \"enough\", _ -> \"wrong\" };",
        "const wanted = 2;\nprintln match (args().length()) { wanted -> \"enough\", _ -> \"wrong\" };",
    ),
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for choice in context.matches() {
        let mut catch_all = None;
        for arm in &choice.arms {
            if !context.facts.is_unreachable(arm) {
                let name = context.bound_name(&arm.pattern).filter(|_| arm.guard.is_none());
                catch_all = catch_all.or(name);
                continue;
            }
            let warning = RULE.warn(arm.pattern.span, "this arm can never run");
            warnings.push(match catch_all {
                Some(name) => warning
                    .secondary(name.span, "this is a new variable, so it fits every value")
                    .help(format!(
                        "move the arm up; to compare with `{}`, declare that with `const`",
                        name.text
                    )),
                None => warning
                    .label("no value gets this far")
                    .help("remove it, or move it above the arms that take its values"),
            });
        }
    }
}
