//! `flag`, `option` and `usage`: gathered here, so that the command line is parsed before anything runs.

use commander_runtime::layout::Kind;

use super::hir::{Expr, ExprKind};
use super::typed::ScriptOption;
use super::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

/// What the script says of its command line.
#[derive(Default)]
pub struct CommandLine {
    pub options: Vec<ScriptOption>,
    /// The two texts that `usage` was given, and where.
    pub about: Option<([Vec<u8>; 2], Span)>,
}

impl CommandLine {
    /// `usage(operands, summary)`.
    pub fn describe(&mut self, operands: &Expr, summary: &Expr, call: Span) -> Result<(), Box<Diagnostic>> {
        let texts = [literal(operands)?, literal(summary)?];
        if let Some((_, earlier)) = self.about
            && earlier != call
        {
            Err(Diagnostic::error(call, "a script has one `usage`").secondary(earlier, "this is the other"))?;
        }
        self.about = Some((texts, call));
        Ok(())
    }

    /// Gives the option's number. A flag has no default.
    pub fn declare(
        &mut self,
        names: &Expr,
        help: &Expr,
        default: Option<&Expr>,
    ) -> Result<usize, Box<Diagnostic>> {
        let kind = match default.map(|default| (default.ty, default.span)) {
            None => Kind::Void,
            Some((Ty::INT, _)) => Kind::Int,
            Some((Ty::FLOAT, _)) => Kind::Float,
            Some((Ty::BOOL, _)) => Kind::Bool,
            Some((Ty::STRING, _)) => Kind::String,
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
        let options = &mut self.options;
        let shares_name =
            |earlier: &ScriptOption| each_name(earlier).any(|a| each_name(&option).any(|b| a == b));
        match options.iter().position(shares_name) {
            Some(number) if options[number].names == option.names && options[number].kind == kind => {
                Ok(number)
            }
            Some(number) => Err(Diagnostic::error(names.span, "this name belongs to another option")
                .secondary(options[number].span, "declared here"))?,
            None => {
                options.push(option);
                Ok(options.len() - 1)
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
