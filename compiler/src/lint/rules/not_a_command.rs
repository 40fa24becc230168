use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::facts::{Binding, BindingKind};
use crate::diagnostic::Diagnostic;
use crate::lint::context::{Context, bare};
use crate::lint::{Check, Example, Rule};
use crate::source::Span;
use crate::syntax::ast::{Command, Expr, ExprKind, Name, Pipeline, Stmt, StmtKind, StringPart, WordPiece};
use crate::syntax::keywords::is_in_name;
use crate::syntax::nodes::Node;
use crate::syntax::{self, ParseOptions};

pub const RULE: Rule = Rule {
    name: "not-a-command",
    summary: "A command that reads as an expression, a call or a keyword",
    explanation: "\
[Syntax alone](commands.md#expression-or-command) decides what is a command, so each of these looks for a
program. If a program is meant, quote its name.

| Written | Meant |
|---|---|
| `count ++;`, `items.pop;` | `count++;`, `items.pop();` |
| `ready \\|\\| exit 1;` | `if (!ready) exit 1;` |
| `report > path;` | `write report to path;` |
| `make \\|\\| failed = true;` | `make \\|\\| { failed = true; }` |
| `greet \"Ann\";`, `die \"no input\";` | `greet(\"Ann\");`, `die(\"no input\");` |
| `a, b = 1, 2;`, `port ??= 80;` | `(a, b) = (1, 2);`, `port = port ?? 80;` |
| `port ?? exit 1;` | `if (port == none) exit 1;` |
| `contnue;` | `continue;` |
| `make \\|\\| break;` outside a loop | Another way out, such as `exit 1` |

A function may have the name of a program. That program still runs without a warning in backticks, after a
`|`, with an option, and anywhere if the function itself runs it.",
    example: Example::new(
        "ready = isFile(\"Makefile\");\nready || exit 1;",
        "ready = isFile(\"Makefile\");\nif (!ready) exit 1;",
    ),
    check: Check::Names(check),
};

/// The keywords that start a statement whose rest can pass for words.
const KEYWORDS: &[&str] =
    &["assert", "break", "continue", "defer", "import", "print", "println", "return", "throw"];

/// Programs that are one slip away from such a keyword.
const LOOKALIKES: &[&str] = &["paint", "pint", "point", "pprint", "printf", "refer"];

fn check(context: &Context, warnings: &mut Vec<Diagnostic>) {
    let wrappers = OnceCell::new();
    for pipeline in context.command_statements().flat_map(|list| list.pipelines()) {
        let command = &pipeline.stages[0];
        let Some(program) = context.program(command) else {
            warnings.extend(expression(context, pipeline));
            continue;
        };
        let is_wrapped = |function| wrappers.get_or_init(|| find_wrappers(context)).contains(&function);
        let namesake = context.facts.namesake(program.span);
        let warning = match namesake {
            Some(function @ Binding { kind: BindingKind::Function, .. }) if is_wrapped(function) => None,
            Some(Binding { kind: BindingKind::Function, .. }) => uncalled_function(program, command),
            _ => assignment(context, program, command)
                .or_else(|| fallback(context, program, command))
                .or_else(|| member(context, program))
                .or_else(|| expression(context, pipeline))
                .or_else(|| uncalled_builtin(program, command))
                .or_else(|| misspelt_keyword(program, command).filter(|_| pipeline.stages.len() == 1)),
        };
        warnings.extend(warning);
    }
    let programs = context.commands.iter().filter_map(|command| Some((context.program(command)?, command)));
    warnings.extend(programs.filter_map(|(program, command)| stranded_keyword(program, command)));
}

fn runs_program(program: &Name, meant: &str) -> Diagnostic {
    RULE.warn(program.span, format!("this runs a program, and {meant}"))
}

/// Options are for programs: `install -m 755 a b;` is no call of a function `install`.
fn uncalled_function(program: &Name, command: &Command) -> Option<Diagnostic> {
    let is_option = |word: &Name| {
        word.text.trim_start_matches('-').starts_with(char::is_alphabetic) && word.text.starts_with('-')
    };
    let name = &program.text;
    (!command.words.iter().filter_map(bare).any(is_option)).then(|| {
        runs_program(program, &format!("not the function `{name}`")).help(format!(
            "to call the function, write `{name}(...)`; to run the program, write `\"{name}\"`"
        ))
    })
}

/// Many builtins share their names with programs, but none with a capital letter does.
fn uncalled_builtin(program: &Name, command: &Command) -> Option<Diagnostic> {
    let name = &*program.text;
    let is_ours_alone = matches!(name, "die" | "eprint" | "eprintln") || name.contains(char::is_uppercase);
    (is_ours_alone && crate::builtins::overloads(name).next().is_some())
        .then(|| uncalled_function(program, command))?
}

