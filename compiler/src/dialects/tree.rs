//! Builds Commander's syntax tree, node by node.

use crate::source::Span;
use crate::syntax::ast::{
    BinaryOp, Binding, Body, Branch, Expr, ExprKind, Function, Name, Param, Pattern, Stmt, StmtKind,
    StringPart, Type, TypeKind, UnaryOp,
};

/// Calls that nest deeper in their first arguments are written as a chain of methods, which reads
/// better, and which the parser allows to be longer.
const MOST_NESTED_CALLS: usize = 6;

/// Makes nodes that stand for one place in the original script.
#[derive(Clone, Copy)]
pub struct At(pub Span);

impl At {
    pub fn expr(self, kind: ExprKind) -> Expr {
        Expr::new(kind, self.0)
    }

    pub fn stmt(self, kind: StmtKind) -> Stmt {
        Stmt { kind, span: self.0 }
    }

    fn name(self, text: &str) -> Name {
        Name::new(text, self.0)
    }

    pub fn variable(self, name: &str) -> Expr {
        self.expr(ExprKind::Name(self.name(name)))
    }

    pub fn int(self, value: i64) -> Expr {
        self.expr(ExprKind::Int(value))
    }

    pub fn float(self, value: f64) -> Expr {
        self.expr(ExprKind::Float(value))
    }

    pub fn bool(self, value: bool) -> Expr {
        self.expr(ExprKind::Bool(value))
    }

    pub fn void(self) -> Expr {
        self.expr(ExprKind::Tuple(Vec::new()))
    }

    pub fn string(self, text: &str) -> Expr {
        self.expr(ExprKind::String(vec![StringPart::Text(text.into())]))
    }

    /// One string of all the values, with `separator` between them and `ending` after the last.
    pub fn interpolation(self, values: Vec<Expr>, separator: &str, ending: &str) -> Expr {
        let mut parts = Vec::new();
        for (position, value) in values.into_iter().enumerate() {
            parts.extend((position > 0).then(|| StringPart::Text(separator.into())));
            match value.kind {
                ExprKind::String(inner) => parts.extend(inner),
                ExprKind::Int(number) => parts.push(StringPart::Text(number.to_string().into())),
                _ => parts.push(StringPart::Value(value)),
            }
        }
        parts.push(StringPart::Text(ending.into()));
        self.expr(ExprKind::String(parts))
    }

    pub fn array(self, items: Vec<Expr>) -> Expr {
        self.expr(ExprKind::Array(items))
    }

    pub fn index(self, target: Expr, index: Expr) -> Expr {
        self.expr(ExprKind::Index { target: target.into(), index: index.into() })
    }

    pub fn call(self, name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        let mut arguments = arguments.into();
        let firsts = std::iter::successors(arguments.first(), |first| match &first.kind {
            ExprKind::Call { arguments, .. } => arguments.first(),
            ExprKind::MethodCall { receiver, .. } => Some(receiver),
            ExprKind::Binary { left: first, .. } | ExprKind::Index { target: first, .. } => Some(first),
            _ => None,
        });
        if firsts.take(MOST_NESTED_CALLS).count() == MOST_NESTED_CALLS {
            return self.method(arguments.remove(0), name, arguments);
        }
        self.expr(ExprKind::Call { callee: self.variable(name).into(), arguments, named: Vec::new() })
    }

    pub fn method(self, receiver: Expr, name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        let (receiver, arguments) = (receiver.into(), arguments.into());
        self.expr(ExprKind::MethodCall { receiver, name: self.name(name), arguments, named: Vec::new() })
    }

    pub fn unary(self, operator: UnaryOp, operand: Expr) -> Expr {
        self.expr(ExprKind::Unary { operator, operand: operand.into() })
    }

    pub fn not(self, operand: Expr) -> Expr {
        self.unary(UnaryOp::Not, operand)
    }

    pub fn binary(self, left: Expr, operator: BinaryOp, right: Expr) -> Expr {
        self.expr(ExprKind::Binary {
            operator,
            operator_span: self.0,
            left: left.into(),
            right: right.into(),
        })
    }

    pub fn conditional(self, condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let (condition, then, otherwise) = (condition.into(), then.into(), otherwise.into());
        self.expr(ExprKind::Conditional { condition, then, otherwise })
    }

