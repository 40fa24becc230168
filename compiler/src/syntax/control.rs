//! Statements that govern another: branches, loops, `timeout` and `try`.

use super::ast::{BinaryOp, Branch, Expr, ExprKind, Pattern, Stmt, StmtKind};
use super::expressions::is_postfix;
use super::lexer::{self, Keyword, Kind, Token};
use super::parser::{Context, Jumps, Parsed, Parser};
use crate::diagnostic::Diagnostic;

/// What an `if` or a `match` turned out to be. `if` starts an expression when `then` follows its condition.
pub(super) enum Form {
    Statement(StmtKind),
    Expression(Expr),
}

enum IfHead {
    Condition(Expr),
    Expression(Expr),
}

impl Parser<'_> {
    pub(super) fn if_statement(&mut self) -> Parsed<StmtKind> {
        match self.if_form()? {
            Form::Statement(kind) => Ok(kind),
            Form::Expression(value) => self.end_statement(StmtKind::Expr(value)),
        }
    }

    pub(super) fn if_form(&mut self) -> Parsed<Form> {
        let mut branches = Vec::new();
        let otherwise = loop {
            let start = self.peek().start;
            match self.subtree(Self::if_head)? {
                IfHead::Condition(condition) => branches.push(Branch { condition, body: self.body()? }),
                IfHead::Expression(value) if branches.is_empty() => return Ok(Form::Expression(value)),
                IfHead::Expression(value) => {
                    let kind = self.end_statement(StmtKind::Expr(value))?;
                    break Some(Box::new(Stmt { kind, span: self.span_from(start) }));
                }
            }
            if !self.eat_continuation("else") {
                break None;
            }
            if !self.at(Kind::Keyword(Keyword::If)) {
                break Some(self.boxed_body()?);
            }
        };
        Ok(Form::Statement(StmtKind::If { branches, otherwise }))
    }

    fn if_head(&mut self) -> Parsed<IfHead> {
        let start = self.bump().start;
        let condition = if self.at(Kind::OpenParen) {
            let first = self.parenthesised()?;
            match first.kind {
                ExprKind::Group(condition) if !self.then_follows() => {
                    return Ok(IfHead::Condition(*condition));
                }
                _ => self.expression_after(first)?,
            }
        } else {
            self.nested(Self::expression)?
        };
        if !self.at(Kind::Keyword(Keyword::Then)) && !self.at(Kind::End) {
            let error =
                Diagnostic::error(condition.span, "the condition of an `if` goes in one pair of parentheses");
            return Err(self.fail(
                error.help("write `if (condition) { ... }`, or `if condition then a else b` for a value"),
            ));
        }
        self.conditional(start, condition).map(IfHead::Expression)
    }

    /// After `if (...)`: whether the condition goes on to a `then`, as in `if (a + b) / 2 > c then`.
    fn then_follows(&self) -> bool {
        let next = self.peek();
        let could_start_statement =
            matches!(next.kind, Kind::Operator(BinaryOp::Subtract | BinaryOp::Divide));
        if !could_start_statement && !is_postfix(next.kind) {
            return matches!(
                next.kind,
                Kind::Keyword(Keyword::Then) | Kind::Operator(_) | Kind::Question | Kind::Coalesce
            );
        }
        let (mut token, mut open_brackets, mut follows_operand) = (next, 0_usize, false);
        loop {
            let is_quoted = matches!(token.kind, Kind::Quote | Kind::Backtick | Kind::DollarParen);
            let is_operand = is_quoted || matches!(token.kind, Kind::Name | Kind::Number);
            match token.kind {
                Kind::Keyword(Keyword::Then) => return true,
                // Operands that stand side by side are the words of a command.
                _ if is_operand && follows_operand && open_brackets == 0 => return false,
                _ if is_quoted => token.end = lexer::quoted_end(self.text, token),
                Kind::OpenParen | Kind::OpenBracket => open_brackets += 1,
                Kind::CloseParen | Kind::CloseBracket if open_brackets > 0 => open_brackets -= 1,
                Kind::CloseParen | Kind::CloseBracket | Kind::Keyword(Keyword::If) => return false,
                Kind::Semicolon | Kind::Other | Kind::End => return false,
                _ => {}
            }
            (token, follows_operand) = (self.after(token), is_operand);
        }
    }

    fn loop_header<T>(&mut self, form: &str, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if !self.at(Kind::OpenParen) {
            return Err(self.expected_with("`(`", |error| error.help(format!("write {form}"))));
        }
        self.bracketed(inside)
    }

    fn loop_body(&mut self) -> Parsed<Box<Stmt>> {
        self.with_jumps(Jumps { can_break: true, ..self.jumps }, Self::boxed_body)
    }

    pub(super) fn while_loop(&mut self) -> Parsed<StmtKind> {
        self.bump();
        let condition = self.loop_header("`while (condition) { ... }`", Self::expression)?;
        Ok(StmtKind::While { condition, body: self.loop_body()? })
    }

    pub(super) fn do_while(&mut self) -> Parsed<StmtKind> {
        let body = self.within(Context { in_lambda: false, ..self.context }, Self::loop_body)?;
        self.expect(Kind::Keyword(Keyword::While), "`while` after the body of `do`")?;
        let condition = self.loop_header("`do { ... } while (condition);`", Self::expression)?;
        Ok(StmtKind::DoWhile { body, condition })
    }

    pub(super) fn for_loop(&mut self) -> Parsed<StmtKind> {
        const FORMS: &str = "`for (x in values) { ... }` or `for (i = 0; i < n; i++) { ... }`";
        self.bump();
        if self.at_each_header() {
            let (pattern, source) = self.loop_header(FORMS, Self::each_header)?;
            return Ok(StmtKind::ForEach { pattern, source, body: self.loop_body()? });
        }
        let (start, condition, step) = self.loop_header(FORMS, |parser| {
            let separator = |parser: &mut Self| match parser.eat(Kind::Semicolon) {
                true => Ok(()),
                false => Err(parser.expected_with("`;`", |error| error.help(format!("write {FORMS}")))),
            };
            let first = parser.peek().start;
            let start = parser.unless(Kind::Semicolon, Self::declaration_or_expression)?;
            let start = start.map(|kind| Box::new(Stmt { kind, span: parser.span_from(first) }));
            separator(parser)?;
            let condition = parser.unless(Kind::Semicolon, Self::expression)?;
            separator(parser)?;
            Ok((start, condition, parser.unless(Kind::CloseParen, Self::expression)?))
        })?;
        Ok(StmtKind::For { start, condition, step, body: self.loop_body()? })
    }

    fn unless<T>(&mut self, end: Kind, rule: fn(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        if self.at(end) { Ok(None) } else { rule(self).map(Some) }
    }

    fn at_each_header(&self) -> bool {
        let mut first = self.after(self.peek());
        if self.is_needless_let(first) {
            first = self.after(first);
        }
        match first.kind {
            Kind::Name => self.text_of(self.after(first)) == "in",
            Kind::OpenParen => self.opens_parameters(first, |next| self.text_of(next) == "in"),
            _ => false,
        }
    }

    /// Whether `token` is the `let` of `for (let x in xs)`, and not the name in `for (let in xs)`.
    fn is_needless_let(&self, token: Token) -> bool {
        self.text_of(token) == "let" && self.text_of(self.after(token)) != "in"
    }

    fn each_header(&mut self) -> Parsed<(Pattern, Expr)> {
        if self.is_needless_let(self.peek()) {
            let keyword = self.bump();
            let error = Diagnostic::error(self.span(keyword.range()), "`for ... in` takes no `let`");
            self.report(error.help("remove it: the variables of this loop are always new ones"));
        }
        let pattern = if self.at(Kind::OpenParen) {
            let (mut names, has_comma) = self.list(|parser| parser.expect_name("a name"))?;
            names.pop_if(|_| !has_comma).map_or(Pattern::Tuple(names), Pattern::Name)
        } else {
            Pattern::Name(self.expect_name("a name")?)
        };
        if !self.eat_word("in") {
            return Err(self.expected("`in`"));
        }
        Ok((pattern, self.expression()?))
    }

    pub(super) fn timeout(&mut self) -> Parsed<StmtKind> {
        self.bump();
        let millis = self.timeout_operand(Kind::Number, Self::number, "a number of milliseconds")?;
        let message = self.timeout_operand(Kind::Quote, Self::string, "the timeout's message")?;
        Ok(StmtKind::Timeout { millis, message, body: self.boxed_body()? })
    }

    fn timeout_operand(
        &mut self,
        kind: Kind,
        literal: fn(&mut Self) -> Parsed<Expr>,
        wanted: &str,
    ) -> Parsed<Expr> {
        const HELP: &str = "write `timeout 500 \"message\" statement`, with parentheses around anything but a literal; \
                            to run the program of that name, write `\"timeout\"`";
        match self.peek().kind {
            Kind::OpenParen => self.parenthesised(),
            next if next == kind => literal(self),
            _ => Err(self.expected_with(wanted, |error| error.help(HELP))),
        }
    }

    pub(super) fn try_catch(&mut self) -> Parsed<StmtKind> {
        const HELP: &str = "write `try { ... } catch (error) { ... }`; to clean up, use `defer`";
        self.bump();
        let body = self.boxed_body()?;
        if !self.eat_continuation("catch") {
            return Err(self.expected_with("`catch`", |error| error.help(HELP)));
        }
        if !self.at(Kind::OpenParen) {
            return Err(self.expected_with("`(` and a name for the error", |error| error.help(HELP)));
        }
        let error = self.bracketed(|parser| parser.expect_name("a name for the error"))?;
        Ok(StmtKind::Try { body, error, handler: self.boxed_body()? })
    }
}