/// The functions that run the program whose name they have, which therefore exists.
fn find_wrappers(context: &Context) -> FxHashSet<Binding> {
    let mut mentions = FxHashMap::<&[u8], Vec<Span>>::default();
    for program in context.commands.iter().filter_map(|command| context.program(command)) {
        mentions.entry(program.text.as_bytes()).or_default().push(program.span);
    }
    // As in `run(["git"] + words)` and `"git" log;`.
    let argvs = context.expressions().filter_map(|expr| match &expr.kind {
        ExprKind::Array(words) => words.first(),
        _ => None,
    });
    let quoted = context.commands.iter().filter_map(|command| match &command.words.first()?.pieces[..] {
        [WordPiece::Quoted(string)] => Some(string),
        _ => None,
    });
    for string in argvs.chain(quoted) {
        if let ExprKind::String(parts) = &string.kind
            && let [StringPart::Text(text)] = &parts[..]
        {
            mentions.entry(text).or_default().push(string.span);
        }
    }
    mentions.values_mut().for_each(|spans| spans.sort());
    let wrapper = |statement: &Stmt| {
        let StmtKind::Function { name, function } = &statement.kind else { return None };
        let spans = mentions.get(name.text.as_bytes())?;
        let first_within = spans.get(spans.partition_point(|&span| span < function.span))?;
        context.facts.binding(name).filter(|_| function.span.contains(*first_within))
    };
    context.statements().filter_map(wrapper).collect()
}

/// `a, b = 1, 2;` and `make || failed = true;`.
fn assignment(context: &Context, program: &Name, command: &Command) -> Option<Diagnostic> {
    let is_operator = |word: &Name| matches!(&*word.text, "=" | "+=" | "-=" | "*=" | "/=");
    let operator = command.words.iter().position(|word| bare(word).is_some_and(is_operator))?;
    let help = match &*program.text {
        text if text.contains(',') => "to assign several variables, write `(a, b) = (1, 2);`".to_owned(),
        text if operator == 1 && text.chars().all(is_in_name) && text != "echo" => {
            in_block(context, command.span)
        }
        _ => return None,
    };
    Some(runs_program(program, "assigns nothing").help(help))
}

/// `port ??= 80;` and `port ?? exit 1;`.
fn fallback(context: &Context, program: &Name, command: &Command) -> Option<Diagnostic> {
    let owner = program.text.split(['.', '?']).next()?;
    let owner = Span { end: program.span.start + owner.len() as u32, ..program.span };
    context.facts.namesake(owner).filter(|owner| owner.kind == BindingKind::Variable)?;
    let value = context.quote(program.span, "value");
    let help = match &*bare(command.words.get(1)?)?.text {
        "??=" => format!("write `{value} = {value} ?? ...;`"),
        "??" => format!("write `if ({value} == none) ...`"),
        _ => return None,
    };
    Some(runs_program(program, "does not test for `none`").help(help))
}

fn in_block(context: &Context, statement: Span) -> String {
    format!("after `&&` or `||`, put it in a block: `{{ {}; }}`", context.quote(statement, "x = value"))
}

/// `items.pop;`, `items.append 1;`, `lib.deploy;` and `result.ok || exit 1;`.
fn member(context: &Context, program: &Name) -> Option<Diagnostic> {
    let (owner, member) = program.text.split_once('.')?;
    let start = program.span.start as usize;
    let binding_at = |range| context.facts.namesake(Span::new(program.span.file, range));
    match binding_at(start..start + owner.len())?.kind {
        BindingKind::Variable => {}
        BindingKind::Module => {
            let help = format!("to call a function of the module, write `{}(...)`", program.text);
            return Some(runs_program(program, &format!("does not use the module `{owner}`")).help(help));
        }
        _ => return None,
    }
    let is_function = crate::builtins::overloads(member).next().is_some()
        || binding_at(start + owner.len() + 1..program.span.range().end)
            .is_some_and(|method| method.kind == BindingKind::Function);
    let text = context.quote(program.span, "value.name");
    match member {
        "ok" => Some(
            runs_program(program, "tests nothing")
                .help(format!("write `if ({text}) ...` or `if (!{text}) ...`")),
        ),
        _ if is_function => {
            Some(runs_program(program, "calls no method").help(format!("write `{text}(...)`")))
        }
        _ => None,
    }
}

