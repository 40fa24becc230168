//! Statements.
//!
//! Invariant: a body keeps its braces, or its lack of them, as it was written. Without a source
//! every body of a branch, loop or function gets braces, so an `else` cannot change hands.

use super::document::Group;
use super::printer::Printer;
use crate::syntax::ast::{Body, Branch, Expr, ExprKind, Function, Pattern, Stmt, StmtKind};

impl<'a> Printer<'a> {
    /// One statement a line, and the comments up to `end`.
    pub fn statements(&mut self, statements: &'a [Stmt], end: u32) {
        let is_function = |statement: &Stmt| matches!(statement.kind, StmtKind::Function { .. });
        for (index, statement) in statements.iter().enumerate() {
            let start = statement.span.start;
            self.line_comments(start);
            let is_set_apart = match self.source {
                Some(_) => self.follows_blank_line(start),
                None => statements[index.saturating_sub(1)..=index].iter().any(is_function),
            };
            if is_set_apart {
                self.out.blank_line()
            } else {
                self.out.hard_line()
            }
            self.statement(statement);
        }
        self.trailing_comments(end);
    }

    fn block(&mut self, statements: &'a [Stmt], end: u32) {
        self.out.text("{");
        if !statements.is_empty() || self.has_comment_before(end) {
            self.group(Group::Indented, |printer| {
                printer.statements(statements, end);
                printer.out.hard_line();
            });
        }
        self.out.text("}");
    }

    fn is_braced(&self, body: &Stmt) -> bool {
        self.source.is_none() || matches!(body.kind, StmtKind::Block(_))
    }

    fn braced(&mut self, body: &'a Stmt) {
        match &body.kind {
            StmtKind::Block(statements) => self.block(statements, body.span.end),
            _ => self.block(std::slice::from_ref(body), body.span.end),
        }
    }

    fn body(&mut self, body: &'a Stmt) {
        if self.is_braced(body) {
            self.out.space();
            return self.braced(body);
        }
        self.group(Group::Indented, |printer| {
            printer.line_comments(body.span.start);
            printer.out.line();
            printer.statement(body);
        });
    }

    /// The `else`, `while` or `catch` after `body`. What it introduces starts at `next`.
    fn continuation(&mut self, body: &Stmt, keyword: &'a str, next: u32) {
        self.line_comments(next.min(self.next_code(body.span.end)));
        if self.is_braced(body) {
            self.out.space()
        } else {
            self.out.hard_line()
        }
        self.out.text(keyword);
    }

    pub fn lambda_statement(&mut self, body: &'a Stmt) {
        if self.is_braced(body) && !matches!(body.kind, StmtKind::Print { .. }) {
            return self.braced(body);
        }
        self.statement(body);
        if !self.ended_command {
            self.out.retract(";");
        }
    }

    /// The statement that ends a list of commands, or stands for a value. A block opens on the line before it.
    pub fn tail(&mut self, tail: &'a Stmt) {
        self.leading_comments(tail.span.start);
        match tail.kind {
            StmtKind::Block(_) => self.group(Group::Isolated, |printer| printer.braced(tail)),
            _ => self.simple_statement(tail),
        }
    }

    pub fn statement(&mut self, statement: &'a Stmt) {
        self.leading_comments(statement.span.start);
        match &statement.kind {
            StmtKind::Block(statements) => self.block(statements, statement.span.end),
            StmtKind::Function { name, function } => {
                self.word("fn");
                self.name(name);
                self.function(function);
            }
            StmtKind::If { branches, otherwise } => self.branches(branches, otherwise.as_deref()),
            StmtKind::Match(choice) => self.match_statement(choice, statement.span.end),
            StmtKind::While { condition, body } => {
                self.out.text("while");
                self.condition(condition);
                self.body(body);
            }
            StmtKind::For { start, condition, step, body } => {
                self.out.text("for (");
                if let Some(start) = start {
                    self.simple_statement(start);
                }
                for part in [condition, step] {
                    self.out.text(";");
                    self.operand_of_keyword(part.as_ref());
                }
                self.out.text(")");
                self.body(body);
            }
            StmtKind::ForEach { pattern, source, body } => {
                self.out.text("for (");
                match pattern {
                    Pattern::Name(name) => self.name(name),
                    Pattern::Tuple(names) => self.names(names),
                }
                self.infix("in");
                self.expr(source);
                self.out.text(")");
                self.body(body);
            }
            StmtKind::Timeout { millis, message, body } => {
                self.word("timeout");
                self.timeout_operand(millis, matches!(millis.kind, ExprKind::Int(0..)));
                self.timeout_operand(message, matches!(message.kind, ExprKind::String(_)));
                self.statement(body);
            }
            StmtKind::Try { body, error, handler } => {
                self.out.text("try");
                self.body(body);
                self.continuation(body, "catch (", error.span.start);
                self.name(error);
                self.out.text(")");
                self.body(handler);
            }
            StmtKind::Defer(body) => {
                self.word("defer");
                self.statement(body);
            }
            StmtKind::Command(list) if list.ends_in_block() => self.commands(list),
            kind => {
                let needs_parentheses =
                    matches!(kind, StmtKind::Expr(value) if !self.reads_as_expression(value));
                self.parenthesised_if(needs_parentheses, |printer| printer.simple_statement(statement));
                self.out.text(";");
                self.ended_command = matches!(kind, StmtKind::Command(_) | StmtKind::Alias { .. });
            }
        }
    }

