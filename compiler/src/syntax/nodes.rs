//! The tree as nodes of one kind, for those who search it.

use super::ast::{
    Body, Command, CommandList, Expr, ExprKind, Function, Script, Stmt, StmtKind, StringPart, WordPiece,
};
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    /// The parameters and the body, without the name.
    Function(&'a Function),
}

impl<'a> Node<'a> {
    pub fn roots(script: &'a Script) -> Vec<Self> {
        script.statements.iter().map(Self::Stmt).collect()
    }

    pub fn span(self) -> Span {
        match self {
            Self::Stmt(statement) => statement.span,
            Self::Expr(expression) => expression.span,
            Self::Function(function) => function.span,
        }
    }

    pub fn children(self) -> Vec<Self> {
        match self {
            Self::Stmt(statement) => within_statement(statement),
            Self::Expr(expression) => within_expression(expression),
            Self::Function(Function { body: Body::Expr(result), .. }) => vec![Self::Expr(result)],
            Self::Function(Function { body: Body::Stmt(body), .. }) => vec![Self::Stmt(body)],
        }
    }
}

impl Expr {
    /// The values within it, if it is a string.
    pub fn interpolated(&self) -> impl Iterator<Item = &Expr> {
        let parts = if let ExprKind::String(parts) = &self.kind { parts.as_slice() } else { &[] };
        parts.iter().filter_map(|part| match part {
            StringPart::Value(value) => Some(value),
            StringPart::Text(_) => None,
        })
    }
}

fn expressions<'a>(expressions: impl IntoIterator<Item = &'a Expr>) -> Vec<Node<'a>> {
    expressions.into_iter().map(Node::Expr).collect()
}

fn within_statement(statement: &Stmt) -> Vec<Node<'_>> {
    match &statement.kind {
        StmtKind::Expr(value)
        | StmtKind::Unpack { value, .. }
        | StmtKind::Print { value, .. }
        | StmtKind::Import { path: value }
        | StmtKind::Throw(value) => expressions([value]),
        StmtKind::Return(value) | StmtKind::Declare { value, .. } => expressions(value),
        StmtKind::Write { text, path } => expressions([text, path]),
        StmtKind::Assert { condition, message } => expressions([condition].into_iter().chain(message)),
        StmtKind::Function { function, .. } => vec![Node::Function(function)],
        StmtKind::Alias { command, .. } => expressions(within_command(command)),
        StmtKind::Command(list) => within_commands(list),
        StmtKind::Block(statements) => statements.iter().map(Node::Stmt).collect(),
        StmtKind::If { branches, otherwise } => (branches.iter())
            .flat_map(|branch| [Node::Expr(&branch.condition), Node::Stmt(&branch.body)])
            .chain(otherwise.as_deref().map(Node::Stmt))
            .collect(),
        StmtKind::While { condition: head, body }
        | StmtKind::DoWhile { condition: head, body }
        | StmtKind::ForEach { source: head, body, .. } => vec![Node::Expr(head), Node::Stmt(body)],
        StmtKind::For { start, condition, step, body } => (start.as_deref().map(Node::Stmt).into_iter())
            .chain(expressions(condition.iter().chain(step)))
            .chain([Node::Stmt(body)])
            .collect(),
        StmtKind::Timeout { millis, message, body } => {
            vec![Node::Expr(millis), Node::Expr(message), Node::Stmt(body)]
        }
        StmtKind::Try { body, handler, .. } => vec![Node::Stmt(body), Node::Stmt(handler)],
        StmtKind::Defer(body) => vec![Node::Stmt(body)],
        StmtKind::TypeAlias { .. } | StmtKind::Break | StmtKind::Continue | StmtKind::Error => Vec::new(),
    }
}

fn within_expression(expression: &Expr) -> Vec<Node<'_>> {
    match &expression.kind {
        ExprKind::Lambda(function) => vec![Node::Function(function)],
        ExprKind::Capture(list) | ExprKind::Substitution(list) => within_commands(list),
        ExprKind::String(_) => expressions(expression.interpolated()),
        ExprKind::Array(elements) | ExprKind::Tuple(elements) => expressions(elements),
        ExprKind::Map(entries) => expressions(entries.iter().flat_map(|(key, value)| [key, value])),
        ExprKind::Group(operand)
        | ExprKind::Unary { operand, .. }
        | ExprKind::Step { target: operand, .. }
        | ExprKind::Field { target: operand, .. }
        | ExprKind::Scan(operand)
        | ExprKind::Read(operand) => expressions([&**operand]),
        ExprKind::Binary { left, right, .. }
        | ExprKind::Assign { target: left, value: right, .. }
        | ExprKind::Index { target: left, index: right } => expressions([&**left, right]),
        ExprKind::Conditional { condition, then, otherwise } => expressions([&**condition, then, otherwise]),
        ExprKind::Call { callee: first, arguments }
        | ExprKind::MethodCall { receiver: first, arguments, .. } => {
            expressions([&**first].into_iter().chain(arguments))
        }
        ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) | ExprKind::Name(_) | ExprKind::Error => {
            Vec::new()
        }
    }
}

fn within_commands(list: &CommandList) -> Vec<Node<'_>> {
    let mut nodes =
        expressions(list.pipelines().flat_map(|pipeline| &pipeline.stages).flat_map(within_command));
    nodes.extend(list.tail.iter().map(|tail| Node::Stmt(&tail.body)));
    nodes
}

fn within_command(command: &Command) -> impl Iterator<Item = &Expr> {
    command.all_words().flat_map(|word| &word.pieces).filter_map(|piece| match piece {
        WordPiece::Quoted(value) | WordPiece::Value(value) => Some(value),
        WordPiece::Bare(_) | WordPiece::Home => None,
    })
}
