//! From the text of an ACL script to its tree.

use super::syntax::{Body, Expression, ExpressionKind, Function, Loop, Script, Statement, StatementKind};
use crate::dialects::tokens::{Kind, Lexeme, Token, Tokens, run_of, symbol};
use crate::dialects::{Parsed, refuse};
use crate::source::{FileId, Span};
use crate::syntax::ast::BinaryOp::{self, *};
use crate::syntax::keywords::is_in_name;

const KEYWORDS: [&str; 11] =
    ["session", "receive", "send", "if", "else", "while", "for", "function", "return", "break", "continue"];
const SYMBOLS: [&str; 19] =
    ["++", "--", ">=", "<=", "==", "!=", "(", ")", "{", "}", ";", ",", "+", "-", "*", "/", ">", "<", "="];
/// Loosest first.
const LEVELS: [&[BinaryOp]; 4] =
    [&[Equal, NotEqual], &[Less, LessEqual, Greater, GreaterEqual], &[Add, Subtract], &[Multiply, Divide]];

fn lexeme(text: &str, first: char) -> Lexeme {
    match first {
        _ if first.is_ascii_whitespace() => Lexeme::Blank(1),
        '/' if text.starts_with("//") => Lexeme::Blank(run_of(text, |character| character != '\n')),
        '/' if text.starts_with("/*") => {
            text[2..].find("*/").map_or(Lexeme::Unclosed("comment"), |at| Lexeme::Blank(at + 4))
        }
        '0'..='9' => Lexeme::Token(Kind::Number, run_of(text, |character| character.is_ascii_digit())),
        'a'..='z' | 'A'..='Z' => Lexeme::Token(Kind::Word, run_of(text, is_in_name)),
        '"' => {
            let mut is_escaped = true;
            let end = text.find(|character| {
                let was_escaped = is_escaped;
                is_escaped = !was_escaped && character == '\\';
                !was_escaped && character == '"'
            });
            end.map_or(Lexeme::Unclosed("string"), |at| Lexeme::Token(Kind::Quoted, at + 1))
        }
        _ => symbol(text, &SYMBOLS).unwrap_or(Lexeme::Stray(match first {
            '&' | '|' | '!' => Some("ACL has no logical operators: nest `if`s, or compare with 0"),
            '%' => Some("ACL has no remainder: write `a - a / b * b`"),
            '\'' => Some("a string takes double quotes"),
            '#' => Some("a comment starts with `//` or `/*`"),
            '_' => Some("a name starts with a letter"),
            _ => None,
        })),
    }
}

pub fn parse(file: FileId, text: &str) -> Parsed<Script<'_>> {
    let mut parser = Parser { tokens: Tokens::read(file, text, lexeme)?, assigned: Vec::new() };
    let (mut functions, mut statements) = (Vec::new(), Vec::new());
    while !parser.tokens.is_at_end() {
        if parser.tokens.eat("function") {
            functions.push(parser.function()?);
        } else {
            statements.push(parser.statement()?);
        }
    }
    Ok(Script { functions, main: Body { statements, assigned: parser.assigned } })
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    assigned: Vec<Token<'a>>,
}

