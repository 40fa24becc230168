use crate::diagnostic::Diagnostic;
use crate::lint::context::Context;
use crate::lint::{Check, Example, Rule};

pub const RULE: Rule = Rule {
    name: "shell-builtin",
    summary: "A command that exists only within a shell",
    explanation: "\
`set`, `trap`, `source`, `exec` and their like change the shell that runs them, so no program can stand in for
them. The warning names what does the same here. If a program of that name is meant, quote it.",
    example: Example::new("set -e;\nmake;", "failFast(true);\nmake;"),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    for (command, program) in
        context.commands.iter().filter_map(|command| Some((command, context.program(command)?)))
    {
        let help = match &*program.text {
            "set" => "to stop at the first command that fails, write `failFast(true);`",
            "wait" => "write `wait();`",
            "source" | "." => "write `import \"library.cmdr\";`",
            "trap" => "to clean up, write `defer statement`",
            "unset" => "to run a command without a variable, write `env -u NAME command;`",
            "pushd" | "popd" => "write `before = cwd(); defer cd $before; cd folder;`",
            "shift" | "getopts" => "use `args()`, `flag` and `option`",
            "command" | "hash" => "to look for a program, write `which(\"name\")`",
            "exec" if command.words.len() == 1 => {
                "redirect each command; for a lock, write `lockFile(path);`"
            }
            "exec" => "run the command itself, and then end with its status: `command; exit(status());`",
            "eval" => "for a command in a `string[]`, write `$words;`; for shell code, write `sh -c $code;`",
            "umask" | "ulimit" | "shopt" => "write `sh -c \"...\";` around the commands that need it",
            _ => continue,
        };
        let message =
            format!("`{}` belongs to the shell, and here runs a program of that name", program.text);
        warnings.push(RULE.warn(program.span, message).help(help));
    }
}
