//! Commands, as calls that hand the runtime a pipeline word by word and then run it.

use commander_runtime::Export;

use super::Checker;
use super::fields::COMMAND_RESULT;
use super::symbols::SymbolId;
use super::typed::{Block, Expr, ExprKind, Stmt};
use super::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{
    self, BinaryOp, Command, CommandList, EnvironmentVariable, Pipeline, StmtKind, Tail, Word, WordPiece,
};

impl<'a> Checker<'a> {
    pub(super) fn command_statement(&mut self, list: &'a CommandList) -> Stmt {
        let span = list.span;
        if list.is_background {
            return Stmt::Expr(self.pipeline(&list.first, Export::RunInBackground));
        }
        let mut steps = Vec::new();
        let status =
            self.run_list(list, &mut steps, |this, pipeline| this.pipeline(pipeline, Export::RunPipeline));
        if let Some(tail) = &list.tail {
            return self.tail(tail, Expr::after(steps, status), span);
        }
        if self.is_exit(list) {
            // The runtime has exited by now. Saying so lets a function end this way.
            let status = Expr::runtime(Export::Status, Vec::new(), Ty::INT, span);
            return Stmt::Expr(Expr::after(steps, Expr::runtime(Export::Exit, vec![status], Ty::VOID, span)));
        }
        Stmt::Expr(Expr::after(steps, raise_failure(span)))
    }

    /// Before a block or a jump, the list is a test, whose failure `failFast` lets pass. A call or a
    /// `println` counts as one more command, so a failure that skips it is still the list's result.
    fn tail(&mut self, tail: &'a Tail, status: Expr, span: Span) -> Stmt {
        let body = match &tail.body.kind {
            StmtKind::Return(Some(value)) if self.has_no_result() => {
                self.return_without(value, tail.body.span)
            }
            _ => self.block(&tail.body),
        };
        let otherwise = match tail.body.kind {
            StmtKind::Expr(_) | StmtKind::Print { .. } => vec![Stmt::Expr(raise_failure(span))],
            _ => Block::new(),
        };
        Stmt::If { branches: vec![(goes_on(tail.operator, status, span), body)], otherwise }
    }

    fn has_no_result(&mut self) -> bool {
        let function = self.program.instances[self.frame().instance].key.function;
        self.declared_result(function) == Some(Ty::VOID)
    }

    /// Evaluates `value`, and returns nothing.
    fn return_without(&mut self, value: &'a ast::Expr, span: Span) -> Block {
        let value = self.expr(value);
        if self.head(value.ty) != Ty::VOID {
            self.program.usage.dropped_results.insert(span);
        }
        vec![Stmt::Expr(value), Stmt::Return(Expr::void(span))]
    }

    fn is_exit(&self, list: &CommandList) -> bool {
        matches!((&list.rest[..], &list.first.stages[..]), ([], [command]) if self.alias_of(command).is_none()
            && matches!(&command.words[0].pieces[..], [WordPiece::Bare(name)] if name.text == "exit"))
    }

    /// Backticks.
    pub(super) fn capture(&mut self, list: &'a CommandList, span: Span) -> Expr {
        let mut steps = Vec::new();
        let output = self.keep(Expr::string("", span), &mut steps);
        let errors = self.keep(Expr::string("", span), &mut steps);
        let status = if list.is_background {
            steps.push(self.pipeline(&list.first, Export::RunInBackground));
            Expr::int(0, span)
        } else {
            self.run_list(list, &mut steps, |this, pipeline| {
                let mut steps = Vec::new();
                let run = this.pipeline(pipeline, Export::Capture);
                let status = this.keep(run, &mut steps);
                for (text, take) in [(&output, Export::TakeOutput), (&errors, Export::TakeErrors)] {
                    let mut taken = Expr::runtime(take, Vec::new(), Ty::STRING, span);
                    if !std::ptr::eq(pipeline, &list.first) {
                        taken = this.text(vec![text.clone(), taken], span);
                    }
                    steps.push(Expr::assign(text.clone(), taken));
                }
                Expr::after(steps, status)
            })
        };
        let ty = self.program.types.intern(TyKind::Tuple(COMMAND_RESULT.into()));
        Expr::after(steps, Expr::new(ExprKind::Tuple(vec![output, errors, status]), ty, span))
    }

