//! Literals, names, and the way to every other kind of expression.

use std::mem;

use super::arguments::Arguments;
use super::{BodyChecker, Expectation};
use crate::builtins;
use crate::check::hir::{Expr, ExprKind};
use crate::check::infer::round::CapturedRead;
use crate::check::infer::worklist::Blocker;
use crate::check::symbols::{ConstructorId, FunctionId, SymbolId, SymbolKind};
use crate::check::typed::Variable;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, StringPart};

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr) -> Expr {
        self.expr_for(expr, Expectation::None)
    }

    pub(super) fn expr_for(&mut self, expr: &'a ast::Expr, expected: Expectation) -> Expr {
        self.round.steps += 1;
        let value = self.expr_of_kind(expr, expected);
        self.depend_on(value.ty);
        if !self.symbols.functions[self.frame.function].is_library {
            self.round.expr_types.push((expr.id, self.frame.instance, value.ty));
        }
        value
    }

    fn expr_of_kind(&mut self, expr: &'a ast::Expr, expected: Expectation) -> Expr {
        use ast::ExprKind as Syntax;
        let span = expr.span;
        match &expr.kind {
            _ if self.is_condition(expr) => self.condition_as_value(expr),
            Syntax::Int(value) => Expr::int(*value, span),
            Syntax::Float(value) => Expr::new(ExprKind::Float(*value), Ty::FLOAT, span),
            Syntax::Bool(value) => Expr::bool(*value, span),
            Syntax::String(parts) => self.string(parts, span, Self::expr),
            Syntax::Name(name) => self.name(name, expected),
            Syntax::Array(items) => self.array(expr, items, expected),
            Syntax::Tuple(fields) => self.tuple(fields, expected, span),
            Syntax::Map(entries) => self.map(expr, entries, expected),
            Syntax::Group(inner) => self.expr_for(inner, expected),
            Syntax::Lambda(_) => self.closure(self.symbols.anonymous[&expr.id], span),
            Syntax::Unary { operand, .. } => self.negation(operand, span),
            Syntax::Binary { operator, operator_span, left, right } => {
                let (left, right) = (self.expr(left), self.expr(right));
                self.binary(*operator, left, right, *operator_span)
            }
            Syntax::Assign { operator: None, target, value } => self.assignment(target, value),
            Syntax::Assign { operator: Some(operator), target, value } => {
                self.update(*operator, target, value, span)
            }
            Syntax::Step { operator, is_prefix, target } => self.step(*operator, *is_prefix, target, span),
            Syntax::Conditional { condition, then, otherwise } => {
                self.conditional([condition, then, otherwise], expected, span)
            }
            Syntax::Record(fields) => self.record(fields, expected, span),
            Syntax::Coalesce { value, fallback, .. } => self.coalesce(value, fallback, expected, span),
            Syntax::OptionalChain(chain) => self.optional_chain(chain, span),
            Syntax::BindOptional(target) => self.link(target),
            Syntax::Statement(statement) => {
                let block = self.block(statement);
                let ty = if self.can_finish(&block) { Ty::VOID } else { Ty::NEVER };
                Expr::new(ExprKind::Block(block), ty, span)
            }
            Syntax::Index { target, index } => self.index_written(target, index, span),
            Syntax::Call { callee, arguments, named } => {
                self.call(callee, Arguments::new(arguments, named), span)
            }
            Syntax::MethodCall { receiver, name, arguments, named } => {
                self.method_call(receiver, name, Arguments::new(arguments, named), span)
            }
            Syntax::Field { name, .. } if self.symbols.is_qualified(name) => {
                Expr { span, ..self.name(name, expected) }
            }
            Syntax::Field { target, name } => self.field(target, name, span),
            Syntax::Scan(prompt) => Expr::new(ExprKind::Scan(self.string_operand(prompt)), Ty::STRING, span),
            Syntax::Read(path) => Expr::new(ExprKind::Read(self.string_operand(path)), Ty::STRING, span),
            Syntax::Capture(list) => self.capture(list, span),
            Syntax::Substitution(list) => self.substitution(list, span),
            Syntax::Match(choice) => self.match_expression(choice, expected, span),
            Syntax::Formatted { value, format, format_span } => {
                let value = self.expr(value);
                self.formatted(value, *format, *format_span)
            }
            Syntax::Error => Expr::placeholder(Ty::ERROR, span),
        }
    }

    pub(super) fn string_operand(&mut self, operand: &'a ast::Expr) -> Box<Expr> {
        Box::new(self.expr_as(operand, Ty::STRING))
    }

    /// A closure of `function`, made in the instance being checked.
    pub(super) fn closure(&mut self, function: FunctionId, span: Span) -> Expr {
        self.round.closures.push((function, self.frame.instance));
        self.bequeath_narrowing(function);
        let ty = self.table.types.intern(TyKind::Closure(function, self.frame.instance));
        Expr::new(ExprKind::Lambda(function), ty, span)
    }

    /// `check` checks each value within it.
    pub(super) fn string(
        &mut self,
        parts: &'a [StringPart],
        span: Span,
        check: fn(&mut Self, &'a ast::Expr) -> Expr,
    ) -> Expr {
        let pieces = parts.iter().map(|part| match part {
            StringPart::Text(bytes) => Expr::string(&bytes[..], span),
            StringPart::Value(value) => check(self, value),
        });
        let pieces = pieces.collect();
        self.text(pieces, span)
    }

    /// Values of any types, written one after the other. Texts within it are flattened, so that a
    /// chain of `+` makes one string.
    pub(super) fn text(&mut self, values: Vec<Expr>, span: Span) -> Expr {
        let mut pieces: Vec<Expr> = Vec::new();
        for value in values {
            match (value.kind, pieces.last_mut()) {
                (ExprKind::Text(inner), None) => pieces = inner,
                (ExprKind::Text(inner), _) => pieces.extend(inner),
                (ExprKind::String(bytes), _) if bytes.is_empty() => {}
                (ExprKind::String(bytes), Some(Expr { kind: ExprKind::String(before), .. })) => {
                    before.extend(bytes)
                }
                (kind, _) => {
                    let value = Expr { kind, ..value };
                    let is_closure = matches!(self.table.kind(value.ty), TyKind::Closure(..));
                    pieces.push(if is_closure || value.is_never() {
                        self.coerce(value, Ty::ANY)
                    } else {
                        value
                    });
                }
            }
        }
        match &pieces[..] {
            [] => Expr::string("", span),
            [only] if only.ty == Ty::STRING => Expr { span, ..pieces.swap_remove(0) },
            _ => Expr::new(ExprKind::Text(pieces), Ty::STRING, span),
        }
    }

    pub(super) fn name(&mut self, name: &'a ast::Name, expected: Expectation) -> Expr {
        if self.symbols.is_none(name) {
            return Expr::none(name.span);
        }
        let Some(id) = self.symbols.meaning(name) else { return self.builtin_value(name, expected) };
        if let Some(constructor) = self.constructor(name) {
            return self.constructor_value(name, constructor, expected);
        }
        let symbol = &self.symbols.symbols[id];
        let (what, help) = match symbol.kind {
            SymbolKind::Type(_) => ("a type", "a type goes after a `:`"),
            SymbolKind::Declared(_) => ("a type", "write one of its variants"),
            SymbolKind::Module(_) => {
                ("a module", "add a dot and one of its names; in a string, put that in `${...}`")
            }
            SymbolKind::Alias(_) => {
                ("an alias", "use it as the first word of a command, or call `toString()` on it")
            }
            _ => return self.variable(id, name.span),
        };
        let error = Diagnostic::error(name.span, format!("`{}` is {what}, not a value", name.text));
        self.fail(error.secondary(symbol.name.span, "declared here").help(help))
    }

    fn constructor_value(&mut self, name: &ast::Name, id: ConstructorId, expected: Expectation) -> Expr {
        let params = &self.symbols.constructor_of(id).params;
        match self.symbols.anonymous.get(&name.id) {
            Some(&function) if expected.admits_builtin(self.table) => self.closure(function, name.span),
            _ if params.is_empty() => self.assemble(id, Vec::new(), name.span),
            _ => {
                let fields = Vec::from_iter(params.iter().filter_map(|param| param.name)).join(", ");
                let error = Diagnostic::error(name.span, format!("`{}` needs its fields", name.text));
                self.fail(error.help(format!("write `{}({fields})`", name.text)))
            }
        }
    }

    fn builtin_value(&mut self, name: &'a ast::Name, expected: Expectation) -> Expr {
        let Some(&function) = self.symbols.anonymous.get(&name.id) else {
            return Expr::placeholder(Ty::ERROR, name.span);
        };
        if expected.admits_builtin(self.table) {
            return self.closure(function, name.span);
        }
        let error = Diagnostic::error(name.span, format!("the builtin `{}` is not a value here", name.text));
        let params = builtins::overloads(&name.text).next().map_or(&[][..], |row| row.params);
        let params = params.iter().map(|&(param, _)| param).collect::<Vec<_>>().join(", ");
        self.fail(error.help(match &*params {
            "" => format!("call it: `{}()`", name.text),
            _ => format!("call it, or wrap it in a lambda: `fn ({params}) -> {}({params})`", name.text),
        }))
    }

    pub(super) fn type_of(&self, symbol: SymbolId) -> Ty {
        self.instances.type_of(self.symbols, symbol, self.frame.instance)
    }

    pub(super) fn variable(&mut self, symbol: SymbolId, span: Span) -> Expr {
        let value = self.unnarrowed(symbol, span);
        self.narrowed(symbol, value)
    }

    pub(super) fn unnarrowed(&mut self, symbol: SymbolId, span: Span) -> Expr {
        let (reader, seen) = (self.frame.instance, self.type_of(symbol));
        if self.symbols.symbols[symbol].is_captured {
            self.round.captured_reads.push(CapturedRead { symbol, reader, seen });
        }
        self.depend_on_pending(
            seen,
            Blocker::Variable(symbol, self.instances.owner_of(self.symbols, symbol, reader)),
        );
        Expr::new(ExprKind::Variable(Variable::Named(symbol)), self.table.resolve(seen), span)
    }

    /// The type that all `branches` take because of where they stand, even if they would not join to it.
    pub(super) fn common_type(&mut self, expected: Expectation, branches: &[Ty], span: Span) -> Option<Ty> {
        // As an `any`, a `none` would become `()`, which it does not elsewhere within a literal.
        if expected == Expectation::WithinAny && branches.iter().any(|&ty| self.is_optional(ty)) {
            return branches
                .iter()
                .try_fold(Ty::NEVER, |joined, &ty| self.join(joined, ty, span))
                .or(Some(Ty::ANY));
        }
        expected.shared_by_branches(self.table)
    }

    /// Checks the right side of `??`, or an arm. A call that never returns fits any type there.
    pub(super) fn branch_value(&mut self, expr: &'a ast::Expr, expected: Expectation) -> Expr {
        let value = self.expr_for(expr, expected);
        if !self.diverges(&value) {
            return value;
        }
        self.narrowing.mark_unreachable();
        let span = value.span;
        if value.is_never() { value } else { Expr::diverging([value], span) }
    }

    fn conditional(
        &mut self,
        [condition, then, otherwise]: [&'a ast::Expr; 3],
        expected: Expectation,
        span: Span,
    ) -> Expr {
        let (condition, if_false) = self.condition(condition);
        let then = self.expr_for(then, expected);
        let after_then = mem::replace(&mut self.narrowing, if_false);
        let otherwise = self.expr_for(otherwise, expected);
        self.narrowing.join(after_then);
        let Some(ty) = self
            .common_type(expected, &[then.ty, otherwise.ty], span)
            .or_else(|| self.join(then.ty, otherwise.ty, span))
        else {
            let (first, second) = (self.describe(then.ty), self.describe(otherwise.ty));
            let mut error = Diagnostic::error(otherwise.span, "the two results have different types")
                .label(format!("this is {second}"))
                .secondary(then.span, format!("this is {first}"));
            error.help = self.conversion_advice(&otherwise, then.ty).map(Into::into);
            return self.fail(error);
        };
        let (then, otherwise) = (self.coerce(then, ty), self.coerce(otherwise, ty));
        Expr::conditional(condition, then, otherwise, ty, span)
    }
}
