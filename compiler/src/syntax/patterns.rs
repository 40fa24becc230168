//! The patterns of a `match`.

use super::ast::{BinaryOp, Expr, ExprKind, MatchPattern, PatternKind};
use super::lexer::{Keyword, Kind};
use super::numbers;
use super::parser::{Failed, Parsed, Parser};
use super::type_declarations::BAR;
use crate::diagnostic::Diagnostic;

impl Parser<'_> {
    pub(super) fn pattern(&mut self) -> Parsed<MatchPattern> {
        let start = self.peek().start;
        let first = self.alternative()?;
        if !self.at(BAR) {
            return Ok(first);
        }
        let mut alternatives = vec![first];
        while self.eat(BAR) {
            alternatives.push(self.alternative()?);
        }
        Ok(MatchPattern { kind: PatternKind::Or(alternatives), span: self.span_from(start) })
    }

    fn alternative(&mut self) -> Parsed<MatchPattern> {
        let first = self.peek();
        let kind = match first.kind {
            Kind::Name if self.eat_word("_") => PatternKind::Wildcard,
            Kind::Name => self.named_pattern()?,
            Kind::OpenParen => {
                let (mut items, has_comma) = self.list(Self::field_pattern)?;
                items.pop_if(|_| !has_comma).map_or(PatternKind::Tuple(items), |only| only.kind)
            }
            Kind::Quote => PatternKind::Literal(self.string_pattern()?),
            Kind::Keyword(Keyword::True | Keyword::False | Keyword::Inf) | Kind::Number => {
                PatternKind::Literal(self.primary()?)
            }
            Kind::Operator(BinaryOp::Subtract)
                if matches!(self.after(first).kind, Kind::Number | Kind::Keyword(Keyword::Inf)) =>
            {
                PatternKind::Literal(self.negative_number()?)
            }
            _ => return Err(self.not_a_pattern()),
        };
        Ok(MatchPattern { kind, span: self.span_from(first.start) })
    }

    fn named_pattern(&mut self) -> Parsed<PatternKind> {
        let mut path = vec![self.expect_name("a name")?];
        while self.eat(Kind::Dot) {
            path.push(self.expect_name("a name")?);
        }
        if !self.at(Kind::OpenParen) {
            return Ok(PatternKind::Path(path));
        }
        Ok(PatternKind::Constructor { path, fields: self.list(Self::field_pattern)?.0 })
    }

    fn field_pattern(&mut self) -> Parsed<MatchPattern> {
        if self.is_label(self.peek()) {
            let error =
                Diagnostic::error(self.span(self.peek().range()), "a pattern does not name its fields");
            return Err(
                self.fail(error.help("give a pattern for each field in order, with `_` for any to skip"))
            );
        }
        self.pattern()
    }

    fn string_pattern(&mut self) -> Parsed<Expr> {
        let string = self.string()?;
        if let Some(value) = string.interpolated().next() {
            let error = Diagnostic::error(value.span, "a pattern cannot interpolate");
            return Err(self.fail(error.help("compare in a guard: `text if text == \"...\" -> ...`")));
        }
        Ok(string)
    }

    fn negative_number(&mut self) -> Parsed<Expr> {
        let start = self.bump().start;
        if numbers::is_smallest_magnitude(self.text_of(self.peek())) {
            self.bump();
            return Ok(self.expr_from(start, ExprKind::Int(i64::MIN)));
        }
        let kind = match self.primary()?.kind {
            ExprKind::Int(value) => ExprKind::Int(value.wrapping_neg()),
            ExprKind::Float(value) => ExprKind::Float(-value),
            error => error,
        };
        Ok(self.expr_from(start, kind))
    }

    #[cold]
    fn not_a_pattern(&mut self) -> Failed {
        let help = match self.peek().kind {
            Kind::Keyword(Keyword::Else) => "the pattern that fits everything is `_`",
            Kind::Keyword(Keyword::NaN) => {
                "`NaN` equals nothing; test for it in a guard: `x if x != x -> ...`"
            }
            Kind::Dot => {
                "give a pattern for each field, with `_` for any to skip; a bare variant ignores them all"
            }
            _ => {
                "a pattern is `_`, a literal, a name, a variant, a record or a tuple; \
                  test anything else in a guard: `x if condition -> ...`"
            }
        };
        self.expected_with("a pattern", |error| error.help(help))
    }
}
