use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};

pub const RULE: Rule = Rule {
    name: "import-clash",
    summary: "A name that the script uses, and that two of its imports offer",
    explanation: "\
The later import hides the earlier one's name, so the order of the imports decides what the script does.
Import one of the files with `as`. A name that the script never uses may be offered twice, and so may one that
both files took from a third.",
    example: Example {
        imports: &[
            ("console.cmdr", "fn report(text) println text;"),
            ("journal.cmdr", "fn report(text) appendFile(\"$text\\n\", \"journal\");"),
        ],
        ..Example::new(
            "import \"console.cmdr\";\nimport \"journal.cmdr\";\nreport(\"done\");",
            "import \"journal.cmdr\";\nreport(\"done\");",
        )
    },
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for clash in context.facts.import_clashes() {
        // A variable does not hide a builtin from a call.
        let is_called =
            context.sources[clash.first_use.file].text[clash.first_use.range().end..].starts_with('(');
        if is_called && !clash.is_function {
            continue;
        }
        let name = context.quote(clash.first_use, "...");
        let file = &context.sources[clash.hidden.file].name;
        warnings.push(
            RULE.warn(clash.import, format!("this import hides the `{name}` of `{file}`"))
                .secondary(clash.first_use, "this means the later one")
                .secondary(clash.hidden, "this is hidden")
                .help(format!("import one of the two files under a name, with `as`, or rename its `{name}`")),
        );
    }
}
