//! `match`, as a statement and as an expression.
//!
//! Invariant: `match` is a keyword only before `(...) {`, which no call can be followed by. So
//! `match (x);` calls a function of that name, and `match x;` runs a program.

use super::ast::{Arm, BinaryOp, Body, Expr, ExprKind, Match, MatchPattern, PatternKind, Stmt, StmtKind};
use super::control::Form;
use super::lexer::{Keyword, Kind};
use super::named::Arguments;
use super::parser::{Context, Failed, Parsed, Parser};
use super::speculation::Question;
use super::statements::expression_statement;

/// What `match (...)` turned out to be.
enum Head {
    /// A `match` whose arms are yet to come.
    Match(Box<Match>),
    Call(Expr),
}

impl Parser<'_> {
    /// Whether `match (` comes next.
    pub(super) fn at_match(&self) -> bool {
        let first = self.peek();
        self.text_of(first) == "match" && !self.options.draft && self.after(first).kind == Kind::OpenParen
    }

    pub(super) fn match_statement(&mut self) -> Parsed<StmtKind> {
        match self.match_form(|_| false)? {
            Form::Statement(kind) => {
                self.optional_semicolon();
                Ok(kind)
            }
            Form::Expression(value) => self.end_statement(expression_statement(value)),
        }
    }

    /// As a lambda's body it may be either, and its arms decide.
    pub(super) fn match_in_lambda(&mut self) -> Parsed<Form> {
        self.match_form(|parser| {
            parser.ask(Question::ArmsGiveValues, |parser| {
                parser.try_ahead(|parser| parser.nested(Self::arms_give_values).unwrap_or(false))
            })
        })
    }

    pub(super) fn match_expression(&mut self) -> Parsed<Expr> {
        match self.match_head()? {
            Head::Match(head) => self.value_arms(head),
            Head::Call(call) => Ok(call),
        }
    }

    fn match_form(&mut self, gives_value: fn(&mut Self) -> bool) -> Parsed<Form> {
        self.subtree(|parser| {
            let first = match parser.match_head()? {
                Head::Match(head) if gives_value(parser) => parser.value_arms(head)?,
                Head::Match(head) => return parser.statement_arms(head).map(Form::Statement),
                Head::Call(call) => call,
            };
            parser.expression_after(first).map(Form::Expression)
        })
    }

    fn match_head(&mut self) -> Parsed<Head> {
        let keyword = self.expect_name("`match`")?;
        let (start, opener) = (keyword.span.range().start, self.peek().start);
        let arguments = self.arguments()?;
        if !self.at(Kind::OpenBrace) {
            let Arguments { positional, named, .. } = arguments;
            let keyword_span = keyword.span;
            let callee = Box::new(Expr::new(ExprKind::Name(keyword), keyword_span));
            return Ok(Head::Call(
                self.expr_from(start, ExprKind::Call { callee, arguments: positional, named }),
            ));
        }
        let subject = match self.bracketed_value(opener, arguments)? {
            Expr { kind: ExprKind::Group(subject), .. } => *subject,
            subject => subject,
        };
        Ok(Head::Match(Box::new(Match { subject, arms: Vec::new(), head: self.span_from(start) })))
    }

    /// Whether the first arm that is not a block is an expression with `,` or `}` after it.
    fn arms_give_values(&mut self) -> Parsed<bool> {
        self.bump();
        while !self.at(Kind::CloseBrace) {
            if !is_block(&self.value_arm()?.body) {
                return Ok(self.at(Kind::Comma) || self.at(Kind::CloseBrace));
            }
            self.eat(Kind::Comma);
        }
        Ok(false)
    }

    fn value_arms(&mut self, mut head: Box<Match>) -> Parsed<Expr> {
        self.bracketed(|parser| {
            while !parser.at(Kind::CloseBrace) && !parser.at(Kind::End) {
                let arm = parser.value_arm()?;
                let may_end = is_block(&arm.body) || parser.at(Kind::CloseBrace) || parser.at(Kind::End);
                if !parser.eat(Kind::Comma) && !may_end {
                    let help = "the arms of a `match` that gives a value are expressions, parted by commas";
                    return Err(parser.fail_in_arm("`,`", help));
                }
                head.arms.push(arm);
            }
            Ok(())
        })?;
        Ok(self.expr_from(head.head.range().start, ExprKind::Match(head)))
    }

    fn value_arm(&mut self) -> Parsed<Arm> {
        self.arm(|parser| {
            let value = match parser.peek().kind {
                Kind::OpenBrace => parser.block_within(Context { in_value_arm: true, ..Context::default() }).map(statement_as_value),
                _ if parser.at_jump() => parser.jump(),
                Kind::Keyword(_) if parser.at_keyword_statement() => {
                    let help = "this `match` gives a value; for statements, start a statement with `match`, and end each arm with `;`";
                    Err(parser.fail_in_arm("the arm's value", help))
                }
                _ => parser.expression(),
            };
            value.map(Body::Expr)
        })
    }

    fn statement_arms(&mut self, mut head: Box<Match>) -> Parsed<StmtKind> {
        let opener = self.bump();
        let context = Context { in_block: true, ..Context::default() };
        self.nested(|parser| {
            while !(parser.has_given_up || parser.at(Kind::CloseBrace) || parser.at(Kind::End)) {
                head.arms.push(parser.within(context, Self::statement_arm));
            }
            Ok(())
        })?;
        if !self.eat(Kind::CloseBrace) {
            // As in a block, the arms are kept for an editor.
            self.unclosed(opener);
        }
        Ok(StmtKind::Match(head))
    }

    fn statement_arm(&mut self) -> Arm {
        let first = self.peek();
        self.arm(|parser| Ok(Body::Stmt(parser.arm_statement()))).unwrap_or_else(|Failed| {
            self.skip_arm(first);
            let span = self.span_from(first.start);
            let body = Body::Stmt(Stmt { kind: StmtKind::Error, span });
            Arm { pattern: MatchPattern { kind: PatternKind::Error, span }, guard: None, body, span }
        })
    }

    fn arm_statement(&mut self) -> Stmt {
        let (first, errors_before) = (self.peek(), self.error_count);
        match self.statement() {
            Ok(statement) => {
                if matches!(statement.kind, StmtKind::Block(_)) {
                    self.eat(Kind::Comma);
                }
                statement
            }
            // The brace is the `match`'s own, so recovery must not pass it.
            Err(Failed) if first.kind == Kind::CloseBrace => {
                Stmt { kind: StmtKind::Error, span: self.span_from(self.position) }
            }
            Err(Failed) => {
                if self.at(Kind::Comma)
                    && let Some(error) = self.diagnostics.last_mut()
                {
                    let help =
                        "each arm of a `match` statement ends with `;`; for a value, write `x = match ...`";
                    error.help = Some(help.into());
                }
                self.recover(first, errors_before)
            }
        }
    }

    fn arm(&mut self, body: fn(&mut Self) -> Parsed<Body>) -> Parsed<Arm> {
        let first = self.peek();
        let pattern = self.pattern()?;
        let guard = if self.eat(Kind::Keyword(Keyword::If)) { Some(self.expression()?) } else { None };
        if !self.eat(Kind::Arrow) {
            let help = match self.peek().kind {
                Kind::Comma | Kind::Operator(BinaryOp::Or) => "part alternatives with `|`: `1 | 2 -> ...`",
                Kind::Dot | Kind::Operator(_) => {
                    "test a range, or anything else, in a guard: `n if n < 10 -> ...`"
                }
                _ if self.text_of(first) == "default" => "the arm that fits everything is `_ -> ...`",
                _ => "an arm is written `pattern -> ...`, or `pattern if condition -> ...`",
            };
            return Err(self.fail_in_arm("`->`", help));
        }
        let body = body(self)?;
        Ok(Arm { pattern, guard, span: self.span_from(first.start), body })
    }

    /// Passes a stray arrow, which recovery would take for that of a lambda without `fn`.
    #[cold]
    fn fail_in_arm(&mut self, wanted: &str, help: &str) -> Failed {
        self.expected_with(wanted, |error| error.help(help));
        let _ = self.eat(Kind::Arrow) || self.eat(Kind::FatArrow);
        Failed
    }

    /// Whether a `throw`, `return`, `break` or `continue` stands where a value may.
    pub(super) fn at_jump(&self) -> bool {
        matches!(self.peek().kind, Kind::Keyword(Keyword::Return | Keyword::Break | Keyword::Continue))
            || self.at_soft_keyword("throw") && !self.after(self.peek()).kind.ends_statement()
    }

    pub(super) fn jump(&mut self) -> Parsed<Expr> {
        let start = self.peek().start;
        let kind = self.nested(Self::simple_statement)?;
        Ok(statement_as_value(Stmt { kind, span: self.span_from(start) }))
    }
}

fn statement_as_value(statement: Stmt) -> Expr {
    let span = statement.span;
    Expr::new(ExprKind::Statement(Box::new(statement)), span)
}

fn is_block(body: &Body) -> bool {
    matches!(body, Body::Expr(value) if value.is_block())
}
