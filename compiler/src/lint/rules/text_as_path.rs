use crate::diagnostic::Diagnostic;
use crate::lint::context::{Context, bare};
use crate::lint::origins::{self, Form, Origin};
use crate::lint::{Check, Example, Rule};
use crate::syntax::ast::{Command, Expr, ExprKind};

pub const RULE: Rule = Rule {
    name: "text-as-path",
    summary: "A command's output given to `lines` or `read`, which take a path",
    explanation: "\
`lines` and `read` open the file that their argument names. To go through text, use `findAll('.+')`; to go through a
command's output as it comes, loop over `outputLines`.

Output that still has its final newline is never a path, nor is that of a command such as `git log`. Other
trimmed output may be one, so `read` accepts it. So does `lines`, if it comes from a program such as `mktemp`
or `which`, or is in a variable whose name ends in `path` or `file`.",
    example: Example::new(
        "for (name in $(git ls-files).lines()) println name;",
        "for (name in outputLines([\"git\", \"ls-files\"])) println name;",
    ),
    check: Check::Names(check),
};

/// Programs whose output is one line, which is often a path.
const PRINT_A_PATH: &[&str] =
    &["basename", "command", "dirname", "mktemp", "printenv", "pwd", "readlink", "realpath", "which"];

/// What a well-known command writes.
enum Prints {
    NoNewline,
    OneLine,
    Lines,
    Unknown,
}

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    origins::walk(context, &mut |expr, origins| {
        let (reader, path) = match &expr.kind {
            ExprKind::Read(path) => ("read", &**path),
            _ if let Some(path) =
                context.call_of(expr, &["lines"]).and_then(|call| call.first_argument()) =>
            {
                ("lines", path)
            }
            _ => return,
        };
        let Some(origin) = origins.of(path) else { return };
        let last_stage = origin.list().and_then(|list| list.first.stages.last());
        let is_text = match (origin.form, last_stage.map_or(Prints::Unknown, |stage| prints(context, stage)))
        {
            (Form::Result, _) | (_, Prints::NoNewline) | (Form::TrimmedOutput, Prints::OneLine) => false,
            (Form::Output, _) | (_, Prints::Lines) => true,
            (Form::TrimmedOutput, Prints::Unknown) => reader == "lines" && !is_named_as_path(path),
        };
        if is_text {
            warnings.push(warning(context, reader, path, origin));
        }
    });
}

fn is_named_as_path(value: &Expr) -> bool {
    let ExprKind::Name(name) = &value.ungrouped().kind else { return false };
    ["path", "file", "filename"].iter().any(|ending| name.text.to_ascii_lowercase().ends_with(ending))
}

fn prints(context: &Context, command: &Command) -> Prints {
    let words: Vec<_> = command.words.iter().map(|word| bare(word).map_or("", |word| &word.text)).collect();
    let has_line_break = || ["\\n", "\n"].iter().any(|end| context.text(command.span).contains(end));
    match words[..] {
        ["echo" | "printf", ..] if has_line_break() => Prints::Lines,
        ["printf", ..] | ["echo", "-n", ..] => Prints::NoNewline,
        ["head" | "tail", "-1" | "-n1", ..] | ["head" | "tail", "-n", "1", ..] => Prints::OneLine,
        ["echo", ..] | ["git", "rev-parse" | "config", ..] => Prints::OneLine,
        [program, ..] if PRINT_A_PATH.contains(&program) => Prints::OneLine,
        ["ls" | "env"] | ["ls", "-l" | "-la", ..] | ["curl" | "df" | "ps" | "seq", ..] => Prints::Lines,
        ["git", "diff" | "log" | "show" | "status", ..] | ["git", "ls-files"] => Prints::Lines,
        _ => Prints::Unknown,
    }
}

fn warning(context: &Context, reader: &str, path: &Expr, origin: Origin) -> Diagnostic {
    let text = context.quote(path.span, "text");
    let help = match reader {
        "read" => {
            "the output is text already, so leave out `read`; if it names a file, add `.trim()`".to_owned()
        }
        // `split` would make one empty line of no output.
        _ => format!(
            "loop over `outputLines(argv)`, or for the lines that are not empty, write `{text}.findAll('.+')`"
        ),
    };
    let warning =
        RULE.warn(path.span, format!("`{reader}` takes a path, and this is a command's output")).help(help);
    if path.span.contains(origin.command.span) {
        warning
    } else {
        warning.secondary(origin.command.span, "it comes from here")
    }
}
