//! The statement that may end a list of commands, as in `make || die("no build");`.
//!
//! Invariant: an operand that reads as a program stays one, unless it is a whole statement that is
//! legal where it stands. So `|| println no such file;` runs a program, as does `|| break;` outside a loop.
//! What only the checker can tell is settled afterwards, by `driver::tails`.

use super::ast::{ExprKind, Stmt, StmtKind};
use super::commands::FirstLine;
use super::lexer::{Keyword, Kind};
use super::parser::{Failed, Parsed, Parser};
use super::speculation::Question;
use crate::diagnostic::Diagnostic;

impl<'a> Parser<'a> {
    /// Whether the operand after `&&` or `||` is a tail. One that is no program either counts as a
    /// tail, whose errors say more.
    pub(super) fn at_tail(&mut self, line: &FirstLine<'a>) -> bool {
        let could_be_tail = match self.peek().kind {
            Kind::OpenBrace | Kind::Keyword(Keyword::Println) => true,
            Kind::Keyword(Keyword::Break | Keyword::Continue) => self.jumps.can_break,
            Kind::Keyword(Keyword::Return) => self.jumps.can_return,
            Kind::Name => self.at_soft_keyword("throw") || !(self.at_command() || self.at_variable()),
            _ => false,
        };
        could_be_tail
            && !self.programs.contains(&self.peek().start)
            && self.ask(Question::IsTail, |parser| parser.prefers_tail(line))
    }

    fn prefers_tail(&mut self, line: &FirstLine<'a>) -> bool {
        let Some(program_end) = self.end_of(|parser| parser.tail_as_program(line)) else { return true };
        if self.at(Kind::OpenBrace) {
            // In `|| { echo no };` the block would take the `}` as a word, and go on to a later one.
            return self.end_of(Self::block).is_some_and(|block_end| block_end <= program_end);
        }
        self.end_of(|parser| parser.tail().and_then(|tail| parser.end_statement(tail.kind))).is_some()
    }

    fn tail_as_program(&mut self, line: &FirstLine<'a>) -> Parsed<()> {
        let start = self.peek().start;
        self.pipeline(line)?;
        // In `|| { echo a; echo b; }` the words `{ echo a` would pass for a command.
        let words = &self.text[start..self.position];
        let has_paired_braces =
            words.ends_with('}') && words.matches('{').count() == words.matches('}').count();
        if words.starts_with('{') && !has_paired_braces {
            return Err(Failed);
        }
        if self.at_list_operator().is_none() {
            self.end_statement(StmtKind::Error)?;
        }
        Ok(())
    }

    /// Without its `;`, which ends the whole list.
    pub(super) fn tail(&mut self) -> Parsed<Stmt> {
        let start = self.peek().start;
        let tail = if self.at(Kind::OpenBrace) {
            self.block()?
        } else {
            Stmt { kind: self.nested(Self::simple_statement)?, span: self.span_from(start) }
        };
        let (is_last, is_allowed) = match &tail.kind {
            StmtKind::Expr(value) => match value.kind {
                ExprKind::Binary { operator, .. } => (!operator.is_logical(), false),
                _ => (true, matches!(value.kind, ExprKind::Call { .. } | ExprKind::MethodCall { .. })),
            },
            StmtKind::Declare { .. } | StmtKind::Unpack { .. } => (true, false),
            _ => (self.at_list_operator().is_none(), true),
        };
        let (message, help) = if !is_last {
            (
                "only the last operand of a list can be a block, a call or a jump",
                "run the command first, and then write `if (status() == 0) { ... } else { ... }`",
            )
        } else if !is_allowed {
            ("this statement cannot end a list of commands", "put it in a block: `command || { ...; }`")
        } else {
            return Ok(tail);
        };
        Err(self.fail(Diagnostic::error(tail.span, message).help(help)))
    }
}
