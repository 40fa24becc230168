//! Translates ACL's functions and statements.
//!
//! Invariant: `assigned` holds only variables that are set on every path to the place in hand. Any
//! other read is checked at run time, and makes its variable an `any` that starts as `()`.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::syntax::{Expression, Function, Loop, Script, Statement, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::dialects::Names;
use crate::dialects::flow::{Flow, Holds, Origin};
use crate::dialects::support::Support;
use crate::dialects::tokens::Token;
use crate::dialects::tree::{At, can_finish};
use crate::syntax::ast::{ExprKind, Stmt, StmtKind};

/// Something that holds values. A function is known by its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place<'a> {
    Global(&'a str),
    Local { function: &'a str, name: &'a str },
    Result(&'a str),
}

pub struct Lowering<'a> {
    pub flow: Flow<Place<'a>>,
    /// Each function, and its name in Commander.
    pub functions: FxHashMap<&'a str, (&'a Function<'a>, String)>,
    names: Names,
    spellings: FxHashMap<&'a str, String>,
    globals: IndexMap<&'a str, At>,
    function: Option<&'a str>,
    locals: FxHashSet<&'a str>,
    pub assigned: IndexSet<Place<'a>>,
    /// Whether the top level has called a function yet.
    pub has_called: bool,
    /// How many of `assigned` were set before any function could run.
    set_before_calls: usize,
    is_in_loop: bool,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn lower<'a>(script: &'a Script<'a>, support: &Support) -> (Vec<Stmt>, Vec<Diagnostic>) {
    let mut survey = Lowering::new(script, support, Flow::new());
    survey.script(script);
    survey.flow.settle();
    let mut lowering = Lowering::new(script, support, survey.flow);
    (lowering.script(script), lowering.diagnostics)
}

impl<'a> Lowering<'a> {
    fn new(script: &'a Script<'a>, support: &Support, flow: Flow<Place<'a>>) -> Self {
        let (mut names, mut diagnostics) = (support.names(), Vec::new());
        let mut functions = FxHashMap::default();
        for function in &script.functions {
            let spelling = support.function_name(&mut names, function.name.text);
            if let Some((earlier, _)) = functions.insert(function.name.text, (function, spelling)) {
                diagnostics.push(repeated("function", function.name, earlier.name));
            }
        }
        Self {
            flow,
            functions,
            names,
            spellings: FxHashMap::default(),
            globals: script.main.assigned.iter().map(|name| (name.text, At(name.span))).collect(),
            function: None,
            locals: FxHashSet::default(),
            assigned: IndexSet::new(),
            has_called: false,
            set_before_calls: 0,
            is_in_loop: false,
            diagnostics,
        }
    }

