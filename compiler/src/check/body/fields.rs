//! `value.name`: a field of a record or of a command's result, or an entry of an `any`.

use super::BodyChecker;
use crate::builtins;
use crate::check::fields::{self, COMMAND_RESULT};
use crate::check::hir::{Expr, ExprKind};
use crate::check::report;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp};

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn field(&mut self, written: &'a ast::Expr, name: &ast::Name, span: Span) -> Expr {
        let target = self.expr(written);
        let ty = self.table.resolve(target.ty);
        match ty {
            _ if self.table.is_unresolved(ty) => self.undecided([ty], span),
            Ty::NEVER => target,
            Ty::ANY => {
                let key = self.coerce(Expr::string(&*name.text, name.span), Ty::ANY);
                match written.kind {
                    ast::ExprKind::BindOptional(_) => {
                        Expr::new(ExprKind::IndexOrNone(Box::new(target), Box::new(key)), Ty::ANY, span)
                    }
                    _ => self.index(target, key, span),
                }
            }
            _ if let Some((position, ty)) = self.record_field(ty, &name.text) => {
                Expr::field(target, position, ty, span)
            }
            _ if let Some(field) =
                fields::of(&self.table.kind(ty)).iter().find(|field| field.name == name.text) =>
            {
                let element = Expr::field(target, field.position, COMMAND_RESULT[field.position], span);
                match field.ty {
                    Ty::BOOL => Expr::binary(BinaryOp::Equal, element, Expr::int(0, span), Ty::BOOL, span),
                    _ => element,
                }
            }
            _ => {
                let error = self.no_such_field(&target, name);
                self.fail(error)
            }
        }
    }

    /// The position and type of a field, if `ty` is a record that has it.
    pub(super) fn record_field(&self, ty: Ty, name: &str) -> Option<(usize, Ty)> {
        let fields = self.table.types.named_fields(self.table.shallow_resolve(ty));
        fields
            .iter()
            .enumerate()
            .find(|(_, field)| field.0 == name)
            .map(|(position, field)| (position, field.1))
    }

    /// The error for a `T?` before a plain `.`.
    pub(super) fn maybe_none_before_dot(&mut self, target: &Expr, member: &str) -> Diagnostic {
        let error = self.maybe_none(target, &format!("`.{member}` needs a value"));
        let help =
            format!("write `?.{member}` to pass `none` on, {}", error.help.as_deref().unwrap_or_default());
        error.help(help)
    }

    fn no_such_field(&mut self, target: &Expr, name: &ast::Name) -> Diagnostic {
        let (kind, text) = (self.table.kind(target.ty), &name.text);
        let error =
            Diagnostic::error(name.span, format!("{} has no field `{text}`", self.describe(target.ty)));
        let fields = self.table.types.named_fields(self.table.shallow_resolve(target.ty));
        let is_builtin = builtins::overloads(text).next().is_some();
        let help = match kind {
            _ if !fields.is_empty() => {
                return report::suggest(
                    error,
                    text,
                    "field",
                    &Vec::from_iter(fields.iter().map(|&(name, _)| name)),
                );
            }
            TyKind::Optional(_) => return self.maybe_none_before_dot(target, text),
            TyKind::Declared(_) => "only `match` reaches the fields of a variant".into(),
            _ if !fields::of(&kind).is_empty() => {
                "a command's result has `.out`, `.err`, `.status` and `.ok`".into()
            }
            TyKind::String if fields::all().iter().any(|field| field.name == text) => {
                format!("`$(...)` gives only the output; backticks give a result that has `.{text}`")
            }
            _ if is_builtin => format!("call the method: `.{text}()`"),
            _ => format!("call a method with `.{text}()`; read a map's entry with `[\"{text}\"]`"),
        };
        error.help(help)
    }
}
