use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};

pub const RULE: Rule = Rule {
    name: "dropped-value",
    summary: "`|| return 1;` in a function that has no result",
    explanation: "\
A function's result is not a status. Where a list's `return` is the only one with a value, the function
returns there, and its caller learns nothing. Return a value on every path, or `throw` an error.",
    example: Example::new(
        "fn publish(folder) {\n    test -d $folder || return 1;\n    rsync -a $folder web:;\n}",
        "fn publish(folder) {\n    test -d $folder || throw \"no $folder\";\n    rsync -a $folder web:;\n}",
    ),
    check: Check::Types(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let tails = context.command_statements().filter_map(|list| list.tail.as_ref());
    for tail in tails.filter(|tail| context.facts.drops_value(&tail.body)) {
        let warning = RULE.warn(tail.body.span, "this value is dropped, because the function has no result");
        warnings.push(
            warning
                .help("write `return` alone; to tell the caller, `throw`, or return a value on every path"),
        );
    }
}
