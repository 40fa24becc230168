use crate::diagnostic::Diagnostic;
use crate::lint::context::{Context, bare};
use crate::lint::{Check, Example, Rule};
use crate::source::Span;
use crate::syntax::ast::{BinaryOp, Command, Expr, ExprKind, StmtKind, Word, WordPiece};

pub const RULE: Rule = Rule {
    name: "literal-syntax",
    summary: "Shell syntax that is only text here",
    explanation: "\
No shell reads a command's words, so these reach the program as they are. Quote or escape the text if that
is meant.

| Written | Meant |
|---|---|
| `*.log` | `${glob(\"*.log\")}` |
| `$name>out`, `\"text\">>out`, `3>out` | A space on each side of the operator. `requests>=2` is left alone |
| `$?`, `$1`, `$@`, `$#`, `$0`, `$!`, `$$` | `status()`, `args()` and the like |
| `docs/{en,de}` | Each word written out |
| `echo -e` | `echo`, since a string reads its own escapes |
| `# note` | `// note` |

In double quotes, `$(date)`, `$?`, `$@`, `$0` and `$!` are text too. That suits `sh -c`, so they warn only in
a string that is printed: by `print`, `println`, `echo`, `eprint`, `eprintln` or `die`. `\"$1\"`, `\"$1/build\"`, `\"$@\"` and
`\"$(pwd)\"` warn as a whole word, unless the program is one that reads such text itself, as `sh`, `ssh` and `awk` do.",
    example: Example::new(
        "version = \"1.2\";\necho $version>VERSION;",
        "version = \"1.2\";\necho $version > VERSION;",
    ),
    check: Check::Names(check),
};

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let mut printed = Vec::new();
    for &command in &context.commands {
        command.all_words().for_each(|word| check_word(context, word, warnings));
        if context.program(command).is_some_and(|program| program.text != "echo") {
            warnings.extend(quoted_expansions(context, command));
        } else if context.program(command).is_some() {
            let flag = command
                .words
                .get(1)
                .and_then(bare)
                .filter(|flag| matches!(&*flag.text, "-e" | "-ne" | "-en"));
            warnings.extend(flag.map(|flag| {
                RULE.warn(flag.span, format!("`{}` is printed as it is", flag.text))
                    .help("a string reads its own escapes, such as `\\n`, so `echo` takes only `-n`")
            }));
            let pieces = command.words.iter().flat_map(|word| &word.pieces);
            printed.extend(
                pieces.filter_map(
                    |piece| if let WordPiece::Quoted(string) = piece { Some(string) } else { None },
                ),
            );
        }
    }
    for statement in context.statements() {
        if let StmtKind::Print { value, .. } = &statement.kind {
            printed.push(value);
        }
    }
    let calls =
        context.expressions().filter_map(|expr| context.call_of(expr, &["eprint", "eprintln", "die"]));
    printed.extend(calls.filter_map(|call| call.first_argument()));
    while let Some(expr) = printed.pop() {
        match &expr.kind {
            ExprKind::String(_) => warnings.extend(in_printed_string(context, expr)),
            ExprKind::Group(inner) => printed.push(inner),
            ExprKind::Binary { operator: BinaryOp::Add, left, right, .. } => printed.extend([&**left, right]),
            _ => {}
        }
    }
}

fn check_word(context: &Context, word: &Word, warnings: &mut Vec<Diagnostic>) {
    // The `>` of `--from=<$address>` closes the `<`.
    let mut has_opener = false;
    for (position, piece) in word.pieces.iter().enumerate() {
        if let WordPiece::Bare(name) = piece
            && name.text.bytes().any(|byte| matches!(byte, b'$' | b'*' | b'<' | b'>' | b'#' | b'{'))
        {
            let follows_value = position > 0 && !has_opener;
            let warning = redirection(context, name.span, position == 0, follows_value)
                .or_else(|| comment(context, word.span))
                .or_else(|| alternatives(context, name.span))
                .or_else(|| {
                    // `--exclude=*.o` and `host:*.log` are patterns for the program to match.
                    let text = context.text(word.span);
                    let is_for_program = |star: Span| {
                        let before = &text[..(star.start - word.span.start) as usize];
                        before.contains(':') || (before.starts_with('-') && before.contains('='))
                    };
                    let mut marks = unescaped(context, name.span)
                        .filter(|&(rest, span)| !(rest.starts_with('*') && is_for_program(span)));
                    marks.find_map(|(rest, span)| in_bare_text(rest, span))
                });
            warnings.extend(warning);
            has_opener |= name.text.contains('<');
        }
    }
}

/// A `>` or a `<` that touches a value before it, or a number that starts the word.
fn redirection(context: &Context, piece: Span, starts_word: bool, follows_value: bool) -> Option<Diagnostic> {
    let text = context.text(piece);
    let after_digits =
        if starts_word { text.trim_start_matches(|digit: char| digit.is_ascii_digit()) } else { text };
    let operator = [">>", ">", "<"].into_iter().find(|operator| after_digits.starts_with(operator))?;
    let digits = text.len() - after_digits.len();
    let is_comparison = after_digits[operator.len()..].starts_with('=');
    if is_comparison || !(follows_value || digits > 0) {
        return None;
    }
    let written = &text[..digits + operator.len()];
    let help = match digits {
        0 => format!("to redirect, put a space before `{written}`; to keep the text, quote it"),
        1 => format!("to redirect, put a space after `{written}`; to keep the text, quote it"),
        _ => "only the descriptors 0 to 9 can be redirected; to keep the text, quote it".to_owned(),
    };
    let span = Span { end: piece.start + written.len() as u32, ..piece };
    Some(RULE.warn(span, format!("`{written}` is passed as it is, and redirects nothing")).help(help))
}

