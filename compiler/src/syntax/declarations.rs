//! Declarations of variables: with `let`, with `const`, or with a type.
//!
//! Invariant: `let` is a keyword only before what it can declare, so `let (1, 2);` is a call.

use super::ast::{Binding, StmtKind};
use super::lexer::{Keyword, Kind};
use super::parser::{Parsed, Parser};
use super::statements::expression_statement;

impl Parser<'_> {
    pub(super) fn at_let(&self) -> bool {
        self.text_of(self.peek()) == "let" && {
            let next = self.after(self.peek());
            match next.kind {
                _ if next.is_on_new_line => false,
                Kind::Name => matches!(self.after(next).kind, Kind::Assign(None) | Kind::Colon),
                Kind::Keyword(_) => !next.touches && self.after(next).kind == Kind::Assign(None),
                Kind::OpenParen => self.opens_parameters(next, |after| after.kind == Kind::Assign(None)),
                _ => false,
            }
        }
    }

    pub(super) fn declaration_or_expression(&mut self) -> Parsed<StmtKind> {
        let first = self.peek();
        if self.at_let() {
            self.bump();
            return if self.at(Kind::OpenParen) { self.let_pattern() } else { self.declaration(true) };
        }
        if first.kind == Kind::Keyword(Keyword::Const)
            || first.kind == Kind::Name && self.after(first).kind == Kind::Colon
        {
            return self.declaration(false);
        }
        self.expression().map(expression_statement)
    }

    fn declaration(&mut self, is_let: bool) -> Parsed<StmtKind> {
        let binding = self.binding()?;
        let next = self.peek();
        let has_ended = next.kind.ends_statement() || next.is_on_new_line && next.kind != Kind::Assign(None);
        if has_ended && !binding.is_const {
            return Ok(StmtKind::Declare { is_let, binding, value: None });
        }
        self.expect(Kind::Assign(None), "`=` and a value")?;
        Ok(StmtKind::Declare { is_let, binding, value: Some(self.expression()?) })
    }

    /// The `(a, b) = value` after `let`.
    fn let_pattern(&mut self) -> Parsed<StmtKind> {
        let (mut names, has_comma) = self.list(|parser| parser.expect_name("a name"))?;
        self.expect(Kind::Assign(None), "`=` and a value")?;
        let value = self.expression()?;
        Ok(match names.pop_if(|_| !has_comma) {
            Some(name) => {
                let binding = Binding { is_const: false, name, ty: None };
                StmtKind::Declare { is_let: true, binding, value: Some(value) }
            }
            None => StmtKind::Unpack { is_let: true, names, value },
        })
    }
}
