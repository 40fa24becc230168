//! Statements.

use std::mem;

use super::narrowing::Cleanup;
use super::{BodyChecker, Resumption};
use crate::check::hir::{Block, Expr, ExprKind, Jump, Stmt};
use crate::check::narrowing::Narrowing;
use crate::check::symbols::SymbolKind;
use crate::check::typed::Variable;
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{self, StmtKind};

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn statements(&mut self, statements: &'a [ast::Stmt]) -> Block {
        let (mut block, outer_cleanups) = (Block::new(), self.cleanups.len());
        for run in crate::check::runs(statements) {
            let (first_blocker, return_count) = (self.blockers.len(), self.returned.len());
            let resumption =
                self.round.worklist.as_ref().map(|_| Resumption { run, narrowing: self.narrowing.clone() });
            match &run[0].kind {
                _ if run[0].declares_type() => self.declare_types(run),
                StmtKind::Function { .. } | StmtKind::Alias { .. } => self.declare_functions(run, &mut block),
                _ => block.extend(self.statement(&run[0])),
            }
            // Compound statements join the paths through them by themselves.
            if let Some(last @ (Stmt::Expr(_) | Stmt::Assert { .. } | Stmt::Command(..))) = block.last()
                && !self.can_finish(std::slice::from_ref(last))
            {
                self.narrowing.mark_unreachable();
            }
            // A statement that has a say in the result is checked again only with the whole body.
            if self.frame.expected_result.is_some() || self.returned.len() == return_count {
                self.await_blockers(first_blocker, resumption);
            }
            if self.inference().has_given_up() {
                self.inference().refuse_oversized_type(run[0].span);
                break;
            }
        }
        if self.cleanups.len() > outer_cleanups {
            self.narrowing = self.after_cleanups(outer_cleanups);
            self.cleanups.truncate(outer_cleanups);
        }
        block
    }

    /// The body of a function, a branch or a loop, with or without braces.
    pub(super) fn block(&mut self, body: &'a ast::Stmt) -> Block {
        match &body.kind {
            StmtKind::Block(statements) => self.statements(statements),
            _ => self.statements(std::slice::from_ref(body)),
        }
    }

    fn statement(&mut self, statement: &'a ast::Stmt) -> Option<Stmt> {
        let span = statement.span;
        Some(match &statement.kind {
            StmtKind::Expr(value) => Stmt::Expr(self.expr(value)),
            StmtKind::Declare { binding, value, .. } => Stmt::Expr(self.declaration(binding, value.as_ref())),
            StmtKind::Unpack { names, value, .. } => {
                let value = self.expr(value);
                Stmt::Expr(self.unpack(names, value))
            }
            StmtKind::Import { .. } => {
                let top_level = self.instances.top_level(*self.symbols.imports.get(&span)?);
                self.inference().check_instance(top_level, span);
                self.run_script();
                Stmt::Import(top_level, span)
            }
            StmtKind::Block(statements) => Stmt::Block(self.statements(statements)),
            StmtKind::If { branches, otherwise } => self.if_else(branches, otherwise.as_deref()),
            StmtKind::While { condition, body } => self.while_loop(Some(condition), body, None, span, span),
            StmtKind::DoWhile { body, condition } => self.do_while(body, condition, span),
            StmtKind::For { start, condition, step, body } => {
                let mut block = start.as_ref().map(|start| self.block(start)).unwrap_or_default();
                let repeated =
                    Span { start: start.as_ref().map_or(span.start, |start| start.span.end), ..span };
                block.push(self.while_loop(condition.as_ref(), body, step.as_ref(), repeated, span));
                Stmt::Block(block)
            }
            StmtKind::ForEach { pattern, source, body } => self.for_each(pattern, source, body, span),
            StmtKind::Break => Stmt::Expr(self.leave_iteration(Jump::Break, span)),
            StmtKind::Continue => Stmt::Expr(self.leave_iteration(Jump::Continue, span)),
            StmtKind::Return(value) => Stmt::Expr(self.return_written(value.as_ref(), span)),
            StmtKind::Throw(message) => {
                Stmt::Expr(Expr::jump(Jump::Throw(self.string_operand(message)), span))
            }
            StmtKind::Print { value, newline } => {
                let value = self.expr(value);
                let text = Box::new(self.text(vec![value], span));
                Stmt::Expr(Expr::new(ExprKind::Print { text, newline: *newline }, Ty::VOID, span))
            }
            StmtKind::Write { text, path } => {
                let write =
                    ExprKind::Write { text: self.string_operand(text), path: self.string_operand(path) };
                Stmt::Expr(Expr::new(write, Ty::VOID, span))
            }
            StmtKind::Assert { condition, message } => self.assert(condition, message.as_ref(), span),
            StmtKind::Command(list) => self.command_statement(list),
            StmtKind::Timeout { millis, message, body } => self.timeout(millis, message, body, span),
            StmtKind::Try { body, error, handler } => self.try_catch(body, error, handler, span),
            StmtKind::Defer(body) => self.defer(body, span),
            StmtKind::Match(choice) => self.match_statement(choice),
            StmtKind::TypeAlias { .. }
            | StmtKind::Record { .. }
            | StmtKind::Variants { .. }
            | StmtKind::Function { .. }
            | StmtKind::Alias { .. }
            | StmtKind::Error => return None,
        })
    }

    fn if_else(&mut self, written: &'a [ast::Branch], otherwise: Option<&'a ast::Stmt>) -> Stmt {
        let (mut branches, mut after) = (Vec::new(), Narrowing::unreachable());
        for ast::Branch { condition, body } in written {
            let (condition, if_false) = self.condition(condition);
            branches.push((condition, self.block(body)));
            after.join(mem::replace(&mut self.narrowing, if_false));
        }
        let otherwise = otherwise.map(|body| self.block(body)).unwrap_or_default();
        self.narrowing.join(after);
        Stmt::If { branches, otherwise }
    }

    fn assert(&mut self, condition: &'a ast::Expr, message: Option<&'a ast::Expr>, span: Span) -> Stmt {
        let (condition, if_false) = self.condition(condition);
        let if_true = mem::replace(&mut self.narrowing, if_false);
        let message =
            message.map_or_else(|| Box::new(Expr::string("", span)), |text| self.string_operand(text));
        self.narrowing = if_true;
        Stmt::Assert { condition: Box::new(condition), message, span }
    }

    fn timeout(
        &mut self,
        millis: &'a ast::Expr,
        message: &'a ast::Expr,
        body: &'a ast::Stmt,
        span: Span,
    ) -> Stmt {
        let (millis, message) = (Box::new(self.expr_as(millis, Ty::INT)), self.string_operand(message));
        let before = self.narrowing.clone();
        self.cleanups.push(Cleanup::Timeout(before.clone()));
        let (body, effects) = self.with_effects(body.span, |this| this.block(body));
        self.cleanups.pop();
        self.narrowing = self.after_effects(before, effects);
        Stmt::Timeout { millis, message, body, span }
    }

    fn try_catch(
        &mut self,
        body: &'a ast::Stmt,
        error: &ast::Name,
        handler: &'a ast::Stmt,
        span: Span,
    ) -> Stmt {
        let before = self.narrowing.clone();
        let (body, effects) = self.with_effects(body.span, |this| this.block(body));
        let on_error = self.after_effects(before, effects);
        let after_body = mem::replace(&mut self.narrowing, on_error);
        let message = Expr::new(ExprKind::CaughtMessage, Ty::STRING, error.span);
        let mut caught = vec![Stmt::Expr(self.bind(error, message))];
        caught.extend(self.block(handler));
        self.narrowing.join(after_body);
        Stmt::Try { body, caught, span }
    }

    fn defer(&mut self, body: &'a ast::Stmt, span: Span) -> Stmt {
        let inherited = self.narrowing.inherited();
        let outside = mem::replace(&mut self.narrowing, inherited);
        let (body, effects) = self.with_effects(body.span, |this| this.block(body));
        self.narrowing = outside;
        self.cleanups.push(Cleanup::Defer(effects));
        Stmt::Defer(body, span)
    }

    /// A run of functions, or one alias.
    fn declare_functions(&mut self, run: &'a [ast::Stmt], block: &mut Block) {
        let mut group = None;
        let mut assignments = Vec::new();
        for statement in run {
            let (StmtKind::Function { name, .. } | StmtKind::Alias { name, .. }) = &statement.kind else {
                continue;
            };
            let id = self.symbols.meaning(name).expect("a declaration has a symbol");
            let symbol = &self.symbols.symbols[id];
            let (SymbolKind::Function(function) | SymbolKind::Alias(function)) = symbol.kind else {
                continue;
            };
            group = Some(self.symbols.functions[function].group);
            let closure = self.closure(function, name.span);
            if !symbol.is_reassigned {
                self.set_type(id, closure.ty);
                continue;
            }
            // The functions may capture this variable, so it has to exist before they do.
            let (variable, ty) = (Variable::Named(id), self.storable_type(closure.ty, name.span));
            block.push(Stmt::Expr(Expr::declare(variable, Expr::placeholder(ty, name.span))));
            assignments.push((Expr::new(ExprKind::Variable(variable), ty, name.span), closure));
            self.set_type(id, ty);
        }
        block.extend(group.map(Stmt::Functions));
        for (variable, closure) in assignments {
            let value = self.coerce(closure, variable.ty);
            block.push(Stmt::Expr(Expr::assign(variable, value)));
        }
    }
}
