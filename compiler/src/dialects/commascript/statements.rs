//! Translates CommaScript's statements.

use super::lowering::{Lowering, Scope, Value};
use super::syntax::{Address, Expression, Statement, StatementKind};
use super::types::{Role, Type};
use crate::diagnostic::Diagnostic;
use crate::dialects::tree::{At, can_finish};
use crate::syntax::ast::{BinaryOp, ExprKind, Stmt, StmtKind};

impl Lowering<'_> {
    pub fn statements(&mut self, statements: &[Statement]) -> Vec<Stmt> {
        let mut lowered = Vec::new();
        statements.iter().for_each(|statement| self.statement(statement, &mut lowered));
        lowered
    }

    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.module().scopes.push(Scope::default());
        let result = lower(self);
        self.module().scopes.pop();
        result
    }

    fn block(&mut self, statements: &[Statement]) -> Vec<Stmt> {
        self.scoped(|this| this.statements(statements))
    }

    fn statement(&mut self, statement: &Statement, out: &mut Vec<Stmt>) {
        let at = At(statement.span);
        match &statement.kind {
            StatementKind::Store(value) => out.push(self.store(at, value)),
            StatementKind::Act(call) => out.push(self.act(call)),
            StatementKind::Set(address, value) => out.extend(self.set(at, *address, value)),
            StatementKind::Function { param_count, body } => {
                let function = self.function(at, *param_count, body);
                if self.is_shared() { &mut self.shared_functions } else { out }.push(function);
            }
            StatementKind::Return(value) => out.push(self.give_back(at, value.as_ref())),
            StatementKind::Import(path) => {
                let file = self.program.imports[path];
                out.push(self.run_once(at, file));
                self.scope().imports.push(file);
            }
            StatementKind::If { branches, otherwise } => {
                let branches = branches
                    .iter()
                    .map(|(test, body)| at.branch(self.condition(test), self.block(body)))
                    .collect();
                out.push(at.choice(branches, otherwise.as_ref().map(|body| self.block(body))));
            }
            StatementKind::While(test, body) => out.push(at.repeat(self.condition(test), self.block(body))),
            StatementKind::For(source, body) => self.each(at, source, body, out),
        }
    }

    fn store(&mut self, at: At, value: &Expression) -> Stmt {
        let cell = self.types.cell(at.0, Role::Slot);
        let value = self.stored_in(cell, value);
        let name = self.add_slot("slot", at.0, cell, None);
        if !self.used_slots.contains(&at.0) && matches!(value.kind, ExprKind::Call { .. }) {
            return at.evaluate(value);
        }
        let ty = self.types.of(cell);
        let annotation = self.types.annotation(at, ty);
        if !self.is_shared() {
            return at.declare(&name, annotation, value);
        }
        let placeholder = match ty {
            Type::Bool => at.bool(false),
            Type::Int => at.int(0),
            Type::Float => at.float(0.0),
            Type::String => at.string(""),
            Type::List(_) => at.array(Vec::new()),
            Type::Dict(..) => at.expr(ExprKind::Map(Vec::new())),
            Type::Unknown | Type::Any => at.void(),
        };
        self.shared_slots.push(at.declare(&name, annotation, placeholder));
        at.set(&name, value)
    }

    fn set(&mut self, at: At, address: Address, value: &Expression) -> Option<Stmt> {
        let slot = self.resolve(address)?;
        if slot.params.is_some() {
            let error =
                Diagnostic::error(address.span, "this slot holds a function, which cannot be replaced");
            self.diagnostics.push(error.secondary(slot.span, "it is defined here"));
        }
        Some(at.set(&slot.name, self.stored_in(slot.cell, value)))
    }

    fn function(&mut self, at: At, param_count: usize, body: &[Statement]) -> Stmt {
        let result = self.types.cell(at.0, Role::Result);
        let cells: Vec<_> =
            (0..param_count).map(|position| self.types.cell(at.0, Role::Parameter(position))).collect();
        let name = self.add_slot("function", at.0, result, Some(cells.clone()));
        let outer = self.module().result.replace(result);
        let (params, mut body) = self.scoped(|this| {
            let params = cells.into_iter().map(|cell| {
                let ty = this.types.of(cell);
                at.param(&this.add_slot("argument", at.0, cell, None), this.types.annotation(at, ty))
            });
            (params.collect(), this.statements(body))
        });
        if can_finish(&body) {
            body.push(self.give_back(at, None));
        }
        self.module().result = outer;
        let ty = self.types.of(result);
        at.function(&name, params, Some(self.types.annotation(at, ty)), body)
    }

    fn give_back(&mut self, at: At, value: Option<&Expression>) -> Stmt {
        let Some(result) = self.module().result else {
            self.diagnostics.push(
                Diagnostic::warning(super::STRAY_RETURN, at.0, "`r` is outside a function")
                    .label("this fails if it runs")
                    .help("remove it, or move it into a function"),
            );
            let value = value.map_or(at.void(), |value| self.value(value).expr);
            return at.evaluate(at.call("strayReturn", [value]));
        };
        if value.is_none() {
            self.types.admit(result, Type::Any);
        }
        at.stmt(StmtKind::Return(Some(value.map_or(at.void(), |value| self.stored_in(result, value)))))
    }

    fn each(&mut self, at: At, source: &Expression, body: &[Statement], out: &mut Vec<Stmt>) {
        let head = At(source.span);
        let source = self.value(source);
        let (items, item_type) = match source.ty {
            Type::Unknown => (source.expr, Type::Unknown),
            Type::Bool | Type::Int => (head.call("range", [head.int(0), source.numeric().expr]), Type::Int),
            Type::String => (head.method(source.expr, "chars", []), Type::String),
            Type::List(element) => (source.expr, self.types.of(element)),
            Type::Dict(key, _) if self.types.of(key) != Type::Any => {
                let [dict, size] = ["dict", "size"].map(|name| self.names.fresh(name));
                out.push(head.constant(&dict, source.expr));
                out.push(head.constant(&size, head.method(head.variable(&dict), "length", [])));
                let check =
                    head.evaluate(head.call("checkSize", [head.variable(&dict), head.variable(&size)]));
                let item_type = self.types.of(key);
                let (item, mut pass) = self.pass(at, item_type, body);
                pass.push(check);
                return out.push(at.each(&item, head.method(head.variable(&dict), "keys", []), pass));
            }
            Type::Float | Type::Dict(..) | Type::Any => return self.each_dynamic(at, source, body, out),
        };
        let (item, pass) = self.pass(at, item_type, body);
        out.push(at.each(&item, items, pass));
    }

    /// The name to give each item, and the body that starts with it in its first slot.
    fn pass(&mut self, at: At, item_type: Type, body: &[Statement]) -> (String, Vec<Stmt>) {
        let cell = self.types.cell(at.0, Role::LoopItem);
        let is_wider = self.types.admit(cell, item_type) == Type::Any && item_type != Type::Any;
        self.scoped(|this| {
            let slot = this.add_slot("item", at.0, cell, None);
            let item = if is_wider { this.names.fresh("next") } else { slot.clone() };
            let widening = is_wider.then(|| at.declare(&slot, at.named_type("any"), at.variable(&item)));
            (item, widening.into_iter().chain(this.statements(body)).collect())
        })
    }

    fn each_dynamic(&mut self, at: At, source: Value, body: &[Statement], out: &mut Vec<Stmt>) {
        let head = At(source.expr.span);
        let [passes, position] = ["passes", "position"].map(|name| self.names.fresh(name));
        out.push(head.constant(&passes, head.call("startLoop", [source.expr])));
        let state = || [head.variable(&passes), head.variable(&position)];
        let (item, mut pass) = self.pass(at, Type::Any, body);
        pass.insert(0, head.set(&item, head.call("itemOfPass", state())));
        let next = head.binary(head.variable(&position), BinaryOp::Add, head.int(1));
        out.push(at.stmt(StmtKind::For {
            start: Some(head.set(&position, head.int(0)).into()),
            condition: Some(head.call("hasPass", state())),
            step: Some(head.assign(head.variable(&position), next)),
            body: at.block(pass).into(),
        }));
    }
}
