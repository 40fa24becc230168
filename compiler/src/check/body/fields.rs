//! Fields, as in `result.ok`.

use super::BodyChecker;
use crate::builtins;
use crate::check::fields::{self, COMMAND_RESULT};
use crate::check::hir::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp};

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn field(&mut self, target: &'a ast::Expr, name: &ast::Name, span: Span) -> Expr {
        let target = self.expr(target);
        let ty = self.table.resolve(target.ty);
        if self.table.is_unresolved(ty) {
            return self.undecided([ty], span);
        }
        let Some(field) = fields::of(&self.table.kind(ty)).iter().find(|field| field.name == name.text)
        else {
            let error = self.no_such_field(ty, name);
            return self.fail(error);
        };
        let element = Expr::new(
            ExprKind::Field(Box::new(target), field.position),
            COMMAND_RESULT[field.position],
            span,
        );
        match field.ty {
            Ty::BOOL => Expr::binary(BinaryOp::Equal, element, Expr::int(0, span), Ty::BOOL, span),
            _ => element,
        }
    }

    fn no_such_field(&mut self, ty: Ty, name: &ast::Name) -> Diagnostic {
        let (kind, text) = (self.table.kind(ty), &name.text);
        let is_command_field = fields::all().iter().any(|field| field.name == text);
        let help = match kind {
            _ if !fields::of(&kind).is_empty() => {
                "a command's result has `.out`, `.err`, `.status` and `.ok`".into()
            }
            TyKind::String if is_command_field => {
                format!("`$(...)` gives only the output; backticks give a result that has `.{text}`")
            }
            TyKind::Any if is_command_field => {
                format!(
                    "read a map's entry with `[\"{text}\"]`; declare a command's result as `(string, string, int)`"
                )
            }
            _ if builtins::overloads(text).next().is_some() => format!("call the method: `.{text}()`"),
            _ => format!("call a method with `.{text}()`; read a map's entry with `[\"{text}\"]`"),
        };
        Diagnostic::error(name.span, format!("{} has no field `{text}`", self.describe(ty))).help(help)
    }
}
