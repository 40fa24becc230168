//! From the text of a KolibriScript script to its tree.
//!
//! No word is reserved: `end` is a keyword at the start of a statement, and an argument in `echo end`.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::syntax::{Command, Expression, ExpressionKind, Script, Source, Statement, StatementKind, Target};
use crate::diagnostic::Diagnostic;
use crate::dialects::tokens::{Kind, Lexeme, Token, Tokens, quoted, run_of, symbol};
use crate::dialects::{Parsed, refuse};
use crate::limits::MAX_SYNTAX_ERRORS;
use crate::source::{FileId, Span};
use crate::syntax::ast::BinaryOp::{self, *};
use crate::syntax::keywords::is_in_name;

const SYMBOLS: [&str; 18] =
    ["==", "!=", "<<", ">>", "\n", ";", "=", "<", ">", "&", "|", "+", "-", "(", ")", "@", "$", ":"];
/// Loosest first.
const LEVELS: [&[(&str, BinaryOp)]; 4] =
    [&[("|", Or)], &[("&", And)], &[("==", Equal), ("!=", NotEqual)], &[("+", Add), ("-", Subtract)]];
const QUOTE_IT: &str = "to pass it as text, put it in quotes: `'...'`";

fn lexeme(text: &str, first: char) -> Lexeme {
    match first {
        ' ' | '\t' | '\r' => Lexeme::Blank(1),
        '\'' => quoted(text, '\''),
        '‘' | '’' => quoted(text, '’'),
        '0'..='9' => Lexeme::Token(Kind::Number, run_of(text, |character| character.is_ascii_digit())),
        _ if is_in_name(first) => Lexeme::Token(Kind::Word, run_of(text, is_in_name)),
        _ => symbol(text, &SYMBOLS).unwrap_or(Lexeme::Stray(Some(match first {
            '#' => "KolibriScript has no comments",
            '"' => "a string takes single quotes",
            _ => QUOTE_IT,
        }))),
    }
}

