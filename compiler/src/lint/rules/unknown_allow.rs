use crate::diagnostic::Diagnostic;
use crate::lint::allow::directives;
use crate::lint::context::Context;
use crate::lint::{Check, Example, RULES, Rule};

pub const RULE: Rule = Rule {
    name: "unknown-allow",
    summary: "An `allow` that names no warning",
    explanation: "A misspelt name silences nothing. The names are those on this page.",
    example: Example::new(
        "pip install requests>=2; // allow(literal_syntax)",
        "pip install requests>=2; // allow(literal-syntax)",
    ),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let names = || RULES.iter().map(|rule| rule.name);
    let all = context.modules.iter().flat_map(|module| directives(&context.sources[module.file], module));
    for unknown in all.filter(|directive| names().all(|name| name != directive.name)) {
        let warning =
            RULE.warn(unknown.span, format!("no warning is named `{}`", context.quote(unknown.span, "...")));
        warnings
            .push(warning.help("a warning shows its name in brackets").did_you_mean(unknown.name, names()));
    }
}
