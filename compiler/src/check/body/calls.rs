//! Calls: what is called, and with which arguments.

use super::BodyChecker;
use super::Expectation;
use super::arguments::{Arguments, Callee};
use crate::builtins;
use crate::check::arguments::Parameter;
use crate::check::hir::{Expr, ExprKind};
use crate::check::infer::worklist::Blocker;
use crate::check::instances::widening;
use crate::check::symbols::{FunctionId, SymbolKind};
use crate::check::typed::{InstanceId, InstanceKey};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn call(&mut self, callee: &'a ast::Expr, arguments: Arguments<'a>, span: Span) -> Expr {
        let ast::ExprKind::Name(name) = &callee.kind else {
            let callee = self.expr(callee);
            return self.call_written(callee, arguments, span);
        };
        if let Some(id) = self.constructor(name) {
            return self.construct_written(id, arguments, span);
        }
        if self.means_builtin(name, false) {
            if let [only] = arguments.positional[..]
                && let Some(text) = self.alias_as_text(name, only, &Arguments::new([], arguments.named), span)
            {
                return text;
            }
            return self.call_builtin_written(name, arguments, span);
        }
        let callee = self.expr(callee);
        if callee.ty == Ty::ANY
            && arguments.named.is_empty()
            && !builtins::is_later_addition(&name.text)
            && builtins::takes_any(&name.text, arguments.positional.len())
        {
            return self.call_any_or_builtin(name, callee, &arguments.positional, span);
        }
        self.call_written(callee, arguments, span)
    }

    /// Only the run can tell whether an `any` holds a function, and so hides the builtin `name`.
    fn call_any_or_builtin(
        &mut self,
        name: &ast::Name,
        callee: Expr,
        written: &[&'a ast::Expr],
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
        let of_variable = self.call_value(callee, arguments.clone(), &[], span);
        let of_builtin = self.call_builtin(name, arguments, span);
        let of_builtin = self.coerce(of_builtin, Ty::ANY);
        Expr::after(steps, Expr::conditional(is_function, of_variable, of_builtin, Ty::ANY, span))
    }

    /// `a.f(b)` is `f(a, b)`, unless `a` is a record whose field `f` is a function.
    pub(super) fn method_call(
        &mut self,
        receiver: &'a ast::Expr,
        name: &'a ast::Name,
        mut arguments: Arguments<'a>,
        span: Span,
    ) -> Expr {
        use ast::ExprKind::{Array, Map, Tuple};
        if self.symbols.is_qualified(name) {
            return self.call_symbol(name, arguments, span);
        }
        let may_be_field = self.symbols.field_names.contains(&*name.text);
        let is_unknown =
            self.symbols.meaning(name).is_none() && builtins::overloads(&name.text).next().is_none();
        // A collection is no record, and as an argument it is guided by its parameter.
        if !may_be_field || (!is_unknown && matches!(receiver.ungrouped().kind, Array(_) | Map(_) | Tuple(_)))
        {
            if let Some(text) = self.alias_as_text(name, receiver, &arguments, span) {
                return text;
            }
            arguments.positional.insert(0, receiver);
            return self.call_function_named(name, arguments, span);
        }
        let receiver = self.expr_for(receiver, Expectation::Argument);
        match self.record_field(receiver.ty, &name.text) {
            Some((position, ty))
                if matches!(self.table.kind(ty), TyKind::Function(..) | TyKind::Unknown(_)) =>
            {
                let field_span = receiver.span.to(name.span);
                self.call_written(Expr::field(receiver, position, ty, field_span), arguments, span)
            }
            _ if receiver.is_never() || self.table.is_unresolved(receiver.ty) => {
                self.call_written(receiver, arguments, span)
            }
            field if is_unknown => {
                self.arguments(arguments, &[]);
                let error = self.no_such_method(&receiver, name, field.map(|(_, ty)| ty));
                self.fail(error)
            }
            _ => self.call_function_named(name, Arguments { receiver: Some(receiver), ..arguments }, span),
        }
    }

    /// The `f` of `a.f(b)`, whose first argument is `a`.
    fn call_function_named(&mut self, name: &'a ast::Name, arguments: Arguments<'a>, span: Span) -> Expr {
        match self.symbols.meaning(name) {
            _ if let Some(id) = self.constructor(name) => self.construct_written(id, arguments, span),
            Some(_) if !self.means_builtin(name, true) => self.call_symbol(name, arguments, span),
            _ => self.call_builtin_written(name, arguments, span),
        }
    }

    /// Calls what the name stands for, which is never a builtin.
    fn call_symbol(&mut self, name: &'a ast::Name, arguments: Arguments<'a>, span: Span) -> Expr {
        if let Some(id) = self.constructor(name) {
            return self.construct_written(id, arguments, span);
        }
        let callee = self.name(name, Expectation::None);
        self.call_written(callee, arguments, span)
    }

    /// `field` is the type of the receiver's field of that name, if it has one.
    fn no_such_method(&mut self, receiver: &Expr, name: &ast::Name, field: Option<Ty>) -> Diagnostic {
        let text = &name.text;
        if self.is_optional(receiver.ty) {
            return self.maybe_none_before_dot(receiver, text);
        }
        let Some(field) = field else {
            let message = format!(
                "there is no function `{text}`, and {} has no such field",
                self.describe(receiver.ty)
            );
            let error = Diagnostic::error(name.span, message);
            return if receiver.ty == Ty::ANY {
                error.help(format!("to call an entry of an `any`, write `(value.{text})(...)`"))
            } else {
                error
            };
        };
        let error = Diagnostic::error(
            name.span,
            format!("the field `{text}` is {}, not a function", self.display(field)),
        );
        error.help(match self.table.kind(field) {
            TyKind::Any => format!("to call what it holds, write `(value.{text})(...)`"),
            TyKind::Optional(_) => {
                format!("give it a fallback, as in `(value.{text} ?? other)(...)`, or test it in a variable")
            }
            _ => "to read it, leave out the brackets".into(),
        })
    }

    /// `toString` is the one function that takes an alias.
    fn alias_as_text(
        &mut self,
        callee: &ast::Name,
        argument: &ast::Expr,
        others: &Arguments,
        span: Span,
    ) -> Option<Expr> {
        let name = self
            .symbols
            .name_in(argument)
            .filter(|_| callee.text == "toString" && others.unchecked().next().is_none())?;
        let alias = self.symbols.meaning(name)?;
        let SymbolKind::Alias(_) = self.symbols.symbols[alias].kind else { return None };
        let operands = vec![self.expand_alias(alias, name.span), Expr::string(" ", span)];
        let join = builtins::overloads("join").next().expect("`join` is a builtin");
        Some(Expr::new(ExprKind::Builtin(join, operands), Ty::STRING, span))
    }

    /// A variable hides a builtin from a call only if it can be called itself. An `any` may be, but
    /// is taken for a method only where it was before the builtin existed.
    fn means_builtin(&self, name: &ast::Name, is_method: bool) -> bool {
        let Some(id) = self.symbols.meaning(name) else { return true };
        // Files are read before any type is known, so here the name alone decides.
        if builtins::embeds(&name.text).is_some() {
            return false;
        }
        let is_callable = match self.symbols.symbols[id].kind {
            SymbolKind::Alias(_) => false,
            kind if kind.is_static() => false,
            _ => match self.table.kind(self.type_of(id)) {
                TyKind::Optional(present) => matches!(self.table.kind(present), TyKind::Function(..)),
                TyKind::Closure(..) | TyKind::Function(..) => true,
                TyKind::Any | TyKind::Unknown(_) | TyKind::Var(_) => {
                    !is_method || builtins::is_later_addition(&name.text)
                }
                _ => false,
            },
        };
        !is_callable && builtins::overloads(&name.text).next().is_some()
    }

    fn call_written(&mut self, callee: Expr, arguments: Arguments<'a>, span: Span) -> Expr {
        let params = match self.table.kind(callee.ty) {
            TyKind::Closure(function, _) => self.symbols.functions[function].params.clone(),
            TyKind::Function(params, _) => params.into_iter().map(Parameter::of_type).collect(),
            _ => Vec::new(),
        };
        let names = arguments.names();
        let values = self.arguments(arguments, &params);
        self.call_value(callee, values, &names, span)
    }

    /// The last of `arguments` are given by these `names`.
    pub(super) fn call_value(
        &mut self,
        callee: Expr,
        arguments: Vec<Expr>,
        names: &[&ast::Name],
        span: Span,
    ) -> Expr {
        let (params, result) = match self.table.kind(callee.ty) {
            TyKind::Closure(function, parent) => {
                let call = self.call_closure(callee, (function, parent), arguments, names, span);
                self.run_script();
                return call;
            }
            TyKind::Function(params, result) => (params, result),
            TyKind::Any => (vec![Ty::ANY; arguments.len()], Ty::ANY),
            TyKind::Never => return callee,
            TyKind::Unknown(_) | TyKind::Var(_) => return self.undecided([callee.ty], span),
            _ if let Some(failed) =
                self.refuse_optional([&callee], || "only a function can be called".into()) =>
            {
                return failed;
            }
            _ => {
                let message = format!("cannot call {}", self.display(callee.ty));
                return self.fail(Diagnostic::error(callee.span, message).label("this is not a function"));
            }
        };
        let unnamed = Vec::from_iter(params.iter().copied().map(Parameter::of_type));
        if self.bind_arguments(Callee::Value, &unnamed, arguments.len(), names, span).is_none() {
            return Expr::placeholder(Ty::ERROR, span);
        }
        let (signature, mut operands) = (callee.ty, vec![callee]);
        for (position, (param, argument)) in params.into_iter().zip(arguments).enumerate() {
            if param != Ty::ANY {
                self.widen_parameter(signature, position, argument.ty);
            }
            operands.push(self.coerce(argument, param));
        }
        self.run_script();
        Expr::new(ExprKind::CallValue(operands), result, span)
    }

    fn call_closure(
        &mut self,
        closure: Expr,
        (id, parent): (FunctionId, InstanceId),
        arguments: Vec<Expr>,
        names: &[&ast::Name],
        span: Span,
    ) -> Expr {
        let function = &self.symbols.functions[id];
        let declared = function.params_for(arguments.len());
        let Some(binding) =
            self.bind_arguments(Callee::Function(id), &declared, arguments.len(), names, span)
        else {
            return Expr::placeholder(Ty::ERROR, span);
        };
        let declared = Vec::from_iter(binding.positions.iter().map(|&position| declared[position].ty));
        let types =
            declared.iter().zip(&arguments).map(|(declared, argument)| declared.unwrap_or(argument.ty));
        let mut params = binding.arrange(types.collect());
        let unknown = params.iter().filter_map(|param| param.unknown()).max();
        if unknown.is_none() && declared.contains(&None) {
            widening::widen_arguments(self.table, self.instances, &self.round.stack, id, &mut params, span);
        }
        let mut operands = vec![closure];
        for ((argument, declared), &position) in arguments.into_iter().zip(declared).zip(&binding.positions) {
            let ty = &mut params[position - binding.omitted.partition_point(|&omitted| omitted < position)];
            *ty = declared.unwrap_or(*ty);
            operands.push(self.coerce(argument, *ty));
        }
        let mut steps = Vec::new();
        if !binding.is_in_order() {
            operands = self.save_all(operands, &mut steps);
            let arguments = binding.arrange(operands.split_off(1));
            operands.extend(arguments);
        }
        let key = InstanceKey { omitted: binding.omitted, ..InstanceKey::new(id, parent, params) };
        match unknown.is_none().then(|| self.instantiate(key, span)).flatten() {
            Some((instance, result)) => {
                Expr::after(steps, Expr::new(ExprKind::Call(instance, operands), result, span))
            }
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
        self.call_closure(
            Expr::new(ExprKind::Lambda(function), ty, span),
            (function, prelude),
            arguments,
            &[],
            span,
        )
    }

    /// See [`Inference::instantiate`](crate::check::infer::Inference::instantiate).
    pub(super) fn instantiate(&mut self, key: InstanceKey, call: Span) -> Option<(InstanceId, Ty)> {
        let (instance, result) = self.inference().instantiate(key, call)?;
        self.depend_on_pending(result, Blocker::Result(instance));
        Some((instance, result))
    }
}
