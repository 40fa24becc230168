use crate::diagnostic::Diagnostic;
use crate::lint::context::{Context, statements_of};
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::{Stmt, StmtKind};

pub const RULE: Rule = Rule {
    name: "early-defer",
    summary: "A `defer` that is the whole body of a branch or a loop",
    explanation: "\
A deferred statement runs when its block ends, and the body of a branch or a loop is a block, with or without
braces. With nothing else in that body, it runs at once. Put the `if` or the loop within the `defer`.",
    example: Example::new(
        "folder = tempDir();\nif (!flag(\"keep\", \"Keep the folder\")) defer rm -r $folder;\ncp notes.txt $folder;",
        "folder = tempDir();\ndefer if (!flag(\"keep\", \"Keep the folder\")) rm -r $folder;\ncp notes.txt $folder;",
    ),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let mut check_body = |body: &Stmt, fix: &str| {
        let statements = statements_of(body);
        if statements.iter().all(|statement| matches!(statement.kind, StmtKind::Defer(_))) {
            warnings.extend(statements.iter().map(|defer| {
                RULE.warn(defer.span, "this `defer` runs at once, since its block has nothing else")
                    .help(format!("to run it when the outer block ends, write `defer {fix} ...`"))
            }));
        }
    };
    for statement in context.statements() {
        match &statement.kind {
            StmtKind::If { branches, otherwise } => {
                let bodies = branches.iter().map(|branch| &branch.body).chain(otherwise.as_deref());
                bodies.for_each(|body| check_body(body, "if (condition)"));
            }
            StmtKind::For { body, .. } | StmtKind::ForEach { body, .. } => check_body(body, "for (...)"),
            StmtKind::Match(choice) => {
                let bodies = choice.arms.iter().filter_map(|arm| arm.body.statement());
                bodies.for_each(|body| check_body(body, "match (value)"));
            }
            StmtKind::While { body, .. } => check_body(body, "while (condition)"),
            StmtKind::Command(list) if let Some(tail) = &list.tail => {
                check_body(&tail.body, "if (condition)")
            }
            _ => {}
        }
    }
}
