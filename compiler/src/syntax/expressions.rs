//! Expressions, by precedence climbing.

use super::ast::{BinaryOp, Expr, ExprKind, UnaryOp};
use super::lexer::{Keyword, Kind, Token};
use super::named::Arguments;
use super::numbers::{self, NumberError};
use super::parser::{Failed, Parsed, Parser, excerpt};
use super::precedence::Precedence;
use crate::diagnostic::Diagnostic;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operand(Precedence::Assignment)
    }

    /// Goes on with an expression whose first operand has been parsed.
    pub(super) fn expression_after(&mut self, first: Expr) -> Parsed<Expr> {
        let left = self.postfix(first)?;
        self.infix(left, Precedence::Assignment)
    }

    /// An expression with no operator looser than `loosest`.
    fn operand(&mut self, loosest: Precedence) -> Parsed<Expr> {
        self.subtree(|parser| {
            let left = parser.prefix()?;
            parser.infix(left, loosest)
        })
    }

    fn boxed(&mut self, loosest: Precedence) -> Parsed<Box<Expr>> {
        self.operand(loosest).map(Box::new)
    }

    pub(super) fn expr_from(&self, start: usize, kind: ExprKind) -> Expr {
        Expr::new(kind, self.span_from(start))
    }

    /// Whether the end of the line has ended the statement, although an operator may seem to follow.
    pub(super) fn at_line_break(&self) -> bool {
        let next = self.peek();
        if self.context.in_brackets || !next.is_on_new_line {
            return false;
        }
        let could_start_statement = || match next.kind {
            Kind::OpenParen | Kind::OpenBracket | Kind::Step(_) => true,
            Kind::Operator(BinaryOp::Divide) => self.after(next).touches,
            Kind::Dot => self.after(next).kind != Kind::Name,
            _ => false,
        };
        self.lambda_end == Some(self.position) || self.options.draft && could_start_statement()
    }

    fn infix(&mut self, mut left: Expr, loosest: Precedence) -> Parsed<Expr> {
        loop {
            let token = self.peek();
            let precedence = match token.kind {
                Kind::Operator(operator) if self.options.draft => Precedence::of(operator).in_draft(),
                Kind::Operator(operator) => Precedence::of(operator),
                Kind::Coalesce if !self.options.draft => Precedence::Coalesce,
                Kind::Question => Precedence::Conditional,
                Kind::Assign(_) => Precedence::Assignment,
                _ => return Ok(left),
            };
            if precedence < loosest || self.at_line_break() {
                return Ok(left);
            }
            if token.kind == Kind::Operator(BinaryOp::BitOr) && matches!(left.kind, ExprKind::Capture(_)) {
                let error =
                    Diagnostic::error(self.span(token.range()), "a pipe cannot join two backtick commands");
                return Err(self.fail(error.help("put the whole pipeline in one pair of backticks")));
            }
            self.deepen()?;
            self.bump();
            let (start, first) = (left.span.start as usize, Box::new(left));
            let second = match token.kind {
                Kind::Coalesce if self.at_jump() => Box::new(self.jump()?),
                _ => self.boxed(precedence.right_operand())?,
            };
            let kind = match token.kind {
                Kind::Operator(operator) => ExprKind::Binary {
                    operator,
                    operator_span: self.span(token.range()),
                    left: first,
                    right: second,
                },
                Kind::Coalesce => ExprKind::Coalesce {
                    operator_span: self.span(token.range()),
                    value: first,
                    fallback: second,
                },
                Kind::Assign(operator) => {
                    ExprKind::Assign { operator, target: self.assignable(first)?, value: second }
                }
                _ => {
                    self.expect(Kind::Colon, "`:` and the value for when the condition is false")?;
                    ExprKind::Conditional {
                        condition: first,
                        then: second,
                        otherwise: self.boxed(Precedence::Assignment)?,
                    }
                }
            };
            left = self.expr_from(start, kind);
        }
    }

    fn prefix(&mut self) -> Parsed<Expr> {
        let token = self.peek();
        if !matches!(token.kind, Kind::Not | Kind::Step(_) | Kind::Operator(BinaryOp::Subtract)) {
            let primary = self.primary()?;
            return self.postfix(primary);
        }
        self.bump();
        if token.kind == Kind::Operator(BinaryOp::Subtract)
            && numbers::is_smallest_magnitude(self.text_of(self.peek()))
        {
            self.bump();
            return self.postfix(self.expr_from(token.start, ExprKind::Int(i64::MIN)));
        }
        let operand = self.nested(|parser| parser.boxed(Precedence::Prefix))?;
        let kind = match token.kind {
            Kind::Step(operator) => {
                ExprKind::Step { operator, is_prefix: true, target: self.assignable(operand)? }
            }
            Kind::Not => ExprKind::Unary { operator: UnaryOp::Not, operand },
            _ => ExprKind::Unary { operator: UnaryOp::Negate, operand },
        };
        Ok(self.expr_from(token.start, kind))
    }

    fn postfix(&mut self, mut left: Expr) -> Parsed<Expr> {
        let start = left.span.range().start;
        loop {
            left = self.chain(left)?;
            let Kind::Step(operator) = self.peek().kind else { return Ok(left) };
            if self.at_line_break() {
                return Ok(left);
            }
            self.deepen()?;
            self.bump();
            let target = self.assignable(Box::new(left))?;
            left = self.expr_from(start, ExprKind::Step { operator, is_prefix: false, target });
        }
    }

    /// The calls, indexes, fields and methods after `left`.
    fn chain(&mut self, mut left: Expr) -> Parsed<Expr> {
        let (start, mut is_optional) = (left.span.range().start, false);
        while !self.at_line_break() {
            let link: fn(&mut Self, Box<Expr>) -> Parsed<ExprKind> = match self.peek().kind {
                Kind::OpenParen => Self::call,
                Kind::OpenBracket => Self::index,
                Kind::Dot => Self::member,
                Kind::QuestionDot if !self.options.draft => {
                    is_optional = true;
                    left = self.wrap(left, ExprKind::BindOptional)?;
                    Self::member
                }
                _ => break,
            };
            self.deepen()?;
            let kind = link(self, Box::new(left))?;
            left = self.expr_from(start, kind);
        }
        if is_optional { self.wrap(left, ExprKind::OptionalChain) } else { Ok(left) }
    }

    fn wrap(&mut self, inner: Expr, kind: fn(Box<Expr>) -> ExprKind) -> Parsed<Expr> {
        self.deepen()?;
        let span = inner.span;
        Ok(Expr::new(kind(Box::new(inner)), span))
    }

    fn assignable(&mut self, target: Box<Expr>) -> Parsed<Box<Expr>> {
        if !matches!(target.kind, ExprKind::OptionalChain(_)) {
            return Ok(target);
        }
        let error = Diagnostic::error(target.span, "cannot assign through `?.`");
        Err(self.fail(error.help("test for `none` first: `if (a != none) a.field = value;`")))
    }

    fn call(&mut self, callee: Box<Expr>) -> Parsed<ExprKind> {
        let Arguments { positional, named, .. } = self.arguments()?;
        Ok(ExprKind::Call { callee, arguments: positional, named })
    }

    fn index(&mut self, target: Box<Expr>) -> Parsed<ExprKind> {
        Ok(ExprKind::Index { target, index: Box::new(self.bracketed(Self::expression)?) })
    }

    /// A method call or a field.
    fn member(&mut self, receiver: Box<Expr>) -> Parsed<ExprKind> {
        const WANTED: &str = "the name of a field or a method";
        self.bump();
        if self.at(Kind::Number) {
            return Err(
                self.expected_with(WANTED, |error| error.help("index a tuple with brackets: `pair[0]`"))
            );
        }
        // After a dot that ends its line, a keyword more likely starts the next statement.
        let name =
            if self.peek().touches { self.expect_field_name(WANTED) } else { self.expect_name(WANTED) }?;
        if !self.at(Kind::OpenParen) {
            return Ok(ExprKind::Field { target: receiver, name });
        }
        let Arguments { positional, named, .. } = self.arguments()?;
        Ok(ExprKind::MethodCall { receiver, name, arguments: positional, named })
    }

    pub(super) fn primary(&mut self) -> Parsed<Expr> {
        let token = self.peek();
        let kind = match token.kind {
            Kind::Name if self.at_match() => return self.match_expression(),
            Kind::Name => {
                self.refuse_f_string()?;
                ExprKind::Name(self.expect_name("a name")?)
            }
            Kind::Number => return self.number(),
            Kind::Quote => return self.string(),
            Kind::Backtick => ExprKind::Capture(self.capture()?),
            Kind::DollarParen => return self.substitution(),
            Kind::OpenParen if self.options.draft && self.at_draft_lambda() => return self.lambda(),
            Kind::OpenParen => return self.parenthesised(),
            Kind::OpenBracket => ExprKind::Array(self.list(Self::expression)?.0),
            Kind::OpenBrace => ExprKind::Map(self.list(Self::map_entry)?.0),
            Kind::Keyword(Keyword::Fn) => return self.lambda(),
            Kind::Keyword(Keyword::If) => {
                self.bump();
                let condition = self.nested(Self::expression)?;
                return self.conditional(token.start, condition);
            }
            Kind::Keyword(Keyword::Read) => ExprKind::Read(self.input_operand(false)?),
            Kind::Keyword(Keyword::Scan) => ExprKind::Scan(self.input_operand(true)?),
            Kind::Keyword(Keyword::True) => self.constant(ExprKind::Bool(true)),
            Kind::Keyword(Keyword::False) => self.constant(ExprKind::Bool(false)),
            Kind::Keyword(Keyword::NaN) => self.constant(ExprKind::Float(f64::NAN)),
            Kind::Keyword(Keyword::Inf) => self.constant(ExprKind::Float(f64::INFINITY)),
            _ => return Err(self.not_an_expression(token)),
        };
        Ok(self.expr_from(token.start, kind))
    }

    fn constant(&mut self, value: ExprKind) -> ExprKind {
        self.bump();
        value
    }

    #[cold]
    fn not_an_expression(&mut self, token: Token) -> Failed {
        let next = self.after(token);
        let help = match token.kind {
            Kind::Dot if next.kind == Kind::Number && next.touches => {
                "a float needs a digit before its point: `0.5`"
            }
            Kind::Dot if self.text[..token.start].ends_with('?') && !self.options.draft => {
                "only a field or a method can follow `?.`; for an element, write `items?.get(i)`"
            }
            Kind::Assign(None) if self.text[..token.start].ends_with("??") => "write `x = x ?? value`",
            Kind::Assign(None) if self.text[..token.start].ends_with('=') => "compare with `==` or `!=`",
            Kind::Dot | Kind::Operator(BinaryOp::Divide) if next.touches => {
                "a path is a string, so it needs quotes"
            }
            _ => return self.expected("an expression"),
        };
        self.expected_with("an expression", |error| error.help(help))
    }

    pub(super) fn number(&mut self) -> Parsed<Expr> {
        let token = self.bump();
        let (literal, span) = (self.text_of(token), self.span(token.range()));
        let kind = numbers::value(literal).unwrap_or_else(|error| {
            self.report(match error {
                NumberError::TooLarge => Diagnostic::error(span, "this number does not fit in an int")
                    .help(format!("the largest int is {}; add `.0` to make a float", i64::MAX)),
                NumberError::Malformed => {
                    Diagnostic::error(span, format!("`{}` is not a number", excerpt(literal)))
                        .help("numbers look like `42`, `1_000`, `0xff`, `2.5` or `6e23`")
                }
            });
            ExprKind::Error
        });
        Ok(Expr::new(kind, span))
    }

    /// A group, a tuple or a record.
    pub(super) fn parenthesised(&mut self) -> Parsed<Expr> {
        let start = self.peek().start;
        let items = self.arguments()?;
        self.bracketed_value(start, items)
    }

    pub(super) fn bracketed_value(&mut self, start: usize, items: Arguments) -> Parsed<Expr> {
        let Arguments { mut positional, named, has_comma } = items;
        let kind = match (positional.first(), named.first()) {
            (Some(unnamed), Some(field)) => {
                let error = Diagnostic::error(unnamed.span, "every field of a record needs a name")
                    .secondary(field.name.span, "this name makes it a record");
                return Err(
                    self.fail(error.help("write `(name: value, ...)`, or for a tuple remove the names"))
                );
            }
            (None, Some(_)) => ExprKind::Record(named),
            (_, None) => match positional.pop_if(|_| !has_comma) {
                Some(only) => ExprKind::Group(Box::new(only)),
                None => ExprKind::Tuple(positional),
            },
        };
        Ok(self.expr_from(start, kind))
    }

    fn map_entry(&mut self) -> Parsed<(Expr, Expr)> {
        let key = self.expression()?;
        self.expect(Kind::Colon, "`:` after the map's key")?;
        Ok((key, self.expression()?))
    }

    /// The rest of `if condition then a else b`.
    pub(super) fn conditional(&mut self, start: usize, condition: Expr) -> Parsed<Expr> {
        self.expect(Kind::Keyword(Keyword::Then), "`then`")?;
        let then = Box::new(self.nested(Self::expression)?);
        if !self.eat(Kind::Keyword(Keyword::Else)) {
            let help = "`if ... then` is an expression and needs both values; the statement is `if (condition) { ... }`";
            return Err(self.expected_with("`else`", |error| error.help(help)));
        }
        let otherwise = self.boxed(Precedence::Assignment)?;
        Ok(self.expr_from(start, ExprKind::Conditional { condition: Box::new(condition), then, otherwise }))
    }

    /// What follows `read` or `scan`: one argument if a bracket touches it, else a whole expression.
    fn input_operand(&mut self, is_optional: bool) -> Parsed<Box<Expr>> {
        self.bump();
        if is_optional && let Some(empty) = self.empty_call() {
            return Ok(Box::new(empty));
        }
        let is_call = self.at(Kind::OpenParen) && self.peek().touches;
        if is_call { self.bracketed(Self::expression) } else { self.nested(Self::expression) }.map(Box::new)
    }

    /// The `()` of `println()` or `scan()`, which stands for the empty string.
    pub(super) fn empty_call(&mut self) -> Option<Expr> {
        let opener = self.peek();
        if opener.kind != Kind::OpenParen || !opener.touches || self.after(opener).kind != Kind::CloseParen {
            return None;
        }
        self.bump();
        self.bump();
        Some(self.expr_from(opener.start, ExprKind::String(Vec::new())))
    }
}

pub(super) fn is_postfix(kind: Kind) -> bool {
    matches!(kind, Kind::OpenParen | Kind::OpenBracket | Kind::Dot | Kind::QuestionDot | Kind::Step(_))
}
