//! `flag`, `option` and `usage`: gathered here, so that the command line is parsed before anything runs.

use commander_runtime::Export;
use commander_runtime::layout::Kind;

use super::Checker;
use super::typed::{Expr, ExprKind, ScriptOption};
use super::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

impl Checker<'_> {
    /// `flag(name, help)` or `option(name, default, help)`.
    pub(super) fn option(&mut self, mut operands: Vec<Expr>, span: Span) -> Expr {
        let default = (operands.len() == 3).then(|| operands.remove(1));
        let number = match self.gather_option(&operands[0], &operands[1], default.as_ref()) {
            Ok(Some(number)) => Expr::int(number as i64, span),
            Ok(None) => return Expr::unknown(span),
            Err(error) => return self.fail(*error),
        };
        let is_given = Expr::runtime(Export::OptionGiven, vec![number.clone()], Ty::BOOL, span);
        let Some(default) = default else { return is_given };
        let mut steps = Vec::new();
        let default = self.keep(default, &mut steps);
        let given = self.coerce(Expr::runtime(Export::OptionValue, vec![number], Ty::ANY, span), default.ty);
        Expr::after(steps, Expr::conditional(is_given, given, default, span))
    }

    /// `usage(operands, summary)`.
    pub(super) fn about(&mut self, operands: &[Expr], span: Span) -> Expr {
        let texts = literal(&operands[0]).and_then(|first| Ok([first, literal(&operands[1])?]));
        match (texts, &self.program.usage.about) {
            (Err(error), _) => return self.fail(*error),
            (_, &Some((_, earlier))) if earlier != span => {
                let error = Diagnostic::error(span, "a script has one `usage`");
                return self.fail(error.secondary(earlier, "this is the other"));
            }
            (Ok(texts), _) => self.program.usage.about = Some((texts, span)),
        }
        Expr::void(span)
    }

    /// The option's number, unless its type is not known yet.
    fn gather_option(
        &mut self,
        names: &Expr,
        help: &Expr,
        default: Option<&Expr>,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        let kind = match default.map(|default| (self.head(default.ty), default.span)) {
            None => Kind::Void,
            Some((Ty::INT, _)) => Kind::Int,
            Some((Ty::FLOAT, _)) => Kind::Float,
            Some((Ty::BOOL, _)) => Kind::Bool,
            Some((Ty::STRING, _)) => Kind::String,
            Some((ty, _)) if self.is_open(ty) => return Ok(None),
            Some((_, span)) => {
                Err(Diagnostic::error(span, "an option is an int, a float, a bool or a string"))?
            }
        };
        let default = default.map(shown_default).unwrap_or_default();
        let option =
            ScriptOption { names: literal(names)?, help: literal(help)?, kind, default, span: names.span };
        let is_valid = |name: &[u8]| {
            name.first().is_some_and(u8::is_ascii_alphanumeric)
                && name.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(byte))
        };
        if !each_name(&option).all(is_valid) {
            let help = "write it without dashes in front, as in \"verbose\" or \"v,verbose\"";
            Err(Diagnostic::error(names.span, "this is not a valid name for an option").help(help))?;
        }
        let options = &mut self.program.usage.options;
        let shares_name =
            |earlier: &ScriptOption| each_name(earlier).any(|a| each_name(&option).any(|b| a == b));
        match options.iter().position(shares_name) {
            Some(number) if options[number].names == option.names && options[number].kind == kind => {
                Ok(Some(number))
            }
            Some(number) => Err(Diagnostic::error(names.span, "this name belongs to another option")
                .secondary(options[number].span, "declared here"))?,
            None => {
                options.push(option);
                Ok(Some(options.len() - 1))
            }
        }
    }
}

fn each_name(option: &ScriptOption) -> impl Iterator<Item = &[u8]> {
    option.names.split(|&byte| byte == b',')
}

fn literal(text: &Expr) -> Result<Vec<u8>, Box<Diagnostic>> {
    match &text.kind {
        ExprKind::String(bytes) => Ok(bytes.clone()),
        _ => Err(Diagnostic::error(text.span, "this must be a plain string literal")
            .help("`--help` is answered before any statement runs"))?,
    }
}

/// What `--help` shows: nothing for a default that has to be computed.
fn shown_default(default: &Expr) -> String {
    match &default.kind {
        ExprKind::Int(value) => value.to_string(),
        ExprKind::Float(value) => format!("{value:?}"),
        ExprKind::Bool(value) => value.to_string(),
        ExprKind::String(bytes) => String::from_utf8_lossy(bytes).into_owned(),
        _ => String::new(),
    }
}
