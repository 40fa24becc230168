//! A closure stays generic until it is stored. It then becomes a function value with one signature,
//! whose open parts are holes that its calls fill.

use super::Checker;
use super::holes::{Origin, Role};
use super::symbols::{FunctionId, FunctionSyntax};
use super::typed::{Expr, ExprKind, InstanceId};
use super::types::{Ty, TyKind};
use crate::source::Span;

impl Checker<'_> {
    /// The type that a value of type `ty` has in a collection or a reassigned variable.
    pub(super) fn storable(&mut self, ty: Ty, span: Span) -> Ty {
        let TyKind::Closure(function, _) = self.kind(ty) else { return ty };
        let origin = Origin::Signature(function, span);
        let declared = self.declared_params(function).into_iter().enumerate();
        let params = declared
            .map(|(index, ty)| ty.unwrap_or_else(|| self.hole(origin, index + 1, Role::Parameter)))
            .collect();
        let result = self.declared_result(function).unwrap_or_else(|| self.hole(origin, 0, Role::Other));
        let signature = self.build_type(TyKind::Function(params, result), span);
        if self.program.types.has_holes(signature) {
            self.round.signatures.push(signature);
        }
        self.complete(signature)
    }

    pub(super) fn as_storable(&mut self, value: Expr) -> Expr {
        let ty = self.storable(value.ty, value.span);
        self.coerce(value, ty)
    }

    /// Turns a closure into a function value, whose signature is as near to `wanted` as the
    /// function's own annotations allow.
    pub(super) fn give_signature(
        &mut self,
        closure: Expr,
        function: FunctionId,
        parent: InstanceId,
        wanted: Ty,
    ) -> Result<Expr, Expr> {
        let span = closure.span;
        if let TyKind::Hole(_) = self.kind(wanted) {
            let signature = self.storable(closure.ty, span);
            self.unify(&[(wanted, signature)]);
        }
        let mut declared = self.declared_params(function);
        let (offered, wanted_result) = match self.kind(wanted) {
            TyKind::Function(params, result) => (params, result),
            TyKind::Any => (vec![Ty::ANY; declared.len()], Ty::UNKNOWN),
            TyKind::Unknown | TyKind::Hole(_) => return Ok(Expr::unknown(span)),
            _ => return Err(closure),
        };
        if let FunctionSyntax::Builtin(_) = self.program.symbols.functions[function].syntax {
            declared.resize(offered.len(), None);
        }
        if declared.len() != offered.len() {
            return Err(closure);
        }
        let mut params = Vec::new();
        for (declared, offered) in declared.into_iter().zip(offered) {
            if declared.is_some_and(|declared| !self.unify_loosely(offered, declared)) {
                return Err(closure);
            }
            params.push(declared.unwrap_or(offered));
        }
        if params.iter().any(|&param| self.is_open(param)) {
            return Ok(Expr::new(ExprKind::Placeholder, wanted, span));
        }
        let imposed = (!self.is_open(wanted_result)).then_some(wanted_result);
        let Some((mut instance, mut result)) = self.instantiate(function, parent, &params, imposed, span)
        else {
            return Ok(Expr::unknown(span));
        };
        if let TyKind::Closure(..) = self.kind(result) {
            // Functions that return one another would have signatures without end.
            result = match self.round.active[function] {
                0 => self.storable(result, self.program.symbols.functions[function].span),
                _ => Ty::ANY,
            };
            let again = self.instantiate(function, parent, &params, Some(result), span);
            instance = again.map_or(instance, |(instance, _)| instance);
        }
        let ty = self.program.types.intern(TyKind::Function(params, result));
        Ok(Expr::new(ExprKind::WithSignature(Box::new(closure), instance), ty, span))
    }

    /// If earlier calls chose a parameter of `callee` and `given` does not fit it, makes that
    /// parameter `any`, and with it the result. A type does not tell which closures it came from, so
    /// this widens every signature that equals it.
    pub(super) fn widen_parameter(&mut self, callee: Ty, position: usize, given: Ty) {
        let callee = self.complete(callee);
        let parameter = self.kind(callee).parts()[position];
        let fits = match (self.kind(parameter), self.kind(given)) {
            (TyKind::Function(..) | TyKind::Hole(_) | TyKind::Any, TyKind::Closure(..)) => true,
            _ => self.unify_loosely(parameter, given),
        };
        if fits {
            return;
        }
        for signature in self.round.signatures.clone() {
            if self.complete(signature) == callee
                && let TyKind::Function(params, result) = self.program.types.kind(signature)
                && let TyKind::Hole(parameter) = *self.program.types.kind(params[position])
            {
                self.holes.widen(parameter);
                if let TyKind::Hole(result) = *self.program.types.kind(*result) {
                    self.holes.widen(result);
                }
                self.round.has_learnt = true;
            }
        }
    }
}
