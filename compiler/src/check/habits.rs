//! Commands that are valid, but that hardly do what their writer thinks.
//!
//! Invariant: these are only warnings, and quoting the program's name silences them.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::syntax::ast::{Command, ExprKind, Name, StringPart, Word, WordPiece};

impl Checker<'_> {
    pub(super) fn warn_of_habits(&mut self, command: &Command) {
        let Some(program) = bare(&command.words[0]) else { return };
        let warning =
            (self.program.symbols.namesakes.contains(&program.span).then(|| uncalled_function(program)))
                .or_else(|| shell_builtin(program))
                .or_else(|| several_targets(program, command))
                .or_else(|| quoted_expansion(program, command));
        self.round.diagnostics.extend(warning);
    }
}

fn bare(word: &Word) -> Option<&Name> {
    if let [WordPiece::Bare(name)] = &word.pieces[..] { Some(name) } else { None }
}

fn uncalled_function(program: &Name) -> Diagnostic {
    let name = &program.text;
    Diagnostic::warning(program.span, format!("this runs a program, and not the function `{name}`"))
        .help(format!("to call the function, write `{name}(...)`; to run the program, write `\"{name}\"`"))
}

fn shell_builtin(program: &Name) -> Option<Diagnostic> {
    let help = match &*program.text {
        "set" => "to stop at the first command that fails, write `failFast(true);`",
        "wait" => "write `wait();`",
        "source" | "." => "write `import \"library.cmdr\";`",
        "trap" => "to clean up, write `defer statement`",
        "unset" => "to run a command without a variable, write `env -u NAME command;`",
        "pushd" | "popd" => "write `before = cwd(); defer cd $before; cd folder;`",
        "shift" | "getopts" => "use `args()`, `flag` and `option`",
        "eval" | "exec" => "run the command itself, or `run(argv)`",
        "umask" | "ulimit" | "shopt" => "write `sh -c \"...\";` around the commands that need it",
        _ => return None,
    };
    let message = format!("`{}` belongs to the shell, and here runs a program of that name", program.text);
    Some(Diagnostic::warning(program.span, message).help(help))
}

/// `a, b = 1, 2;` and `point.x = 1;`.
fn several_targets(program: &Name, command: &Command) -> Option<Diagnostic> {
    let equals = command.words.iter().position(|word| bare(word).is_some_and(|word| word.text == "="))?;
    let help = match program.text.split_once('.') {
        _ if program.text.contains(',') => "to assign several variables, write `(a, b) = (1, 2);`",
        Some((owner, _)) if equals == 1 && !owner.is_empty() => {
            "to set a map's entry, write `map[\"key\"] = value;`"
        }
        _ => return None,
    };
    Some(Diagnostic::warning(program.span, "this runs a program, and assigns nothing").help(help))
}

/// Another program may well be a shell, for which such text is meant.
fn quoted_expansion(program: &Name, command: &Command) -> Option<Diagnostic> {
    const EXPANSIONS: [(&str, &str); 3] =
        [("$?", "${status()}"), ("$@", "${args().join(\" \")}"), ("$(", "${`command`[0].trim()}")];
    if program.text != "echo" {
        return None;
    }
    command.words.iter().flat_map(|word| &word.pieces).find_map(|piece| {
        let WordPiece::Quoted(string) = piece else { return None };
        let ExprKind::String(parts) = &string.kind else { return None };
        let (written, meant) = EXPANSIONS.iter().find(|(written, _)| {
            parts.iter().any(|part| {
                matches!(part, StringPart::Text(text) if text.windows(2).any(|pair| pair == written.as_bytes()))
            })
        })?;
        let help = format!("for its meaning in Bash, write `{meant}`; to keep the text, use `println`");
        Some(Diagnostic::warning(string.span, format!("`{written}` is printed as it is")).help(help))
    })
}
