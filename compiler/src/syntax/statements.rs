//! Statements, blocks, and where a `;` is needed.

use super::ast::{Expr, ExprKind, Stmt, StmtKind};
use super::lexer::{Keyword, Kind};
use super::parser::{Context, Failed, Jumps, Parsed, Parser};
use crate::diagnostic::Diagnostic;

impl Parser<'_> {
    pub(super) fn script(&mut self) -> Vec<Stmt> {
        let mut statements = self.statements();
        if self.has_given_up && statements.is_empty() {
            statements.push(Stmt { kind: StmtKind::Error, span: self.span(0..0) });
        }
        statements
    }

    /// Up to the end of the block or of the text.
    fn statements(&mut self) -> Vec<Stmt> {
        let mut statements = Vec::new();
        while !(self.has_given_up || self.at(Kind::End) || self.context.in_block && self.at(Kind::CloseBrace))
        {
            let first = self.peek();
            let errors_before = self.error_count;
            statements.push(self.statement().unwrap_or_else(|Failed| self.recover(first, errors_before)));
            assert!(self.position > first.start, "the parser made no progress at byte {}", first.start);
        }
        statements
    }

    pub(super) fn block(&mut self) -> Parsed<Stmt> {
        self.block_within(Context::default())
    }

    pub(super) fn block_within(&mut self, context: Context) -> Parsed<Stmt> {
        let opener = self.bump();
        let context = Context { in_block: true, ..context };
        let statements = self.nested(|parser| Ok(parser.within(context, Self::statements)))?;
        if !self.eat(Kind::CloseBrace) {
            // The statements are kept: an editor still needs them while the block is being typed.
            self.unclosed(opener);
        }
        Ok(Stmt { kind: StmtKind::Block(statements), span: self.span_from(opener.start) })
    }

    /// The statement that a function, branch or loop governs.
    pub(super) fn body(&mut self) -> Parsed<Stmt> {
        if self.at(Kind::OpenBrace) { self.statement() } else { self.nested(Self::statement) }
    }

    pub(super) fn boxed_body(&mut self) -> Parsed<Box<Stmt>> {
        self.body().map(Box::new)
    }

    pub(super) fn statement(&mut self) -> Parsed<Stmt> {
        let first = self.peek();
        self.refuse_habit()?;
        let kind = match first.kind {
            Kind::OpenBrace => {
                let block = self.block()?;
                self.optional_semicolon();
                return Ok(block);
            }
            Kind::Keyword(Keyword::Fn) => self.function(),
            Kind::Name if self.options.draft && !self.at_keyword_statement() && self.at_draft_function() => {
                self.function()
            }
            Kind::Keyword(Keyword::If) => self.if_statement(),
            Kind::Keyword(Keyword::While) => self.while_loop(),
            Kind::Keyword(Keyword::For) => self.for_loop(),
            Kind::Keyword(Keyword::Timeout) => self.timeout(),
            Kind::Name if self.at_match() => self.match_statement(),
            Kind::Name if self.at_soft_keyword("try") => self.try_catch(),
            Kind::Name if self.at_soft_keyword("defer") => {
                self.bump();
                self.with_jumps(Jumps::default(), Self::boxed_body).map(StmtKind::Defer)
            }
            _ => self.simple_statement().and_then(|kind| self.end_statement(kind)),
        }?;
        Ok(Stmt { kind, span: self.span_from(first.start) })
    }

    /// A statement that ends with `;`, without it.
    pub(super) fn simple_statement(&mut self) -> Parsed<StmtKind> {
        let first = self.peek();
        let rule: fn(&mut Self) -> Parsed<StmtKind> = match first.kind {
            Kind::Keyword(Keyword::Do) => Self::do_while,
            Kind::Keyword(Keyword::Break) => |_| Ok(StmtKind::Break),
            Kind::Keyword(Keyword::Continue) => |_| Ok(StmtKind::Continue),
            Kind::Keyword(Keyword::Return) => Self::return_value,
            Kind::Keyword(Keyword::Print) => |parser| parser.print(false),
            Kind::Keyword(Keyword::Println) => |parser| parser.print(true),
            Kind::Keyword(Keyword::Write) => Self::write,
            Kind::Keyword(Keyword::Assert) => Self::assert,
            Kind::Keyword(Keyword::Import) => Self::import,
            Kind::Keyword(Keyword::Type) => Self::type_declaration,
            Kind::Keyword(Keyword::Alias) => Self::alias,
            Kind::Name if self.at_soft_keyword("throw") => |parser| parser.expression().map(StmtKind::Throw),
            Kind::Keyword(Keyword::Else) | Kind::Semicolon | Kind::CloseBrace | Kind::End => {
                return Err(self.not_a_statement());
            }
            _ if self.at_command() || self.at_command_with_variables() => return self.command_statement(),
            _ => return self.declaration_or_expression(),
        };
        self.bump();
        rule(self)
    }

    #[cold]
    fn not_a_statement(&mut self) -> Failed {
        let token = self.peek();
        let error = |message| Diagnostic::error(self.span(token.range()), message);
        let error = match token.kind {
            Kind::Semicolon => {
                error("this `;` ends no statement").help("remove it; an empty body is written `{}`")
            }
            Kind::CloseBrace if !self.context.in_block => {
                error("this `}` closes no block").help("remove it, or add the missing `{`")
            }
            Kind::Keyword(_) => {
                error("this `else` follows no `if`").help("check the braces of the `if` above it")
            }
            _ => return self.expected("a statement"),
        };
        self.fail(error)
    }

    /// Whether a keyword that starts a statement, and never an expression, comes next.
    pub(super) fn at_keyword_statement(&self) -> bool {
        use Keyword::*;
        match self.peek().kind {
            Kind::Keyword(keyword) => {
                !matches!(keyword, True | False | NaN | Inf | Read | Scan | Fn | If | Then | Else)
            }
            _ => ["try", "throw", "defer"].iter().any(|word| self.at_soft_keyword(word)),
        }
    }

    /// Scripts older than `try`, `throw` and `defer` may have variables of those names.
    pub(super) fn at_soft_keyword(&self, word: &str) -> bool {
        self.text_of(self.peek()) == word && {
            let next = self.after(self.peek());
            let is_suffix =
                next.touches && matches!(next.kind, Kind::OpenBracket | Kind::Dot | Kind::Step(_));
            !is_suffix && !matches!(next.kind, Kind::Assign(_) | Kind::Colon)
        }
    }

    /// Consumes the `;` after `kind`. If a line ends without one, the statement is kept.
    pub(super) fn end_statement(&mut self, kind: StmtKind) -> Parsed<StmtKind> {
        if self.context.in_lambda || matches!(&kind, StmtKind::Command(list) if list.ends_in_block()) {
            self.optional_semicolon();
            return Ok(kind);
        }
        if self.eat(Kind::Semicolon) {
            return Ok(kind);
        }
        let next = self.peek();
        let ends_line = next.is_on_new_line || next.kind == Kind::End;
        if !ends_line && next.kind != Kind::CloseBrace || next.kind == Kind::UnclosedComment {
            return Err(self.expected("`;`"));
        }
        let is_optional = self.options.draft
            || ends_line && self.lambda_end == Some(self.position)
            || self.options.interactive && next.kind == Kind::End;
        if !is_optional {
            let mut error =
                Diagnostic::error(self.span_from(self.position), "missing `;`").label("add `;` here");
            if matches!(&kind, StmtKind::Command(list) if list.tail.is_none())
                && next.is_on_new_line
                && !matches!(next.kind, Kind::End | Kind::CloseBrace)
            {
                // In `ls /*.txt;` the `;` is there, but within a comment.
                let comment = self.rest().trim_start_matches([' ', '\t']).strip_prefix("/*");
                error = error.help(match comment {
                    Some(text) if !text.starts_with(char::is_whitespace) => {
                        "the `/*` starts a comment; for file names, write `${glob(\"/*.txt\")}`"
                    }
                    _ => "to continue a command, indent the next line or end this one with `\\`",
                });
            }
            if self.context.in_value_arm && next.kind == Kind::CloseBrace {
                error =
                    error.help("a block gives no value; move its steps into a function, and call that here");
            }
            self.report(error);
        }
        Ok(kind)
    }

    /// In a lambda's body, a lone `;` is left for the statement that holds the lambda.
    pub(super) fn optional_semicolon(&mut self) {
        if self.context.in_lambda && !self.context.in_brackets {
            self.semicolon_before(";");
        } else {
            self.eat(Kind::Semicolon);
        }
    }

    fn semicolon_before(&mut self, word: &str) {
        if self.at(Kind::Semicolon) && self.text_of(self.after(self.peek())) == word {
            self.bump();
        }
    }

    /// Consumes an `else` or a `catch`, and the `;` that a lambda's statement left before it.
    pub(super) fn eat_continuation(&mut self, word: &str) -> bool {
        if self.context.in_lambda {
            self.semicolon_before(word);
        }
        self.text_of(self.peek()) == word && self.eat(self.peek().kind)
    }

    fn return_value(&mut self) -> Parsed<StmtKind> {
        let next = self.peek();
        // The colon is that of `c ? a ?? return : b`.
        let is_bare = next.kind.ends_statement()
            || next.kind == Kind::Colon
            || self.options.draft && next.is_on_new_line;
        Ok(StmtKind::Return(if is_bare { None } else { Some(self.expression()?) }))
    }

    fn print(&mut self, newline: bool) -> Parsed<StmtKind> {
        if self.at(Kind::Semicolon) {
            return Err(self.expected_with("something to print", |error| {
                error.help("`println \"\";` prints an empty line")
            }));
        }
        let value = match self.empty_call() {
            Some(empty) => empty,
            None => self.expression()?,
        };
        Ok(StmtKind::Print { value, newline })
    }

    /// The draft syntax takes the path first, and has no `to`.
    fn write(&mut self) -> Parsed<StmtKind> {
        let first = self.expression()?;
        if self.eat_word("to") {
            return Ok(StmtKind::Write { text: first, path: self.expression()? });
        }
        Ok(match (into_pair(first), self.options.draft) {
            (Ok([text, path]), false) | (Ok([path, text]), true) => StmtKind::Write { text, path },
            (Err(path), true) => StmtKind::Write { path: *path, text: self.expression()? },
            (Err(_), false) => {
                let help = "the forms are `write text to path;` and `write(text, path);`";
                return Err(self.expected_with("`to` and a path", |error| error.help(help)));
            }
        })
    }

    fn assert(&mut self) -> Parsed<StmtKind> {
        Ok(match into_pair(self.expression()?) {
            Ok([condition, message]) => StmtKind::Assert { condition, message: Some(message) },
            Err(condition) => {
                let message = if self.eat(Kind::Comma) { Some(self.expression()?) } else { None };
                StmtKind::Assert { condition: *condition, message }
            }
        })
    }

    fn import(&mut self) -> Parsed<StmtKind> {
        if !self.at(Kind::Quote) {
            return Err(self.expected_with("a path in quotes", |error| {
                error.help("write `import \"library.cmdr\";`, or `import \"library.cmdr\" as name;`")
            }));
        }
        let path = self.string()?;
        let has_name = !self.options.draft && self.eat_word("as");
        let name = if has_name { Some(self.expect_name("a name for the module")?) } else { None };
        Ok(StmtKind::Import { path, name })
    }
}

/// An assignment to a tuple of names unpacks.
pub(super) fn expression_statement(expr: Expr) -> StmtKind {
    let name = |item: &Expr| if let ExprKind::Name(name) = &item.kind { Some(name.clone()) } else { None };
    match expr.kind {
        ExprKind::Assign { operator: None, target, value }
            if let ExprKind::Tuple(items) = &target.kind
                && let Some(names) = items.iter().map(name).collect() =>
        {
            StmtKind::Unpack { is_let: false, names, value: *value }
        }
        kind => StmtKind::Expr(Expr::new(kind, expr.span)),
    }
}

/// The two arguments of a statement that was written like a call.
fn into_pair(expr: Expr) -> Result<[Expr; 2], Box<Expr>> {
    match expr.kind {
        ExprKind::Tuple(items) => {
            items.try_into().map_err(|items| Box::new(Expr::new(ExprKind::Tuple(items), expr.span)))
        }
        _ => Err(Box::new(expr)),
    }
}
