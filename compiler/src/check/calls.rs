//! Calls: what is called, and with which arguments.

use commander_runtime::Export;

use super::symbols::{FunctionId, FunctionSyntax, SymbolKind};
use super::typed::{Expr, ExprKind, InstanceId};
use super::types::{Ty, TyKind};
use super::{Checker, count};
use crate::builtins;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub(super) fn call(&mut self, callee: &'a ast::Expr, arguments: &'a [ast::Expr], span: Span) -> Expr {
        if let ast::ExprKind::Name(name) = &callee.kind
            && self.means_builtin(name, false)
        {
            if let [only] = arguments
                && let Some(text) = self.alias_as_text(name, only, span)
            {
                return text;
            }
            return self.call_builtin_written(name, arguments.iter().collect(), span);
        }
        let value = self.expr(callee);
        match &callee.kind {
            ast::ExprKind::Name(name)
                if value.ty == Ty::ANY && builtins::takes_any(&name.text, arguments.len()) =>
            {
                self.call_any_or_builtin(name, value, arguments, span)
            }
            _ => self.call_written(value, arguments.iter().collect(), span),
        }
    }

    /// Only the run can tell whether an `any` holds a function, and so hides the builtin `name`.
    fn call_any_or_builtin(
        &mut self,
        name: &ast::Name,
        callee: Expr,
        written: &'a [ast::Expr],
        span: Span,
    ) -> Expr {
        let (mut steps, mut arguments) = (Vec::new(), Vec::new());
        let callee = self.keep(callee, &mut steps);
        for argument in written {
            let argument = self.argument(argument, None);
            let argument = self.coerce(argument, Ty::ANY);
            arguments.push(self.keep(argument, &mut steps));
        }
        let kind = Expr::runtime(Export::TypeOf, vec![callee.clone()], Ty::STRING, span);
        let is_function =
            Expr::binary(ast::BinaryOp::Equal, kind, Expr::string("function", span), Ty::BOOL, span);
        let of_variable = self.call_value(callee, arguments.clone(), span);
        let of_builtin = self.call_builtin(name, arguments, span);
        let of_builtin = self.coerce(of_builtin, Ty::ANY);
        Expr::after(steps, Expr::conditional(is_function, of_variable, of_builtin, span))
    }

    /// `a.f(b)` is `f(a, b)`.
    pub(super) fn method_call(
        &mut self,
        receiver: &'a ast::Expr,
        name: &'a ast::Name,
        arguments: &'a [ast::Expr],
        span: Span,
    ) -> Expr {
        if arguments.is_empty()
            && let Some(text) = self.alias_as_text(name, receiver, span)
        {
            return text;
        }
        let arguments = std::iter::once(receiver).chain(arguments).collect();
        match self.program.symbols.meaning(name).filter(|_| !self.means_builtin(name, true)) {
            Some(symbol) => {
                let callee = self.variable(symbol, name.span);
                self.call_written(callee, arguments, span)
            }
            None => self.call_builtin_written(name, arguments, span),
        }
    }

    /// `toString` is the one function that takes an alias.
    fn alias_as_text(&mut self, callee: &ast::Name, argument: &ast::Expr, span: Span) -> Option<Expr> {
        let (ast::ExprKind::Name(name), "toString") = (&argument.kind, &*callee.text) else { return None };
        let alias = self.program.symbols.meaning(name)?;
        let SymbolKind::Alias(_) = self.program.symbols.symbols[alias].kind else { return None };
        let operands = vec![self.expand_alias(alias, name.span), Expr::string(" ", span)];
        Some(Expr::runtime(Export::Join, operands, Ty::STRING, span))
    }

    /// A variable hides a builtin from a call only if it can be called itself. An `any` may be, but
    /// is never taken for a method.
    fn means_builtin(&self, name: &ast::Name, is_method: bool) -> bool {
        let Some(id) = self.program.symbols.meaning(name) else { return true };
        let is_callable = match self.program.symbols.symbols[id].kind {
            SymbolKind::Type(_) | SymbolKind::Alias(_) => false,
            _ => match self.kind(self.program.type_of(id, self.frame().instance)) {
                TyKind::Closure(..) | TyKind::Function(..) => true,
                TyKind::Any | TyKind::Unknown | TyKind::Hole(_) => !is_method,
                _ => false,
            },
        };
        !is_callable && builtins::overloads(&name.text).next().is_some()
    }

    fn call_written(&mut self, callee: Expr, arguments: Vec<&'a ast::Expr>, span: Span) -> Expr {
        let hints = match self.kind(callee.ty) {
            TyKind::Closure(function, _) => self.declared_params(function),
            TyKind::Function(params, _) => params.into_iter().map(Some).collect(),
            _ => Vec::new(),
        };
        let arguments = (arguments.into_iter().enumerate())
            .map(|(position, argument)| self.argument(argument, hints.get(position).copied().flatten()))
            .collect();
        self.call_value(callee, arguments, span)
    }

    /// Any argument may be a builtin, since the callee will show which types it gets.
    pub(super) fn argument(&mut self, argument: &'a ast::Expr, hint: Option<Ty>) -> Expr {
        self.expr_for(argument, hint.or(Some(Ty::UNKNOWN)))
    }

    pub(super) fn call_value(&mut self, callee: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
        let (params, result) = match self.kind(callee.ty) {
            TyKind::Closure(function, parent) => {
                return self.call_closure(callee, function, parent, arguments, span);
            }
            TyKind::Function(params, result) => (params, result),
            TyKind::Any => (vec![Ty::ANY; arguments.len()], Ty::ANY),
            TyKind::Unknown | TyKind::Hole(_) => return Expr::unknown(span),
            _ => {
                let message = format!("cannot call {}", self.display(callee.ty));
                return self.fail(Diagnostic::error(callee.span, message).label("this is not a function"));
            }
        };
        if params.len() != arguments.len() {
            return self.fail(wrong_count("this function", params.len(), arguments.len(), span));
        }
        let (signature, mut operands) = (callee.ty, vec![callee]);
        for (position, (argument, param)) in arguments.into_iter().zip(params).enumerate() {
            if param != Ty::ANY {
                self.widen_parameter(signature, position, argument.ty);
            }
            operands.push(self.coerce(argument, param));
        }
        Expr::new(ExprKind::CallValue(operands), result, span)
    }

    fn call_closure(
        &mut self,
        closure: Expr,
        function: FunctionId,
        parent: InstanceId,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let mut declared = self.declared_params(function);
        let definition = &self.program.symbols.functions[function];
        if let FunctionSyntax::Builtin(_) = definition.syntax {
            declared.resize(arguments.len(), None);
        }
        if declared.len() != arguments.len() {
            let mut error = wrong_count(&self.title(function), declared.len(), arguments.len(), span);
            if builtins::overloads(definition.name).any(|row| row.params.len() == arguments.len())
                && !definition.is_library
            {
                error = error.help("it hides the builtin of the same name: rename it to reach the builtin");
            }
            return self.fail(error.secondary(definition.span, "declared here"));
        }
        let mut params: Vec<Ty> = declared
            .iter()
            .zip(&arguments)
            .map(|(declared, argument)| declared.unwrap_or(argument.ty))
            .collect();
        let is_known = !params.contains(&Ty::UNKNOWN);
        if is_known && declared.contains(&None) {
            self.tame_recursion(function, &mut params, span);
        }
        let mut operands = vec![closure];
        for ((argument, param), declared) in arguments.into_iter().zip(&mut params).zip(declared) {
            *param = declared.unwrap_or(*param);
            operands.push(self.coerce(argument, *param));
        }
        match is_known.then(|| self.instantiate(function, parent, &params, None, span)).flatten() {
            Some((instance, result)) => Expr::new(ExprKind::Call(instance, operands), result, span),
            None => Expr { ty: self.declared_result(function).unwrap_or(Ty::UNKNOWN), ..Expr::unknown(span) },
        }
    }

    pub(super) fn call_prelude(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        let function = self.program.symbols.prelude_function(name).expect("the prelude has this function");
        let prelude = self.program.top_levels[&self.program.symbols.modules[0].top_level];
        self.check_instance(prelude, span);
        let ty = self.program.types.intern(TyKind::Closure(function, prelude));
        self.call_closure(Expr::new(ExprKind::Lambda(function), ty, span), function, prelude, arguments, span)
    }
}

fn wrong_count(callee: &str, expected: usize, given: usize, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("{callee} takes {}, but is given {given}", count(expected, "argument")))
}