/// A pipeline whose text is also an expression, on names that are all visible.
fn expression(context: &Context, pipeline: &Pipeline) -> Option<Diagnostic> {
    let Span { file, start, .. } = pipeline.span;
    let WordPiece::Bare(program) = pipeline.stages[0].words.first()?.pieces.first()? else { return None };
    let (name, rest) =
        program.text.split_at(program.text.find(|letter| !is_in_name(letter)).unwrap_or(program.text.len()));
    let variable = context.facts.namesake(Span { end: start + name.len() as u32, ..pipeline.span })?;
    // `build/tool` and `node-gyp` name programs, whatever else is visible.
    if variable.kind != BindingKind::Variable || rest.starts_with(['/', '-', '.']) && rest != "--" {
        return None;
    }
    let (script, errors) =
        syntax::parse(file, &format!("({}\n);", context.text(pipeline.span)), ParseOptions::default());
    let ([Stmt { kind: StmtKind::Expr(expr), .. }], []) = (&script.statements[..], &errors[..]) else {
        return None;
    };
    // The bracket has moved every name by one byte.
    let is_visible = |Span { start: from, end: to, .. }| {
        context.facts.namesake(Span { file, start: start + from - 1, end: start + to - 1 }).is_some()
    };
    uses_only(Node::Expr(expr), &is_visible).then(|| {
        runs_program(program, &format!("does not use the variable `{name}`"))
            .secondary(variable.declaration, "declared here")
            .help(format!(
                "{}; to run the program, write `\"{name}\"`",
                advice(context, name, expr.ungrouped(), pipeline)
            ))
    })
}

/// The names within a string are checked like any others, so they are all visible.
fn uses_only(node: Node, is_visible: &impl Fn(Span) -> bool) -> bool {
    match node {
        Node::Expr(Expr { kind: ExprKind::Name(name), .. }) => is_visible(name.span),
        Node::Expr(Expr { kind: ExprKind::String(_), .. }) => true,
        Node::Expr(Expr { kind: ExprKind::Field { name, .. }, .. })
            if !matches!(&*name.text, "ok" | "out" | "err" | "status") =>
        {
            false
        }
        _ => node.children().into_iter().all(|child| uses_only(child, is_visible)),
    }
}

fn advice(context: &Context, name: &str, expr: &Expr, pipeline: &Pipeline) -> String {
    let text = context.quote(pipeline.span, "...");
    let writes = pipeline.stages[0].words.len() == 1 && !pipeline.stages[0].redirections.is_empty();
    match &expr.kind {
        ExprKind::Step { .. } if text.contains(' ') => format!("write `{}`", text.replace(' ', "")),
        ExprKind::Step { .. } | ExprKind::Assign { .. } => in_block(context, pipeline.span),
        ExprKind::Binary { .. } if writes && text.contains('>') => {
            format!("to save it, write `write {name} to path;` or `appendFile({name}, path);`")
        }
        _ if pipeline.stages.len() > 1 => format!("to feed it to a command, write `command <<< ${name};`"),
        ExprKind::Name(_) => {
            format!("to test it, write `if ({name}) ...`, and to show it, `println {name};`")
        }
        _ => format!("to keep the result, assign it, as in `{name} = {text};`"),
    }
}

fn misspelt_keyword(program: &Name, command: &Command) -> Option<Diagnostic> {
    let word = program.text.to_ascii_lowercase();
    let letters = |text: &str| {
        let mut letters = text.as_bytes().to_vec();
        letters.sort_unstable();
        letters
    };
    let is_slip_of = |keyword: &&&str| {
        word.len().abs_diff(keyword.len()) <= 1
            && word.bytes().next() == keyword.bytes().next()
            && (command.words.len() == 1 || !matches!(**keyword, "break" | "continue"))
            && (strsim::osa_distance(&word, keyword) <= 1 || letters(&word) == letters(keyword))
    };
    let is_known = KEYWORDS.contains(&&*program.text) || LOOKALIKES.contains(&&*word);
    let keyword =
        KEYWORDS.iter().rfind(is_slip_of).filter(|_| !is_known && word.chars().all(char::is_alphabetic))?;
    let help = format!("did you mean `{keyword}`? To run the program, write `\"{}\"`", program.text);
    Some(runs_program(program, "is not a keyword").help(help))
}

/// A keyword where the grammar takes only a program, as in `` `make || return` ``.
fn stranded_keyword(program: &Name, command: &Command) -> Option<Diagnostic> {
    let has_to = || command.words.iter().filter_map(bare).any(|word| word.text == "to");
    let help = match &*program.text {
        "break" | "continue" => "it works only in a loop, as the last operand of a statement's list",
        "return" => {
            "it works only as the last operand of a statement's list, in a function whose result it fits; `exit` ends the script"
        }
        "println" | "throw" => {
            "it takes one valid expression, such as a quoted text, as the last operand of a statement's list"
        }
        "print" | "assert" | "defer" => "put the statement in a block: `command || { ...; }`",
        "write" if has_to() => "put the statement in a block: `command || { ...; }`",
        _ => return None,
    };
    Some(runs_program(program, &format!("is not the keyword `{}`", program.text)).help(help))
}
