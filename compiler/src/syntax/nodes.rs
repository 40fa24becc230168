//! The tree as nodes of one kind, for those who search it.

use super::ast::{
    Arm, Body, Command, CommandList, Expr, ExprKind, FieldDeclaration, Function, Match, MatchPattern, Name,
    NamedValue, PatternKind, Script, Stmt, StmtKind, StringPart, WordPiece,
};
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Stmt(&'a Stmt),
    Expr(&'a Expr),
    /// The parameters and the body, without the name.
    Function(&'a Function),
    /// Its children are its guard and its body.
    Arm(&'a Arm),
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
            Self::Arm(arm) => arm.span,
        }
    }

    pub fn children(self) -> Vec<Self> {
        match self {
            Self::Stmt(statement) => within_statement(statement),
            Self::Expr(expression) => within_expression(expression),
            Self::Function(Function { params, body, .. }) => params
                .iter()
                .flat_map(|param| &param.default)
                .map(Self::Expr)
                .chain([Self::body(body)])
                .collect(),
            Self::Arm(Arm { guard, body, .. }) => {
                guard.iter().map(Self::Expr).chain([Self::body(body)]).collect()
            }
        }
    }

    pub fn body(body: &'a Body) -> Self {
        match body {
            Body::Expr(value) => Self::Expr(value),
            Body::Stmt(statement) => Self::Stmt(statement),
        }
    }
}

impl Stmt {
    pub fn declares_type(&self) -> bool {
        matches!(self.kind, StmtKind::TypeAlias { .. } | StmtKind::Record { .. } | StmtKind::Variants { .. })
    }

    /// Functions in one unbroken run see each other, and so do types.
    pub fn continues_run(&self, previous: &Stmt) -> bool {
        let is_function = |statement: &Stmt| matches!(statement.kind, StmtKind::Function { .. });
        (is_function(self) && is_function(previous)) || (self.declares_type() && previous.declares_type())
    }
}

impl Expr {
    /// Without the brackets around it.
    pub fn ungrouped(&self) -> &Expr {
        if let ExprKind::Group(inner) = &self.kind { inner.ungrouped() } else { self }
    }

    /// The values within it, if it is a string.
    pub fn interpolated(&self) -> impl Iterator<Item = &Expr> {
        let parts = if let ExprKind::String(parts) = &self.kind { parts.as_slice() } else { &[] };
        parts.iter().filter_map(|part| match part {
            StringPart::Value(value) => Some(value),
            StringPart::Text(_) => None,
        })
    }

    /// Whether it is a number, a bool, or a string without interpolation.
    pub fn is_literal(&self) -> bool {
        use ExprKind::{Bool, Float, Int, String};
        matches!(self.kind, Int(_) | Float(_) | Bool(_) | String(_)) && self.interpolated().next().is_none()
    }

    /// Its bytes, if it is a string without interpolation.
    pub fn plain_text(&self) -> Option<Vec<u8>> {
        let ExprKind::String(parts) = &self.kind else { return None };
        parts.iter().try_fold(Vec::new(), |mut bytes, part| {
            let StringPart::Text(text) = part else { return None };
            bytes.extend(text);
            Some(bytes)
        })
    }

    /// For `f(a, b)` or `a.f(b)`: the name, and all the arguments in the order in which they are written.
    pub fn as_named_call(&self) -> Option<(&Name, impl Iterator<Item = &Expr>)> {
        let (name, receiver, arguments, named) = match &self.kind {
            ExprKind::Call { callee, arguments, named } if let ExprKind::Name(name) = &callee.kind => {
                (name, None, arguments, named)
            }
            ExprKind::MethodCall { receiver, name, arguments, named } => {
                (name, Some(&**receiver), arguments, named)
            }
            _ => return None,
        };
        Some((name, receiver.into_iter().chain(arguments).chain(named.iter().map(|named| &named.value))))
    }

    /// The argument that a call gives by one of these names.
    pub fn argument_named(&self, names: &[&str]) -> Option<&Expr> {
        let (ExprKind::Call { named, .. } | ExprKind::MethodCall { named, .. }) = &self.kind else {
            return None;
        };
        named.iter().find(|named| names.contains(&&*named.name.text)).map(|named| &named.value)
    }

    /// Whether it is a block that stands as an arm of a `match`.
    pub fn is_block(&self) -> bool {
        matches!(&self.kind, ExprKind::Statement(statement) if matches!(statement.kind, StmtKind::Block(_)))
    }
}

impl MatchPattern {
    /// The names that it starts with, if any.
    pub fn path(&self) -> &[Name] {
        match &self.kind {
            PatternKind::Path(path) | PatternKind::Constructor { path, .. } => path,
            _ => &[],
        }
    }

    /// The patterns directly within it.
    pub fn parts(&self) -> &[MatchPattern] {
        match &self.kind {
            PatternKind::Constructor { fields: parts, .. }
            | PatternKind::Tuple(parts)
            | PatternKind::Or(parts) => parts,
            PatternKind::Wildcard | PatternKind::Literal(_) | PatternKind::Path(_) | PatternKind::Error => {
                &[]
            }
        }
    }
}

fn defaults(fields: &[FieldDeclaration]) -> impl Iterator<Item = &Expr> {
    fields.iter().flat_map(|field| &field.default)
}

fn values(named: &[NamedValue]) -> impl Iterator<Item = &Expr> {
    named.iter().map(|named| &named.value)
}

fn within_match(Match { subject, arms, .. }: &Match) -> Vec<Node<'_>> {
    [Node::Expr(subject)].into_iter().chain(arms.iter().map(Node::Arm)).collect()
}

