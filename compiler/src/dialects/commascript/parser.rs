//! From the text of a CommaScript file to its tree.

use super::built_ins::{self, BuiltIn};
use super::syntax::{Address, Expression, ExpressionKind, Operator, Statement, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::dialects::tokens::{Kind, Lexeme, Token, Tokens, quoted, run_of, symbol};
use crate::dialects::{Parsed, refuse};
use crate::source::{FileId, Span};
use crate::syntax::ast::BinaryOp;
use crate::syntax::keywords::is_in_name;

/// Longest first.
const SYMBOLS: [&str; 33] = [
    "=-=", "=+=", "=-", "=+", "=>", "!=", "**", "//", "??", "?/", "=", "!", "&", "|", "+", "-", "*", "/",
    "%", "?", "<", ">", "[", "]", "{", "}", ",", ":", ";", ".", "@", "$", "^",
];
pub const COMPARISONS: [(&str, BinaryOp); 6] = [
    ("=", BinaryOp::Equal),
    ("!=", BinaryOp::NotEqual),
    ("=-", BinaryOp::Less),
    ("=+", BinaryOp::Greater),
    ("=-=", BinaryOp::LessEqual),
    ("=+=", BinaryOp::GreaterEqual),
];
/// Loosest first. `!` and the comparisons come between these two.
const LOGIC: [&[(&str, Operator)]; 2] = [&[("|", Operator::Or)], &[("&", Operator::And)]];
const ARITHMETIC: [&[(&str, Operator)]; 3] = [
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[
        ("*", Operator::Multiply),
        ("/", Operator::Divide),
        ("//", Operator::FloorDivide),
        ("%", Operator::Modulo),
    ],
    &[("**", Operator::Power)],
];
const MOST_PARAMETERS: usize = 1_000;

fn lexeme(text: &str, first: char) -> Lexeme {
    let digits = |text: &str| run_of(text, |character| character.is_ascii_digit());
    match first {
        _ if first.is_ascii_whitespace() => Lexeme::Blank(1),
        '#' => text[1..].find('#').map_or(Lexeme::Unclosed("comment"), |at| Lexeme::Blank(at + 2)),
        '"' | '\'' => quoted(text, first),
        '0'..='9' => {
            let whole = digits(text);
            let fraction = text[whole..].strip_prefix('.').map_or(0, |rest| 1 + digits(rest));
            Lexeme::Token(Kind::Number, whole + fraction)
        }
        'a'..='z' | 'A'..='Z' | '_' => {
            Lexeme::Token(Kind::Word, run_of(text, |letter| is_in_name(letter) && !letter.is_ascii_digit()))
        }
        _ => symbol(text, &SYMBOLS).unwrap_or(Lexeme::Stray(match first {
            '(' | ')' => Some("calls and groups take angle brackets: `p<2 * <3 + 4>>`"),
            _ => None,
        })),
    }
}

/// The path of each import, and where it is written.
type Imports = Vec<(String, Span)>;

pub fn parse(file: FileId, text: &str) -> Parsed<(Vec<Statement>, Imports)> {
    let mut parser = Parser { tokens: Tokens::read(file, text, lexeme)?, imports: Vec::new() };
    if parser.tokens.is_at_end() && text.trim().is_empty() {
        return Ok((vec![greeting(file)], Vec::new()));
    }
    Ok((parser.statements("")?, parser.imports))
}

/// What an empty file does.
fn greeting(file: FileId) -> Statement {
    let span = Span::new(file, 0..0);
    let text = Expression { kind: ExpressionKind::String("Hello World!".into()), span };
    let call = Expression { kind: ExpressionKind::BuiltIn(BuiltIn::P, vec![text]), span };
    Statement { kind: StatementKind::Act(call), span }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    imports: Imports,
}

impl Parser<'_> {
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.enter()?;
        parse(self).inspect(|_| self.tokens.leave())
    }

    /// Items with commas between them, and then `closer`, which is empty for the end of the file.
    fn separated<T>(&mut self, closer: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opening = self.tokens.previous();
        let (mut items, before) = (Vec::new(), self.tokens.links);
        let mut deepest = before;
        while !self.tokens.is_at(closer) {
            if self.tokens.is_at_end() {
                let help = format!("add a `{closer}`");
                return refuse(opening.span, format!("this `{}` is never closed", opening.text), &help);
            }
            items.push(item(self)?);
            deepest = deepest.max(std::mem::replace(&mut self.tokens.links, before));
            if !self.tokens.eat(",") && !self.tokens.is_at(closer) && !self.tokens.is_at_end() {
                return Err(self.missing_comma(closer));
            }
        }
        self.tokens.take();
        self.tokens.links = deepest;
        Ok(items)
    }

    fn missing_comma(&self, closer: &str) -> Box<Diagnostic> {
        let error = self.tokens.expected(&if closer.is_empty() {
            "`,`".into()
        } else {
            format!("`,` or `{closer}`")
        });
        Box::new(match self.tokens.peek().text {
            "=>" => error.help("only a whole slot can be set, as in `s0 => 1`; `a` changes a list or a dict"),
            _ if matches!(closer, "" | ";") => error.help("commas part statements, even after a `;`"),
            _ => error,
        })
    }

    fn statements(&mut self, closer: &str) -> Parsed<Vec<Statement>> {
        self.tokens.links = 0;
        let statements = self.separated(closer, Self::statement);
        self.tokens.links = 0;
        statements
    }

    fn block(&mut self) -> Parsed<Vec<Statement>> {
        if !self.tokens.eat(":") {
            return Err(self
                .tokens
                .expected("`:`")
                .help("to compare, write `=`, `!=`, `=-`, `=+`, `=-=` or `=+=`")
                .into());
        }
        self.nested(|parser| parser.statements(";"))
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let first = self.tokens.peek();
        let kind = if self.tokens.eat("?") {
            self.branches()?
        } else if self.tokens.eat("??") {
            StatementKind::While(self.expression()?, self.block()?)
        } else if self.tokens.eat("?/") {
            StatementKind::For(self.expression()?, self.block()?)
        } else if self.tokens.eat("=>") {
            StatementKind::Store(self.expression()?)
        } else if self.tokens.eat("@") {
            let path = self.tokens.expect_kind(Kind::Quoted, "a quoted path")?;
            self.imports.push((path.unquoted().to_owned(), path.span));
            StatementKind::Import(path.span)
        } else if self.tokens.eat("r") {
            let mut values = self.arguments()?.unwrap_or_default();
            built_ins::check_count("r", 0..=1, values.len(), self.tokens.since(first.span))?;
            StatementKind::Return(values.pop())
        } else if first.text == ":" || (first.kind == Kind::Number && self.tokens.ahead(1).text == ":") {
            let param_count =
                if first.text == ":" { 0 } else { self.whole_number("a number of parameters")? };
            if param_count > MOST_PARAMETERS {
                return refuse(
                    first.span,
                    format!("a function takes at most {MOST_PARAMETERS} parameters"),
                    "pass a list",
                );
            }
            StatementKind::Function { param_count, body: self.block()? }
        } else if self.is_at_set() {
            let address = self.address("s")?;
            self.tokens.expect("=>")?;
            StatementKind::Set(address, self.expression()?)
        } else {
            let value = self.expression()?;
            match value.kind {
                ExpressionKind::BuiltIn(built_in, _) if !built_in.takes_slot() => StatementKind::Act(value),
                _ => StatementKind::Store(value),
            }
        };
        Ok(Statement { kind, span: self.tokens.since(first.span) })
    }

    fn is_at_set(&self) -> bool {
        let is_of_import = |token: &Token| matches!(token.text, "$" | ".") || token.kind == Kind::Number;
        let mut tokens = (0..).map(|distance| self.tokens.ahead(distance));
        self.tokens.is_at("s")
            || (self.tokens.is_at("$")
                && tokens.find(|token| !is_of_import(token)).is_some_and(|token| token.text == "s"))
    }

    fn branches(&mut self) -> Parsed<StatementKind> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.expression()?, self.block()?));
            if !self.tokens.eat("e") {
                return Ok(StatementKind::If { branches, otherwise: None });
            }
            if !self.tokens.eat("?") {
                return Ok(StatementKind::If { branches, otherwise: Some(self.block()?) });
            }
        }
    }

    fn whole_number(&mut self, what: &str) -> Parsed<usize> {
        let number = self.tokens.peek().text.parse().map_err(|_| self.tokens.expected(what))?;
        self.tokens.take();
        Ok(number)
    }

    fn dots(&mut self) -> usize {
        std::iter::from_fn(|| self.tokens.eat(".").then_some(())).count()
    }

    fn address(&mut self, letter: &str) -> Parsed<Address> {
        let start = self.tokens.peek().span;
        let import = match self.tokens.eat("$") {
            true => Some((self.dots(), self.whole_number("the number of an import")?)),
            false => None,
        };
        self.tokens.expect(letter)?;
        let dots = import.map_or_else(|| self.dots(), |(dots, _)| dots);
        let slot = self.whole_number("the number of a slot")?;
        Ok(Address { dots, import: import.map(|(_, number)| number), slot, span: self.tokens.since(start) })
    }

    fn node(&self, start: Span, kind: ExpressionKind) -> Expression {
        Expression { kind, span: self.tokens.since(start) }
    }

    fn expression(&mut self) -> Parsed<Expression> {
        self.chain(&LOGIC, Self::negation)
    }

    fn chain(
        &mut self,
        levels: &[&[(&str, Operator)]],
        operand: fn(&mut Self) -> Parsed<Expression>,
    ) -> Parsed<Expression> {
        let Some((operators, tighter)) = levels.split_first() else { return operand(self) };
        let start = self.tokens.peek().span;
        let mut left = self.chain(tighter, operand)?;
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.tokens.eat(symbol)) {
            self.tokens.link()?;
            let right = self.chain(tighter, operand)?;
            left = self.node(start, ExpressionKind::Binary(left.into(), operator, right.into()));
        }
        Ok(left)
    }

    fn negation(&mut self) -> Parsed<Expression> {
        let start = self.tokens.peek().span;
        if self.tokens.eat("!") {
            let operand = self.nested(Self::negation)?;
            return Ok(self.node(start, ExpressionKind::Not(operand.into())));
        }
        let left = self.chain(&ARITHMETIC, Self::signed)?;
        let Some(&(_, operator)) = COMPARISONS.iter().find(|(symbol, _)| self.tokens.eat(symbol)) else {
            return Ok(left);
        };
        let right = self.chain(&ARITHMETIC, Self::signed)?;
        if COMPARISONS.iter().any(|(symbol, _)| self.tokens.is_at(symbol)) {
            return refuse(self.tokens.peek().span, "comparisons cannot be chained", "join them with `&`");
        }
        Ok(self.node(start, ExpressionKind::Binary(left.into(), Operator::Compare(operator), right.into())))
    }

    fn signed(&mut self) -> Parsed<Expression> {
        let start = self.tokens.peek().span;
        let kind = if self.tokens.eat("-") {
            match self.tokens.peek().kind {
                Kind::Number => number(self.tokens.take(), "-")?,
                _ => ExpressionKind::Minus(self.nested(Self::signed)?.into()),
            }
        } else if self.tokens.eat("+") {
            ExpressionKind::Plus(self.nested(Self::signed)?.into())
        } else {
            return self.indexed();
        };
        Ok(self.node(start, kind))
    }

    fn indexed(&mut self) -> Parsed<Expression> {
        let start = self.tokens.peek().span;
        let mut target = self.primary()?;
        while self.tokens.eat("[") {
            self.tokens.link()?;
            let index = self.nested(Self::expression)?;
            self.tokens.expect("]")?;
            target = self.node(start, ExpressionKind::Index(target.into(), index.into()));
        }
        Ok(target)
    }

    fn items<T>(&mut self, closer: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.nested(|parser| parser.separated(closer, item))
    }

    fn arguments(&mut self) -> Parsed<Option<Vec<Expression>>> {
        self.tokens.eat("<").then(|| self.items(">", Self::expression)).transpose()
    }

    fn entry(&mut self) -> Parsed<(Expression, Expression)> {
        let key = self.expression()?;
        self.tokens.expect(":")?;
        Ok((key, self.expression()?))
    }

    fn primary(&mut self) -> Parsed<Expression> {
        let (first, second) = (self.tokens.peek(), self.tokens.ahead(1));
        let kind = match (first.kind, first.text) {
            (Kind::Number, _) => number(self.tokens.take(), "")?,
            (Kind::Quoted, _) => ExpressionKind::String(self.tokens.take().unquoted().to_owned()),
            (_, "T" | "F") => ExpressionKind::Bool(self.tokens.take().text == "T"),
            (_, "m" | "$") => ExpressionKind::Slot(self.address("m")?, self.arguments()?),
            (_, ".")
                if second.kind == Kind::Number && first.touches(second) && !second.text.contains('.') =>
            {
                self.tokens.take();
                number(self.tokens.take(), "0.")?
            }
            (Kind::Word, _) | (_, "^") => self.built_in()?,
            _ if self.tokens.eat("[") => ExpressionKind::List(self.items("]", Self::expression)?),
            _ if self.tokens.eat("{") => ExpressionKind::Dict(self.items("}", Self::entry)?),
            _ if self.tokens.eat("<") => {
                let inner = self.nested(Self::expression)?;
                return self.tokens.expect(">").map(|()| inner);
            }
            _ => return Err(self.tokens.expected("a value").into()),
        };
        Ok(self.node(first.span, kind))
    }

    fn built_in(&mut self) -> Parsed<ExpressionKind> {
        let start = self.tokens.peek().span;
        let mut name = String::from(if self.tokens.eat("^") { "^" } else { "" });
        name += self.tokens.expect_kind(Kind::Word, "the name of a function")?.text;
        // Words end at a digit, for the sake of `m0`.
        while matches!(self.tokens.peek().kind, Kind::Word | Kind::Number)
            && self.tokens.previous().touches(self.tokens.peek())
        {
            name += self.tokens.take().text;
        }
        let (built_in, counts) = built_ins::find(&name, self.tokens.since(start))?;
        let arguments = self.arguments()?.unwrap_or_default();
        built_ins::check_count(&name, counts, arguments.len(), self.tokens.since(start))?;
        Ok(ExpressionKind::BuiltIn(built_in, arguments))
    }
}

fn number(digits: Token, prefix: &str) -> Parsed<ExpressionKind> {
    let text = format!("{prefix}{}", digits.text);
    let value = match text.contains('.') {
        true => text.parse().ok().map(ExpressionKind::Float),
        false => text.parse().ok().map(ExpressionKind::Int),
    };
    value.map_or_else(
        || refuse(digits.span, "this number is too large", "an int has 64 bits; add `.0` for a float"),
        Ok,
    )
}
