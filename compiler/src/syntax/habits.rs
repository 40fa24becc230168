//! What people write out of habit from Bash and other languages, and what to write instead.
//!
//! Invariant: a habit is refused up front only where no working script could mean it. Any other
//! merely improves the message of a statement that has already failed.

use super::ast::BinaryOp;
use super::lexer::{self, Keyword, Kind, Token};
use super::parser::{Failed, Parsed, Parser, excerpt};
use super::speculation::Question;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

const TESTS: &str =
    "write an expression, such as `isFile(path)` or `a == b`; a command succeeded if `status() == 0`";

const MATCH: &str = "write `match (value) { pattern -> ... }`";

/// Explains the `$`, `#` or `::` that opens `text`, where an expression went wrong.
pub(super) fn in_expression(text: &str, span: Span) -> Option<Diagnostic> {
    if text.starts_with('#') {
        return Some(
            Diagnostic::error(span, "`#` does not start a comment")
                .help("write `// comment` or `/* comment */`"),
        );
    }
    if text.starts_with("::") {
        return Some(
            Diagnostic::error(span, "there is no `::`").help("write a dot: `Level.High`, `lib.name`"),
        );
    }
    let after = text.strip_prefix('$')?;
    if let Some((variable, replacement)) = special_variable(after) {
        return Some(
            Diagnostic::error(span, format!("there is no `${variable}`"))
                .help(format!("write `{replacement}`")),
        );
    }
    let name = after.strip_prefix('{').unwrap_or(after);
    let name = excerpt(&name[..lexer::name_length(name)]);
    let error = Diagnostic::error(span, "a variable takes `$` only in a string or a command");
    (!name.is_empty())
        .then(|| error.help(format!("write `{name}`, or `env(\"{name}\")` for an environment variable")))
}

/// Whether a statement that starts with `word` may be refused as a habit.
pub(crate) fn is_foreign_keyword(word: &str) -> bool {
    matches!(word, "fi" | "done" | "esac" | "then" | "elif" | "else" | "do")
        || matches!(word, "function" | "export" | "var" | "local" | "declare" | "readonly")
}

fn special_variable(after_dollar: &str) -> Option<(char, String)> {
    let variable = after_dollar.chars().next()?;
    let replacement = match variable {
        '?' => "status()".to_owned(),
        '@' | '*' => "args()".to_owned(),
        '#' => "args().length()".to_owned(),
        '1'..='9' => format!("args()[{}]", variable as u8 - b'1'),
        _ => return None,
    };
    Some((variable, replacement))
}

