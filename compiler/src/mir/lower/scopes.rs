//! Statements that have to be left properly: `try`, `timeout`, `defer` and streams of lines.
//!
//! Invariant: every way out of such a statement, early or by unwinding, tells the runtime once.

use commander_runtime::Export;

use super::builder::Builder;
use crate::check::typed::{Block as Statements, Label, Stmt};
use crate::mir::{Block, Comparison, Exit, Op, Repr, Value, Var};
use crate::source::Span;

pub enum Scope {
    Loop {
        next: Block,
        done: Block,
    },
    /// A block that `Leave` can end.
    Labelled {
        label: Label,
        done: Block,
    },
    /// This function of the runtime ends it.
    Runtime(Export),
    /// The deferred code exists once. Each way out sets `route` to its place in `onward`.
    Deferred {
        cleanup: Block,
        route: Var,
        onward: Vec<(Way, Block)>,
    },
}

/// Where control is headed as it leaves scopes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// On to the next statement.
    Onward,
    To(Block),
    /// Out of the function, with the values of its result variables.
    Return,
}

impl Builder<'_, '_> {
    /// Leaves the scopes from the innermost out to `depth`, and goes that way.
    pub fn leave(&mut self, depth: usize, way: Way) {
        for index in (depth..self.scopes.len()).rev() {
            match self.scopes[index] {
                Scope::Loop { .. } | Scope::Labelled { .. } => {}
                Scope::Runtime(export) => _ = self.runtime(export, &[]),
                Scope::Deferred { cleanup, route, ref mut onward } => {
                    let known = onward.iter().position(|&(earlier, _)| earlier == way);
                    let (number, after) = (known.unwrap_or(onward.len()), self.function.new_block(&[]));
                    onward.extend(known.is_none().then_some((way, after)));
                    let number = self.int(number as i64);
                    self.set(&[route], &[number]);
                    self.end_and_enter(Exit::Jump(cleanup.into()), after);
                    if known.is_some() {
                        // An earlier exit has laid the rest of this way.
                        return;
                    }
                }
            }
        }
        match way {
            Way::Onward => {}
            Way::To(target) => self.jump(target),
            Way::Return => {
                let values = self.get(&self.results.clone());
                self.end(Exit::Return(values));
            }
        }
    }

    /// Lowers `body` within a scope, and leaves the scope at its end. Unwinding goes to `handler`.
    pub fn scoped(&mut self, scope: Scope, handler: Option<Block>, body: impl FnOnce(&mut Self)) -> Scope {
        self.scopes.push(scope);
        self.handlers.extend(handler);
        body(self);
        self.handlers.truncate(self.handlers.len() - handler.iter().len());
        self.leave(self.scopes.len() - 1, Way::Onward);
        self.scopes.pop().expect("the scope was pushed above")
    }

    /// A list of commands is a scope from one call to another, since one of its words may jump, as in
    /// `$(ls ${folder ?? return})`.
    pub fn track_list(&mut self, export: Export) {
        match export {
            Export::BeginList => self.scopes.push(Scope::Runtime(Export::EndList)),
            Export::EndList | Export::EndSubstitution | Export::EndSubstitutionOrNone => {
                _ = self.scopes.pop()
            }
            _ => {}
        }
    }

    /// `try` or `timeout`, once entered: `leave` tells whether it has stopped the unwinding.
    pub fn catch(&mut self, leave: Export, body: &Statements, caught: &Statements, span: Span) {
        let (handler, stopped, passing, done) =
            (self.cold_block(), self.new_block(), self.cold_block(), self.new_block());
        self.scoped(Scope::Runtime(leave), Some(handler), |this| {
            this.statements(body);
            // The last statement may have been a builtin that ran past the deadline.
            if leave == Export::LeaveTimeout {
                this.span = span;
                this.emit(Op::Poll, &[], &[]);
            }
        });
        self.end_and_enter(Exit::Jump(done.into()), handler);
        self.span = span;
        let has_stopped = self.runtime(leave, &[])[0];
        self.branch(has_stopped, stopped, passing);
        self.statements(caught);
        self.end_and_enter(Exit::Jump(done.into()), passing);
        self.span = span;
        self.runtime(Export::Resume, &[]);
        self.block = done;
    }

    pub fn defer(&mut self, deferred: &[Stmt], span: Span, rest: impl FnOnce(&mut Self)) {
        self.span = span;
        self.runtime(Export::EnterDefer, &[]);
        let (unwound, cleanup, cleaned) = (self.cold_block(), self.new_block(), self.new_block());
        let route = self.function.vars.push(Repr::Int);
        let scope = self.scoped(Scope::Deferred { cleanup, route, onward: Vec::new() }, Some(unwound), rest);
        let Scope::Deferred { mut onward, .. } = scope else {
            unreachable!("scopes are left as they were entered")
        };

        // Unwinding needs no route: `EndCleanup` takes it up again.
        self.block = unwound;
        self.fall_into(cleanup);
        self.span = span;
        self.runtime(Export::BeginCleanup, &[]);
        self.handlers.push(cleaned);
        self.statements(deferred);
        self.handlers.pop();
        self.fall_into(cleaned);
        self.span = span;
        self.runtime(Export::EndCleanup, &[]);

        let (_, at_end) = onward.pop().expect("the end of the block is the last way out");
        let taken: Value = self.get(&[route])[0];
        for (number, (_, block)) in (0..).zip(onward) {
            let (number, other) = (self.int(number), self.new_block());
            let is_taken = self.compare(Comparison::Equal, taken, number);
            self.end_and_enter(Exit::Branch(is_taken, [block.into(), other.into()]), other);
        }
        self.fall_into(at_end);
    }
}
