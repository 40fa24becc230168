//! Checks the body of one instance, and builds its [`hir`](super::hir).
//!
//! Types flow up from operands, while an [`Expectation`] flows down to guide literals. Each file
//! here covers one family of constructs.

mod assignments;
mod builtin_calls;
mod calls;
mod coercions;
mod collections;
mod commands;
mod defaults;
mod errors;
mod expectation;
mod expressions;
mod fields;
mod loops;
mod operators;
mod regexes;
mod returns;
mod statements;
#[cfg(test)]
mod tests;
mod words;

use self::expectation::Expectation;
use super::hir::{Block, Body, Expr, ExprKind, Jumps, Stmt};
use super::infer::Inference;
use super::infer::round::Round;
use super::infer::table::InferenceTable;
use super::infer::worklist::{Blocker, Task};
use super::instances::Instances;
use super::instances::stack::Frame;
use super::symbols::{FunctionSyntax, Symbols};
use super::typed::Variable;
use super::types::{Ty, TyKind, Unknown};
use crate::source::Span;
use crate::syntax::ast;

struct BodyChecker<'b, 'a> {
    symbols: &'a Symbols<'a>,
    table: &'b mut InferenceTable<'a>,
    instances: &'b mut Instances,
    round: &'b mut Round<'a>,
    frame: Frame,
    /// See [`Body::returned`].
    returned: Vec<Expr>,
    /// The enclosing loops, innermost last.
    loops: Vec<Jumps>,
    temporary_count: u32,
    /// What the statements under way have found unresolved. Empty unless the round keeps a worklist.
    blockers: Vec<Blocker>,
}

/// What it takes to check a statement again, apart from the rest of its body.
#[derive(Clone)]
pub struct Resumption<'a> {
    run: &'a [ast::Stmt],
}

/// Gives the body of the frame's instance, and its result.
pub fn check<'a>(inference: Inference<'_, 'a>, frame: Frame) -> (Body, Ty) {
    let mut checker = BodyChecker::new(inference, frame);
    let statements = checker.function_body();
    let result = checker.settle_result(&statements);
    checker.await_blockers(0, None);
    (Body { statements, returned: checker.returned, temporary_count: checker.temporary_count }, result)
}

/// Checks one statement again, for the sake of what inference can learn from it.
pub fn resume<'a>(inference: Inference<'_, 'a>, frame: Frame, resumption: Resumption<'a>) {
    BodyChecker::new(inference, frame).statements(resumption.run);
}

impl<'b, 'a> BodyChecker<'b, 'a> {
    fn new(Inference { symbols, table, instances, round }: Inference<'b, 'a>, frame: Frame) -> Self {
        Self {
            symbols,
            table,
            instances,
            round,
            frame,
            returned: Vec::new(),
            loops: Vec::new(),
            temporary_count: 0,
            blockers: Vec::new(),
        }
    }

    fn inference(&mut self) -> Inference<'_, 'a> {
        Inference { symbols: self.symbols, table: self.table, instances: self.instances, round: self.round }
    }

    fn function_body(&mut self) -> Block {
        let params = self.instances[self.frame.instance].key.params.clone();
        let param =
            |position: usize, span: Span| Expr::new(ExprKind::Param(position), params[position], span);
        match self.symbols.functions[self.frame.function].syntax {
            FunctionSyntax::Module(statements) => self.statements(statements),
            FunctionSyntax::Alias(command) => {
                let words = self.alias_words(command);
                vec![Stmt::Expr(self.return_value(words))]
            }
            FunctionSyntax::Builtin(name) => {
                let arguments = (0..params.len()).map(|position| param(position, name.span)).collect();
                let result = self.call_builtin(name, arguments, name.span);
                vec![Stmt::Expr(self.return_value(result))]
            }
            FunctionSyntax::Written(function) => {
                let mut body = Block::new();
                for (position, ast::Param { name, .. }) in function.params.iter().enumerate() {
                    body.push(Stmt::Expr(self.bind(name, param(position, name.span))));
                }
                match &function.body {
                    ast::Body::Stmt(statement) => body.extend(self.block(statement)),
                    ast::Body::Expr(result) => body.push(Stmt::Expr(self.lambda_result(result))),
                }
                body
            }
        }
    }

    /// Adds to `steps` what saves the value, and gives an expression that reads it back.
    fn bind_temporary(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        self.temporary_count += 1;
        let variable = Variable::Temporary(self.temporary_count);
        let read = Expr::new(ExprKind::Variable(variable), value.ty, value.span);
        steps.push(Expr::declare(variable, value));
        read
    }

    /// Interns a type that is written or built at `span`.
    fn build_type(&mut self, kind: TyKind, span: Span) -> Ty {
        let ty = self.table.intern(kind);
        self.inference().refuse_oversized_type(span);
        ty
    }

    /// Stands in for an operation that cannot be checked, because one of its operands is unresolved.
    fn undecided(&self, operands: impl IntoIterator<Item = Ty>, span: Span) -> Expr {
        let reason = operands.into_iter().filter_map(|ty| self.table.unknown(ty)).max();
        Expr::placeholder(reason.unwrap_or(Unknown::Pending), span)
    }

    /// Notes that the current statement should be checked again once more is known of `ty`.
    fn depend_on(&mut self, ty: Ty) {
        if self.round.worklist.is_some() {
            self.table.any_unbound_var(ty, &mut |var| {
                self.blockers.push(Blocker::Var(var));
                false
            });
        }
    }

    /// Like [`Self::depend_on`], for a variable or a result, which may have no type at all yet.
    fn depend_on_pending(&mut self, ty: Ty, blocker: Blocker) {
        if ty == Ty::PENDING && self.round.worklist.is_some() {
            self.blockers.push(blocker);
        }
    }

    /// Hands the blockers from position `first` on to the worklist, with the code that met them.
    fn await_blockers(&mut self, first: usize, statement: Option<Resumption<'a>>) {
        if let Some(worklist) = &mut self.round.worklist
            && self.blockers.len() > first
        {
            worklist.add(Task { frame: self.frame, statement }, self.blockers.drain(first..));
        }
    }
}
