//! The tree of a KolibriScript script.

use crate::dialects::tokens::Token;
use crate::source::Span;
use crate::syntax::ast::BinaryOp;

pub struct Script<'a> {
    pub statements: Vec<Statement<'a>>,
    /// The labels that some `to` names, in the order of the file.
    pub labels: Vec<Token<'a>>,
    /// Each name that `set` or a redirection may make a local of.
    pub locals: Vec<Token<'a>>,
}

pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
    /// Whether it is, or holds, a `to`.
    pub jumps: bool,
}

pub enum StatementKind<'a> {
    Set {
        name: &'a str,
        is_global: bool,
        value: Expression<'a>,
    },
    /// The condition of an `else` is `None`.
    If(Vec<(Option<Expression<'a>>, Vec<Statement<'a>>)>),
    Label(&'a str),
    Jump(&'a str),
    Command(Command<'a>),
    Redirect {
        source: Source<'a>,
        target: Target<'a>,
        appends: bool,
    },
}

pub struct Command<'a> {
    pub name: &'a str,
    pub arguments: Vec<Expression<'a>>,
}

pub enum Source<'a> {
    File(&'a str),
    Variable(&'a str),
    /// Without arguments, this is a variable if one of that name is set.
    Command(Command<'a>),
}

#[derive(Clone, Copy)]
pub enum Target<'a> {
    Stdout,
    File(&'a str),
    Variable(&'a str),
}

pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

pub enum ExpressionKind<'a> {
    Number(i16),
    String(&'a str),
    Bool(bool),
    Variable(&'a str),
    /// A bare argument: the variable if it is set, else the word itself.
    Word(&'a str),
    Binary(Box<Expression<'a>>, BinaryOp, Box<Expression<'a>>),
}

impl Expression<'_> {
    pub fn is_logical(&self) -> bool {
        match self.kind {
            ExpressionKind::Binary(_, operator, _) => !matches!(operator, BinaryOp::Add | BinaryOp::Subtract),
            _ => matches!(self.kind, ExpressionKind::Bool(_)),
        }
    }
}
