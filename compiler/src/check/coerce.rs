//! Making a value fit the type that its place wants.

use super::holes::Role;
use super::symbols::{FunctionId, FunctionSyntax};
use super::typed::{Expr, ExprKind, InstanceId};
use super::types::{Ty, TyKind};
use super::{Checker, Origin, count};
use crate::builtins::{self, Intrinsic};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast;

impl<'a> Checker<'a> {
    pub(super) fn expr_as(&mut self, expr: &'a ast::Expr, wanted: Ty) -> Expr {
        let value = self.expr_for(expr, Some(wanted));
        self.coerce(value, wanted)
    }

    pub(super) fn coerce(&mut self, value: Expr, wanted: Ty) -> Expr {
        self.try_coerce(value, wanted).unwrap_or_else(|value| {
            let error = self.mismatch(&value, wanted);
            Expr { ty: wanted, ..self.fail(error) }
        })
    }

    /// Gives the value back if it does not fit.
    pub(super) fn try_coerce(&mut self, mut value: Expr, wanted: Ty) -> Result<Expr, Expr> {
        if let TyKind::Closure(function, parent) = self.kind(value.ty)
            && value.ty != wanted
        {
            value = self.give_signature(value, function, parent, wanted)?;
        }
        if self.unify(&[(wanted, value.ty)]) {
            return Ok(value);
        }
        if !self.unify_loosely(wanted, value.ty) {
            return Err(value);
        }
        self.program.usage.converted.extend([value.ty, wanted]);
        let span = value.span;
        Ok(Expr::new(ExprKind::Convert(Box::new(value)), wanted, span))
    }

    pub(super) fn mismatch(&mut self, value: &Expr, wanted: Ty) -> Diagnostic {
        let (expected, found) = (self.display(wanted), self.describe(value.ty));
        if self.is_library(value.span) && matches!(value.kind, ExprKind::Call(..) | ExprKind::CallValue(_)) {
            let message = format!("the function passed here must give {expected}, but gives {found}");
            let mut error = Diagnostic::error(value.span, message);
            if (self.head(wanted), self.head(value.ty)) == (Ty::INT, Ty::FLOAT) {
                error = error.help("start from a float, as in `0.0`");
            }
            return error;
        }
        let error = Diagnostic::error(value.span, format!("expected {expected}, found {found}"))
            .label(format!("this is {found}"));
        match self.conversion_advice(value, wanted) {
            Some(advice) => error.help(advice),
            None => error,
        }
    }

    pub(super) fn conversion_advice(&self, value: &Expr, wanted: Ty) -> Option<&'static str> {
        Some(match (self.head(value.ty), self.head(wanted)) {
            (_, Ty::BOOL) if matches!(value.kind, ExprKind::Assign(..) | ExprKind::Declare(..)) => {
                "`=` assigns; to compare, write `==`"
            }
            (Ty::VOID, _) => "this gives no value",
            (found, _) if let Some(advice) = self.outcome_advice(found) => advice,
            (Ty::INT, Ty::FLOAT) => "write the number with a point, as in `1.0`, or use `parseFloat`",
            (Ty::FLOAT, Ty::INT) => "use `round`, `floor` or `parseInt`",
            (Ty::STRING, Ty::INT) => "use `parseInt`",
            (Ty::STRING, Ty::FLOAT) => "use `parseFloat`",
            (Ty::INT, Ty::BOOL) => "compare it, as in `n != 0`",
            (Ty::STRING, Ty::BOOL) => "compare it, as in `text != \"\"`",
            (Ty::INT | Ty::FLOAT | Ty::BOOL, Ty::STRING) => "use `toString()`",
            _ => return None,
        })
    }

    /// For those who take the value of backticks for the output alone.
    pub(super) fn outcome_advice(&self, ty: Ty) -> Option<&'static str> {
        (self.kind(ty) == TyKind::Tuple(vec![Ty::STRING, Ty::STRING, Ty::INT])).then_some(
            "a command gives (stdout, stderr, status): `[0]` is its output, and `[2] == 0` its success",
        )
    }

    /// Like `display`, but tells how many parameters a closure has.
    pub(super) fn describe(&mut self, ty: Ty) -> String {
        match self.kind(ty) {
            TyKind::Closure(function, _) => {
                format!("a function of {}", count(self.declared_params(function).len(), "parameter"))
            }
            _ => self.display(ty),
        }
    }

    /// An int, a float or an `any` as a float.
    pub(super) fn as_float(&mut self, value: Expr) -> Expr {
        match self.head(value.ty) {
            Ty::INT => {
                let span = value.span;
                Expr::intrinsic(Intrinsic::IntToFloat, vec![value], Ty::FLOAT, span)
            }
            _ => self.coerce(value, Ty::FLOAT),
        }
    }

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

    /// The one type that values of both types can take.
    pub(super) fn join(&mut self, left: Ty, right: Ty, span: Span) -> Option<Ty> {
        let (left, right) = (self.head(left), self.head(right));
        match (self.kind(left), self.kind(right)) {
            (TyKind::Unknown, _) => Some(right),
            (_, TyKind::Unknown) => Some(left),
            _ if self.unify(&[(left, right)]) => Some(left),
            (TyKind::Any, _) | (_, TyKind::Any) => Some(Ty::ANY),
            (TyKind::Closure(..), TyKind::Function(..)) => Some(right),
            (TyKind::Function(..), TyKind::Closure(..)) => Some(left),
            (TyKind::Closure(..), TyKind::Closure(..) | TyKind::Hole(_)) => Some(self.storable(left, span)),
            (TyKind::Hole(_), TyKind::Closure(..)) => Some(self.storable(right, span)),
            (TyKind::Hole(_), _) | (_, TyKind::Hole(_)) => self.unify_loosely(left, right).then_some(Ty::ANY),
            (left, right) => {
                let pairs = left.zip(&right)?.into_iter();
                let parts = pairs.map(|(left, right)| self.join(left, right, span)).collect::<Option<_>>()?;
                Some(self.program.types.intern(left.with_parts(parts)))
            }
        }
    }

    pub(super) fn declared_params(&mut self, function: FunctionId) -> Vec<Option<Ty>> {
        match self.program.symbols.functions[function].syntax {
            FunctionSyntax::Written(written) => {
                written.params.iter().map(|param| param.ty.as_ref().map(|ty| self.annotation(ty))).collect()
            }
            FunctionSyntax::Builtin(name) => {
                vec![None; builtins::overloads(&name.text).next().map_or(0, |builtin| builtin.params.len())]
            }
            FunctionSyntax::Module(_) | FunctionSyntax::Alias(_) => Vec::new(),
        }
    }

    pub(super) fn declared_result(&mut self, function: FunctionId) -> Option<Ty> {
        let function = &self.program.symbols.functions[function];
        match function.syntax {
            FunctionSyntax::Written(ast::Function { returns: Some(ty), .. }) => Some(self.annotation(ty)),
            FunctionSyntax::Alias(_) => Some(Ty::STRINGS),
            _ => (!function.returns_value).then_some(Ty::VOID),
        }
    }

    /// Turns a closure into a function value, whose signature is as near to `wanted` as the
    /// function's own annotations allow.
    fn give_signature(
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
}