    pub fn assign(self, target: Expr, value: Expr) -> Expr {
        self.expr(ExprKind::Assign { operator: None, target: target.into(), value: value.into() })
    }

    pub fn ty(self, kind: TypeKind) -> Type {
        Type { kind, span: self.0 }
    }

    pub fn named_type(self, name: &str) -> Type {
        self.ty(TypeKind::Named(self.name(name)))
    }

    pub fn param(self, name: &str, ty: Type) -> Param {
        Param { is_const: false, name: self.name(name), ty: Some(ty), default: None }
    }

    pub fn evaluate(self, value: Expr) -> Stmt {
        self.stmt(StmtKind::Expr(value))
    }

    pub fn set(self, name: &str, value: Expr) -> Stmt {
        self.evaluate(self.assign(self.variable(name), value))
    }

    pub fn declare(self, name: &str, ty: Type, value: Expr) -> Stmt {
        let binding = Binding { is_const: false, name: self.name(name), ty: Some(ty) };
        self.stmt(StmtKind::Declare { is_let: false, binding, value: Some(value) })
    }

    pub fn constant(self, name: &str, value: Expr) -> Stmt {
        self.stmt(StmtKind::Declare {
            is_let: false,
            binding: Binding { is_const: true, name: self.name(name), ty: None },
            value: Some(value),
        })
    }

    pub fn print(self, value: Expr, newline: bool) -> Stmt {
        self.stmt(StmtKind::Print { value, newline })
    }

    /// Leaves out what follows a `return`, which Commander would refuse.
    pub fn block(self, mut statements: Vec<Stmt>) -> Stmt {
        let exit = statements.iter().position(|statement| matches!(statement.kind, StmtKind::Return(_)));
        statements.truncate(exit.map_or(usize::MAX, |position| position + 1));
        self.stmt(StmtKind::Block(statements))
    }

    pub fn branch(self, condition: Expr, body: Vec<Stmt>) -> Branch {
        Branch { condition, body: self.block(body) }
    }

    pub fn choice(self, branches: Vec<Branch>, otherwise: Option<Vec<Stmt>>) -> Stmt {
        self.stmt(StmtKind::If { branches, otherwise: otherwise.map(|body| self.block(body).into()) })
    }

    pub fn when(self, condition: Expr, body: Vec<Stmt>) -> Stmt {
        self.choice(vec![self.branch(condition, body)], None)
    }

    pub fn repeat(self, condition: Expr, body: Vec<Stmt>) -> Stmt {
        self.stmt(StmtKind::While { condition, body: self.block(body).into() })
    }

    pub fn each(self, name: &str, source: Expr, body: Vec<Stmt>) -> Stmt {
        let pattern = Pattern::Name(self.name(name));
        self.stmt(StmtKind::ForEach { pattern, source, body: self.block(body).into() })
    }

    pub fn function(self, name: &str, params: Vec<Param>, returns: Option<Type>, body: Vec<Stmt>) -> Stmt {
        let function = Function { params, returns, body: Body::Stmt(self.block(body)), span: self.0 };
        self.stmt(StmtKind::Function { name: self.name(name), function: function.into() })
    }
}

/// Whether the end of `statements` may be reached. When this says no, so does the checker.
pub fn can_finish(statements: &[Stmt]) -> bool {
    let body_can_finish = |body: &Stmt| can_finish(std::slice::from_ref(body));
    statements.iter().all(|statement| match &statement.kind {
        StmtKind::Return(_) => false,
        StmtKind::Block(statements) => can_finish(statements),
        StmtKind::If { branches, otherwise: Some(otherwise) } => {
            branches.iter().map(|branch| &branch.body).chain([&**otherwise]).any(body_can_finish)
        }
        StmtKind::While { condition: Expr { kind: ExprKind::Bool(true), .. }, body } => has_break(body),
        _ => true,
    })
}

fn has_break(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Break => true,
        StmtKind::Block(statements) => statements.iter().any(has_break),
        StmtKind::If { branches, otherwise } => {
            branches.iter().map(|branch| &branch.body).chain(otherwise.as_deref()).any(has_break)
        }
        _ => false,
    }
}
