//! Finds the `import` statements of a script, which may stand wherever a statement may.

use crate::source::Span;
use crate::syntax::ast::{
    Body, Command, CommandList, Expr, ExprKind, Function, Script, Stmt, StmtKind, StringPart, WordPiece,
};

/// Each statement's span and path.
pub fn find(script: &Script) -> Vec<(Span, &Expr)> {
    let mut finder = Finder(Vec::new());
    finder.statements(&script.statements);
    finder.0.sort_by_key(|&(span, _)| span);
    finder.0
}

struct Finder<'a>(Vec<(Span, &'a Expr)>);

impl<'a> Finder<'a> {
    fn statements(&mut self, statements: impl IntoIterator<Item = &'a Stmt>) {
        statements.into_iter().for_each(|statement| self.statement(statement));
    }

    fn expressions(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) {
        expressions.into_iter().for_each(|expression| self.expression(expression));
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Import { path } => self.0.push((statement.span, path)),
            StmtKind::Expr(value)
            | StmtKind::Declare { value, .. }
            | StmtKind::Unpack { value, .. }
            | StmtKind::Print { value, .. }
            | StmtKind::Throw(value) => self.expression(value),
            StmtKind::Return(value) => self.expressions(value),
            StmtKind::Write { text, path } => self.expressions([text, path]),
            StmtKind::Assert { condition, message } => {
                self.expression(condition);
                self.expressions(message);
            }
            StmtKind::Function { function, .. } => self.function(function),
            StmtKind::Alias { command, .. } => self.command(command),
            StmtKind::Command(list) => self.commands(list),
            StmtKind::Block(statements) => self.statements(statements),
            StmtKind::If { branches, otherwise } => {
                self.expressions(branches.iter().map(|branch| &branch.condition));
                self.statements(branches.iter().map(|branch| &branch.body).chain(otherwise.as_deref()));
            }
            StmtKind::While { condition: head, body }
            | StmtKind::DoWhile { condition: head, body }
            | StmtKind::ForEach { source: head, body, .. } => {
                self.expression(head);
                self.statement(body);
            }
            StmtKind::For { start, condition, step, body } => {
                self.expressions(condition.iter().chain(step));
                self.statements(start.as_deref());
                self.statement(body);
            }
            StmtKind::Timeout { millis, message, body } => {
                self.expressions([millis, message]);
                self.statement(body);
            }
            StmtKind::Try { body, handler, .. } => self.statements([&**body, handler]),
            StmtKind::Defer(body) => self.statement(body),
            StmtKind::TypeAlias { .. } | StmtKind::Break | StmtKind::Continue | StmtKind::Error => {}
        }
    }

    fn expression(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Lambda(function) => self.function(function),
            ExprKind::Capture(list) => self.commands(list),
            ExprKind::String(parts) => self.expressions(parts.iter().filter_map(|part| match part {
                StringPart::Value(value) => Some(value),
                StringPart::Text(_) => None,
            })),
            ExprKind::Array(elements) | ExprKind::Tuple(elements) => self.expressions(elements),
            ExprKind::Map(entries) => self.expressions(entries.iter().flat_map(|(key, value)| [key, value])),
            ExprKind::Group(operand)
            | ExprKind::Unary { operand, .. }
            | ExprKind::Step { target: operand, .. }
            | ExprKind::Scan(operand)
            | ExprKind::Read(operand) => self.expression(operand),
            ExprKind::Binary { left, right, .. }
            | ExprKind::Assign { target: left, value: right, .. }
            | ExprKind::Index { target: left, index: right } => self.expressions([&**left, right]),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.expressions([&**condition, then, otherwise]);
            }
            ExprKind::Call { callee: first, arguments }
            | ExprKind::MethodCall { receiver: first, arguments, .. } => {
                self.expression(first);
                self.expressions(arguments);
            }
            ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::Bool(_)
            | ExprKind::Name(_)
            | ExprKind::Error => {}
        }
    }

    fn function(&mut self, function: &'a Function) {
        match &function.body {
            Body::Expr(result) => self.expression(result),
            Body::Stmt(body) => self.statement(body),
        }
    }

    fn commands(&mut self, list: &'a CommandList) {
        let pipelines = std::iter::once(&list.first).chain(list.rest.iter().map(|(_, pipeline)| pipeline));
        pipelines.flat_map(|pipeline| &pipeline.stages).for_each(|command| self.command(command));
    }

    fn command(&mut self, command: &'a Command) {
        let paths = command.redirections.iter().filter_map(|redirection| redirection.path.as_ref());
        for piece in command.words.iter().chain(paths).flat_map(|word| &word.pieces) {
            if let WordPiece::Quoted(value) | WordPiece::Value(value) = piece {
                self.expression(value);
            }
        }
    }
}
