//! A language's support code: Commander files of functions and variables, of which a script gets
//! only those that it needs.
//!
//! Invariant: support code uses only public builtins, since `convert` prints it. Its variables
//! start as literals, and no local of it is named like one of its definitions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Names, words};
use crate::source::{SourceFile, Sources};
use crate::syntax::ast::{Body, Expr, ExprKind, Script, Stmt, StmtKind, StringPart};
use crate::syntax::{self, ParseOptions};

/// A file's name and text.
pub type SupportFile = (&'static str, &'static str);

pub const INTEGERS: SupportFile = ("integers.cmdr", include_str!("integers.cmdr"));

pub struct Support {
    definitions: Vec<(Stmt, &'static str)>,
    positions: FxHashMap<String, usize>,
    words: FxHashSet<&'static str>,
}

impl Support {
    pub fn load(sources: &mut Sources, files: &[SupportFile]) -> Self {
        let mut definitions = Vec::new();
        for &(name, text) in files {
            let file = sources.add(SourceFile::library(name, text));
            let (script, diagnostics) = syntax::parse(file, text, ParseOptions::default());
            assert!(diagnostics.is_empty(), "{name} does not parse: {diagnostics:?}");
            let texts: Vec<_> =
                script.statements.iter().map(|statement| &text[statement.span.range()]).collect();
            definitions.extend(script.statements.into_iter().zip(texts));
        }
        // Variables first, so that the functions make one run and can all call each other.
        definitions.sort_by_key(|(statement, _)| matches!(statement.kind, StmtKind::Function { .. }));
        let positions = definitions.iter().map(|(statement, _)| defined_name(statement)).zip(0..).collect();
        let words = definitions.iter().flat_map(|(_, text)| words(text)).map(|(_, word)| word).collect();
        Self { definitions, positions, words }
    }

    /// Names that stay clear of the definitions.
    pub fn names(&self) -> Names {
        let mut names = Names::default();
        self.positions.keys().for_each(|name| names.reserve(name));
        names
    }

    /// A script's function may join the run of the support functions. They would then see it, and
    /// take an assignment to a local of the same name for one to the function.
    pub fn function_name(&self, names: &mut Names, wanted: &str) -> String {
        names.fresh_unless(wanted, |name| self.words.contains(name))
    }

    /// `statements`, behind all the support code that they reach.
    pub fn before(self, statements: Vec<Stmt>) -> Script {
        let mut calls = Calls(Vec::new());
        statements.iter().for_each(|statement| calls.statement(statement));
        let mut pending = calls.0;
        let mut is_needed = vec![false; self.definitions.len()];
        while let Some(name) = pending.pop() {
            if let Some(&position) = self.positions.get(name)
                && !std::mem::replace(&mut is_needed[position], true)
            {
                let text = self.definitions[position].1;
                pending.extend(
                    words(text).filter(|&(at, word)| self.is_use(text, at, word)).map(|(_, word)| word),
                );
            }
        }
        let needed = self.definitions.into_iter().zip(is_needed).filter(|(_, is_needed)| *is_needed);
        let statements = needed.map(|((definition, _), _)| definition).chain(statements).collect();
        Script { statements, comments: Vec::new() }
    }

    /// A function's name in a comment or a message is no use of it.
    fn is_use(&self, text: &str, at: usize, word: &str) -> bool {
        self.positions.get(word).is_some_and(|&position| {
            !matches!(self.definitions[position].0.kind, StmtKind::Function { .. })
                || text[at + word.len()..].starts_with('(')
        })
    }
}

fn defined_name(definition: &Stmt) -> String {
    match &definition.kind {
        StmtKind::Function { name, .. } | StmtKind::TypeAlias { name, .. } => name.text.clone(),
        StmtKind::Declare { binding, .. } => binding.name.text.clone(),
        _ => unreachable!("support code only defines"),
    }
}

/// Gathers the names that are called, from the kinds of node that [`super::tree`] builds.
struct Calls<'a>(Vec<&'a str>);

impl<'a> Calls<'a> {
    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Expr(value)
            | StmtKind::Declare { value, .. }
            | StmtKind::Print { value, .. }
            | StmtKind::Return(Some(value)) => self.expression(value),
            StmtKind::Block(statements) => statements.iter().for_each(|statement| self.statement(statement)),
            StmtKind::Function { function, .. } => {
                if let Body::Stmt(body) = &function.body {
                    self.statement(body);
                }
            }
            StmtKind::If { branches, otherwise } => {
                for branch in branches {
                    self.expression(&branch.condition);
                    self.statement(&branch.body);
                }
                otherwise.iter().for_each(|body| self.statement(body));
            }
            StmtKind::While { condition: head, body } | StmtKind::ForEach { source: head, body, .. } => {
                self.expression(head);
                self.statement(body);
            }
            StmtKind::For { start, condition, step, body } => {
                self.expressions(condition.iter().chain(step));
                start.iter().chain([body]).for_each(|statement| self.statement(statement));
            }
            _ => {}
        }
    }

    fn expressions(&mut self, expressions: impl IntoIterator<Item = &'a Expr>) {
        expressions.into_iter().for_each(|expression| self.expression(expression));
    }

    fn expression(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Call { callee, arguments } => {
                if let ExprKind::Name(name) = &callee.kind {
                    self.0.push(&name.text);
                }
                self.expressions(arguments);
            }
            ExprKind::MethodCall { receiver, name, arguments } => {
                self.0.push(&name.text);
                self.expressions(arguments.iter().chain([&**receiver]));
            }
            ExprKind::String(parts) => self.expressions(parts.iter().filter_map(|part| match part {
                StringPart::Value(value) => Some(value),
                StringPart::Text(_) => None,
            })),
            ExprKind::Array(items) => self.expressions(items),
            ExprKind::Map(entries) => self.expressions(entries.iter().flat_map(|(key, value)| [key, value])),
            ExprKind::Unary { operand, .. } => self.expression(operand),
            ExprKind::Binary { left, right, .. }
            | ExprKind::Assign { target: left, value: right, .. }
            | ExprKind::Index { target: left, index: right } => self.expressions([&**left, right]),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.expressions([&**condition, then, otherwise]);
            }
            _ => {}
        }
    }
}
