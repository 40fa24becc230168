//! From the [`hir`] of the last round to the [core tree](super::typed).
//!
//! This is where calls of the runtime are chosen, loops and commands are spelled out, and the uses
//! that decide layouts are noted in [`Usage`].
//!
//! Invariant: it infers nothing and reports nothing. A body with errors gives a tree that is never lowered.

mod commands;
mod expressions;
mod loops;
mod matches;
mod operators;
#[cfg(test)]
mod tests;

use commander_runtime::Export;

use super::instances::Instances;
use super::parallel::pieces::Streaming;
use super::symbols::Symbols;
use super::typed::{Block, Expr, ExprKind, Label, Loop, Stmt, Variable};
use super::types::{Ty, Types};
use super::{Usage, hir};
use crate::builtins::Intrinsic;
use crate::source::Span;
use crate::syntax::ast::BinaryOp;

struct Elaborator<'e> {
    symbols: &'e Symbols<'e>,
    types: &'e Types,
    instances: &'e Instances,
    usage: &'e mut Usage,
    streaming: &'e Streaming,
    /// The operand of each `return`, until it is reached.
    returned: Vec<Option<hir::Expr>>,
    /// What fetches the item of the loop whose body is about to bind it.
    item: Option<Expr>,
    temporary_count: u32,
    label_count: u32,
}

pub fn elaborate(
    symbols: &Symbols,
    types: &Types,
    instances: &Instances,
    usage: &mut Usage,
    streaming: &Streaming,
    body: hir::Body,
) -> Block {
    let hir::Body { statements, returned, temporary_count } = body;
    let returned = returned.into_iter().map(Some).collect();
    Elaborator {
        symbols,
        types,
        instances,
        usage,
        streaming,
        returned,
        item: None,
        temporary_count,
        label_count: 0,
    }
    .block(statements)
}

impl Elaborator<'_> {
    fn block(&mut self, block: hir::Block) -> Block {
        block.into_iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&mut self, statement: hir::Stmt) -> Stmt {
        match statement {
            hir::Stmt::Expr(hir::Expr { kind: hir::ExprKind::Jump(jump), span, .. }) => self.jump(jump, span),
            hir::Stmt::Expr(value) => Stmt::Expr(self.expr(value)),
            hir::Stmt::Functions(group) => Stmt::Functions(group),
            hir::Stmt::Import(top_level, span) => Stmt::Import(top_level, span),
            hir::Stmt::Block(body) => Stmt::Block(self.block(body)),
            hir::Stmt::If { branches, otherwise } => Stmt::If {
                branches: branches
                    .into_iter()
                    .map(|(condition, body)| (self.expr(condition), self.block(body)))
                    .collect(),
                otherwise: self.block(otherwise),
            },
            hir::Stmt::Loop(repeat) => {
                let hir::Loop { condition, tests_first, body, step, span, .. } = *repeat;
                let (condition, body) = (self.expr(condition), self.block(body));
                let step = step.map(|step| self.expr(step));
                Stmt::Loop(Box::new(Loop { condition, tests_first, body, step, span }))
            }
            hir::Stmt::Match(choice) => self.match_statement(*choice),
            hir::Stmt::ForEach(each) => self.for_each(*each),
            hir::Stmt::Assert { condition, message, span } => self.assert(*condition, *message, span),
            hir::Stmt::Command(list, ending) => self.command_statement(*list, ending),
            hir::Stmt::Timeout { millis, message, body, span } => self.timeout(*millis, *message, body, span),
            hir::Stmt::Try { body, caught, span } => {
                Stmt::Try { body: self.block(body), caught: self.block(caught), span }
            }
            hir::Stmt::Defer(body, span) => {
                self.usage.is_interruptible = true;
                Stmt::Defer(self.block(body), span)
            }
        }
    }

    fn jump(&mut self, jump: hir::Jump, span: Span) -> Stmt {
        match jump {
            hir::Jump::Break => Stmt::Break,
            hir::Jump::Continue => Stmt::Continue,
            hir::Jump::Return(position) => {
                let value = self.returned[position].take().expect("each `return` occurs once");
                Stmt::Return(self.expr(value))
            }
            hir::Jump::Throw(message) => {
                Stmt::Expr(Expr::runtime(Export::Throw, vec![self.expr(*message)], Ty::VOID, span))
            }
        }
    }

    fn assert(&mut self, condition: hir::Expr, message: hir::Expr, span: Span) -> Stmt {
        let condition = self.expr(condition);
        let otherwise =
            vec![Stmt::Expr(Expr::runtime(Export::FailAssert, vec![self.expr(message)], Ty::VOID, span))];
        match condition.kind {
            ExprKind::Bool(false) => Stmt::Block(otherwise),
            _ => Stmt::If { branches: vec![(condition, Block::new())], otherwise },
        }
    }

    fn timeout(&mut self, millis: hir::Expr, message: hir::Expr, body: hir::Block, span: Span) -> Stmt {
        self.usage.is_interruptible = true;
        let (millis, message, mut steps) = (self.expr(millis), self.expr(message), Vec::new());
        let millis = self.bind_temporary(millis, &mut steps);
        let message = self.bind_temporary(message, &mut steps);
        let has_message =
            Expr::binary(BinaryOp::NotEqual, message.clone(), Expr::string("", span), Ty::BOOL, span);
        let announce = vec![Stmt::Expr(print(Expr { span, ..message }, true, span))];
        let expired = vec![Stmt::If { branches: vec![(has_message, announce)], otherwise: Block::new() }];
        Stmt::Timeout { millis: Expr::after(steps, millis), body: self.block(body), expired, span }
    }

    fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count)
    }

    fn new_temporary(&mut self) -> Variable {
        self.temporary_count += 1;
        Variable::Temporary(self.temporary_count)
    }

    /// Adds to `steps` what saves the value, and gives an expression that reads it back.
    fn bind_temporary(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        let variable = self.new_temporary();
        let read = Expr::new(ExprKind::Variable(variable), value.ty, value.span);
        steps.push(Expr::declare(variable, value));
        read
    }
}

fn print(text: Expr, newline: bool, span: Span) -> Expr {
    Expr::intrinsic(Intrinsic::Print, vec![text, Expr::bool(newline, span)], Ty::VOID, span)
}