impl Parser<'_> {
    /// Refuses Python's `f"..."`.
    pub(super) fn refuse_f_string(&mut self) -> Parsed<()> {
        let token = self.peek();
        if !matches!(self.text.as_bytes()[token.start..], [b'f', b'"' | b'\'', ..]) {
            return Ok(());
        }
        let error = Diagnostic::error(self.span(token.range()), "a string does not take the prefix `f`");
        Err(self.fail(error.help("to interpolate, write `$\"sum: {a + b}\"`")))
    }

    /// What was probably meant by a token that stands where `wanted` should.
    pub(super) fn advice_for_stray(&self, token: Token, wanted: &str) -> Option<&'static str> {
        let before = &self.text[..self.position];
        let last_word = &before[before.trim_end_matches(|last: char| last.is_ascii_alphanumeric()).len()..];
        Some(match (self.text_of(token), wanted) {
            _ if last_word == "not" => "write `!`",
            _ if last_word == "match" && !self.options.draft => MATCH,
            ("{", _) if token.touches && last_word.starts_with(char::is_uppercase) => {
                "a record is built like a call: `Point(x: 1, y: 2)`"
            }
            ("!", _) if token.touches && !self.options.draft => {
                "to use an optional value, write `x ?? fallback`, or `x ?? throw \"why\"`"
            }
            ("as", _) if !self.options.draft => "to convert a value, declare its type: `x: Type = value;`",
            ("and", _) => "write `&&`",
            ("or", _) => "write `||`",
            ("in", _) => "write `items.includes(x)`, or `map.has(key)`",
            ("*", "an expression") if last_word == "in" => "for file names, write `glob(\"*.txt\")`",
            (":", "`]`") => "write `items.slice(start, end)`, or `text.substring(start, end)`",
            ("??" | "?.", _) | (":", "`}`" | "`)`") | ("=", "`)`") if self.options.draft => {
                "the draft syntax has no records, optional values, defaults or formats"
            }
            _ => return None,
        })
    }

    /// Refuses a statement that would pass for a command, but is another language's keyword.
    pub(super) fn refuse_habit(&mut self) -> Parsed<()> {
        let first = self.peek();
        let word = self.text_of(first);
        if word == "match" && self.at_match_without_brackets() {
            let error =
                Diagnostic::error(self.span(first.range()), "the value of a `match` goes in parentheses");
            return Err(self.fail(error.help(MATCH)));
        }
        if let Some(help) = self.foreign_type_declaration() {
            let error =
                Diagnostic::error(self.span(first.range()), format!("Commander has no `{word}` statement"));
            return Err(self.fail(error.help(help)));
        }
        if !is_foreign_keyword(word) {
            return Ok(());
        }
        let next = self.after(first);
        let stands_alone = next.is_on_new_line || matches!(self.text_of(next), "" | ";" | "<" | ">" | "|");
        let is_shell_word = match word {
            "fi" | "done" | "esac" => stands_alone,
            "then" => true,
            "elif" => !next.touches && self.at_command(),
            "else" | "do" => self.shell_blocks > 0 && next.kind != Kind::OpenBrace,
            _ => false,
        };
        if is_shell_word && self.shell_blocks > 0 {
            self.shell_blocks -= usize::from(matches!(word, "fi" | "done" | "esac"));
            return Err(Failed);
        }
        let takes_name = next.kind == Kind::Name && !next.is_on_new_line;
        let name = excerpt(self.text_of(next));
        let help = match word {
            "elif" if is_shell_word => "write `} else if (condition) {`".to_owned(),
            _ if is_shell_word => "a body goes in braces: `if (condition) { ... }`".to_owned(),
            "function" if takes_name => format!("write `fn {name}(parameters) {{ ... }}`"),
            "export" if takes_name => format!("write `setEnv(\"{name}\", \"value\");`"),
            "var" | "local" | "declare" | "readonly"
                if takes_name && matches!(self.after(next).kind, Kind::Assign(None) | Kind::Colon) =>
            {
                format!("write `let {name} = value;`, or `const {name} = value;`")
            }
            _ => return Ok(()),
        };
        Err(self.fail(
            Diagnostic::error(self.span(first.range()), format!("Commander has no `{word}` statement"))
                .help(help),
        ))
    }

    /// What to write for the `enum Name {` or `struct Name {` that comes next, unless it is a whole command.
    fn foreign_type_declaration(&mut self) -> Option<String> {
        let example = match self.text_of(self.peek()) {
            "enum" => "First | Second",
            "struct" | "class" | "interface" => "(name: string, size: int)",
            _ => return None,
        };
        let name = self.after(self.peek());
        let is_declaration =
            name.kind == Kind::Name && self.after(name).kind == Kind::OpenBrace && !self.options.draft;
        let is_foreign = is_declaration
            && self.ask(Question::IsForeignType, |parser| {
                parser
                    .end_of(|parser| parser.command_statement().and_then(|kind| parser.end_statement(kind)))
                    .is_none()
            });
        is_foreign.then(|| format!("write `type {} = {example};`", excerpt(self.text_of(name))))
    }

    /// Whether `match x { a -> b;` comes next, and then another arm or a `}`. As a command it would end with its
    /// brace still open.
    fn at_match_without_brackets(&self) -> bool {
        let mut statements = self.text[self.peek().start..].split(';');
        let (first, second) = (statements.next().unwrap_or_default(), statements.next().unwrap_or_default());
        let count = |text: &str, wanted| text.split_whitespace().filter(|&word| word == wanted).count();
        let goes_on = count(second, "->") > 0 || second.trim_start().starts_with('}');
        let is_open = count(first, "->") > 0 && count(first, "{") > count(first, "}");
        !self.options.draft && self.at_command() && is_open && goes_on
    }

    /// Whether `first` and what follows it look like `grep -q word` or `test "$x"`.
    fn reads_as_command(&self, first: Token) -> bool {
        let (second, word) = (self.after(first), self.text_of(first));
        let is_option = self.text_of(second).starts_with('-') && self.after(second).touches;
        let is_operand = matches!(second.kind, Kind::Name | Kind::Quote)
            && !matches!(self.text_of(second), "and" | "or" | "in");
        first.kind == Kind::Name
            && word != "not"
            && !second.touches
            && (is_option || is_operand)
            && self.text.get(first.start..self.position).is_some_and(|read| !read.contains(')'))
    }

    /// A better message for the failed statement that starts at `first`, if it shows a habit.
    pub(super) fn explain_failure(&mut self, first: Token) -> Option<Diagnostic> {
        let second = self.after(first);
        let (word, span) = (self.text_of(first), self.span(first.range()));
        let line = self.text[first.start..lexer::line_end(self.text, first.start)].trim_end();
        let error = |message: &str, help: &str| Some(Diagnostic::error(span, message).help(help));

        let next_line = self.text[first.start + line.len()..].split_whitespace().next();
        let opens_shell_block = |opener| {
            line.split(';').skip(1).any(|part| part.split_whitespace().next() == Some(opener))
                || next_line == Some(opener) && second.kind != Kind::OpenParen
        };
        let is_test = |token: Token| {
            let rest = &self.text[token.start..];
            rest.starts_with("[ ") || rest.starts_with("[[ ")
        };
        let shell_form = match word {
            "if" if opens_shell_block("then") => Some("if (condition) { ... } else { ... }"),
            "while" | "until" if opens_shell_block("do") => Some("while (condition) { ... }"),
            "for" if opens_shell_block("do") => Some("for (x in values) { ... }"),
            "case" if line.ends_with(" in") => Some("match (x) { \"a\" | \"b\" -> ... _ -> ... }"),
            _ => None,
        };
        if let Some(form) = shell_form {
            self.shell_blocks += 1;
            let tests =
                if is_test(second) { format!("; in place of `[ ... ]`, {TESTS}") } else { String::new() };
            return error(
                &format!("this `{word}` is written as in a shell"),
                &format!("write `{form}`{tests}"),
            );
        }

        let inner = if second.kind == Kind::OpenParen { self.after(second) } else { second };
        let name = excerpt(word);
        match (first.kind, second.kind) {
            _ if is_test(first) => error("there is no `[ ... ]` test", TESTS),
            (Kind::Keyword(Keyword::If | Keyword::While), _) if is_test(inner) => {
                error("there is no `[ ... ]` test", TESTS)
            }
            (Kind::Keyword(Keyword::If | Keyword::While), Kind::OpenParen)
                if self.reads_as_command(inner) =>
            {
                let message = "a condition is an expression, and not a command";
                let help = "to ask whether a command succeeds, write `` `command`.ok ``";
                Some(Diagnostic::error(self.span(inner.range()), message).help(help))
            }
            (Kind::Keyword(_), Kind::Assign(_) | Kind::Colon) => {
                error(&format!("`{word}` is a keyword, so it cannot name a variable"), "choose another name")
            }
            (Kind::Keyword(_), Kind::Operator(BinaryOp::Subtract))
                if second.touches && self.after(second).kind == Kind::Name =>
            {
                error(
                    &format!("this statement starts with the keyword `{word}`"),
                    "to run a program with such a name, quote it",
                )
            }
            (Kind::Keyword(Keyword::Read), Kind::Operator(BinaryOp::Subtract)) => error(
                "`read` gives the text of a file",
                "to read a line of input, write `line = scan \"prompt\";`",
            ),
            (
                Kind::Keyword(Keyword::True | Keyword::False),
                Kind::Operator(BinaryOp::And | BinaryOp::Or | BinaryOp::BitOr),
            ) => error(
                &format!("`{word}` is a keyword, not a program"),
                &format!("to run the program, write `\"{word}\"`"),
            ),
            (Kind::Name, Kind::Name) if matches!(word, "def" | "func" | "fun" | "sub") => {
                error(&format!("Commander has no `{word}` statement"), "write `fn name(parameters) { ... }`")
            }
            (Kind::Name, Kind::OpenParen)
                if line.ends_with('{') && (self.at(Kind::OpenBrace) || self.at(Kind::Colon)) =>
            {
                match word {
                    "elif" | "elsif" | "elseif" => {
                        error(&format!("Commander has no `{word}`"), "write `else if`")
                    }
                    "catch" => {
                        error("this `catch` follows no `try`", "write `try { ... } catch (error) { ... }`")
                    }
                    "switch" | "match" if self.options.draft => error(
                        &format!("the draft syntax has no `{word}`"),
                        "write a chain of `if` and `else if`",
                    ),
                    "switch" => error("Commander has no `switch`", MATCH),
                    "foreach" => {
                        error("Commander has no `foreach` statement", "write `for (x in values) { ... }`")
                    }
                    _ => error(
                        "a function's definition starts with `fn`",
                        &format!("write `fn {name}(...) {{ ... }}`"),
                    ),
                }
            }
            _ if matches!(self.peek().kind, Kind::Arrow | Kind::FatArrow)
                && !line.contains("fn")
                && !self.options.draft =>
            {
                Some(
                    Diagnostic::error(
                        self.span(self.peek().range()),
                        "a lambda, and a function's type, start with `fn`",
                    )
                    .help("write `fn (x) -> x + 1`, or `fn (int) -> int`"),
                )
            }
            _ => None,
        }
    }
}
