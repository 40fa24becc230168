//! One copy of a function for each combination of argument types.
//!
//! Invariant: a round checks each instance at most once, and makes finitely many.

use super::symbols::{FunctionId, FunctionSyntax};
use super::typed::{Block, Expr, ExprKind, Instance, InstanceId, InstanceKey, Stmt};
use super::types::{Ty, TyKind};
use super::{Checker, flow};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

/// An instance that is being checked.
#[derive(Clone)]
pub(super) struct Frame {
    pub instance: InstanceId,
    /// The call that asked for it.
    pub call: Span,
    /// Whether that call chose any of its types.
    pub is_generic: bool,
    pub wanted: Option<Ty>,
}

#[derive(Clone, Default)]
pub(super) struct Progress {
    /// The latest round to have reached this instance.
    round: u32,
    is_under_way: bool,
    /// Whether a recursive call has relied on the result from an earlier round.
    is_result_consulted: bool,
    /// Whether holes have had to be learnt anew on account of its result.
    has_misled: bool,
    /// The result, where nothing but recursive calls speaks of it.
    assumed_result: Option<Ty>,
    /// Whether every path ends in `throw`, `exit` or an endless loop.
    never_returns: bool,
    /// How deeply closure types nest within its key.
    depth: u32,
}

impl<'a> Checker<'a> {
    pub(super) fn frame(&self) -> &Frame {
        self.frames.last().expect("checking happens within an instance")
    }

    pub(super) fn intern_instance(&mut self, key: InstanceKey) -> InstanceId {
        if let Some(&instance) = self.program.keys.get(&key) {
            return instance;
        }
        let of_parent = key.parent.map(|parent| self.progress[parent].depth);
        let depth = key.params.iter().map(|&param| self.extent(param)).chain(of_parent).max().unwrap_or(0);
        let result = key.wanted.unwrap_or(Ty::UNKNOWN);
        let instance = Instance { key: key.clone(), result, variables: Default::default(), body: Vec::new() };
        let instance = self.program.instances.push(instance);
        self.program.keys.insert(key, instance);
        self.progress[instance].depth = depth;
        instance
    }

    /// A measure that grows whenever a type is built around another.
    fn extent(&self, ty: Ty) -> u32 {
        match self.kind(ty) {
            TyKind::Closure(_, parent) => self.progress[parent].depth + 1,
            _ => self.program.types.size(self.head(ty)),
        }
    }

    /// The copy of `function` for these parameters, and its result. `None` past the limits.
    pub(super) fn instantiate(
        &mut self,
        function: FunctionId,
        parent: InstanceId,
        params: &[Ty],
        imposed_result: Option<Ty>,
        call: Span,
    ) -> Option<(InstanceId, Ty)> {
        let params = params.iter().map(|&param| self.complete(param)).collect();
        let wanted = self.declared_result(function).or(imposed_result).map(|result| self.complete(result));
        let instance = self.intern_instance(InstanceKey { function, parent: Some(parent), params, wanted });
        if self.progress[instance].round != self.round_number && !self.spend_on_instance(function, call) {
            return None;
        }
        self.check_instance(instance, call);
        let (progress, result) = (&mut self.progress[instance], self.program.instances[instance].result);
        if progress.is_under_way && wanted.is_none() {
            progress.is_result_consulted = true;
            if result == Ty::UNKNOWN {
                self.round.waiting.push(instance);
            }
        }
        Some((instance, self.complete(result)))
    }

    pub(super) fn assume_result(&mut self, instance: InstanceId) {
        let can_finish = self.can_finish(&self.program.instances[instance].body);
        self.progress[instance].assumed_result = Some(if can_finish { Ty::VOID } else { Ty::ANY });
    }

    fn can_finish(&self, body: &Block) -> bool {
        flow::can_finish(body, &|callee| self.progress[callee].never_returns)
    }