/// The diagnostics beside the script are warnings, and errors about its labels.
pub fn parse(file: FileId, text: &str) -> Parsed<(Script<'_>, Vec<Diagnostic>)> {
    let (labels, jumps, locals, diagnostics) = Default::default();
    let mut parser =
        Parser { tokens: Tokens::read(file, text, lexeme)?, text, labels, jumps, locals, diagnostics };
    let statements = parser.statements()?;
    if !parser.tokens.is_at_end() {
        return refuse(parser.tokens.peek().span, "this `end` closes nothing", "remove it");
    }
    let Parser { labels, jumps, locals, mut diagnostics, .. } = parser;
    for jump in jumps.iter().filter(|jump| !labels.contains_key(jump.text)).take(MAX_SYNTAX_ERRORS) {
        let error = Diagnostic::error(jump.span, format!("there is no label `:{}`", jump.text));
        diagnostics.push(error.did_you_mean(jump.text, labels.keys().copied()));
    }
    let wanted: FxHashSet<_> = jumps.iter().map(|jump| jump.text).collect();
    let labels = labels.into_values().filter(|label| wanted.contains(label.text)).collect();
    Ok((Script { statements, labels, locals }, diagnostics))
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    text: &'a str,
    labels: IndexMap<&'a str, Token<'a>>,
    jumps: Vec<Token<'a>>,
    locals: Vec<Token<'a>>,
    diagnostics: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.enter()?;
        parse(self).inspect(|_| self.tokens.leave())
    }

    fn name(&mut self) -> Parsed<Token<'a>> {
        self.tokens.expect_kind(Kind::Word, "a name")
    }

    /// Up to an `end`, or the end of the file.
    fn statements(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        loop {
            while self.tokens.eat("\n") || self.tokens.eat(";") {}
            if self.tokens.is_at_end() || self.tokens.is_at("end") {
                return Ok(statements);
            }
            let (start, jumps_before) = (self.tokens.peek().span, self.jumps.len());
            let kind = self.statement()?;
            statements.push(Statement {
                kind,
                span: self.tokens.since(start),
                jumps: self.jumps.len() > jumps_before,
            });
            if !matches!(self.tokens.peek().text, "\n" | ";" | "end" | "") {
                return Err(self.tokens.expected("`;` or a new line").into());
            }
        }
    }

    fn statement(&mut self) -> Parsed<StatementKind<'a>> {
        let first = self.tokens.peek();
        self.tokens.links = 0;
        if self.tokens.eat("if") {
            self.branches(first)
        } else if self.tokens.eat("set") {
            let (is_global, name) = (self.tokens.eat("$"), self.name()?);
            self.locals.extend((!is_global).then_some(name));
            self.tokens.expect("=")?;
            Ok(StatementKind::Set { name: name.text, is_global, value: not_logical(self.binary(0)?)? })
        } else if self.tokens.eat("to") {
            let label = self.name()?;
            self.jumps.push(label);
            Ok(StatementKind::Jump(label.text))
        } else if self.tokens.eat(":") {
            let label = self.name()?;
            if let Some(earlier) = self.labels.insert(label.text, label) {
                let error =
                    Diagnostic::error(label.span, format!("there is already a label `:{}`", label.text));
                self.diagnostics.push(error.secondary(earlier.span, "first set here"));
            }
            Ok(StatementKind::Label(label.text))
        } else if matches!(first.text, "elif" | "else" | "then") {
            let help = "each branch has an `end` of its own: `if ... then ...; end else ...; end`";
            refuse(first.span, format!("this `{}` belongs to no `if`", first.text), help)
        } else {
            self.command_or_redirection()
        }
    }

    fn branches(&mut self, mut keyword: Token<'a>) -> Parsed<StatementKind<'a>> {
        let mut branches = Vec::new();
        loop {
            self.tokens.links = 0;
            let condition = if keyword.text == "else" { None } else { Some(self.binary(0)?) };
            if condition.is_some() {
                while self.tokens.eat("\n") || self.tokens.eat(";") {}
                self.tokens.expect("then")?;
            }
            branches.push((condition, self.nested(Self::statements)?));
            if !self.tokens.eat("end") {
                let help = "after a command, `end` needs a `;` or a new line before it";
                return refuse(keyword.span, format!("this `{}` has no `end`", keyword.text), help);
            }
            let separators =
                (0..).take_while(|&distance| matches!(self.tokens.ahead(distance).text, "\n" | ";")).count();
            if keyword.text == "else" || !matches!(self.tokens.ahead(separators).text, "elif" | "else") {
                return Ok(StatementKind::If(branches));
            }
            for _ in 0..=separators {
                keyword = self.tokens.take();
            }
        }
    }

    fn command_or_redirection(&mut self) -> Parsed<StatementKind<'a>> {
        if let sign @ ("<" | "<<") = self.tokens.ahead(1).text {
            let target = self.target()?;
            self.tokens.take();
            return Ok(StatementKind::Redirect { source: self.source()?, target, appends: sign == "<<" });
        }
        let source = self.source()?;
        if let sign @ (">" | ">>") = self.tokens.peek().text {
            self.tokens.take();
            return Ok(StatementKind::Redirect { source, target: self.target()?, appends: sign == ">>" });
        }
        match source {
            Source::Command(command) if self.tokens.is_at("=") && command.arguments.is_empty() => {
                let help = format!("write `set {} = ...`", command.name);
                refuse(self.tokens.peek().span, "an assignment starts with `set`", &help)
            }
            Source::Command(command) => Ok(StatementKind::Command(command)),
            _ => Err(self.tokens.expected("`>` or `>>`").into()),
        }
    }

    fn target(&mut self) -> Parsed<Target<'a>> {
        if self.tokens.peek().kind == Kind::Quoted {
            return Ok(Target::File(self.tokens.take().unquoted()));
        }
        let name = self.tokens.expect_kind(Kind::Word, "a quoted file, `stdout` or a variable's name")?;
        if name.text == "stdout" {
            return Ok(Target::Stdout);
        }
        self.locals.push(name);
        Ok(Target::Variable(name.text))
    }

    fn source(&mut self) -> Parsed<Source<'a>> {
        if self.tokens.peek().kind == Kind::Quoted {
            return Ok(Source::File(self.tokens.take().unquoted()));
        }
        if self.tokens.eat("@") {
            return Ok(Source::Variable(self.name()?.text));
        }
        let name = self.tokens.expect_kind(Kind::Word, "a command")?.text;
        let mut arguments = Vec::new();
        while let Some(argument) = self.argument()? {
            arguments.push(argument);
        }
        Ok(Source::Command(Command { name, arguments }))
    }

    fn argument(&mut self) -> Parsed<Option<Expression<'a>>> {
        let (before, first) = (self.tokens.previous(), self.tokens.peek());
        let is_bare = matches!(first.kind, Kind::Word | Kind::Number) || matches!(first.text, "-" | "+");
        if is_bare && before.kind != Kind::Quoted && before.touches(first) {
            return refuse(
                before.span.to(first.span),
                "this is neither a name, a number nor a flag",
                QUOTE_IT,
            );
        }
        let kind = match first.kind {
            Kind::Word => ExpressionKind::Word(self.tokens.take().text),
            _ if first.text == "-" && self.tokens.ahead(1).kind != Kind::Number => self.flag(),
            _ if is_bare || first.kind == Kind::Quoted || first.text == "@" => {
                return self.operand().map(Some);
            }
            _ => return Ok(None),
        };
        Ok(Some(Expression { kind, span: self.tokens.since(first.span) }))
    }

    fn flag(&mut self) -> ExpressionKind<'a> {
        let start = self.tokens.take().span;
        let is_part = |token: Token| matches!(token.kind, Kind::Word | Kind::Number) || token.text == "-";
        while self.tokens.previous().touches(self.tokens.peek()) && is_part(self.tokens.peek()) {
            self.tokens.take();
        }
        ExpressionKind::String(&self.text[self.tokens.since(start).range()])
    }

    fn binary(&mut self, level: usize) -> Parsed<Expression<'a>> {
        let Some(operators) = LEVELS.get(level) else { return self.operand() };
        let start = self.tokens.peek().span;
        let mut left = self.binary(level + 1)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.tokens.eat(symbol)) {
            self.tokens.link()?;
            let mut right = self.binary(level + 1)?;
            if matches!(operator, Add | Subtract) {
                (left, right) = (not_logical(left)?, not_logical(right)?);
            }
            let kind = ExpressionKind::Binary(left.into(), operator, right.into());
            left = Expression { kind, span: self.tokens.since(start) };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Expression<'a>> {
        let first = self.tokens.peek();
        let kind = match (first.kind, first.text) {
            (Kind::Quoted, _) => ExpressionKind::String(self.tokens.take().unquoted()),
            (Kind::Number, _) | (_, "+" | "-") => ExpressionKind::Number(self.number(first.span)?),
            (_, "true" | "false") => ExpressionKind::Bool(self.tokens.take().text == "true"),
            _ if self.tokens.eat("@") => ExpressionKind::Variable(self.name()?.text),
            _ if self.tokens.eat("(") => {
                let inner = self.nested(|parser| parser.binary(0))?;
                return self.tokens.expect(")").map(|()| inner);
            }
            _ => {
                return Err(self
                    .tokens
                    .expected("a value")
                    .help("a variable is read as `@name`, and text takes quotes")
                    .into());
            }
        };
        Ok(Expression { kind, span: self.tokens.since(first.span) })
    }

    fn number(&mut self, start: Span) -> Parsed<i16> {
        let is_negative = !self.tokens.eat("+") && self.tokens.eat("-");
        let digits = self.tokens.expect_kind(Kind::Number, "a number after the sign")?;
        if digits.text.len() > 1 && digits.text.starts_with('0') {
            return refuse(digits.span, "a number cannot start with 0", QUOTE_IT);
        }
        let wrapped = digits
            .text
            .bytes()
            .fold(0_i16, |sum, digit| sum.wrapping_mul(10).wrapping_add((digit - b'0').into()));
        let value = if is_negative { wrapped.wrapping_neg() } else { wrapped };
        if digits.text.parse() != Ok(value.unsigned_abs()) || (value < 0) != (is_negative && value != 0) {
            let message = format!("numbers have 16 bits, so this wraps to {value}");
            self.diagnostics.push(
                Diagnostic::warning(super::WRAPPED_NUMBER, self.tokens.since(start), message).help(QUOTE_IT),
            );
        }
        Ok(value)
    }
}

fn not_logical(value: Expression) -> Parsed<Expression> {
    if value.is_logical() {
        return refuse(value.span, "a logical value cannot be stored or added", "it can only be a condition");
    }
    Ok(value)
}