    /// A statement that ends with `;`, without it.
    fn simple_statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Expr(value) => self.expr(value),
            StmtKind::Command(list) => self.commands(list),
            StmtKind::Declare { is_let, binding, value } => {
                if *is_let {
                    self.word("let");
                }
                self.binding(binding.is_const, &binding.name, binding.ty.as_ref());
                self.initialiser(value.as_ref());
            }
            StmtKind::Unpack { is_let, names, value } => {
                if *is_let {
                    self.word("let");
                }
                self.names(names);
                self.infix("=");
                self.expr(value);
            }
            StmtKind::TypeAlias { name, ty } => self.type_alias(name, ty),
            StmtKind::Record { name, fields } => self.record_declaration(name, fields),
            StmtKind::Variants { name, variants } => self.variants(name, variants),
            StmtKind::Alias { name, command } => {
                self.word("alias");
                self.name(name);
                self.infix("=");
                self.group(Group::Hanging, |printer| printer.command(command));
            }
            StmtKind::DoWhile { body, condition } => {
                self.out.text("do");
                self.body(body);
                self.continuation(body, "while", condition.span.start);
                self.condition(condition);
            }
            StmtKind::Print { value, newline } => {
                self.out.text(if *newline { "println" } else { "print" });
                if !matches!(value.kind, ExprKind::Group(_)) && !self.is_empty_call(value) {
                    self.out.space();
                }
                self.expr(value);
            }
            StmtKind::Write { text, path } => {
                self.keyword("write", Some(text));
                self.infix("to");
                self.expr(path);
            }
            StmtKind::Assert { condition, message } => {
                self.keyword("assert", Some(condition));
                if message.is_some() {
                    self.keyword(",", message.as_ref());
                }
            }
            StmtKind::Import { path, name } => {
                self.keyword("import", Some(path));
                if let Some(name) = name {
                    self.infix("as");
                    self.name(name);
                }
            }
            StmtKind::Return(value) => self.keyword("return", value.as_ref()),
            StmtKind::Throw(value) => self.keyword("throw", Some(value)),
            StmtKind::Break => self.out.text("break"),
            StmtKind::Continue => self.out.text("continue"),
            _ => self.out.text("/* error */"),
        }
    }

    fn keyword(&mut self, keyword: &'a str, operand: Option<&'a Expr>) {
        self.out.text(keyword);
        self.operand_of_keyword(operand);
    }

    fn operand_of_keyword(&mut self, operand: Option<&'a Expr>) {
        if let Some(operand) = operand {
            self.out.space();
            self.expr(operand);
        }
    }

    fn timeout_operand(&mut self, operand: &'a Expr, is_literal: bool) {
        let is_bracketed =
            matches!(operand.kind, ExprKind::Group(_) | ExprKind::Tuple(_) | ExprKind::Record(_));
        self.parenthesised_if(!is_literal && !is_bracketed, |printer| printer.expr(operand));
        self.out.space();
    }

    fn function(&mut self, function: &'a Function) {
        self.signature(function);
        match &function.body {
            Body::Stmt(body) => self.body(body),
            Body::Expr(_) => unreachable!("only a lambda's body is an expression"),
        }
    }

    fn branches(&mut self, branches: &'a [Branch], otherwise: Option<&'a Stmt>) {
        let mut previous = None;
        for Branch { condition, body } in branches {
            match previous.replace(body) {
                Some(previous) => self.continuation(previous, "else if", condition.span.start),
                None => self.out.text("if"),
            }
            self.condition(condition);
            self.body(body);
        }
        let Some(otherwise) = otherwise else { return };
        let Some(previous) = previous else { return self.braced(otherwise) };
        self.continuation(previous, "else", otherwise.span.start);
        if matches!(otherwise.kind, StmtKind::If { .. }) {
            self.out.space();
            self.statement(otherwise);
        } else {
            self.body(otherwise);
        }
    }
}
