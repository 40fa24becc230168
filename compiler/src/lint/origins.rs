//! Which values are the result or the output of a command, through variables and functions.
//!
//! Invariant: a variable has the origin of its latest assignment in the text, whatever the branches
//! around that. A parameter has none.

use rustc_hash::FxHashMap;

use super::context::{Call, Context, statements_of};
use crate::check::facts::Binding;
use crate::syntax::ast::{Body, CommandList, Expr, ExprKind, Name, Stmt, StmtKind};
use crate::syntax::nodes::Node;

#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub form: Form,
    /// The backticks, the `$(...)` or the call of `run`.
    pub command: &'a Expr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// The whole tuple.
    Result,
    /// What the command wrote, with its final newline.
    Output,
    TrimmedOutput,
}

impl<'a> Origin<'a> {
    pub fn list(self) -> Option<&'a CommandList> {
        super::context::command_list(Node::Expr(self.command))
    }
}

pub struct Origins<'a> {
    context: &'a Context<'a>,
    /// Of each variable's value, and of each function's result.
    known: FxHashMap<Binding, Origin<'a>>,
}

/// If the program captures any command, calls `visit` on each expression, with the origins as they are there.
pub fn walk<'a>(context: &'a Context<'a>, visit: &mut impl FnMut(&'a Expr, &Origins<'a>)) {
    let captures = |expr: &'a Expr| {
        matches!(expr.kind, ExprKind::Capture(_) | ExprKind::Substitution(_))
            || context.call_of(expr, &["run", "runAll"]).is_some()
    };
    if context.expressions().any(captures) {
        let mut origins = Origins { context, known: FxHashMap::default() };
        for node in context.modules.iter().flat_map(|module| Node::roots(&module.script)) {
            origins.walk(node, visit);
        }
    }
}

impl<'a> Origins<'a> {
    fn walk(&mut self, node: Node<'a>, visit: &mut impl FnMut(&'a Expr, &Self)) {
        node.children().into_iter().for_each(|child| self.walk(child, visit));
        match node {
            Node::Stmt(statement) => self.note_declaration(statement),
            Node::Expr(expr) => {
                visit(expr, self);
                if let ExprKind::Assign { operator, target, value } = &expr.kind
                    && let ExprKind::Name(name) = &target.kind
                {
                    self.set(name, self.of(value).filter(|_| operator.is_none()));
                }
            }
            Node::Function(_) | Node::Arm(_) => {}
        }
    }

    fn note_declaration(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Declare { binding, value, .. } => {
                self.set(&binding.name, value.as_ref().and_then(|value| self.of(value)));
            }
            StmtKind::Unpack { names, value, .. } => {
                let output = self.of(value).and_then(|origin| origin.step(Form::Result, Form::Output));
                for (position, name) in names.iter().enumerate() {
                    self.set(name, output.filter(|_| position < 2));
                }
            }
            StmtKind::Function { name, function } => {
                if let Body::Stmt(body) = &function.body
                    && let Some(Stmt { kind: StmtKind::Return(Some(result)), .. }) =
                        statements_of(body).last()
                {
                    self.set(name, self.of(result));
                }
            }
            _ => {}
        }
    }

    fn set(&mut self, name: &Name, origin: Option<Origin<'a>>) {
        match (self.context.facts.binding(name), origin) {
            (Some(binding), Some(origin)) => _ = self.known.insert(binding, origin),
            (Some(binding), None) => _ = self.known.remove(&binding),
            (None, _) => {}
        }
    }

    pub fn of(&self, expr: &'a Expr) -> Option<Origin<'a>> {
        let named = |name| self.known.get(&self.context.facts.binding(name)?).copied();
        if let Some(result) = stream_of(expr) {
            return self.of(result)?.step(Form::Result, Form::Output);
        }
        match &expr.kind {
            ExprKind::Capture(_) => Some(Origin { form: Form::Result, command: expr }),
            ExprKind::Substitution(_) => Some(Origin { form: Form::TrimmedOutput, command: expr }),
            ExprKind::Group(inner) => self.of(inner),
            ExprKind::Name(name) => named(name),
            _ => match (self.context.builtin_call(expr), Call::of(expr)?) {
                (None, call) => named(call.name),
                (Some(_), call) => match &*call.name.text {
                    "run" => Some(Origin { form: Form::Result, command: expr }),
                    "trim" | "trimEnd" => {
                        Some(Origin { form: Form::TrimmedOutput, ..self.of(call.first_argument()?)? })
                    }
                    _ => None,
                },
            },
        }
    }
}

impl Origin<'_> {
    fn step(self, from: Form, to: Form) -> Option<Self> {
        (self.form == from).then_some(Self { form: to, ..self })
    }
}

/// The `result` of `result[0]`, `result[1]`, `result.out` or `result.err`.
fn stream_of(expr: &Expr) -> Option<&Expr> {
    match &expr.kind {
        ExprKind::Index { target, index } if matches!(index.kind, ExprKind::Int(0 | 1)) => Some(target),
        ExprKind::Field { target, name } if matches!(&*name.text, "out" | "err") => Some(target),
        _ => None,
    }
}
