use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, CommandList, Expr, ExprKind, Stmt, StmtKind};
use crate::syntax::nodes::Node;

pub const RULE: Rule = Rule {
    name: "unchecked-capture",
    summary: "The output of backticks, taken without their status, in a script that calls `failFast`",
    explanation: "\
`failFast` does not cover backticks, so a command that fails there gives empty or partial output and the
script goes on. `$(...)` raises an error instead, and also drops the final newline.

There is no warning if the list ends in `|| true` or `|| echo`, or if the script asks for `status()` before
its next command.",
    example: Example::new(
        "failFast(true);\nbranch = `git branch --show-current`[0].trim();",
        "failFast(true);\nbranch = $(git branch --show-current);",
    ),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let turns_on = |expr: &&Expr| {
        let argument = context.call_of(expr, &["failFast"]).and_then(|call| call.first_argument());
        argument.is_some_and(|argument| !matches!(argument.kind, ExprKind::Bool(false)))
    };
    let Some(fail_fast) = context.expressions().find(turns_on) else { return };
    let events = status_events(context);
    for (span, list) in context.nodes.iter().filter_map(|&node| output_alone(node)) {
        let next = events.get(
            events.partition_point(|&(event, _)| (event.file, event.start) < (span.file, list.span.end)),
        );
        let is_checked = next.is_some_and(|&(event, kind)| event.file == span.file && kind == Event::Read);
        if !is_checked && !has_fallback(context, list) {
            let help =
                format!("write `$({})`, which fails if the command does", context.quote(list.span, "..."));
            let warning = RULE.warn(span, "a failure of this command goes unnoticed");
            warnings.push(warning.secondary(fail_fast.span, "this does not cover backticks").help(help));
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Set,
    Read,
}

/// The commands and the calls of `status`, in the order of the text.
fn status_events(context: &Context) -> Vec<(Span, Event)> {
    let reads = context.expressions().filter(|expr| context.call_of(expr, &["status"]).is_some());
    let mut events: Vec<_> = reads.map(|call| (call.span, Event::Read)).collect();
    events.extend(context.commands.iter().map(|command| (command.span, Event::Set)));
    events.sort();
    events
}

/// `` `a`[0] ``, `` `a`.out `` and ``(out, _, _) = `a`;``.
fn output_alone(node: Node<'_>) -> Option<(Span, &CommandList)> {
    let result = match node {
        Node::Expr(Expr { kind: ExprKind::Index { target, index }, .. })
            if matches!(index.kind, ExprKind::Int(0)) =>
        {
            target
        }
        Node::Expr(Expr { kind: ExprKind::Field { target, name }, .. }) if name.text == "out" => target,
        Node::Stmt(Stmt { kind: StmtKind::Unpack { names, value, .. }, .. }) if matches!(&names[..], [out, errors, status] if out.text != "_" && errors.text == "_" && status.text == "_") => {
            value
        }
        _ => return None,
    };
    if let ExprKind::Capture(list) = &result.ungrouped().kind { Some((result.span, list)) } else { None }
}

fn has_fallback<'a>(context: &Context<'a>, list: &'a CommandList) -> bool {
    let Some((BinaryOp::Or, last)) = list.rest.last() else { return false };
    context
        .program(&last.stages[0])
        .is_some_and(|program| matches!(&*program.text, "true" | "echo" | "printf"))
}
