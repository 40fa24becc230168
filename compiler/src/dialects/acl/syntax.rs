//! The tree of an ACL script.

use crate::dialects::tokens::Token;
use crate::source::Span;
use crate::syntax::ast::BinaryOp;

pub struct Script<'a> {
    pub functions: Vec<Function<'a>>,
    pub main: Body<'a>,
}

pub struct Function<'a> {
    pub name: Token<'a>,
    pub params: Vec<Token<'a>>,
    pub body: Body<'a>,
}

#[derive(Default)]
pub struct Body<'a> {
    pub statements: Vec<Statement<'a>>,
    /// The target of each `=`, `++` and `--`.
    pub assigned: Vec<Token<'a>>,
}

pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

pub enum StatementKind<'a> {
    Expression(Expression<'a>),
    Block(Vec<Statement<'a>>),
    If {
        branches: Vec<(Expression<'a>, Statement<'a>)>,
        otherwise: Option<Box<Statement<'a>>>,
    },
    /// A `while` has only a condition.
    Loop(Box<Loop<'a>>),
    Break,
    Continue,
    Return(Option<Expression<'a>>),
}

pub struct Loop<'a> {
    pub start: Option<Expression<'a>>,
    pub condition: Option<Expression<'a>>,
    pub step: Option<Expression<'a>>,
    pub body: Statement<'a>,
}

pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

pub enum ExpressionKind<'a> {
    Int(i64),
    String(String),
    Variable(&'a str),
    Assign(&'a str, Box<Expression<'a>>),
    Step { name: &'a str, operator: BinaryOp, is_prefix: bool },
    Negate(Box<Expression<'a>>),
    Binary(Box<Expression<'a>>, BinaryOp, Box<Expression<'a>>),
    Call(Token<'a>, Vec<Expression<'a>>),
}
