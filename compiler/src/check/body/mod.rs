//! Checks the body of one instance, and builds its [`hir`](super::hir).
//!
//! Types flow up from operands, while an [`Expectation`] flows down to guide literals. Each file
//! here covers one family of constructs.

mod arguments;
mod assignments;
mod builtin_arguments;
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
mod formats;
mod loops;
mod matches;
mod narrowing;
mod operators;
mod optionals;
mod patterns;
mod records;
mod regexes;
mod returns;
mod shapes;
mod statements;
#[cfg(test)]
mod tests;
mod unpacking;
mod words;

use self::expectation::Expectation;
use self::loops::LoopExits;
use self::narrowing::Cleanup;
use self::optionals::Link;
use super::hir::{Block, Body, Expr, ExprKind, Stmt};
use super::infer::Inference;
use super::infer::round::Round;
use super::infer::table::InferenceTable;
use super::infer::worklist::{Blocker, Task};
use super::instances::Instances;
use super::instances::stack::Frame;
use super::narrowing::Narrowing;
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
    loops: Vec<LoopExits>,
    narrowing: Narrowing,
    /// The `defer`s and `timeout`s of the enclosing blocks, innermost last.
    cleanups: Vec<Cleanup>,
    /// Counts the places so far at which the script's code may run.
    script_runs: usize,
    /// Of the chains with `?.` that are under way.
    links: Vec<Link>,
    temporary_count: u32,
    /// What the statements under way have found unresolved. Empty unless the round keeps a worklist.
    blockers: Vec<Blocker>,
}

/// What it takes to check a statement again, apart from the rest of its body.
#[derive(Clone)]
pub struct Resumption<'a> {
    run: &'a [ast::Stmt],
    narrowing: Narrowing,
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
    BodyChecker { narrowing: resumption.narrowing, ..BodyChecker::new(inference, frame) }
        .statements(resumption.run);
}

impl<'b, 'a> BodyChecker<'b, 'a> {
    fn new(Inference { symbols, table, instances, round }: Inference<'b, 'a>, frame: Frame) -> Self {
        let parent = instances[frame.instance].key.parent;
        Self {
            narrowing: parent.map(|parent| instances.inherited(parent, frame.function)).unwrap_or_default(),
            symbols,
            table,
            instances,
            round,
            frame,
            returned: Vec::new(),
            loops: Vec::new(),
            cleanups: Vec::new(),
            script_runs: 0,
            links: Vec::new(),
            temporary_count: 0,
            blockers: Vec::new(),
        }
    }

    fn inference(&mut self) -> Inference<'_, 'a> {
        Inference { symbols: self.symbols, table: self.table, instances: self.instances, round: self.round }
    }

    fn function_body(&mut self) -> Block {
        match self.symbols.functions[self.frame.function].syntax {
            FunctionSyntax::Module(statements) => self.statements(statements),
            FunctionSyntax::Alias(command) => {
                let words = self.alias_words(command);
                vec![Stmt::Expr(self.return_value(words))]
            }
            FunctionSyntax::FieldDefault(value) => {
                vec![Stmt::Expr(self.return_written(Some(value), value.span))]
            }
            FunctionSyntax::Builtin(name) => {
                let arguments = self.supplied_params(name.span);
                let result = match self.constructor(name) {
                    Some(id) => self.construct(id, arguments, &[], name.span),
                    None => self.call_builtin(name, arguments, name.span),
                };
                vec![Stmt::Expr(self.return_value(result))]
            }
            FunctionSyntax::Written(function) => {
                let mut body = self.bind_params(function);
                match &function.body {
                    ast::Body::Stmt(statement) => body.extend(self.block(statement)),
                    ast::Body::Expr(result) => body.push(Stmt::Expr(self.lambda_result(result))),
                }
                body
            }
        }
    }

    fn supplied_params(&self, span: Span) -> Vec<Expr> {
        let params = self.instances[self.frame.instance].key.params.iter().enumerate();
        params.map(|(position, &ty)| Expr::new(ExprKind::Param(position), ty, span)).collect()
    }

    /// Declares each parameter, with its argument or else its default.
    fn bind_params(&mut self, function: &'a ast::Function) -> Block {
        let mut supplied = self.supplied_params(function.span).into_iter();
        let (mut block, mut depends_on_caller) = (Block::new(), false);
        for (position, ast::Param { name, default, .. }) in function.params.iter().enumerate() {
            let declared = self.symbols.functions[self.frame.function].params[position].ty;
            let evaluate = |this: &mut Self, default| match declared {
                Some(ty) => this.expr_as(default, ty),
                None => this.expr_for(default, Expectation::Argument),
            };
            let value = match default {
                Some(default) if self.instances[self.frame.instance].key.omitted.contains(&position) => {
                    evaluate(self, default)
                }
                _ => {
                    // An unused default is checked too, unless it may be meant for other types of the earlier parameters.
                    if let Some(unused) = default.as_ref().filter(|_| !depends_on_caller) {
                        self.perhaps(|this| evaluate(this, unused));
                    }
                    Expr {
                        span: name.span,
                        ..supplied.next().expect("the caller supplies what it does not omit")
                    }
                }
            };
            depends_on_caller |= declared.is_none() && !value.ty.is_unknown();
            block.push(Stmt::Expr(self.bind_param(name, value, declared)));
        }
        block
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
