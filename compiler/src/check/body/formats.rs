//! Format specifiers, as in `"${price:8.2}"`.

use commander_runtime::{Export, Format};

use super::BodyChecker;
use crate::check::hir::{Expr, ExprKind};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;

impl BodyChecker<'_, '_> {
    pub(super) fn formatted(&mut self, value: Expr, format: Format, format_span: Span) -> Expr {
        let span = value.span;
        let (export, value) = match self.table.kind(value.ty) {
            TyKind::Unknown(_) | TyKind::Var(_) => return Expr { ty: Ty::STRING, ..value },
            TyKind::Never => return self.coerce(value, Ty::STRING),
            TyKind::Int => (Export::FormatInt, value),
            TyKind::Float if format.radix.is_none() => (Export::FormatFloat, value),
            TyKind::Any => (Export::FormatAny, value),
            _ if !format.is_numeric() && format.alignment.is_some() => {
                (Export::FormatText, self.text(vec![value], span))
            }
            _ => {
                let error = self.misfit(&value, format, format_span);
                return Expr { ty: Ty::STRING, ..self.fail(error) };
            }
        };
        let operands = vec![value, Expr::int(format.pack(), format_span)];
        Expr::new(ExprKind::Extern(export, operands), Ty::STRING, span.to(format_span))
    }

    fn misfit(&mut self, value: &Expr, format: Format, format_span: Span) -> Diagnostic {
        let help = match self.table.kind(value.ty) {
            TyKind::Float => "`x`, `o` and `b` are for ints: `round` the value first".to_owned(),
            TyKind::Optional(_) => {
                "it may be `none`: give it a value for that case, as in `${n ?? 0:04}`".to_owned()
            }
            TyKind::String if format.decimals.is_some() => {
                "decimals are for numbers: use `parseFloat`, or cut the text with `substring`".to_owned()
            }
            _ if format.is_numeric() => {
                "only a number takes `+`, `0`, `,`, decimals, `x`, `o` or `b`".to_owned()
            }
            TyKind::String => {
                format!("to pad it, write `<{format}` or `>{format}`; for a part of it, use `substring`")
            }
            _ => format!("say where it goes: `<{format}`, `^{format}` or `>{format}`"),
        };
        let found = self.describe(value.ty);
        Diagnostic::error(format_span, format!("the format `{format}` does not fit {found}"))
            .secondary(value.span, format!("this is {found}"))
            .help(help)
    }
}
