//! Lists of commands: as statements, in backticks and in `$(...)`.

use super::BodyChecker;
use crate::check::fields::COMMAND_RESULT;
use crate::check::hir::{Block, Command, CommandList, Ending, Expr, ExprKind, Pipeline, Redirection, Stmt};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::{self, StmtKind, WordPiece};

impl<'a> BodyChecker<'_, 'a> {
    pub(super) fn command_statement(&mut self, written: &'a ast::CommandList) -> Stmt {
        let list = self.command_list(written);
        let ending = match &written.tail {
            _ if written.is_background => Ending::Plain,
            Some(tail) => self.perhaps(|this| this.tail(tail)),
            None if self.is_exit(written) => Ending::Exit,
            None => Ending::Plain,
        };
        Stmt::Command(list, ending)
    }

    fn tail(&mut self, tail: &'a ast::Tail) -> Ending {
        let has_no_result = self.symbols.functions[self.frame.function].declared_result() == Some(Ty::VOID);
        let body = match &tail.body.kind {
            StmtKind::Return(Some(value)) if has_no_result => self.return_without(value, tail.body.span),
            _ => self.block(&tail.body),
        };
        let is_command = matches!(tail.body.kind, StmtKind::Expr(_) | StmtKind::Print { .. });
        Ending::Tail { operator: tail.operator, body, is_command }
    }

    /// Evaluates `value`, and returns nothing.
    fn return_without(&mut self, value: &'a ast::Expr, span: Span) -> Block {
        let value = self.expr(value);
        if self.table.shallow_resolve(value.ty) != Ty::VOID {
            self.round.dropped_results.insert(span);
        }
        vec![Stmt::Expr(value), Stmt::Expr(self.return_written(None, span))]
    }

    fn is_exit(&self, list: &ast::CommandList) -> bool {
        matches!((&list.rest[..], &list.first.stages[..]), ([], [command]) if self.alias_of(command).is_none()
            && matches!(&command.words[0].pieces[..], [WordPiece::Bare(name)] if name.text == "exit"))
    }

    /// Backticks.
    pub(super) fn capture(&mut self, list: &'a ast::CommandList, span: Span) -> Expr {
        let ty = self.table.types.intern(TyKind::Tuple(COMMAND_RESULT.into()));
        Expr::new(ExprKind::Capture(self.command_list(list)), ty, span)
    }

    /// `$(command)`.
    pub(super) fn substitution(&mut self, list: &'a ast::CommandList, span: Span) -> Expr {
        Expr::new(ExprKind::Substitution(self.command_list(list)), Ty::STRING, span)
    }

    fn command_list(&mut self, list: &'a ast::CommandList) -> Box<CommandList> {
        let first = self.pipeline(&list.first);
        let rest = list
            .rest
            .iter()
            .map(|(operator, pipeline)| (*operator, self.perhaps(|this| this.pipeline(pipeline))))
            .collect();
        Box::new(CommandList { first, rest, is_background: list.is_background, span: list.span })
    }

    fn pipeline(&mut self, pipeline: &'a ast::Pipeline) -> Pipeline {
        Pipeline {
            stages: pipeline.stages.iter().map(|stage| self.command(stage)).collect(),
            span: pipeline.span,
        }
    }

    fn command(&mut self, command: &'a ast::Command) -> Command {
        let variables = (command.variables.iter())
            .map(|ast::EnvironmentVariable { name, value }| {
                (Expr::string(&*name.text, name.span), self.single_word(value))
            })
            .collect();
        let words = self.words(command);
        let redirections = (command.redirections.iter())
            .map(|&ast::Redirection { kind, descriptor, ref target, span, .. }| Redirection {
                kind,
                descriptor,
                target: target.as_ref().map(|word| self.single_word(word)),
                span,
            })
            .collect();
        Command { variables, words, redirections }
    }
}