impl<'a> Parser<'a> {
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.tokens.enter()?;
        parse(self).inspect(|_| self.tokens.leave())
    }

    fn name(&mut self) -> Parsed<Token<'a>> {
        let name = self.tokens.expect_kind(Kind::Word, "a name")?;
        if KEYWORDS.contains(&name.text) {
            return refuse(name.span, format!("`{}` is a keyword", name.text), "it cannot be used as a name");
        }
        Ok(name)
    }

    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.tokens.expect("(")?;
        let mut items = Vec::new();
        while !self.tokens.eat(")") {
            if !items.is_empty() && !self.tokens.eat(",") {
                return Err(self.tokens.expected("`,` or `)`").into());
            }
            items.push(self.nested(item)?);
        }
        Ok(items)
    }

    fn function(&mut self) -> Parsed<Function<'a>> {
        let (name, params) = (self.name()?, self.list(Self::name)?);
        let outside = std::mem::take(&mut self.assigned);
        let statements = self.block()?;
        Ok(Function {
            name,
            params,
            body: Body { statements, assigned: std::mem::replace(&mut self.assigned, outside) },
        })
    }

    fn block(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let opening = self.tokens.peek().span;
        self.tokens.expect("{")?;
        let mut statements = Vec::new();
        while !self.tokens.eat("}") {
            if self.tokens.is_at_end() {
                return refuse(opening, "this `{` is never closed", "add a `}`");
            }
            statements.push(self.nested(Self::statement)?);
        }
        Ok(statements)
    }

    /// Its braces, if it has any, count as no further level.
    fn body(&mut self) -> Parsed<Statement<'a>> {
        if self.tokens.is_at("{") { self.statement() } else { self.nested(Self::statement) }
    }

    fn is_at_if(&self) -> bool {
        self.tokens.is_at("if") || (self.tokens.is_at("If") && self.tokens.ahead(1).text == "(")
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let first = self.tokens.peek();
        let kind = match first.text {
            _ if self.is_at_if() => self.branches()?,
            "{" => StatementKind::Block(self.block()?),
            "function" => {
                return refuse(first.span, "a function cannot be defined here", "move it to the top level");
            }
            "else" => return refuse(first.span, "this `else` has no `if`", "look for a stray `;` before it"),
            "while" | "for" => {
                self.tokens.take();
                StatementKind::Loop(Box::new(self.repetition(first.text == "for")?))
            }
            "break" | "continue" => {
                self.tokens.take();
                self.close(";")?;
                if first.text == "break" { StatementKind::Break } else { StatementKind::Continue }
            }
            "return" => {
                self.tokens.take();
                StatementKind::Return(self.optional(";")?)
            }
            _ => self.optional(";")?.map_or(StatementKind::Block(Vec::new()), StatementKind::Expression),
        };
        Ok(Statement { kind, span: self.tokens.since(first.span) })
    }

    /// A missing `;` is shown where it belongs, which may be lines before the next token.
    fn close(&mut self, closer: &str) -> Parsed<()> {
        let before = self.tokens.previous().span;
        self.tokens.expect(closer).map_err(|mut error| {
            error.primary.span = Span { start: before.end, ..before };
            error
        })
    }

    fn optional(&mut self, closer: &str) -> Parsed<Option<Expression<'a>>> {
        self.tokens.links = 0;
        let value = if self.tokens.is_at(closer) { None } else { Some(self.expression()?) };
        self.close(closer).map(|()| value)
    }

    fn condition(&mut self) -> Parsed<Expression<'a>> {
        self.tokens.links = 0;
        self.tokens.expect("(")?;
        let condition = self.expression()?;
        self.close(")").map(|()| condition)
    }

    fn repetition(&mut self, has_parts: bool) -> Parsed<Loop<'a>> {
        let (start, condition, step) = if has_parts {
            self.tokens.expect("(")?;
            (self.optional(";")?, self.optional(";")?, self.optional(")")?)
        } else {
            (None, Some(self.condition()?), None)
        };
        Ok(Loop { start, condition, step, body: self.body()? })
    }

    fn branches(&mut self) -> Parsed<StatementKind<'a>> {
        let mut branches = Vec::new();
        loop {
            self.tokens.take();
            let condition = self.condition()?;
            // `then` is not reserved, so it may be a variable that the body starts by changing.
            let following = (self.tokens.ahead(1).text, self.tokens.ahead(2).text);
            if !matches!(following, ("=", _) | ("++" | "--", ";")) {
                self.tokens.eat("then");
            }
            branches.push((condition, self.body()?));
            if !self.tokens.eat("else") {
                return Ok(StatementKind::If { branches, otherwise: None });
            }
            if !self.is_at_if() {
                return Ok(StatementKind::If { branches, otherwise: Some(self.body()?.into()) });
            }
        }
    }

    fn node(&self, start: Span, kind: ExpressionKind<'a>) -> Expression<'a> {
        Expression { kind, span: self.tokens.since(start) }
    }

    fn target(&mut self, target: &Expression<'a>, operator: &str) -> Parsed<&'a str> {
        let ExpressionKind::Variable(text) = target.kind else {
            return refuse(
                target.span,
                format!("`{operator}` needs a variable"),
                "only a name can be changed",
            );
        };
        self.assigned.push(Token { kind: Kind::Word, text, span: target.span });
        Ok(text)
    }

    fn expression(&mut self) -> Parsed<Expression<'a>> {
        let left = self.binary(0)?;
        if !self.tokens.eat("=") {
            return Ok(left);
        }
        let (name, value) = (self.target(&left, "=")?, self.nested(Self::expression)?);
        Ok(self.node(left.span, ExpressionKind::Assign(name, value.into())))
    }

    fn binary(&mut self, level: usize) -> Parsed<Expression<'a>> {
        let Some(operators) = LEVELS.get(level) else { return self.unary() };
        let start = self.tokens.peek().span;
        let mut left = self.binary(level + 1)?;
        while let Some(&operator) = operators.iter().find(|operator| self.tokens.eat(operator.symbol())) {
            self.tokens.link()?;
            let right = self.binary(level + 1)?;
            left = self.node(start, ExpressionKind::Binary(left.into(), operator, right.into()));
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expression<'a>> {
        let first = self.tokens.peek();
        if self.tokens.eat("-") {
            let kind = match self.tokens.peek().kind {
                Kind::Number => ExpressionKind::Int(integer(self.tokens.take(), "-")?),
                _ => ExpressionKind::Negate(self.nested(Self::unary)?.into()),
            };
            return Ok(self.node(first.span, kind));
        }
        if self.tokens.eat("++") || self.tokens.eat("--") {
            let operand = self.nested(Self::unary)?;
            return self.step(first.span, &operand, first.text, true);
        }
        let mut operand = self.primary()?;
        while self.tokens.eat("++") || self.tokens.eat("--") {
            operand = self.step(first.span, &operand, self.tokens.previous().text, false)?;
        }
        Ok(operand)
    }

    fn step(
        &mut self,
        start: Span,
        target: &Expression<'a>,
        sign: &str,
        is_prefix: bool,
    ) -> Parsed<Expression<'a>> {
        let (name, operator) = (self.target(target, sign)?, if sign == "++" { Add } else { Subtract });
        Ok(self.node(start, ExpressionKind::Step { name, operator, is_prefix }))
    }

    fn primary(&mut self) -> Parsed<Expression<'a>> {
        let first = self.tokens.peek();
        let kind = match first.kind {
            Kind::Number => ExpressionKind::Int(integer(self.tokens.take(), "")?),
            Kind::Quoted => ExpressionKind::String(unescape(self.tokens.take())?),
            Kind::Word if self.tokens.ahead(1).text == "(" => {
                let is_built_in = matches!(first.text, "session" | "send" | "receive");
                let name = if is_built_in { self.tokens.take() } else { self.name()? };
                ExpressionKind::Call(name, self.list(Self::expression)?)
            }
            Kind::Word => ExpressionKind::Variable(self.name()?.text),
            _ if self.tokens.eat("(") => {
                let inner = self.nested(Self::expression)?;
                return self.close(")").map(|()| inner);
            }
            _ => return Err(self.tokens.expected("a value").into()),
        };
        Ok(self.node(first.span, kind))
    }
}

fn integer(digits: Token, sign: &str) -> Parsed<i64> {
    let value = format!("{sign}{}", digits.text).parse();
    value.or_else(|_| refuse(digits.span, "this number is too large", "an integer has 64 bits"))
}

fn unescape(string: Token) -> Parsed<String> {
    let mut text = String::new();
    let mut characters = string.unquoted().char_indices();
    while let Some((at, character)) = characters.next() {
        text.push(match (character == '\\').then(|| characters.next()).flatten() {
            None => character,
            Some((_, 'n')) => '\n',
            Some((_, 'r')) => '\r',
            Some((_, 't')) => '\t',
            Some((_, escaped @ ('\\' | '"'))) => escaped,
            Some((_, other)) => {
                let start = string.span.range().start + 1 + at;
                let span = Span::new(string.span.file, start..start + 1 + other.len_utf8());
                return refuse(span, "unknown escape", r#"the escapes are `\n`, `\r`, `\t`, `\\` and `\"`"#);
            }
        });
    }
    Ok(text)
}