    /// `$(command)`.
    pub(super) fn substitution(&mut self, list: &'a CommandList, span: Span) -> Expr {
        self.capture(list, span);
        self.fail(Diagnostic::error(span, "the runtime cannot run `$(...)` yet"))
    }

    /// Adds to `steps` what runs the pipelines as `&&` and `||` say, and gives the final status.
    fn run_list(
        &mut self,
        list: &'a CommandList,
        steps: &mut Vec<Expr>,
        run: impl Fn(&mut Self, &'a Pipeline) -> Expr,
    ) -> Expr {
        let first = run(self, &list.first);
        let status = self.keep(first, steps);
        for (operator, pipeline) in &list.rest {
            let span = pipeline.span;
            let goes_on = goes_on(*operator, status.clone(), span);
            let next = Expr::conditional(goes_on, run(self, pipeline), status.clone(), span);
            steps.push(Expr::assign(status.clone(), next));
        }
        status
    }

    fn pipeline(&mut self, pipeline: &'a Pipeline, run: Export) -> Expr {
        let mut calls = Vec::new();
        for command in &pipeline.stages {
            if self.alias_of(command).is_none() {
                self.warn_of_habits(command);
            }
            if let Some(variable) = command.variables.first() {
                self.report(Diagnostic::error(
                    variable.name.span,
                    "the runtime cannot set a command's variables yet",
                ));
            }
            for word in self.words(command) {
                calls.push((
                    if word.ty == Ty::STRING { Export::AddWord } else { Export::AddWords },
                    vec![word],
                ));
            }
            for redirection in &command.redirections {
                let span = redirection.span;
                let path =
                    redirection.target.as_ref().map_or(Expr::string("", span), |path| self.single_word(path));
                use ast::RedirectionKind::*;
                use commander_runtime::layout::RedirectionKind as Kind;
                let kind = match (redirection.descriptor, redirection.kind) {
                    (0, Read) => Kind::Input,
                    (1, Write) => Kind::Output,
                    (1, Append) => Kind::AppendOutput,
                    (2, Write) => Kind::Error,
                    (2, Append) => Kind::AppendError,
                    (2, Duplicate(1)) => Kind::ErrorToOutput,
                    (1, Duplicate(2)) => Kind::OutputToError,
                    _ => {
                        self.report(Diagnostic::error(span, "the runtime has no such redirection yet"));
                        continue;
                    }
                };
                calls.push((Export::Redirect, vec![Expr::int(kind as i64, span), path]));
            }
            calls.push((Export::Pipe, Vec::new()));
        }
        calls.pop();
        calls.push((run, Vec::new()));
        let ty = if run == Export::RunInBackground { Ty::VOID } else { Ty::INT };
        Expr::new(ExprKind::RuntimeBatch(calls), ty, pipeline.span)
    }

    /// The body of an alias.
    pub(super) fn alias_words(&mut self, command: &'a Command) -> Expr {
        let span = command.span;
        if let Some(redirection) = command.redirections.first() {
            let error = Diagnostic::error(redirection.span, "an alias cannot redirect");
            self.report(error.help("redirect where the alias is used"));
        }
        let array = |items: Vec<Expr>| Expr::new(ExprKind::Array(items), Ty::STRINGS, span);
        let mut words = self.variables_as_words(command);
        words.extend(self.words(command));
        words.into_iter().fold(array(Vec::new()), |mut words, word| {
            if let (ExprKind::Array(items), Ty::STRING) = (&mut words.kind, word.ty) {
                items.push(word);
                return words;
            }
            let more = if word.ty == Ty::STRING { array(vec![word]) } else { word };
            Expr::runtime(Export::ConcatArrays, vec![words, more], Ty::STRINGS, span)
        })
    }

    /// An alias is only words, so `env` sets its variables.
    fn variables_as_words(&mut self, command: &'a Command) -> Vec<Expr> {
        let env = command.variables.first().map(|first| Expr::string("env", first.name.span));
        let settings = command.variables.iter().map(|EnvironmentVariable { name, value }| {
            let pieces = vec![Expr::string(format!("{}=", name.text), name.span), self.single_word(value)];
            self.text(pieces, value.span)
        });
        env.into_iter().chain(settings).collect()
    }

    pub(super) fn expand_alias(&mut self, alias: SymbolId, span: Span) -> Expr {
        let closure = self.variable(alias, span);
        self.call_value(closure, Vec::new(), span)
    }

    fn alias_of(&self, command: &Command) -> Option<SymbolId> {
        let [WordPiece::Bare(name)] = &command.words.first()?.pieces[..] else { return None };
        self.program.symbols.meaning(name)
    }

    /// Each is a `string` or a `string[]`.
    fn words(&mut self, command: &'a Command) -> Vec<Expr> {
        let alias = self.alias_of(command).map(|alias| self.expand_alias(alias, command.words[0].span));
        let rest = &command.words[usize::from(alias.is_some())..];
        alias.into_iter().chain(rest.iter().map(|word| self.word(word))).collect()
    }

    fn word(&mut self, word: &'a Word) -> Expr {
        let [WordPiece::Value(written)] = &word.pieces[..] else { return self.single_word(word) };
        let value = self.expr(written);
        match self.kind(value.ty) {
            TyKind::Array(element) if self.unify_loosely(element, Ty::STRING) => {
                self.coerce(value, Ty::STRINGS)
            }
            TyKind::Any => self.call_prelude("wordsOfValue", vec![value], word.span),
            _ => self.string_piece(value, written),
        }
    }

    fn single_word(&mut self, word: &'a Word) -> Expr {
        let pieces = word.pieces.iter().map(|piece| match piece {
            WordPiece::Bare(text) => Expr::string(&*text.text, text.span),
            WordPiece::Quoted(string) => self.expr(string),
            WordPiece::Home => Expr::runtime(Export::Home, Vec::new(), Ty::STRING, word.span),
            WordPiece::Value(written) => {
                let value = self.expr(written);
                self.string_piece(value, written)
            }
        });
        let pieces = pieces.collect();
        self.text(pieces, word.span)
    }

    fn string_piece(&mut self, value: Expr, written: &ast::Expr) -> Expr {
        if self.is_open(value.ty) {
            return Expr { ty: Ty::STRING, ..value };
        }
        self.try_coerce(value, Ty::STRING).unwrap_or_else(|value| {
            let found = self.describe(value.ty);
            let help = match &written.kind {
                _ if let Some(advice) = self.missing_step_advice(value.ty) => advice.into(),
                _ if self.complete(value.ty) == Ty::STRINGS => {
                    "a `string[]` must be a word of its own".into()
                }
                ast::ExprKind::Name(name) => format!("to pass it as text, quote it: \"${}\"", name.text),
                _ => "to pass it as text, quote it: \"${...}\"".into(),
            };
            let error =
                Diagnostic::error(value.span, format!("a command's word must be a string, not {found}"));
            self.fail(error.label(format!("this is {found}")).help(help))
        })
    }
}

/// Whether the operand after `&&` or `||` runs, given the status so far.
fn goes_on(operator: BinaryOp, status: Expr, span: Span) -> Expr {
    let test = if operator == BinaryOp::And { BinaryOp::Equal } else { BinaryOp::NotEqual };
    Expr::binary(test, status, Expr::int(0, span), Ty::BOOL, span)
}

/// Under `failFast`, raises an error if the latest pipeline failed.
fn raise_failure(span: Span) -> Expr {
    Expr::runtime(Export::EndCommand, Vec::new(), Ty::VOID, span)
}
