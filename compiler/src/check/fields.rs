//! Fields, as in `result.ok`. Only the result of a command has any.

use super::Checker;
use super::typed::{Expr, ExprKind};
use super::types::{Ty, TyKind};
use crate::builtins;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp};

/// The elements of the tuple that backticks and `run` give.
pub const COMMAND_RESULT: [Ty; 3] = [Ty::STRING, Ty::STRING, Ty::INT];

pub struct Field {
    pub name: &'static str,
    pub ty: Ty,
    pub summary: &'static str,
    /// The element of the tuple that it is read from.
    position: usize,
}

static COMMAND_FIELDS: [Field; 4] = [
    Field { name: "out", ty: Ty::STRING, summary: "What the command wrote to stdout.", position: 0 },
    Field { name: "err", ty: Ty::STRING, summary: "What the command wrote to stderr.", position: 1 },
    Field { name: "status", ty: Ty::INT, summary: "The command's exit status.", position: 2 },
    Field { name: "ok", ty: Ty::BOOL, summary: "Whether the command's status is 0.", position: 2 },
];

/// The fields of every type that has some.
pub fn all() -> &'static [Field] {
    &COMMAND_FIELDS
}

pub fn of(kind: &TyKind) -> &'static [Field] {
    match kind {
        TyKind::Tuple(elements) if *elements == COMMAND_RESULT => &COMMAND_FIELDS,
        _ => &[],
    }
}

impl<'a> Checker<'a> {
    pub(super) fn field(&mut self, target: &'a ast::Expr, name: &ast::Name, span: Span) -> Expr {
        let target = self.expr(target);
        let ty = self.complete(target.ty);
        if self.is_open(ty) {
            return Expr::unknown(span);
        }
        let Some(field) = of(&self.kind(ty)).iter().find(|field| field.name == name.text) else {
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
        let (kind, text) = (self.kind(ty), &name.text);
        let is_command_field = all().iter().any(|field| field.name == text);
        let help = match kind {
            _ if !of(&kind).is_empty() => "a command's result has `.out`, `.err`, `.status` and `.ok`".into(),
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