    /// Keeps recursion from asking for ever more copies: an argument whose type is the callee
    /// itself, or has grown or gone a level down since the same call was last made, is passed as `any`.
    pub(super) fn tame_recursion(&mut self, function: FunctionId, params: &mut [Ty], call: Span) {
        let lambda_of = |this: &Self, ty: Ty| match this.kind(ty) {
            TyKind::Closure(lambda, _) => Some(lambda),
            _ => None,
        };
        for param in params.iter_mut() {
            if lambda_of(self, *param) == Some(function) {
                *param = Ty::ANY;
            }
        }
        if self.round.active[function] == 0 {
            return;
        }
        let earlier_calls: Vec<Vec<Ty>> = (self.frames.iter().rev())
            .map(|frame| (frame.call, &self.program.instances[frame.instance].key))
            .filter(|(_, key)| key.function == function)
            .take(self.round.active[function] as usize)
            .filter(|&(earlier, key)| earlier == call && key.params.len() == params.len())
            .map(|(_, key)| key.params.clone())
            .collect();
        for earlier in earlier_calls {
            let pairs: Vec<_> = earlier.iter().copied().zip(params.iter().copied()).collect();
            // Each copy would otherwise make a new hole for its `[]`, and pass it to a new copy.
            if self.unify(&pairs) {
                return;
            }
            if pairs.iter().all(|&(old, new)| lambda_of(self, old) == lambda_of(self, new) || old == Ty::ANY)
            {
                for (param, &old) in params.iter_mut().zip(&earlier) {
                    if self.extent(*param) > self.extent(old) || self.are_levels(*param, old) {
                        *param = Ty::ANY;
                    }
                }
            }
        }
    }

    pub(super) fn check_instance(&mut self, instance: InstanceId, call: Span) {
        let progress = &mut self.progress[instance];
        if progress.round == self.round_number {
            return;
        }
        (progress.round, progress.is_under_way, progress.is_result_consulted) =
            (self.round_number, true, false);
        progress.never_returns = false;
        let key = self.program.instances[instance].key.clone();
        let wanted = key.wanted.or(progress.assumed_result);
        if let Some(wanted) = wanted {
            self.program.instances[instance].result = wanted;
        }
        self.round.active[key.function] += 1;
        self.round.called.insert(key.function);
        let declared = self.declared_params(key.function);
        let is_generic = declared.contains(&None);
        self.program.declared_params.insert(key.function, declared);
        self.frames.push(Frame { instance, call, is_generic, wanted });

        let mut body = self.body(&key);
        let result = wanted.unwrap_or_else(|| self.join_returns(&mut body, key.function));
        let can_finish = self.can_finish(&body);
        if can_finish && ![Ty::VOID, Ty::UNKNOWN].contains(&self.head(result)) {
            self.report_missing_return(key.function, result);
        }

        self.frames.pop();
        self.round.active[key.function] -= 1;
        let assumed = self.complete(self.program.instances[instance].result);
        let result = self.complete(result);
        let progress = &mut self.progress[instance];
        progress.is_under_way = false;
        progress.never_returns = !can_finish && !flow::has_return(&body);
        let is_news = progress.is_result_consulted && result != assumed;
        self.round.has_learnt |= is_news && result != Ty::UNKNOWN;
        // The base case alone gave the first result, which holes may have learnt. Once is enough.
        if is_news && ![result, assumed].contains(&Ty::UNKNOWN) && !progress.has_misled {
            (progress.has_misled, self.holes.is_misled) = (true, true);
        }
        let instance = &mut self.program.instances[instance];
        instance.result = if is_news && result == Ty::UNKNOWN { assumed } else { result };
        instance.body = body;
    }

    fn body(&mut self, key: &InstanceKey) -> Block {
        let param = |index: usize, span: Span| Expr::new(ExprKind::Param(index), key.params[index], span);
        match self.program.symbols.functions[key.function].syntax {
            FunctionSyntax::Module(statements) => self.statements(statements),
            FunctionSyntax::Alias(command) => vec![Stmt::Return(self.alias_words(command))],
            FunctionSyntax::Builtin(name) => {
                let arguments = (0..key.params.len()).map(|index| param(index, name.span)).collect();
                let result = self.call_builtin(name, arguments, name.span);
                vec![self.return_value(result)]
            }
            FunctionSyntax::Written(function) => {
                let mut body: Block = (function.params.iter().enumerate())
                    .map(|(index, binding)| {
                        Stmt::Expr(self.bind(&binding.name, param(index, binding.name.span)))
                    })
                    .collect();
                match &function.body {
                    ast::Body::Stmt(statement) => body.extend(self.block(statement)),
                    ast::Body::Expr(result) => body.push(self.lambda_result(result)),
                }
                body
            }
        }
    }

