use crate::diagnostic::Diagnostic;
use crate::lint::context::{Context, parts, stages};
use crate::lint::{Check, Example, Rule};
use crate::source::Span;

pub const RULE: Rule = Rule {
    name: "continued-command",
    summary: "A line that looks like a statement, but continues the command above it",
    explanation: "\
A command takes in the next line if that is indented deeper than the command's line. When the command
starts in the middle of its line, a next statement that is lined up with it is deeper too, so a missing `;`
makes arguments of it.

There is no warning after a `\\`, or for a line that starts with an option or a redirection.",
    example: Example::new(
        "if (isDir(\"build\")) { rm -r build\n                      mkdir build; }",
        "if (isDir(\"build\")) {\n    rm -r build;\n    mkdir build;\n}",
    ),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for list in context.command_statements().filter(|list| context.text(list.span).contains('\n')) {
        let list_column = columns(context, list.span);
        for command in stages(list).filter(|command| context.text(command.span).contains('\n')) {
            let own_column = columns(context, command.span);
            for pair in parts(command).windows(2) {
                let (before, next) = (pair[0], pair[1]);
                let gap = context.text(Span { start: before.end, end: next.start, ..before });
                if !gap.contains('\n')
                    || gap.trim_start().starts_with('\\')
                    || !could_start_statement(context.text(next))
                {
                    continue;
                }
                let column = columns(context, next);
                let is_aligned_with =
                    |other: [usize; 2]| column.iter().zip(other).any(|(&own, other)| own == other);
                if is_aligned_with(list_column) || is_aligned_with(own_column) {
                    let warning = RULE.warn(next, "this line continues the command above it");
                    let help =
                        "if it is a new statement, add the `;`; otherwise end the line above with `\\`";
                    warnings.push(
                        warning.secondary(Span { start: before.end, ..before }, "no `;` here").help(help),
                    );
                }
            }
        }
    }
}

fn could_start_statement(text: &str) -> bool {
    !text.trim_start_matches(|digit: char| digit.is_ascii_digit()).starts_with(['-', '<', '>', '&'])
}

/// Where `span` starts on the screen, with tab stops every 4 columns and every 8.
fn columns(context: &Context, span: Span) -> [usize; 2] {
    let source = &context.sources[span.file];
    let before = &source.text[source.line_range(source.line_of(span.start)).start..span.range().start];
    [4, 8].map(|stop| {
        before
            .chars()
            .fold(0, |column, letter| column + if letter == '\t' { stop - column % stop } else { 1 })
    })
}
