//! Declaring, assigning and updating.

use super::{BodyChecker, Expectation};
use crate::check::hir::{Expr, ExprKind};
use crate::check::infer::worklist::Blocker;
use crate::check::symbols::SymbolId;
use crate::check::typed::Variable;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp};

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn set_type(&mut self, symbol: SymbolId, ty: Ty) {
        let instance = self.frame.instance;
        let before = self.instances[instance].variables.insert(symbol, ty);
        if let Some(worklist) = &mut self.round.worklist {
            worklist.update(Blocker::Variable(symbol, instance), before.unwrap_or(Ty::PENDING), ty);
        }
    }

    /// Gives a value to a name, which either declares a variable or assigns one.
    pub(super) fn bind(&mut self, name: &ast::Name, value: Expr) -> Expr {
        let Some(symbol) = self.symbols.meaning(name) else { return value };
        if !self.symbols.declares(name, symbol) {
            let target = self.unnarrowed(symbol, name.span);
            return self.store(target, value);
        }
        // A copy of a narrowed variable is optional too, so that narrowing never makes a later `= none` an error.
        let mut ty = match &value.kind {
            ExprKind::Unwrap { value: optional, .. } if optional.named_variable().is_some() => optional.ty,
            _ => value.ty,
        };
        if self.symbols.symbols[symbol].is_reassigned
            && !self.instances.is_widened(symbol, self.frame.instance)
        {
            ty = self.storable_type(ty, value.span);
        }
        let value = if ty == value.ty { value } else { self.coerce(value, ty) };
        // A closure's own annotations have a say in its signature.
        let ty = if self.is_optional(ty) { ty } else { value.ty };
        self.declare(symbol, value, ty)
    }

    /// A parameter is never narrowed by its default, or the body would be valid for some calls only.
    pub(super) fn bind_param(&mut self, name: &ast::Name, value: Expr, declared: Option<Ty>) -> Expr {
        let declaration = self.bind(name, Expr { ty: declared.unwrap_or(value.ty), ..value });
        self.symbols.meaning(name).into_iter().for_each(|symbol| self.note_assignment(symbol, None));
        declaration
    }

    /// `value` has been coerced to `ty`.
    fn declare(&mut self, symbol: SymbolId, value: Expr, ty: Ty) -> Expr {
        let fact = self.fact_after_storing(&value);
        let mut value = Expr { ty, ..value };
        if self.instances.is_widened(symbol, self.frame.instance) {
            value = Expr { ty: Ty::ANY, ..self.coerce(value, Ty::ANY) };
        }
        self.set_type(symbol, value.ty);
        self.note_assignment(symbol, fact);
        Expr::declare(Variable::Named(symbol), value)
    }

    /// The type that a name already has, unless this occurrence declares it.
    fn earlier_type(&self, name: &ast::Name) -> Option<Ty> {
        let symbols = self.symbols;
        let symbol = symbols.meaning(name).filter(|&symbol| !symbols.declares(name, symbol))?;
        Some(self.type_of(symbol))
    }

    pub(super) fn declaration(&mut self, binding: &'a ast::Binding, value: Option<&'a ast::Expr>) -> Expr {
        let Some(annotation) = &binding.ty else {
            let value = self.expr(value.expect("a declaration has a type or a value"));
            return self.bind(&binding.name, value);
        };
        let ty = self.symbols.annotation(&binding.name);
        let value = match value {
            Some(value) => self.expr_as(value, ty),
            None => self.default_value(&binding.name, ty, annotation.span),
        };
        let Some(symbol) = self.symbols.meaning(&binding.name) else { return value };
        match self.earlier_type(&binding.name) {
            None => self.declare(symbol, value, ty),
            Some(earlier) if self.table.unify(earlier, ty) => self.bind(&binding.name, value),
            Some(earlier) => {
                let error = self.changed_type(symbol, earlier, &Expr::placeholder(ty, annotation.span));
                self.fail(error)
            }
        }
    }

    pub(super) fn assignment(&mut self, target: &'a ast::Expr, value: &'a ast::Expr) -> Expr {
        if let ast::ExprKind::Name(name) = &target.kind {
            let value = self.expr_for(value, self.earlier_type(name).into());
            return self.bind(name, value);
        }
        if let ast::ExprKind::Tuple(targets) = &target.kind {
            let value = self.expr(value);
            return self.unpack_into(targets, value);
        }
        let target = self.place(target);
        let value = self.expr_for(value, Expectation::HasType(target.ty));
        self.store(target, value)
    }

    pub(super) fn store(&mut self, target: Expr, value: Expr) -> Expr {
        match &target.kind {
            ExprKind::Index(collection, _) if collection.ty == Ty::ANY => self.store_through_any(),
            ExprKind::Variable(_) | ExprKind::Field(..) | ExprKind::Index(..) => {}
            _ if target.is_never() => return target,
            _ => {}
        }
        let may_be_shared = !matches!(value.kind, ExprKind::Array(_) | ExprKind::Map(_) | ExprKind::Tuple(_))
            && !matches!(self.table.kind(value.ty), TyKind::Closure(..));
        let widened_before = self.table.widened_count();
        let coerced = self.try_coerce(value, target.ty);
        if let Some(variable) = target.named_variable() {
            self.note_assignment(
                variable,
                coerced.as_ref().ok().and_then(|value| self.fact_after_storing(value)),
            );
        }
        match (coerced, &target.kind) {
            // `node = node[key]` descends a tree whose type has just become `any`. Unless `node` is `any`
            // too, each step would convert, and so copy, a node.
            (Ok(value), &ExprKind::Variable(Variable::Named(symbol)))
                if may_be_shared && self.table.widened_count() > widened_before =>
            {
                self.instances.widen_variable(self.symbols, symbol, self.frame.instance);
                Expr::assign(target, value)
            }
            (Ok(value), _) => Expr::assign(target, value),
            (Err(value), &ExprKind::Variable(Variable::Named(symbol)))
                if !self.symbols.is_library(target.span) =>
            {
                let error = self.changed_type(symbol, target.ty, &value);
                self.fail(error)
            }
            (Err(value), _) => self.coerce(value, target.ty),
        }
    }

    fn changed_type(&mut self, symbol: SymbolId, ty: Ty, value: &Expr) -> Diagnostic {
        let name = self.symbols.symbols[symbol].name;
        let (declared, found) = (self.describe(ty), self.describe(value.ty));
        let may_be_none = value.ty == Ty::NONE || self.needs_unwrapping(value, ty);
        let advice = match (self.table.shallow_resolve(ty), self.table.shallow_resolve(value.ty)) {
            _ if may_be_none => &format!(
                "declare it as `{}: {}`, or give the value a fallback with `??`",
                name.text,
                self.optional_form(ty)
            ),
            (Ty::INT, Ty::FLOAT) => "start it as a float, as in `0.0`, or `round` the value",
            _ => self
                .conversion_advice(value, ty)
                .unwrap_or("use a new variable, or declare this one as `any`"),
        };
        Diagnostic::error(value.span, format!("cannot change the type of `{}`", name.text))
            .label(format!("this is {found}"))
            .secondary(name.span, format!("`{}` became {declared} here", name.text))
            .help(advice)
    }

    /// Checks something that is about to be assigned. A variable has its declared type here.
    pub(super) fn place(&mut self, target: &'a ast::Expr) -> Expr {
        let target = target.ungrouped();
        let is_name = self.symbols.name_in(target).is_some();
        if is_name
            || matches!(
                target.kind,
                ast::ExprKind::Index { .. } | ast::ExprKind::Field { .. } | ast::ExprKind::Error
            )
        {
            let place = self.declared_value(target);
            let is_assignable = match &place.kind {
                // The fields of a command's result are only names for reading a tuple.
                ExprKind::Field(owner, _) => {
                    matches!(target.kind, ast::ExprKind::Index { .. })
                        || !matches!(self.table.kind(owner.ty), TyKind::Tuple(_))
                }
                ExprKind::Variable(_) | ExprKind::Index(..) | ExprKind::Placeholder => true,
                _ => place.is_never(),
            };
            if is_assignable {
                return place;
            }
        }
        self.fail(
            Diagnostic::error(target.span, "this cannot be assigned")
                .help("only a variable, an element such as `xs[0]`, or a record's field can be"),
        )
    }

    /// The value that a place has. `place` reads it, or has just assigned it.
    fn value_of(&mut self, place: &Expr, read: Expr) -> Expr {
        match place.named_variable() {
            Some(variable) => self.narrowed(variable, read),
            None => read,
        }
    }

    /// A place that can be read and then written, with its operands evaluated once by `steps`.
    fn stable_place(&mut self, target: &'a ast::Expr, steps: &mut Vec<Expr>) -> Expr {
        let place = self.place(target);
        let mut save = |operand: Box<Expr>| Box::new(self.bind_temporary(*operand, steps));
        let kind = match place.kind {
            ExprKind::Field(tuple, position) => ExprKind::Field(save(tuple), position),
            ExprKind::Index(collection, index) => ExprKind::Index(save(collection), save(index)),
            kind => kind,
        };
        Expr { kind, ..place }
    }

    /// `target += value` and its kin.
    pub(super) fn update(
        &mut self,
        operator: BinaryOp,
        target: &'a ast::Expr,
        value: &'a ast::Expr,
        span: Span,
    ) -> Expr {
        let mut steps = Vec::new();
        let place = self.stable_place(target, &mut steps);
        let before = self.value_of(&place, place.clone());
        let value = self.expr(value);
        let result = self.binary(operator, before, value, span);
        let stored = self.store(place.clone(), result);
        Expr::after(steps, self.value_of(&place, stored))
    }

    /// `++` and `--`.
    pub(super) fn step(
        &mut self,
        operator: BinaryOp,
        is_prefix: bool,
        target: &'a ast::Expr,
        span: Span,
    ) -> Expr {
        let mut steps = Vec::new();
        let place = self.stable_place(target, &mut steps);
        let before = self.value_of(&place, place.clone());
        let (ty, symbol) = (self.table.shallow_resolve(before.ty), operator.symbol().repeat(2));
        if let Some(failed) = self.refuse_optional([&before], || format!("`{symbol}` needs a number")) {
            return failed;
        }
        if !(matches!(ty, Ty::INT | Ty::FLOAT | Ty::ANY | Ty::NEVER) || self.table.is_unresolved(ty)) {
            let message = format!("`{symbol}` needs a number, not {}", self.describe(ty));
            return self.fail(Diagnostic::error(place.span, message));
        }
        let before = self.bind_temporary(before, &mut steps);
        // Subtraction, unlike addition, refuses an `any` that holds a string.
        let change = Expr::int(if operator == BinaryOp::Add { -1 } else { 1 }, span);
        let after = self.binary(BinaryOp::Subtract, before.clone(), change, span);
        let stored = self.store(place.clone(), after);
        if is_prefix {
            return Expr::after(steps, self.value_of(&place, stored));
        }
        steps.push(stored);
        Expr::after(steps, Expr { span, ..before })
    }
}