    /// Where no result is wanted, a lambda may end in a call or an assignment that has one.
    fn lambda_result(&mut self, result: &'a ast::Expr) -> Stmt {
        use ast::ExprKind::{Assign, Call, MethodCall, Step};
        let wanted = self.frame().wanted;
        let value = self.expr_for(result, wanted);
        match result.kind {
            Assign { .. } | Step { .. } | Call { .. } | MethodCall { .. } if wanted == Some(Ty::VOID) => {
                Stmt::Expr(value)
            }
            _ => self.return_value(value),
        }
    }

    pub(super) fn return_value(&mut self, value: Expr) -> Stmt {
        let &Frame { instance, call, wanted: Some(wanted), .. } = self.frame() else {
            return Stmt::Return(value);
        };
        Stmt::Return(self.try_coerce(value, wanted).unwrap_or_else(|value| {
            let mut error = self.mismatch(&value, wanted);
            let InstanceKey { function, wanted: imposed, .. } = self.program.instances[instance].key;
            if imposed != self.declared_result(function) {
                error = error.secondary(
                    call,
                    format!("a function that gives {} is needed here", self.display(wanted)),
                );
            }
            Expr { ty: wanted, ..self.fail(error) }
        }))
    }

    /// Finds the one type that all the returned values can take, and gives it to them.
    fn join_returns(&mut self, body: &mut Block, function: FunctionId) -> Ty {
        let mut returned = Vec::new();
        flow::returned_values(body, &mut returned);
        let span = self.program.symbols.functions[function].span;
        let has_any = returned.iter().any(|value| self.head(value.ty) == Ty::ANY);
        let (mut result, mut decided_at) = (if has_any { Ty::ANY } else { Ty::UNKNOWN }, span);
        let mut has_conflict = false;
        for value in &mut returned {
            if result == Ty::UNKNOWN {
                decided_at = value.span;
            }
            if let Some(joined) = self.join(result, value.ty, span) {
                result = joined;
                continue;
            }
            has_conflict = true;
            let (earlier, found) = (self.describe(result), self.describe(value.ty));
            **value = self.fail(
                Diagnostic::error(value.span, format!("this function returns both {earlier} and {found}"))
                    .label(format!("this is {found}"))
                    .secondary(decided_at, format!("this is {earlier}"))
                    .help("return one type on every path, or declare the result as `any`"),
            );
        }
        for value in returned {
            *value = self.coerce(std::mem::replace(value, Expr::unknown(span)), result);
        }
        // A recursive call may have led to the other type, and the two would take turns for ever.
        let former = self.program.instances[self.frame().instance].result;
        if has_conflict && former != Ty::UNKNOWN { former } else { result }
    }

    fn report_missing_return(&mut self, function: FunctionId, result: Ty) {
        let span = self.program.symbols.functions[function].span;
        let message = format!("this function must return {} on every path", self.describe(result));
        self.report(
            Diagnostic::error(span, message).label("it can reach its end").help("add a `return` at the end"),
        );
    }

    /// A closure of `function`, made in the instance being checked.
    pub(super) fn closure_type(&mut self, function: FunctionId) -> Ty {
        let parent = self.frame().instance;
        self.round.closures.push((function, parent));
        self.program.types.intern(TyKind::Closure(function, parent))
    }

    /// Checks what no call reaches, as far as its known types allow.
    pub(super) fn check_uncalled_functions(&mut self) {
        let mut next = 0;
        while let Some(&(function, parent)) = self.round.closures.get(next) {
            next += 1;
            let definition = &self.program.symbols.functions[function];
            let (span, is_builtin) =
                (definition.span, matches!(definition.syntax, FunctionSyntax::Builtin(_)));
            if !definition.is_library && !is_builtin && !self.round.called.contains(&function) {
                let params: Vec<_> =
                    self.declared_params(function).into_iter().map(|ty| ty.unwrap_or(Ty::UNKNOWN)).collect();
                self.instantiate(function, parent, &params, None, span);
            }
        }
    }
}
