//! The tree of a CommaScript file.
//!
//! Invariant: no two expressions have the same span, so a span can stand for one.

use super::built_ins::BuiltIn;
use crate::source::Span;
use crate::syntax::ast::BinaryOp;

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    /// An expression whose value takes the next slot.
    Store(Expression),
    /// A call of `p`, `a`, `rm` or `rmv`, which takes none.
    Act(Expression),
    Set(Address, Expression),
    Function {
        param_count: usize,
        body: Vec<Statement>,
    },
    Return(Option<Expression>),
    /// The span of its path.
    Import(Span),
    If {
        branches: Vec<(Expression, Vec<Statement>)>,
        otherwise: Option<Vec<Statement>>,
    },
    While(Expression, Vec<Statement>),
    For(Expression, Vec<Statement>),
}

/// `m..2`, or `$.0m2`. The dots of the latter belong to the import.
#[derive(Clone, Copy)]
pub struct Address {
    pub dots: usize,
    pub import: Option<usize>,
    pub slot: usize,
    pub span: Span,
}

pub struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

pub enum ExpressionKind {
    Int(i64),
    Float(f64),
    Bool(bool),
    String(String),
    List(Vec<Expression>),
    Dict(Vec<(Expression, Expression)>),
    /// Reads a slot or calls it, with the arguments if there are angle brackets.
    Slot(Address, Option<Vec<Expression>>),
    BuiltIn(BuiltIn, Vec<Expression>),
    Index(Box<Expression>, Box<Expression>),
    Plus(Box<Expression>),
    Minus(Box<Expression>),
    Not(Box<Expression>),
    Binary(Box<Expression>, Operator, Box<Expression>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    FloorDivide,
    Modulo,
    Power,
    Compare(BinaryOp),
    And,
    Or,
}
