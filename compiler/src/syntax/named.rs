//! Values by name: the fields of `(name: "a", size: 3)`, and the arguments of `retry(f, times: 5)`.

use rustc_hash::FxHashMap;

use super::ast::{Expr, Name, NamedValue};
use super::lexer::{Kind, Token};
use super::parser::{Parsed, Parser, excerpt};
use crate::diagnostic::Diagnostic;

/// What a call has in its brackets.
pub(super) struct Arguments {
    pub positional: Vec<Expr>,
    pub named: Vec<NamedValue>,
    pub has_comma: bool,
}

impl Parser<'_> {
    /// Whether `token` starts `name:`.
    pub(super) fn is_label(&self, token: Token) -> bool {
        !self.options.draft && token.kind.is_word() && self.after(token).kind == Kind::Colon
    }

    pub(super) fn arguments(&mut self) -> Parsed<Arguments> {
        let (mut positional, mut named) = (Vec::new(), Vec::new());
        let (_, has_comma) = self.list(|parser| {
            if parser.is_label(parser.peek()) {
                named.push(parser.named_value()?);
                return Ok(());
            }
            let value = parser.expression()?;
            if let Some(NamedValue { name, .. }) = named.last() {
                let error = Diagnostic::error(value.span, "a value without a name follows one with a name")
                    .secondary(name.span, "this one has a name");
                return Err(parser.fail(error.help("give it a name too, as in `name: value`")));
            }
            positional.push(value);
            Ok(())
        })?;
        self.refuse_repeats(named.iter().map(|argument| &argument.name), "is given twice");
        Ok(Arguments { positional, named, has_comma })
    }

    fn named_value(&mut self) -> Parsed<NamedValue> {
        let name = self.expect_field_name("a name")?;
        self.bump();
        Ok(NamedValue { name, value: self.expression()? })
    }

    /// Reports each name that an earlier one of `names` spells too.
    pub(super) fn refuse_repeats<'n>(&mut self, names: impl Iterator<Item = &'n Name>, complaint: &str) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(&name.text, name.span) {
                let error = Diagnostic::error(name.span, format!("`{}` {complaint}", excerpt(&name.text)));
                self.report(error.secondary(first, "first here").help("remove or rename one of them"));
            }
        }
    }
}