    /// `None` for a name that nothing assigns.
    pub fn place(&self, name: &'a str) -> Option<Place<'a>> {
        match self.function {
            Some(function) if self.locals.contains(name) => Some(Place::Local { function, name }),
            _ => self.globals.contains_key(name).then_some(Place::Global(name)),
        }
    }

    pub fn spelling(&mut self, name: &'a str) -> &str {
        self.spellings.entry(name).or_insert_with(|| self.names.fresh(name))
    }

    fn holds(&self, place: Place<'a>) -> Holds {
        self.flow.holds(Origin::Place(place))
    }

    fn script(&mut self, script: &'a Script<'a>) -> Vec<Stmt> {
        let mut main = Vec::new();
        for statement in &script.main.statements {
            self.statement(statement, &mut main);
            if !self.has_called {
                self.set_before_calls = self.assigned.len();
            }
        }
        let mut statements = Vec::new();
        for (name, at) in self.globals.clone() {
            statements.push(self.holds(Place::Global(name)).declare(at, self.spelling(name)));
        }
        statements.extend(script.functions.iter().map(|function| self.function(function)));
        statements.extend(main);
        statements
    }

    fn function(&mut self, definition: &'a Function<'a>) -> Stmt {
        let (function, at) = (definition.name.text, At(definition.name.span));
        self.function = Some(function);
        self.locals = FxHashSet::default();
        self.assigned.truncate(self.set_before_calls);
        let (mut params, mut named) = (Vec::new(), FxHashMap::default());
        for &param in &definition.params {
            if let Some(earlier) = named.insert(param.text, param) {
                self.diagnostics.push(repeated("parameter", param, earlier));
            }
            self.locals.insert(param.text);
            let place = Place::Local { function, name: param.text };
            self.assigned.insert(place);
            let ty = self.holds(place).annotation(at);
            params.push(At(param.span).param(self.spelling(param.text), ty));
        }
        let mut body = Vec::new();
        for &Token { text: name, span, .. } in &definition.body.assigned {
            if !self.globals.contains_key(name) && self.locals.insert(name) {
                body.push(self.holds(Place::Local { function, name }).declare(At(span), self.spelling(name)));
            }
        }
        definition.body.statements.iter().for_each(|statement| self.statement(statement, &mut body));
        if can_finish(&body) {
            self.give_back(at, None, &mut body);
        }
        let returns = self.holds(Place::Result(function)).annotation(at);
        at.function(&self.functions[function].1, params, Some(returns), body)
    }

    fn statement(&mut self, statement: &'a Statement<'a>, out: &mut Vec<Stmt>) {
        let at = At(statement.span);
        match &statement.kind {
            StatementKind::Expression(value) => out.push(self.effect(value)),
            // Blocks are no scopes.
            StatementKind::Block(statements) => {
                statements.iter().for_each(|inner| self.statement(inner, out))
            }
            StatementKind::If { branches, otherwise } => {
                let (mut lowered, mut outcomes, mut sure) = (Vec::new(), Vec::new(), None);
                for (condition, body) in branches {
                    let condition = self.condition(condition);
                    sure.get_or_insert(self.assigned.len());
                    lowered.push(at.branch(condition, self.branch(body, &mut outcomes)));
                }
                let otherwise = otherwise.as_ref().map(|body| self.branch(body, &mut outcomes));
                self.assigned.truncate(sure.unwrap_or(0));
                if let (Some(_), Some((first, rest))) = (&otherwise, outcomes.split_first()) {
                    self.assigned
                        .extend(first.iter().filter(|place| rest.iter().all(|set| set.contains(*place))));
                }
                out.push(at.choice(lowered, otherwise));
            }
            StatementKind::Loop(repetition) => self.repetition(at, repetition, out),
            StatementKind::Break | StatementKind::Continue => {
                let is_break = matches!(statement.kind, StatementKind::Break);
                if !self.is_in_loop {
                    let keyword = if is_break { "break" } else { "continue" };
                    self.diagnostics.push(Diagnostic::error(at.0, format!("`{keyword}` is outside a loop")));
                }
                out.push(at.stmt(if is_break { StmtKind::Break } else { StmtKind::Continue }));
            }
            StatementKind::Return(value) => self.give_back(at, value.as_ref(), out),
        }
    }

    fn give_back(&mut self, at: At, value: Option<&'a Expression<'a>>, out: &mut Vec<Stmt>) {
        let (value, origin) = value.map_or((at.int(0), Origin::Fixed(Holds::Int)), |value| self.value(value));
        match self.function {
            Some(function) => self.flow.add(origin, Place::Result(function)),
            None => self.diagnostics.push(Diagnostic::error(at.0, "`return` is outside a function")),
        }
        out.push(at.stmt(StmtKind::Return(Some(value))));
    }

    /// A body that may not run. What it sets goes to `outcomes`, unless it never ends.
    fn branch(&mut self, body: &'a Statement<'a>, outcomes: &mut Vec<IndexSet<Place<'a>>>) -> Vec<Stmt> {
        let (before, mut statements) = (self.assigned.len(), Vec::new());
        self.statement(body, &mut statements);
        let set = self.assigned.split_off(before);
        outcomes.extend(can_finish(&statements).then_some(set));
        statements
    }

    fn repetition(&mut self, at: At, repetition: &'a Loop<'a>, out: &mut Vec<Stmt>) {
        let start = repetition.start.as_ref().map(|start| self.effect(start));
        let condition = repetition.condition.as_ref().map_or(at.bool(true), |test| self.condition(test));
        let (before, was_in_loop) = (self.assigned.len(), std::mem::replace(&mut self.is_in_loop, true));
        let body = self.branch(&repetition.body, &mut Vec::new());
        self.is_in_loop = was_in_loop;
        let Some(step) = &repetition.step else {
            return out.extend(start.into_iter().chain([at.repeat(condition, body)]));
        };
        let step = Some(self.discarded(step));
        self.assigned.truncate(before);
        let is_assignment = |start: &Stmt| matches!(&start.kind, StmtKind::Expr(value) if matches!(value.kind, ExprKind::Assign { .. }));
        let (start, earlier) =
            if start.as_ref().is_some_and(is_assignment) { (start, None) } else { (None, start) };
        let (start, body) = (start.map(Box::new), at.block(body).into());
        out.extend(earlier);
        out.push(at.stmt(StmtKind::For { start, condition: Some(condition), step, body }));
    }
}

fn repeated(what: &str, name: Token, earlier: Token) -> Diagnostic {
    Diagnostic::error(name.span, format!("there is already a {what} named `{}`", name.text))
        .secondary(earlier.span, "first named here")
}
