//! Commands, as calls that hand the runtime a pipeline word by word and then run it.

use commander_runtime::{Export, layout};

use super::Elaborator;
use crate::check::hir::{self, CommandList, Ending, Pipeline};
use crate::check::typed::{Block, Expr, ExprKind, Stmt};
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, RedirectionKind};

/// A call of the runtime, and its operands.
type Call = (Export, Vec<Expr>);

/// What the command `exit` does in a list.
#[derive(Clone, Copy, PartialEq)]
enum Exit {
    EndsScript,
    EndsList,
}

impl Elaborator<'_> {
    pub(super) fn command_statement(&mut self, list: CommandList, ending: Ending) -> Stmt {
        let span = list.span;
        if list.is_background {
            return Stmt::Expr(self.pipeline(list.first, Export::RunInBackground));
        }
        let mut steps = Vec::new();
        let status = self.run_list(list, Exit::EndsScript, &mut steps, |this, pipeline| {
            this.pipeline(pipeline, Export::RunPipeline)
        });
        match ending {
            Ending::Plain => Stmt::Expr(Expr::after(steps, raise_failure(span))),
            Ending::Exit => {
                // The runtime has exited by now. Saying so lets a function end this way.
                let status = Expr::runtime(Export::Status, Vec::new(), Ty::INT, span);
                Stmt::Expr(Expr::after(steps, Expr::runtime(Export::Exit, vec![status], Ty::VOID, span)))
            }
            Ending::Tail { operator, body, is_command } => {
                let condition = goes_on(operator, Expr::after(steps, status), span);
                let otherwise = Block::from_iter(is_command.then(|| Stmt::Expr(raise_failure(span))));
                Stmt::If { branches: vec![(condition, self.block(body))], otherwise }
            }
        }
    }

    /// Backticks.
    pub(super) fn capture(&mut self, list: CommandList, ty: Ty, span: Span) -> Expr {
        let mut steps = Vec::new();
        let output = self.bind_temporary(Expr::string("", span), &mut steps);
        let errors = self.bind_temporary(Expr::string("", span), &mut steps);
        let status = if list.is_background {
            steps.push(self.pipeline(list.first, Export::RunInBackground));
            Expr::int(0, span)
        } else {
            steps.push(call(Export::BeginList, span));
            let mut is_first = true;
            let status = self.run_list(list, Exit::EndsList, &mut steps, |this, pipeline| {
                let (run, mut steps) = (this.pipeline(pipeline, Export::Capture), Vec::new());
                let status = this.bind_temporary(run, &mut steps);
                for (text, take) in [(&output, Export::TakeOutput), (&errors, Export::TakeErrors)] {
                    let mut taken = Expr::runtime(take, Vec::new(), Ty::STRING, span);
                    if !is_first {
                        taken = Expr::new(ExprKind::Text(vec![text.clone(), taken]), Ty::STRING, span);
                    }
                    steps.push(Expr::assign(text.clone(), taken));
                }
                is_first = false;
                Expr::after(steps, status)
            });
            steps.push(call(Export::EndList, span));
            status
        };
        Expr::after(steps, Expr::new(ExprKind::Tuple(vec![output, errors, status]), ty, span))
    }

    /// `$(command)`.
    pub(super) fn substitution(&mut self, list: CommandList, ty: Ty, span: Span) -> Expr {
        let mut steps = vec![call(Export::BeginList, span)];
        self.run_list(list, Exit::EndsList, &mut steps, |this, pipeline| {
            this.pipeline(pipeline, Export::Substitute)
        });
        let end = if ty == Ty::STRING { Export::EndSubstitution } else { Export::EndSubstitutionOrNone };
        Expr::after(steps, Expr::runtime(end, Vec::new(), ty, span))
    }

    /// Adds to `steps` what runs the pipelines as `&&` and `||` say, and gives the final status.
    fn run_list(
        &mut self,
        list: CommandList,
        exit: Exit,
        steps: &mut Vec<Expr>,
        mut run: impl FnMut(&mut Self, Pipeline) -> Expr,
    ) -> Expr {
        let first = run(self, list.first);
        let status = self.bind_temporary(first, steps);
        for (operator, pipeline) in list.rest {
            let span = pipeline.span;
            let mut goes_on = goes_on(operator, status.clone(), span);
            if exit == Exit::EndsList {
                let has_exited = Expr::runtime(Export::HasListExited, Vec::new(), Ty::BOOL, span);
                goes_on = Expr::conditional(has_exited, Expr::bool(false, span), goes_on, span);
            }
            let next = Expr::conditional(goes_on, run(self, pipeline), status.clone(), span);
            steps.push(Expr::assign(status.clone(), next));
        }
        status
    }

    fn pipeline(&mut self, pipeline: Pipeline, run: Export) -> Expr {
        let mut calls = Vec::new();
        for command in pipeline.stages {
            for (name, value) in command.variables {
                calls.push((Export::AddVariable, self.exprs([name, value])));
            }
            for word in command.words {
                let add = if word.ty == Ty::STRING { Export::AddWord } else { Export::AddWords };
                calls.push((add, vec![self.expr(word)]));
            }
            for redirection in command.redirections {
                self.redirection(redirection, &mut calls);
            }
            calls.push((Export::Pipe, Vec::new()));
        }
        calls.pop();
        calls.push((run, Vec::new()));
        let ty = if run == Export::RunInBackground { Ty::VOID } else { Ty::INT };
        Expr::new(ExprKind::RuntimeBatch(calls), ty, pipeline.span)
    }

    fn redirection(&mut self, redirection: hir::Redirection, calls: &mut Vec<Call>) {
        use layout::Redirection::{Append, Duplicate, Read, Text, Write};
        let hir::Redirection { kind, descriptor, target, span } = redirection;
        let mut redirect = |action: layout::Redirection, descriptor: u8, target: Expr| {
            let operands = vec![Expr::int(action as i64, span), Expr::int(descriptor.into(), span), target];
            calls.push((Export::Redirect, operands));
        };
        let action = match kind {
            RedirectionKind::Read => Read,
            RedirectionKind::Write | RedirectionKind::WriteBoth => Write,
            RedirectionKind::Append | RedirectionKind::AppendBoth => Append,
            RedirectionKind::Text => Text,
            RedirectionKind::Duplicate(source) => {
                return redirect(Duplicate, descriptor, Expr::string(source.to_string(), span));
            }
        };
        redirect(action, descriptor, self.expr(target.expect("only a duplication has no target")));
        if matches!(kind, RedirectionKind::WriteBoth | RedirectionKind::AppendBoth) {
            redirect(Duplicate, ast::Redirection::STDERR, Expr::string(descriptor.to_string(), span));
        }
    }

    pub(super) fn words_as_array(&mut self, words: Vec<hir::Expr>, span: Span) -> Expr {
        let array = |items: Vec<Expr>| Expr::new(ExprKind::Array(items), Ty::STRINGS, span);
        self.exprs(words).into_iter().fold(array(Vec::new()), |mut words, word| {
            if let (ExprKind::Array(items), Ty::STRING) = (&mut words.kind, word.ty) {
                items.push(word);
                return words;
            }
            let more = if word.ty == Ty::STRING { array(vec![word]) } else { word };
            Expr::runtime(Export::ConcatArrays, vec![words, more], Ty::STRINGS, span)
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
    call(Export::EndCommand, span)
}

fn call(export: Export, span: Span) -> Expr {
    Expr::runtime(export, Vec::new(), Ty::VOID, span)
}
