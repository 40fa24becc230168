//! Statements and the flow of control.

use commander_runtime::Export;

use super::builder::Builder;
use super::scopes::{Scope, Way};
use crate::builtins::Intrinsic;
use crate::check::typed::{Expr, ExprKind, Loop, Stmt};
use crate::mir::{Block, Exit, Op};

impl Builder<'_, '_> {
    pub fn statements(&mut self, statements: &[Stmt]) {
        for (position, statement) in statements.iter().enumerate() {
            match statement {
                Stmt::Defer(deferred, span) => {
                    return self.defer(deferred, *span, |this| this.statements(&statements[position + 1..]));
                }
                _ => self.statement(statement),
            }
        }
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Expr(value) => _ = self.expr(value),
            Stmt::Functions(group) => self.make_environment(*group),
            Stmt::Import(module, span) => self.import(*module, *span),
            Stmt::Block(statements) => self.statements(statements),
            Stmt::If { branches, otherwise } => {
                let done = self.new_block();
                for (condition, body) in branches {
                    let (then, next) = (self.new_block(), self.new_block());
                    self.test(condition, then, next);
                    self.statements(body);
                    self.end_and_enter(Exit::Jump(done.into()), next);
                }
                self.statements(otherwise);
                self.fall_into(done);
            }
            Stmt::Switch { value, cases, otherwise } => self.switch(value, cases, otherwise.as_deref()),
            &Stmt::Labelled(label, ref body) => {
                let done = self.new_block();
                self.scoped(Scope::Labelled { label, done }, None, |this| this.statements(body));
                self.fall_into(done);
            }
            Stmt::Leave(wanted) => {
                let found = self.scopes.iter().enumerate().rev().find_map(|(depth, scope)| match *scope {
                    Scope::Labelled { label, done } if label == *wanted => Some((depth, done)),
                    _ => None,
                });
                let (depth, done) = found.expect("a block is left only from within");
                self.leave(depth, Way::To(done));
            }
            Stmt::Loop(repeat) => self.repeat(repeat),
            Stmt::ReadingLines(body) => {
                self.scoped(Scope::Runtime(Export::CloseLines), None, |this| this.statements(body));
            }
            Stmt::Break | Stmt::Continue => {
                let mut scopes = self.scopes.iter().enumerate().rev();
                let innermost = scopes.find_map(|(depth, scope)| match *scope {
                    Scope::Loop { next, done } => {
                        Some((depth, if let Stmt::Break = statement { done } else { next }))
                    }
                    _ => None,
                });
                let (depth, target) = innermost.expect("the checker allows these only in loops");
                self.leave(depth, Way::To(target));
            }
            Stmt::Return(value) => {
                // Deferred code joins the ways out, so the result has to travel in variables.
                let values = self.expr(value);
                self.span = value.span;
                self.set(&self.results.clone(), &values);
                self.leave(0, Way::Return);
            }
            Stmt::Timeout { millis, body, expired, span } => {
                let millis = self.value(millis);
                self.span = *span;
                self.runtime(Export::EnterTimeout, &[millis]);
                self.catch(Export::LeaveTimeout, body, expired, *span);
            }
            Stmt::Try { body, caught, span } => {
                self.span = *span;
                self.runtime(Export::EnterTry, &[]);
                self.catch(Export::LeaveTry, body, caught, *span);
            }
            Stmt::Defer(..) => unreachable!("`statements` takes it together with the rest of its block"),
        }
    }

    fn switch(&mut self, value: &Expr, cases: &[(Vec<i64>, Vec<Stmt>)], otherwise: Option<&[Stmt]>) {
        let (value, done) = (self.value(value), self.new_block());
        let bodies = cases.iter().map(|(_, body)| &body[..]).chain(otherwise);
        let arms: Vec<_> = bodies.map(|body| (self.new_block(), body)).collect();
        let targets = cases
            .iter()
            .zip(&arms)
            .flat_map(|((numbers, _), &(block, _))| numbers.iter().map(move |&number| (number, block)));
        self.dispatch(value, targets.collect(), arms.get(cases.len()).map(|&(block, _)| block));
        for (block, body) in arms {
            self.block = block;
            self.statements(body);
            self.jump(done);
        }
        self.block = done;
    }

    fn repeat(&mut self, repeat: &Loop) {
        let (test, body, next, done) =
            (self.new_block(), self.new_block(), self.new_block(), self.new_block());
        if repeat.tests_first {
            self.fall_into(test);
            self.test(&repeat.condition, body, done);
        } else {
            self.fall_into(body);
        }
        self.scoped(Scope::Loop { next, done }, None, |this| this.statements(&repeat.body));
        self.fall_into(next);
        self.span = repeat.span;
        self.emit(Op::Poll, &[], &[]);
        repeat.step.iter().for_each(|step| _ = self.expr(step));
        if repeat.tests_first {
            self.jump(test);
        } else {
            self.test(&repeat.condition, body, done);
        }
        self.block = done;
    }

    /// Branches on a condition, without making a value of its `&&`, `||` and `!`. Goes on in `then`.
    pub fn test(&mut self, condition: &Expr, then: Block, otherwise: Block) {
        match &condition.kind {
            ExprKind::Bool(truth) => self.jump(if *truth { then } else { otherwise }),
            ExprKind::Intrinsic(Intrinsic::Not, operand) => self.test(&operand[0], otherwise, then),
            ExprKind::Conditional(parts) => {
                let sides = [self.new_block(), self.new_block()];
                self.test(&parts[0], sides[0], sides[1]);
                for (side, block) in parts[1..].iter().zip(sides) {
                    self.block = block;
                    self.test(side, then, otherwise);
                }
            }
            _ => {
                let holds = self.value(condition);
                self.branch(holds, then, otherwise);
            }
        }
        self.block = then;
    }
}