fn comment(context: &Context, word: Span) -> Option<Diagnostic> {
    (context.text(word) == "#" && context.sources[word.file].text[word.range().end..].starts_with(' ')).then(
        || {
            RULE.warn(word, "`#` is passed as it is, and starts no comment")
                .help("write `// comment`; to keep the `#`, quote it")
        },
    )
}

/// `{a,b}`, which Bash would have expanded. `{}` and `stash@{0}` are text there too.
fn alternatives(context: &Context, piece: Span) -> Option<Diagnostic> {
    let text = context.text(piece);
    let start = text.find('{').filter(|&start| !text[..start].ends_with(['\\', '$']))?;
    let braces = &text[start..=start + text[start..].find('}')?];
    (braces.contains(',') && !braces.contains(':')).then(|| {
        let start = piece.start as usize + start;
        RULE.warn(
            Span::new(piece.file, start..start + braces.len()),
            "these braces are passed as they are, and make one word",
        )
        .help("write each word out; to keep the braces, quote them")
    })
}

/// Words such as `"$1"`, `"$1/build"`, `"$@"` and `"$(pwd)"`, which are how a shell script spells its values.
fn quoted_expansions(context: &Context, command: &Command) -> Vec<Diagnostic> {
    const READ_IT_THEMSELVES: &[&str] = &[
        "-c", "awk", "bash", "dash", "gawk", "grep", "make", "mawk", "perl", "printf", "rg", "sd", "sed",
        "sh", "ssh", "watch", "zsh",
    ];
    if command.words.iter().filter_map(bare).any(|word| READ_IT_THEMSELVES.contains(&&*word.text)) {
        return Vec::new();
    }
    let warning = |word: &Word| {
        let help = match context.text(word.span).as_bytes() {
            [b'"', b'$', variable @ (b'1'..=b'9' | b'@'), b'"' | b'/', ..] => advice(*variable)?,
            [b'"', b'$', b'(', ..] => {
                "to run the command, leave out the quotes: `$(command)` is always one word".to_owned()
            }
            _ => return None,
        };
        let warning = RULE.warn(word.span, "this is passed as it is, with its `$`");
        Some(warning.help(format!("{help}; to keep the text, use single quotes")))
    };
    command.all_words().filter_map(warning).collect()
}

fn in_bare_text(text: &str, span: Span) -> Option<Diagnostic> {
    if text.starts_with('*') {
        let help = "for file names, write `${glob(\"*.txt\")}`; to keep the `*`, quote it";
        return Some(RULE.warn(span, "`*` is passed as it is, and matches no files").help(help));
    }
    let variable = *text.strip_prefix('$')?.as_bytes().first()?;
    let help = format!("{}; to keep the text, quote it", advice(variable)?);
    Some(RULE.warn(span, format!("`{}` is passed as it is", &text[..2])).help(help))
}

/// What to write for the shell's `$` and this character.
fn advice(variable: u8) -> Option<String> {
    let use_instead = |replacement: &str| format!("for its meaning in Bash, use `{replacement}`");
    Some(match variable {
        b'?' => use_instead("status()"),
        b'@' | b'*' => use_instead("args()"),
        b'#' => use_instead("args().length()"),
        b'1'..=b'9' => use_instead(&format!("args()[{}]", variable - b'1')),
        b'0' => "write the script's name out, or let `usage(...)` show it".to_owned(),
        b'!' => {
            "a job has no number here: `wait()` waits for all jobs, and `timeout` ends a command".to_owned()
        }
        b'$' => "for a name that no other run has, use `tempDir()`".to_owned(),
        _ => return None,
    })
}

/// In single quotes, a shell too would keep the text.
fn in_printed_string(context: &Context, string: &Expr) -> Option<Diagnostic> {
    if !context.text(string.span).ends_with('"') {
        return None;
    }
    let mut values = string.interpolated().map(|value| value.span);
    let mut start = string.span.start;
    let mut texts = std::iter::from_fn(|| {
        let value = values.next().unwrap_or(Span { start: string.span.end, ..string.span });
        let text =
            (start < string.span.end).then_some(Span { start, end: value.start.max(start), ..string.span });
        start = value.end;
        text
    })
    .flat_map(|text| unescaped(context, text));
    texts.find_map(|(text, span)| {
        let help = match text.as_bytes() {
            [b'$', b'(', ..] => "to run the command, write `${$(command)}`".to_owned(),
            [b'$', b'0', b'0'..=b'9', ..] | [b'$', b'0', b'.' | b',', b'0'..=b'9', ..] => return None,
            [b'$', b'?', ..] => "for its meaning in Bash, write `${status()}`".to_owned(),
            [b'$', b'@', ..] => "for its meaning in Bash, write `${args().join(\" \")}`".to_owned(),
            [b'$', variable @ (b'0' | b'!'), ..] => advice(*variable)?,
            _ => return None,
        };
        let warning =
            RULE.warn(Span { end: span.end + 1, ..span }, format!("`{}` is printed as it is", &text[..2]));
        Some(warning.help(format!("{help}; to keep the text, write `\\$`")))
    })
}

/// For each `$` and `*` that no backslash escapes, the source text from there to the end of `span`, and its place.
fn unescaped<'a>(context: &Context<'a>, span: Span) -> impl Iterator<Item = (&'a str, Span)> + use<'a> {
    let (text, mut is_escaped) = (context.text(span), false);
    text.bytes().enumerate().filter_map(move |(at, byte)| {
        let is_syntax = !is_escaped && matches!(byte, b'$' | b'*');
        is_escaped = !is_escaped && byte == b'\\';
        let start = span.start as usize + at;
        is_syntax.then(|| (&text[at..], Span::new(span.file, start..start + 1)))
    })
}
