//! Literals, names, and the way to every other kind of expression.

use commander_runtime::Export;

use super::symbols::{NodeKey, SymbolId, SymbolKind};
use super::typed::{Expr, ExprKind, Variable};
use super::types::{Ty, TyKind};
use super::{Checker, Read};
use crate::builtins;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, StringPart};

impl<'a> Checker<'a> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr) -> Expr {
        self.expr_for(expr, None)
    }

    /// `hint` is the type that the value is headed for. It guides literals, and is not enforced.
    pub(super) fn expr_for(&mut self, expr: &'a ast::Expr, hint: Option<Ty>) -> Expr {
        use ast::ExprKind as Syntax;
        let span = expr.span;
        match &expr.kind {
            Syntax::Int(value) => Expr::int(*value, span),
            Syntax::Float(value) => Expr::new(ExprKind::Float(*value), Ty::FLOAT, span),
            Syntax::Bool(value) => Expr::bool(*value, span),
            Syntax::String(parts) => self.string(parts, span),
            Syntax::Name(name) => self.name(name, hint),
            Syntax::Array(items) => self.array(expr, items, hint),
            Syntax::Tuple(fields) => self.tuple(fields, hint, span),
            Syntax::Map(entries) => self.map(expr, entries, hint),
            Syntax::Group(inner) => self.expr_for(inner, hint),
            Syntax::Lambda(function) => self.lambda(NodeKey::of(&**function), span),
            Syntax::Unary { operator, operand } => self.unary(*operator, operand, span),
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
                self.conditional([condition, then, otherwise], hint, span)
            }
            Syntax::Index { target, index } => {
                let (target, index) = (self.expr(target), self.expr(index));
                self.index(target, index, span)
            }
            Syntax::Call { callee, arguments } => self.call(callee, arguments, span),
            Syntax::MethodCall { receiver, name, arguments } => {
                self.method_call(receiver, name, arguments, span)
            }
            Syntax::Field { target, name } => self.field(target, name, span),
            Syntax::Scan(prompt) => self.string_from(Export::Scan, prompt, span),
            Syntax::Read(path) => self.string_from(Export::ReadFile, path, span),
            Syntax::Capture(list) => self.capture(list, span),
            Syntax::Substitution(list) => self.substitution(list, span),
            Syntax::Error => Expr::unknown(span),
        }
    }

    fn string_from(&mut self, export: Export, operand: &'a ast::Expr, span: Span) -> Expr {
        Expr::runtime(export, vec![self.expr_as(operand, Ty::STRING)], Ty::STRING, span)
    }

    fn lambda(&mut self, node: NodeKey, span: Span) -> Expr {
        let function = self.program.symbols.anonymous[&node];
        Expr::new(ExprKind::Lambda(function), self.closure_type(function), span)
    }

    fn string(&mut self, parts: &'a [StringPart], span: Span) -> Expr {
        let pieces = parts.iter().map(|part| match part {
            StringPart::Text(bytes) => Expr::string(&bytes[..], span),
            StringPart::Value(value) => self.expr(value),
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
                    let is_closure = matches!(self.kind(value.ty), TyKind::Closure(..));
                    pieces.push(if is_closure { self.coerce(value, Ty::ANY) } else { value });
                }
            }
        }
        match &pieces[..] {
            [] => Expr::string("", span),
            [only] if only.ty == Ty::STRING => Expr { span, ..pieces.swap_remove(0) },
            _ => Expr::new(ExprKind::Text(pieces), Ty::STRING, span),
        }
    }

    fn name(&mut self, name: &'a ast::Name, hint: Option<Ty>) -> Expr {
        let Some(id) = self.program.symbols.meaning(name) else { return self.builtin_value(name, hint) };
        let symbol = &self.program.symbols.symbols[id];
        let (what, help) = match symbol.kind {
            SymbolKind::Type(_) => ("a type", "a type goes after a `:`"),
            SymbolKind::Alias(_) => {
                ("an alias", "use it as the first word of a command, or call `toString()` on it")
            }
            _ => return self.variable(id, name.span),
        };
        let error = Diagnostic::error(name.span, format!("`{}` is {what}, not a value", name.text));
        self.fail(error.secondary(symbol.name.span, "declared here").help(help))
    }

    fn builtin_value(&mut self, name: &'a ast::Name, hint: Option<Ty>) -> Expr {
        if !self.program.symbols.anonymous.contains_key(&NodeKey::of(name)) {
            return Expr::unknown(name.span);
        }
        if hint.is_some_and(|hint| matches!(self.kind(hint), TyKind::Function(..) | TyKind::Unknown)) {
            return self.lambda(NodeKey::of(name), name.span);
        }
        let error = Diagnostic::error(name.span, format!("the builtin `{}` is not a value here", name.text));
        let params = builtins::overloads(&name.text).next().map_or(&[][..], |row| row.params);
        let params = params.iter().map(|&(param, _)| param).collect::<Vec<_>>().join(", ");
        self.fail(error.help(match &*params {
            "" => format!("call it: `{}()`", name.text),
            _ => format!("call it, or wrap it in a lambda: `fn ({params}) -> {}({params})`", name.text),
        }))
    }

    pub(super) fn variable(&mut self, symbol: SymbolId, span: Span) -> Expr {
        let reader = self.frame().instance;
        let seen = self.program.type_of(symbol, reader);
        if self.program.symbols.symbols[symbol].is_captured {
            self.round.captured_reads.push(Read { symbol, reader, seen });
        }
        Expr::new(ExprKind::Variable(Variable::Named(symbol)), self.complete(seen), span)
    }

    /// Adds to `steps` what saves the value, and gives an expression that reads it back.
    pub(super) fn keep(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        self.temporary_count += 1;
        let variable = Variable::Temporary(self.temporary_count);
        let read = Expr::new(ExprKind::Variable(variable), value.ty, value.span);
        steps.push(Expr::declare(variable, value));
        read
    }

    fn conditional(
        &mut self,
        [condition, then, otherwise]: [&'a ast::Expr; 3],
        hint: Option<Ty>,
        span: Span,
    ) -> Expr {
        let condition = self.expr_as(condition, Ty::BOOL);
        let (then, otherwise) = (self.expr_for(then, hint), self.expr_for(otherwise, hint));
        let imposed = hint.filter(|&hint| matches!(self.kind(hint), TyKind::Any | TyKind::Function(..)));
        let Some(ty) = imposed.or_else(|| self.join(then.ty, otherwise.ty, span)) else {
            let (first, second) = (self.describe(then.ty), self.describe(otherwise.ty));
            let mut error = Diagnostic::error(otherwise.span, "the two results have different types")
                .label(format!("this is {second}"))
                .secondary(then.span, format!("this is {first}"));
            error.help = self.conversion_advice(&otherwise, then.ty).map(Into::into);
            return self.fail(error);
        };
        let (then, otherwise) = (self.coerce(then, ty), self.coerce(otherwise, ty));
        Expr { ty, ..Expr::conditional(condition, then, otherwise, span) }
    }
}
