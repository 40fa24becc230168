use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};

pub const RULE: Rule = Rule {
    name: "replaced-name",
    summary: "In the REPL, a name declared anew while a function still uses the old one",
    explanation: "\
A function keeps what its names meant when it was [entered](repl.md). Enter it again, after or together with
the new declaration.",
    example: Example {
        language: "repl",
        ..Example::new(
            "const rate = 2\nfn scale(n) return n * rate\nconst rate = 3",
            "const rate = 2\nfn scale(n) return n * rate\nconst rate = 3; fn scale(n) return n * rate",
        )
    },
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for (declaration, user) in context.facts.replaced_names() {
        let warning = RULE
            .warn(declaration, format!("`{user}` goes on using the earlier `{}`", context.text(declaration)));
        warnings.push(warning.help(format!("enter `{user}` again to make it use this one")));
    }
}
