//! Statements. Those that only call the runtime become expressions.

use commander_runtime::Export;

use super::Checker;
use super::symbols::SymbolKind;
use super::typed::{Block, Expr, ExprKind, Loop, Stmt, Variable};
use super::types::Ty;
use crate::builtins::Intrinsic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, StmtKind};

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, statements: &'a [ast::Stmt]) -> Block {
        let mut block = Block::new();
        for run in super::runs(statements) {
            match &run[0].kind {
                StmtKind::Function { .. } | StmtKind::Alias { .. } => self.declare_functions(run, &mut block),
                _ => block.extend(self.statement(&run[0])),
            }
            if self.has_given_up() {
                self.refuse_oversized_type(run[0].span);
                break;
            }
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
        let call = |export: Export, operands: Vec<Expr>| Expr::runtime(export, operands, Ty::VOID, span);
        Some(match &statement.kind {
            StmtKind::Expr(value) => Stmt::Expr(self.expr(value)),
            StmtKind::Declare { binding, value, .. } => Stmt::Expr(self.declaration(binding, value.as_ref())),
            StmtKind::Unpack { names, value, .. } => {
                let value = self.expr(value);
                Stmt::Expr(self.unpack(names, value))
            }
            StmtKind::TypeAlias { ty, .. } => {
                self.annotation(ty);
                return None;
            }
            StmtKind::Import { .. } => {
                let top_level = self.program.top_levels[self.program.symbols.imports.get(&span)?];
                self.check_instance(top_level, span);
                Stmt::Import(top_level, span)
            }
            StmtKind::Block(statements) => Stmt::Block(self.statements(statements)),
            StmtKind::If { branches, otherwise } => Stmt::If {
                branches: (branches.iter())
                    .map(|branch| (self.expr_as(&branch.condition, Ty::BOOL), self.block(&branch.body)))
                    .collect(),
                otherwise: otherwise.as_ref().map(|body| self.block(body)).unwrap_or_default(),
            },
            StmtKind::While { condition, body } => self.repeat(Some(condition), body, None, span),
            StmtKind::DoWhile { body, condition } => {
                let (body, condition) = (self.block(body), self.expr_as(condition, Ty::BOOL));
                Stmt::Loop(Box::new(Loop { condition, tests_first: false, body, step: None, span }))
            }
            StmtKind::For { start, condition, step, body } => {
                let mut block = start.as_ref().map(|start| self.block(start)).unwrap_or_default();
                block.push(self.repeat(condition.as_ref(), body, step.as_ref(), span));
                Stmt::Block(block)
            }
            StmtKind::ForEach { pattern, source, body } => self.for_each(pattern, source, body, span),
            StmtKind::Break => Stmt::Break,
            StmtKind::Continue => Stmt::Continue,
            StmtKind::Return(value) => {
                let wanted = self.frame().wanted;
                let value = value.as_ref().map_or(Expr::void(span), |value| self.expr_for(value, wanted));
                self.return_value(value)
            }
            StmtKind::Print { value, newline } => {
                let value = self.expr(value);
                Stmt::Expr(self.print(value, *newline, span))
            }
            StmtKind::Write { text, path } => {
                let operands = vec![self.expr_as(text, Ty::STRING), self.expr_as(path, Ty::STRING)];
                Stmt::Expr(call(Export::WriteFile, operands))
            }
            StmtKind::Assert { condition, message } => {
                let condition = self.expr_as(condition, Ty::BOOL);
                let message =
                    message.as_ref().map_or(Expr::string("", span), |text| self.expr_as(text, Ty::STRING));
                let otherwise = vec![Stmt::Expr(call(Export::FailAssert, vec![message]))];
                match condition.kind {
                    ExprKind::Bool(false) => Stmt::Block(otherwise),
                    _ => Stmt::If { branches: vec![(condition, Block::new())], otherwise },
                }
            }
            StmtKind::Command(list) => self.command_statement(list),
            StmtKind::Timeout { millis, message, body } => self.timeout(millis, message, body, span),
            StmtKind::Try { body, error, handler } => {
                let body = self.block(body);
                let message = Expr::runtime(Export::CaughtMessage, Vec::new(), Ty::STRING, error.span);
                let mut caught = vec![Stmt::Expr(self.bind(error, message))];
                caught.extend(self.block(handler));
                Stmt::Try { body, caught, span }
            }
            StmtKind::Throw(message) => {
                Stmt::Expr(call(Export::Throw, vec![self.expr_as(message, Ty::STRING)]))
            }
            StmtKind::Defer(body) => {
                self.program.usage.is_interruptible = true;
                Stmt::Defer(self.block(body), span)
            }
            StmtKind::Function { .. } | StmtKind::Alias { .. } | StmtKind::Error => return None,
        })
    }

    fn print(&mut self, value: Expr, newline: bool, span: Span) -> Expr {
        let text = self.text(vec![value], span);
        Expr::intrinsic(Intrinsic::Print, vec![text, Expr::bool(newline, span)], Ty::VOID, span)
    }

    fn repeat(
        &mut self,
        condition: Option<&'a ast::Expr>,
        body: &'a ast::Stmt,
        step: Option<&'a ast::Expr>,
        span: Span,
    ) -> Stmt {
        let condition =
            condition.map_or(Expr::bool(true, span), |condition| self.expr_as(condition, Ty::BOOL));
        let body = self.block(body);
        let step = step.map(|step| self.expr(step));
        Stmt::Loop(Box::new(Loop { condition, tests_first: true, body, step, span }))
    }

    fn timeout(
        &mut self,
        millis: &'a ast::Expr,
        message: &'a ast::Expr,
        body: &'a ast::Stmt,
        span: Span,
    ) -> Stmt {
        self.program.usage.is_interruptible = true;
        let mut steps = Vec::new();
        let millis = self.expr_as(millis, Ty::INT);
        let millis = self.keep(millis, &mut steps);
        let message = self.expr_as(message, Ty::STRING);
        let message = self.keep(message, &mut steps);
        let has_message =
            Expr::binary(BinaryOp::NotEqual, message.clone(), Expr::string("", span), Ty::BOOL, span);
        let announce = vec![Stmt::Expr(self.print(message, true, span))];
        let expired = vec![Stmt::If { branches: vec![(has_message, announce)], otherwise: Block::new() }];
        Stmt::Timeout { millis: Expr::after(steps, millis), body: self.block(body), expired, span }
    }

    /// A run of functions, or one alias.
    fn declare_functions(&mut self, run: &'a [ast::Stmt], block: &mut Block) {
        let mut group = None;
        let mut assignments = Vec::new();
        for statement in run {
            let (StmtKind::Function { name, .. } | StmtKind::Alias { name, .. }) = &statement.kind else {
                continue;
            };
            let id = self.program.symbols.meaning(name).expect("a declaration has a symbol");
            let symbol = &self.program.symbols.symbols[id];
            let (SymbolKind::Function(function) | SymbolKind::Alias(function)) = symbol.kind else {
                continue;
            };
            let is_reassigned = symbol.is_reassigned;
            group = Some(self.program.symbols.functions[function].group);
            let mut ty = self.closure_type(function);
            if is_reassigned {
                // The functions may capture this variable, so it has to exist before they do.
                let closure = Expr::new(ExprKind::Lambda(function), ty, name.span);
                ty = self.storable(ty, name.span);
                let variable = Variable::Named(id);
                block.push(Stmt::Expr(Expr::declare(
                    variable,
                    Expr::new(ExprKind::Placeholder, ty, name.span),
                )));
                assignments.push((Expr::new(ExprKind::Variable(variable), ty, name.span), closure));
            }
            self.set_type(id, ty);
        }
        block.extend(group.map(Stmt::Functions));
        for (variable, closure) in assignments {
            let value = self.coerce(closure, variable.ty);
            block.push(Stmt::Expr(Expr::assign(variable, value)));
        }
    }
}
