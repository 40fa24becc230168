use crate::diagnostic::Diagnostic;
use crate::lint::context::{Context, parts};
use crate::lint::{Check, Example, Rule};
use crate::source::Span;

pub const RULE: Rule = Rule {
    name: "comment-in-command",
    summary: "A word of a command that starts with `/*`, and so is a comment",
    explanation: "\
`/*` at the start of a word opens a comment, which swallows everything up to the next `*/`, on whatever
line that is. A comment that is meant as one has a space after its `/*`.",
    example: Example::new("ls -d /*/bin/*/ /opt;", "ls -d ${glob(\"/*/bin/*/\")} /opt;"),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    if context
        .modules
        .iter()
        .flat_map(|module| &module.script.comments)
        .all(|&comment| context.text(comment).starts_with("//"))
    {
        return;
    }
    for &command in &context.commands {
        let (file, text) = (command.span.file, &context.sources[command.span.file].text);
        let operators = command.redirections.iter().filter(|redirection| redirection.target.is_some());
        for before in parts(command).into_iter().chain(operators.map(|redirection| redirection.operator_span))
        {
            // Past the command's last word, only the same line can hold another.
            let is_last = before.end == command.span.end;
            let is_gap = |letter| matches!(letter, ' ' | '\t') || !is_last && letter == '\n';
            let mut rest = text[before.range().end..].trim_start_matches(is_gap);
            while let Some(continued) = rest.strip_prefix("\\\n") {
                rest = continued.trim_start();
            }
            if rest.strip_prefix("/*").is_some_and(touches_text) {
                let start = text.len() - rest.len();
                let warning =
                    RULE.warn(Span::new(file, start..start + 2), "this starts a comment, and not a word");
                warnings.push(warning.help(
                    "for file names, write `${glob(\"/*.txt\")}`; for a comment, put a space after `/*`",
                ));
            }
        }
    }
}

/// `/** note */` is a comment by anyone's reading.
fn touches_text(after_opener: &str) -> bool {
    !after_opener.trim_start_matches('*').starts_with(char::is_whitespace)
}
