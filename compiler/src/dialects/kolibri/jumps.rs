//! Translates statements, and turns labels and `to` into a loop that keeps the script's shape.
//!
//! Labels are numbered from 1 in the order of the file. A `to` stores its label's number and starts
//! the loop again, and code runs only if that many labels, or more, come before it. So a pass skips
//! to the label, entering the branches that hold it, and runs on from there.

use indexmap::IndexMap;

use super::syntax::{Expression, Script, Statement, StatementKind};
use super::variables::Variables;
use crate::dialects::flow::Flow;
use crate::dialects::support::Support;
use crate::dialects::tree::At;
use crate::syntax::ast::{BinaryOp, Expr, Stmt, StmtKind};

pub fn lower<'a>(script: &'a Script<'a>, support: &Support) -> Vec<Stmt> {
    let mut survey = Lowering::new(script, support, Flow::new());
    survey.script(script);
    survey.variables.flow.settle();
    Lowering::new(script, support, survey.variables.flow).script(script)
}

struct Lowering<'a> {
    variables: Variables<'a>,
    /// The constant that holds each label's number.
    labels: IndexMap<&'a str, String>,
    /// The variable that holds the number of the label that was last jumped to.
    destination: String,
    labels_passed: usize,
    /// The number of the furthest label that a `to` so far names.
    furthest_jump: usize,
    /// How many variables were set at the latest place that no jump can get around.
    set_at_labels: usize,
}

impl<'a> Lowering<'a> {
    fn new(script: &'a Script<'a>, support: &Support, flow: Flow<&'a str>) -> Self {
        let mut names = support.names();
        let variables = Variables::new(&script.locals, &mut names, flow);
        let labels =
            script.labels.iter().map(|label| (label.text, names.fresh(&format!("label_{}", label.text))));
        let labels = labels.collect();
        Self {
            variables,
            labels,
            destination: names.fresh("destination"),
            labels_passed: 0,
            furthest_jump: 0,
            set_at_labels: 0,
        }
    }

    fn script(&mut self, script: &'a Script<'a>) -> Vec<Stmt> {
        let is_straight = |statement: &&Statement| !statement.jumps && self.last_label(statement).is_none();
        let (straight, rest) =
            script.statements.split_at(script.statements.iter().take_while(is_straight).count());
        let mut statements = self.variables.declarations();
        statements.extend(self.body(straight, true));
        let Some(first) = rest.first() else { return statements };
        let at = At(first.span);
        statements
            .extend(self.labels.values().zip(1..).map(|(name, number)| at.constant(name, at.int(number))));
        statements.push(at.set(&self.destination, at.int(0)));
        let mut pass = self.body(rest, true);
        pass.push(at.stmt(StmtKind::Break));
        statements.push(at.repeat(at.bool(true), pass));
        statements
    }

    /// The number of the last label in `statement`.
    fn last_label(&self, statement: &Statement) -> Option<usize> {
        match &statement.kind {
            StatementKind::Label(name) => self.labels.get_index_of(name).map(|index| index + 1),
            StatementKind::If(branches) => {
                branches.iter().rev().find_map(|(_, body)| self.last_label_of(body))
            }
            _ => None,
        }
    }

    fn last_label_of(&self, statements: &[Statement]) -> Option<usize> {
        statements.iter().rev().find_map(|statement| self.last_label(statement))
    }

    /// Whether the jump under way goes no further than this label.
    fn is_within(&self, at: At, label: usize) -> Expr {
        let destination = at.variable(&self.destination);
        match label.checked_sub(1) {
            Some(index) => at.binary(destination, BinaryOp::LessEqual, at.variable(&self.labels[index])),
            None => at.binary(destination, BinaryOp::Equal, at.int(0)),
        }
    }

    /// What follows the last label needs no guard: any jump into this body has arrived by then.
    fn body(&mut self, statements: &'a [Statement<'a>], is_top_level: bool) -> Vec<Stmt> {
        let (mut guarded, mut stretch) = (Vec::new(), Vec::new());
        for statement in statements {
            let at = At(statement.span);
            if is_top_level && self.furthest_jump <= self.labels_passed {
                self.set_at_labels = self.variables.set.len();
            }
            let Some(last_label) = self.last_label(statement) else {
                self.statement(statement, &mut stretch);
                continue;
            };
            if !stretch.is_empty() {
                guarded.push(at.when(self.is_within(at, self.labels_passed), std::mem::take(&mut stretch)));
            }
            self.variables.set.truncate(self.set_at_labels);
            if let StatementKind::If(branches) = &statement.kind {
                let choice = self.choice(at, branches, true);
                guarded.push(at.when(self.is_within(at, last_label), vec![choice]));
            }
            self.labels_passed = last_label;
        }
        guarded.extend(stretch);
        guarded
    }

    fn statement(&mut self, statement: &'a Statement<'a>, out: &mut Vec<Stmt>) {
        let at = At(statement.span);
        match &statement.kind {
            StatementKind::Set { name, is_global, value } => {
                self.variables.assign(at, name, *is_global, value, out)
            }
            StatementKind::If(branches) => out.push(self.choice(at, branches, false)),
            StatementKind::Label(_) => {}
            StatementKind::Jump(label) => {
                let number = self.labels.get_index_of(label).map_or(0, |index| index + 1);
                self.furthest_jump = self.furthest_jump.max(number);
                out.extend([
                    at.set(&self.destination, at.variable(&self.labels[label])),
                    at.stmt(StmtKind::Continue),
                ]);
            }
            StatementKind::Command(command) => out.push(self.variables.command(at, command)),
            StatementKind::Redirect { source, target, appends } => {
                self.variables.redirect(at, source, *target, *appends, out);
            }
        }
    }

    fn choice(
        &mut self,
        at: At,
        branches: &'a [(Option<Expression<'a>>, Vec<Statement<'a>>)],
        has_labels: bool,
    ) -> Stmt {
        let (labels_before, set_before) = (self.labels_passed, self.variables.set.len());
        let (mut lowered, mut otherwise) = (Vec::new(), None);
        for (condition, body) in branches {
            let condition = condition.as_ref().map(|condition| {
                let condition = self.variables.condition(condition);
                if !has_labels {
                    return condition;
                }
                let comes_from_above = self.is_within(at, labels_before);
                match self.last_label_of(body) {
                    Some(label) => at.conditional(comes_from_above, condition, self.is_within(at, label)),
                    None => at.binary(comes_from_above, BinaryOp::And, condition),
                }
            });
            let body = self.body(body, false);
            self.variables.set.truncate(set_before);
            match condition {
                Some(condition) => lowered.push(at.branch(condition, body)),
                None => otherwise = Some(body),
            }
        }
        at.choice(lowered, otherwise)
    }
}
