//! Commands, as calls that hand the runtime a pipeline word by word and then run it.

use commander_runtime::Export;

use super::Checker;
use super::symbols::SymbolId;
use super::typed::{Expr, ExprKind};
use super::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, Command, CommandList, Pipeline, Word, WordPiece};

impl<'a> Checker<'a> {
    pub(super) fn command_statement(&mut self, list: &'a CommandList) -> Expr {
        let span = list.span;
        if list.is_background {
            return self.pipeline(&list.first, Export::RunInBackground);
        }
        let mut steps = Vec::new();
        self.run_list(list, &mut steps, |this, pipeline| this.pipeline(pipeline, Export::RunPipeline));
        if self.is_exit(list) {
            // The runtime has exited by now. Saying so lets a function end this way.
            let status = Expr::runtime(Export::Status, Vec::new(), Ty::INT, span);
            return Expr::after(steps, Expr::runtime(Export::Exit, vec![status], Ty::VOID, span));
        }
        Expr::after(steps, Expr::runtime(Export::EndCommand, Vec::new(), Ty::VOID, span))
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
        let ty = self.program.types.intern(TyKind::Tuple(vec![Ty::STRING, Ty::STRING, Ty::INT]));
        Expr::after(steps, Expr::new(ExprKind::Tuple(vec![output, errors, status]), ty, span))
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
            let test = if *operator == BinaryOp::And { BinaryOp::Equal } else { BinaryOp::NotEqual };
            let goes_on = Expr::binary(test, status.clone(), Expr::int(0, span), Ty::BOOL, span);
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
            for word in self.words(command) {
                calls.push((
                    if word.ty == Ty::STRING { Export::AddWord } else { Export::AddWords },
                    vec![word],
                ));
            }
            for redirection in &command.redirections {
                let span = redirection.span;
                let path =
                    redirection.path.as_ref().map_or(Expr::string("", span), |path| self.single_word(path));
                calls.push((Export::Redirect, vec![Expr::int(redirection.kind as i64, span), path]));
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
        self.words(command).into_iter().fold(array(Vec::new()), |mut words, word| {
            if let (ExprKind::Array(items), Ty::STRING) = (&mut words.kind, word.ty) {
                items.push(word);
                return words;
            }
            let more = if word.ty == Ty::STRING { array(vec![word]) } else { word };
            Expr::runtime(Export::ConcatArrays, vec![words, more], Ty::STRINGS, span)
        })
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