fn expressions<'a>(expressions: impl IntoIterator<Item = &'a Expr>) -> Vec<Node<'a>> {
    expressions.into_iter().map(Node::Expr).collect()
}

fn within_statement(statement: &Stmt) -> Vec<Node<'_>> {
    match &statement.kind {
        StmtKind::Expr(value)
        | StmtKind::Unpack { value, .. }
        | StmtKind::Print { value, .. }
        | StmtKind::Import { path: value, .. }
        | StmtKind::Throw(value) => expressions([value]),
        StmtKind::Return(value) | StmtKind::Declare { value, .. } => expressions(value),
        StmtKind::Write { text, path } => expressions([text, path]),
        StmtKind::Assert { condition, message } => expressions([condition].into_iter().chain(message)),
        StmtKind::Function { function, .. } => vec![Node::Function(function)],
        StmtKind::Record { fields, .. } => expressions(defaults(fields)),
        StmtKind::Variants { variants, .. } => {
            expressions(variants.iter().flat_map(|variant| defaults(&variant.fields)))
        }
        StmtKind::Match(choice) => within_match(choice),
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
        ExprKind::Record(fields) => expressions(values(fields)),
        ExprKind::Match(choice) => within_match(choice),
        ExprKind::Statement(statement) => vec![Node::Stmt(statement)],
        ExprKind::Group(operand)
        | ExprKind::OptionalChain(operand)
        | ExprKind::BindOptional(operand)
        | ExprKind::Formatted { value: operand, .. }
        | ExprKind::Unary { operand, .. }
        | ExprKind::Step { target: operand, .. }
        | ExprKind::Field { target: operand, .. }
        | ExprKind::Scan(operand)
        | ExprKind::Read(operand) => expressions([&**operand]),
        ExprKind::Binary { left, right, .. }
        | ExprKind::Coalesce { value: left, fallback: right, .. }
        | ExprKind::Assign { target: left, value: right, .. }
        | ExprKind::Index { target: left, index: right } => expressions([&**left, right]),
        ExprKind::Conditional { condition, then, otherwise } => expressions([&**condition, then, otherwise]),
        ExprKind::Call { callee: first, arguments, named }
        | ExprKind::MethodCall { receiver: first, arguments, named, .. } => {
            expressions([&**first].into_iter().chain(arguments).chain(values(named)))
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
