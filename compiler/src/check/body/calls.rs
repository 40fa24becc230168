//! Calls: what is called, and with which arguments.

use super::{BodyChecker, Expectation};
use crate::builtins;
use crate::check::arguments::{self, Parameter, WrongCount};
use crate::check::hir::{Expr, ExprKind};
use crate::check::infer::worklist::Blocker;
use crate::check::instances::widening;
use crate::check::report::{self, count};
use crate::check::symbols::{FunctionId, SymbolKind};
use crate::check::typed::InstanceId;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> BodyChecker<'_, 'a> {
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
        let callee = self.bind_temporary(callee, &mut steps);
        for argument in written {
            let argument = self.expr_for(argument, Expectation::Argument);
            let argument = self.coerce(argument, Ty::ANY);
            arguments.push(self.bind_temporary(argument, &mut steps));
        }
        let is_function = Expr::new(ExprKind::IsFunction(Box::new(callee.clone())), Ty::BOOL, span);
        let of_variable = self.call_value(callee, arguments.clone(), span);
        let of_builtin = self.call_builtin(name, arguments, span);
        let of_builtin = self.coerce(of_builtin, Ty::ANY);
        Expr::after(steps, Expr::conditional(is_function, of_variable, of_builtin, Ty::ANY, span))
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
        match self.symbols.meaning(name).filter(|_| !self.means_builtin(name, true)) {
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
        let alias = self.symbols.meaning(name)?;
        let SymbolKind::Alias(_) = self.symbols.symbols[alias].kind else { return None };
        let operands = vec![self.expand_alias(alias, name.span), Expr::string(" ", span)];
        let join = builtins::overloads("join").next().expect("`join` is a builtin");
        Some(Expr::new(ExprKind::Builtin(join, operands), Ty::STRING, span))
    }

    /// A variable hides a builtin from a call only if it can be called itself. An `any` may be, but
    /// is never taken for a method.
    fn means_builtin(&self, name: &ast::Name, is_method: bool) -> bool {
        let Some(id) = self.symbols.meaning(name) else { return true };
        let is_callable = match self.symbols.symbols[id].kind {
            SymbolKind::Type(_) | SymbolKind::Alias(_) => false,
            _ => match self.table.kind(self.type_of(id)) {
                TyKind::Closure(..) | TyKind::Function(..) => true,
                TyKind::Any | TyKind::Unknown(_) | TyKind::Var(_) => !is_method,
                _ => false,
            },
        };
        !is_callable && builtins::overloads(&name.text).next().is_some()
    }

    fn call_written(&mut self, callee: Expr, arguments: Vec<&'a ast::Expr>, span: Span) -> Expr {
        let params = match self.table.kind(callee.ty) {
            TyKind::Closure(function, _) => self.symbols.functions[function].params.clone(),
            TyKind::Function(params, _) => params.into_iter().map(Parameter::of_type).collect(),
            _ => Vec::new(),
        };
        let expected =
            |position: usize| Expectation::of_argument(params.get(position).and_then(|param| param.ty));
        let arguments = arguments
            .into_iter()
            .enumerate()
            .map(|(position, argument)| self.expr_for(argument, expected(position)))
            .collect();
        self.call_value(callee, arguments, span)
    }

    pub(super) fn call_value(&mut self, callee: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
        let (params, result) = match self.table.kind(callee.ty) {
            TyKind::Closure(function, parent) => {
                return self.call_closure(callee, function, parent, arguments, span);
            }
            TyKind::Function(params, result) => (params, result),
            TyKind::Any => (vec![Ty::ANY; arguments.len()], Ty::ANY),
            TyKind::Unknown(_) | TyKind::Var(_) => return self.undecided([callee.ty], span),
            _ => {
                let message = format!("cannot call {}", self.display(callee.ty));
                return self.fail(Diagnostic::error(callee.span, message).label("this is not a function"));
            }
        };
        let bound = match arguments::bind(params, arguments) {
            Ok(bound) => bound,
            Err(counts) => return self.fail(wrong_count("this function", counts, span)),
        };
        let (signature, mut operands) = (callee.ty, vec![callee]);
        for (position, (param, argument)) in bound.into_iter().enumerate() {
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
        id: FunctionId,
        parent: InstanceId,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let function = &self.symbols.functions[id];
        let bound = match arguments::bind(function.params_for(arguments.len()), arguments) {
            Ok(bound) => bound,
            Err(counts) => {
                let mut error = wrong_count(&report::title(function), counts, span);
                if !function.is_library
                    && builtins::overloads(function.name).any(|row| row.params.len() == counts.given)
                {
                    error =
                        error.help("it hides the builtin of the same name: rename it to reach the builtin");
                }
                return self.fail(error.secondary(function.span, "declared here"));
            }
        };
        let mut params: Vec<Ty> =
            bound.iter().map(|(param, argument)| param.ty.unwrap_or(argument.ty)).collect();
        let unknown = params.iter().filter_map(|param| param.unknown()).max();
        if unknown.is_none() && bound.iter().any(|(param, _)| param.ty.is_none()) {
            widening::widen_arguments(self.table, self.instances, &self.round.stack, id, &mut params, span);
        }
        let mut operands = vec![closure];
        for ((param, argument), ty) in bound.into_iter().zip(&mut params) {
            *ty = param.ty.unwrap_or(*ty);
            operands.push(self.coerce(argument, *ty));
        }
        match unknown.is_none().then(|| self.instantiate(id, parent, &params, None, span)).flatten() {
            Some((instance, result)) => Expr::new(ExprKind::Call(instance, operands), result, span),
            None => Expr::placeholder(
                function.declared_result().unwrap_or(unknown.map_or(Ty::ERROR, Ty::from)),
                span,
            ),
        }
    }

    pub(super) fn call_prelude(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        let function = self.symbols.prelude_function(name).expect("the prelude has this function");
        let prelude = self.instances.top_level(self.symbols.modules[0].top_level);
        self.inference().check_instance(prelude, span);
        let ty = self.table.types.intern(TyKind::Closure(function, prelude));
        self.call_closure(Expr::new(ExprKind::Lambda(function), ty, span), function, prelude, arguments, span)
    }

    /// See [`Inference::instantiate`](crate::check::infer::Inference::instantiate).
    pub(super) fn instantiate(
        &mut self,
        function: FunctionId,
        parent: InstanceId,
        params: &[Ty],
        expected_result: Option<Ty>,
        call: Span,
    ) -> Option<(InstanceId, Ty)> {
        let (instance, result) =
            self.inference().instantiate(function, parent, params, expected_result, call)?;
        self.depend_on_pending(result, Blocker::Result(instance));
        Some((instance, result))
    }
}

fn wrong_count(callee: &str, WrongCount { expected, given }: WrongCount, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("{callee} takes {}, but is given {given}", count(expected, "argument")))
}
