//! Making a value fit its place.
//!
//! A closure stays generic until it is stored. It is then *reified*: it becomes a function value with
//! one signature, whose open parts are inference variables that its calls bind.

use super::{BodyChecker, Expectation};
use crate::check::arguments;
use crate::check::coerce::{self, Coercion};
use crate::check::hir::Expr;
use crate::check::infer::table::{InferenceTable, Origin};
use crate::check::symbols::{FunctionId, Symbols};
use crate::check::typed::{InstanceId, InstanceKey};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast;

/// A place at which values are stored.
struct Storage<'s> {
    symbols: &'s Symbols<'s>,
    instance: InstanceId,
    span: Span,
    /// See [`Round::signatures`](crate::check::infer::round::Round::signatures).
    signatures: &'s mut Vec<Ty>,
}

impl Storage<'_> {
    /// A `none` makes room for the values that will be stored after it, and a closure gets its signature.
    fn stored_type(&mut self, table: &mut InferenceTable, ty: Ty) -> Ty {
        match table.shallow_resolve(ty) {
            Ty::NEVER => Ty::ANY,
            Ty::NONE => {
                let present = table.var(self.instance, Origin::Present(self.span));
                let optional = table.intern(TyKind::Optional(present));
                table.resolve(optional)
            }
            _ => self.signature_of(table, ty),
        }
    }

    /// Any type but a closure's stays as it is.
    fn signature_of(&mut self, table: &mut InferenceTable, ty: Ty) -> Ty {
        let TyKind::Closure(id, _) = table.kind(ty) else { return ty };
        let (function, instance, span) = (&self.symbols.functions[id], self.instance, self.span);
        let params = (function.params.iter().enumerate())
            .map(|(position, param)| {
                param.ty.unwrap_or_else(|| table.var(instance, Origin::Parameter(id, span, position)))
            })
            .collect();
        let result =
            function.declared_result().unwrap_or_else(|| table.var(instance, Origin::Result(id, span)));
        let signature = table.intern(TyKind::Function(params, result));
        if table.types.has_vars(signature) {
            self.signatures.push(signature);
        }
        table.resolve(signature)
    }
}

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn expr_as(&mut self, expr: &'a ast::Expr, ty: Ty) -> Expr {
        let value = self.expr_for(expr, Expectation::HasType(ty));
        self.coerce(value, ty)
    }

    pub(super) fn coerce(&mut self, value: Expr, ty: Ty) -> Expr {
        self.try_coerce(value, ty).unwrap_or_else(|value| {
            let error = self.mismatch(&value, ty);
            Expr { ty, ..self.fail(error) }
        })
    }

    /// Gives the value back if it does not fit.
    pub(super) fn try_coerce(&mut self, mut value: Expr, ty: Ty) -> Result<Expr, Expr> {
        if let Some(present) = coerce::type_to_wrap(self.table, value.ty, ty) {
            return Ok(self.try_coerce(value, present)?.coerced(Coercion::Wrap, ty));
        }
        if self.table.shallow_resolve(value.ty) == Ty::NONE
            && let TyKind::Var(_) = self.table.kind(ty)
        {
            let optional = self.storable_type(value.ty, value.span);
            self.table.unify(ty, optional);
        }
        if let TyKind::Closure(function, parent) = self.table.kind(value.ty)
            && value.ty != ty
        {
            value = self.reify(value, function, parent, ty)?;
        }
        match coerce::coercion(self.table, value.ty, ty) {
            Some(coercion) => {
                self.note_conversion(value.ty, ty);
                Ok(value.coerced(coercion, ty))
            }
            None => self.retype_literal(value, ty),
        }
    }

    /// An int, a float or an `any` as a float.
    pub(super) fn coerce_to_float(&mut self, value: Expr) -> Expr {
        match self.table.shallow_resolve(value.ty) {
            Ty::INT => value.coerced(Coercion::IntToFloat, Ty::FLOAT),
            _ => self.coerce(value, Ty::FLOAT),
        }
    }

    fn storage(&mut self, span: Span) -> (Storage<'_>, &mut InferenceTable<'a>) {
        let signatures = &mut self.round.signatures;
        (Storage { symbols: self.symbols, instance: self.frame.instance, span, signatures }, self.table)
    }

    pub(super) fn join(&mut self, left: Ty, right: Ty, span: Span) -> Option<Ty> {
        let (mut storage, table) = self.storage(span);
        coerce::join(table, left, right, &mut |table, closure| storage.signature_of(table, closure))
    }

    /// The type that a value of type `ty` has in a collection or a reassigned variable.
    pub(super) fn storable_type(&mut self, ty: Ty, span: Span) -> Ty {
        let (mut storage, table) = self.storage(span);
        let ty = storage.stored_type(table, ty);
        self.depend_on(ty);
        ty
    }

    pub(super) fn coerce_to_storable(&mut self, value: Expr) -> Expr {
        let ty = self.storable_type(value.ty, value.span);
        self.coerce(value, ty)
    }

    /// Turns a closure into a function value, whose signature is as near to `target` as the function's
    /// own annotations allow.
    fn reify(&mut self, closure: Expr, id: FunctionId, parent: InstanceId, target: Ty) -> Result<Expr, Expr> {
        let (function, span) = (&self.symbols.functions[id], closure.span);
        if let TyKind::Var(_) = self.table.kind(target) {
            let signature = self.storable_type(closure.ty, span);
            self.table.unify(target, signature);
        }
        let (offered, expected_result) = match self.table.kind(target) {
            TyKind::Function(params, result) => {
                (params, Some(result).filter(|&ty| !self.table.is_unresolved(ty)))
            }
            TyKind::Any => (vec![Ty::ANY; function.params.len()], None),
            TyKind::Unknown(_) | TyKind::Var(_) => return Ok(self.undecided([target], span)),
            _ => return Err(closure),
        };
        let declared = function.params_for(offered.len());
        if !arguments::bind(&declared, offered.len(), &[]).is_ok_and(|binding| binding.omitted.is_empty()) {
            return Err(closure);
        }
        let mut params = Vec::new();
        for (param, offered) in declared.into_iter().zip(offered) {
            if param.ty.is_some_and(|declared| !self.table.unify_modulo_any(offered, declared)) {
                return Err(closure);
            }
            params.push(param.ty.unwrap_or(offered));
        }
        if params.iter().any(|&param| self.table.is_unresolved(param)) {
            return Ok(Expr::placeholder(target, span));
        }
        let key =
            |expected_result| InstanceKey { expected_result, ..InstanceKey::new(id, parent, params.clone()) };
        let Some((mut instance, mut result)) = self.instantiate(key(expected_result), span) else {
            return Ok(Expr::placeholder(Ty::ERROR, span));
        };
        if expected_result.is_none() && matches!(result, Ty::NONE | Ty::NEVER)
            || matches!(self.table.kind(result), TyKind::Closure(..))
        {
            // Functions that return one another would have signatures without end.
            result = if self.round.stack.is_checking(id) {
                Ty::ANY
            } else {
                self.storable_type(result, function.span)
            };
            let again = self.instantiate(key(Some(result)), span);
            instance = again.map_or(instance, |(instance, _)| instance);
        }
        let ty = self.table.types.intern(TyKind::Function(params, result));
        Ok(closure.coerced(Coercion::Reify(instance), ty))
    }

    /// If earlier calls chose a parameter of `callee` and `given` does not fit it, makes that
    /// parameter `any`, and with it the result. A type does not tell which closures it came from, so
    /// this widens every signature that equals it.
    pub(super) fn widen_parameter(&mut self, callee: Ty, position: usize, given: Ty) {
        let callee = self.table.resolve(callee);
        let Some(&parameter) = self.table.kind(callee).parts().get(position) else { return };
        let fits = match (self.table.kind(parameter), self.table.kind(given)) {
            (TyKind::Function(..) | TyKind::Var(_) | TyKind::Any, TyKind::Closure(..)) => true,
            (_, TyKind::Never) | (TyKind::Optional(_), TyKind::Var(_)) => true,
            (TyKind::Optional(_) | TyKind::Var(_), _) if given == Ty::NONE => true,
            _ => self.table.unify_modulo_any(
                coerce::type_to_wrap(self.table, given, parameter).unwrap_or(parameter),
                given,
            ),
        };
        if fits {
            return;
        }
        for &signature in &self.round.signatures {
            if self.table.resolve(signature) == callee
                && let TyKind::Function(ref params, result) = *self.table.types.kind(signature)
                && let TyKind::Var(parameter) = *self.table.types.kind(params[position])
            {
                self.table.widen(parameter);
                if let TyKind::Var(result) = *self.table.types.kind(result) {
                    self.table.widen(result);
                }
            }
        }
    }
}
