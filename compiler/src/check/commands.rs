//! Commands, as calls that hand the runtime a pipeline word by word and then run it.

use commander_runtime::{Export, layout};

use super::Checker;
use super::fields::COMMAND_RESULT;
use super::typed::{Block, Expr, ExprKind, Stmt};
use super::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::{
    self, BinaryOp, CommandList, Pipeline, Redirection, RedirectionKind, StmtKind, Tail, WordPiece,
};

/// A call of the runtime, and its operands.
type Call = (Export, Vec<Expr>);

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
            steps.push(call(Export::BeginList, span));
            let status = self.run_list(list, &mut steps, |this, pipeline| {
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
            });
            steps.push(call(Export::EndList, span));
            status
        };
        let ty = self.program.types.intern(TyKind::Tuple(COMMAND_RESULT.into()));
        Expr::after(steps, Expr::new(ExprKind::Tuple(vec![output, errors, status]), ty, span))
    }

    /// `$(command)`.
    pub(super) fn substitution(&mut self, list: &'a CommandList, span: Span) -> Expr {
        let mut steps = vec![call(Export::BeginList, span)];
        self.run_list(list, &mut steps, |this, pipeline| this.pipeline(pipeline, Export::Substitute));
        Expr::after(steps, Expr::runtime(Export::EndSubstitution, Vec::new(), Ty::STRING, span))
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
            for variable in &command.variables {
                let name = Expr::string(&*variable.name.text, variable.name.span);
                calls.push((Export::AddVariable, vec![name, self.single_word(&variable.value)]));
            }
            for word in self.words(command) {
                calls.push((
                    if word.ty == Ty::STRING { Export::AddWord } else { Export::AddWords },
                    vec![word],
                ));
            }
            for redirection in &command.redirections {
                self.redirection(redirection, &mut calls);
            }
            calls.push((Export::Pipe, Vec::new()));
        }
        calls.pop();
        calls.push((run, Vec::new()));
        let ty = if run == Export::RunInBackground { Ty::VOID } else { Ty::INT };
        Expr::new(ExprKind::RuntimeBatch(calls), ty, pipeline.span)
    }

    fn redirection(&mut self, redirection: &'a Redirection, calls: &mut Vec<Call>) {
        use layout::Redirection::{Append, Duplicate, Read, Text, Write};
        let &Redirection { kind, descriptor, span, .. } = redirection;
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
        let target = redirection.target.as_ref().expect("only a duplication has no target");
        redirect(action, descriptor, self.single_word(target));
        if matches!(kind, RedirectionKind::WriteBoth | RedirectionKind::AppendBoth) {
            redirect(Duplicate, Redirection::STDERR, Expr::string(descriptor.to_string(), span));
        }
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
