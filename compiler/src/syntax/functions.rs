//! Functions, lambdas and their parameters, in both the current and the draft syntax.

use super::ast::{Binding, Body, Expr, ExprKind, Function, Param, Stmt, StmtKind};
use super::control::Form;
use super::lexer::{Keyword, Kind, Token};
use super::parser::{Context, Jumps, Parsed, Parser};
use crate::diagnostic::Diagnostic;

/// How many tokens a draft lambda's result type may have; it bounds the look ahead for the arrow.
const RESULT_TYPE_TOKENS: usize = 200;

const IN_FUNCTION: Jumps = Jumps { can_break: false, can_return: true };

impl Parser<'_> {
    /// `fn name(params): type body`. The draft syntax has no `fn`.
    pub(super) fn function(&mut self) -> Parsed<StmtKind> {
        let start = self.peek().start;
        self.eat(Kind::Keyword(Keyword::Fn));
        if self.at(Kind::OpenParen) {
            let help = "name the function, as in `fn name() { ... }`, or assign the lambda to a variable";
            return Err(self.expected_with("the function's name", |error| error.help(help)));
        }
        let name = self.expect_name("the function's name")?;
        let params = self.parameters()?;
        let returns = if self.eat(Kind::Colon) { Some(self.ty()?) } else { None };
        if self.at(Kind::Arrow) {
            let help = "a function's result type follows a colon: `fn name(): int { ... }`";
            return Err(self.expected_with("the function's body", |error| error.help(help)));
        }
        let body = self.with_jumps(IN_FUNCTION, Self::body)?;
        let span = self.span(start..body.span.end as usize);
        if !matches!(body.kind, StmtKind::Block(_)) {
            self.optional_semicolon();
        }
        Ok(StmtKind::Function {
            name,
            function: Box::new(Function { params, returns, body: Body::Stmt(body), span }),
        })
    }

    pub(super) fn lambda(&mut self) -> Parsed<Expr> {
        let start = self.peek().start;
        self.eat(Kind::Keyword(Keyword::Fn));
        let params = self.parameters()?;
        if let Some(default) = params.iter().find_map(|param| param.default.as_ref()) {
            let error = Diagnostic::error(default.span, "a lambda's parameter cannot have a default");
            return Err(self.fail(error.help("declare a function: `fn name(x = 1) { ... }`")));
        }
        let returns = if self.eat(Kind::Colon) { Some(self.lambda_result_type()?) } else { None };
        if !self.at_arrow() {
            return Err(self.expected_with("`->`", |error| {
                error.help("a lambda is written `fn (x) -> x + 1`, or `fn (x) -> { return x + 1; }`")
            }));
        }
        self.bump();
        let body = self.with_jumps(IN_FUNCTION, |parser| parser.nested(Self::lambda_body))?;
        if matches!(body, Body::Stmt(_)) && self.text[..self.position].ends_with('}') {
            self.lambda_end = Some(self.position);
        }
        let span = self.span_from(start);
        Ok(Expr::new(ExprKind::Lambda(Box::new(Function { params, returns, body, span })), span))
    }

    fn lambda_body(&mut self) -> Parsed<Body> {
        let first = self.peek();
        let context = Context { in_lambda: true, ..self.context };
        if first.kind == Kind::OpenBrace {
            return self.block().map(Body::Stmt);
        }
        if first.kind == Kind::Keyword(Keyword::If) || self.at_match() {
            let form =
                if self.at_match() { self.match_in_lambda() } else { self.within(context, Self::if_form) };
            return Ok(match form? {
                Form::Expression(value) => Body::Expr(value),
                Form::Statement(kind) => Body::Stmt(Stmt { kind, span: self.span_from(first.start) }),
            });
        }
        if self.at_keyword_statement() {
            return self.within(context, Self::statement).map(Body::Stmt);
        }
        let value = self.expression()?;
        let next = self.peek();
        let is_word = match self.text_of(next) {
            "$" | "$(" => true,
            // It may belong to a `write` around the lambda.
            "to" => false,
            _ => matches!(next.kind, Kind::Name | Kind::Quote | Kind::Number),
        };
        if matches!(value.kind, ExprKind::Name(_)) && is_word && !next.is_on_new_line && !next.touches {
            let error = Diagnostic::error(value.span, "a command in a lambda needs a block");
            return Err(self.fail(error.help("write `fn (x) -> { echo $x; }`")));
        }
        Ok(Body::Expr(value))
    }

    fn parameters(&mut self) -> Parsed<Vec<Param>> {
        if !self.at(Kind::OpenParen) {
            return Err(self.expected("`(` and the parameters"));
        }
        Ok(self.list(Self::parameter)?.0)
    }

    fn parameter(&mut self) -> Parsed<Param> {
        let Binding { is_const, name, ty } = self.binding()?;
        let has_default = !self.options.draft && self.eat(Kind::Assign(None));
        Ok(Param { is_const, name, ty, default: if has_default { Some(self.expression()?) } else { None } })
    }

    /// `const name: type`, of which only the name is required.
    pub(super) fn binding(&mut self) -> Parsed<Binding> {
        let is_const = self.eat(Kind::Keyword(Keyword::Const));
        let name = self.expect_name("a name")?;
        let ty = if self.eat(Kind::Colon) { Some(self.ty()?) } else { None };
        Ok(Binding { is_const, name, ty })
    }

    /// Whether the name that comes next starts `name(a, b) {`, rather than a call.
    pub(super) fn at_draft_function(&self) -> bool {
        let opener = self.after(self.peek());
        opener.kind == Kind::OpenParen
            && self.opens_parameters(opener, |next| {
                next.kind == Kind::Colon || next.kind == Kind::OpenBrace && !self.is_lone_block(next)
            })
    }

    /// With `;` optional, a call, a blank line and a block are two statements.
    fn is_lone_block(&self, brace: Token) -> bool {
        let before = &self.text[..brace.start];
        before[before.trim_end().len()..].matches('\n').count() > 1
    }

    /// Whether the bracket that comes next starts `(a, b) ->`, rather than a tuple.
    pub(super) fn at_draft_lambda(&self) -> bool {
        use Kind::*;
        let is_in_type = |token: &Token| {
            matches!(
                token.kind,
                Name | Colon
                    | Comma
                    | OpenParen
                    | CloseParen
                    | OpenBracket
                    | CloseBracket
                    | OpenBrace
                    | CloseBrace
            )
        };
        self.opens_parameters(self.peek(), |next| {
            let mut ahead = self.tokens_from(next).take(RESULT_TYPE_TOKENS);
            let end = if next.kind == Colon { ahead.find(|token| !is_in_type(token)) } else { Some(next) };
            end.is_some_and(|end| matches!(end.kind, Arrow | FatArrow))
        })
    }

    /// Whether `opener` starts a list of parameters. When the list holds only names, `confirm`
    /// decides from the token after it.
    pub(super) fn opens_parameters(&self, opener: Token, confirm: impl FnOnce(Token) -> bool) -> bool {
        let mut tokens = self.tokens_from(opener).skip(1);
        match tokens.find(|token| !matches!(token.kind, Kind::Name | Kind::Comma)) {
            Some(closer) if closer.kind == Kind::CloseParen => confirm(self.after(closer)),
            other => {
                other.is_some_and(|token| matches!(token.kind, Kind::Colon | Kind::Keyword(Keyword::Const)))
            }
        }
    }

    /// Looks ahead without consuming. It knows nothing of strings or commands.
    pub(super) fn tokens_from(&self, first: Token) -> impl Iterator<Item = Token> {
        std::iter::successors(Some(first), |&token| (token.kind != Kind::End).then(|| self.after(token)))
    }
}
