//! Translates a program over and over, until its types stop changing. Only the last tree counts.
//!
//! A file that is imported becomes a function that runs it once. Its slots and its functions move
//! to the top of the script, where every importer sees them.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Program;
use super::syntax::Address;
use super::types::{Cell, Type, Types};
use crate::diagnostic::Diagnostic;
use crate::dialects::support::Support;
use crate::dialects::tree::At;
use crate::dialects::{Names, count};
use crate::limits::MAX_INFERENCE_ROUNDS;
use crate::source::{FileId, Span};
use crate::syntax::ast::{Expr, Stmt, StmtKind};

/// An expression in Commander. Its own type is `ty`, or fits within `Any`.
pub struct Value {
    pub expr: Expr,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Slot {
    pub name: String,
    /// For a function, its result.
    pub cell: Cell,
    /// Only for a function.
    pub params: Option<Vec<Cell>>,
    pub span: Span,
}

#[derive(Default)]
pub struct Scope {
    pub slots: Vec<Slot>,
    pub imports: Vec<FileId>,
}

/// A file, as far as it has been translated.
#[derive(Default)]
pub struct Module {
    /// Outermost first. The top level stays when the file is done.
    pub scopes: Vec<Scope>,
    /// The function that runs the file. A main script that nothing imports has none.
    pub runner: Option<String>,
    /// The result of the function in hand.
    pub result: Option<Cell>,
}

/// What the rounds learn.
#[derive(Default)]
struct Knowledge {
    types: Types,
    /// The slots that something reads or sets.
    used_slots: FxHashSet<Span>,
}

pub struct Lowering<'a> {
    pub program: &'a Program,
    support: &'a Support,
    pub types: &'a mut Types,
    pub used_slots: &'a mut FxHashSet<Span>,
    pub names: Names,
    modules: FxHashMap<FileId, Module>,
    pub file: FileId,
    pub shared_slots: Vec<Stmt>,
    pub shared_functions: Vec<Stmt>,
    /// The functions that make an empty collection of one type, by name.
    pub makers: IndexMap<String, Stmt>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn lower(program: &Program, support: &Support) -> (Vec<Stmt>, Vec<Diagnostic>) {
    let mut knowledge = Knowledge::default();
    let mut rounds = 0;
    loop {
        rounds += 1;
        if rounds == MAX_INFERENCE_ROUNDS {
            knowledge.types.give_up();
        }
        knowledge.types.has_changed = false;
        let (statements, diagnostics) = round(program, support, &mut knowledge);
        let is_settled = !knowledge.types.has_changed && !knowledge.types.settle();
        if is_settled || diagnostics.iter().any(Diagnostic::is_error) {
            return (statements, diagnostics);
        }
    }
}

fn round(program: &Program, support: &Support, knowledge: &mut Knowledge) -> (Vec<Stmt>, Vec<Diagnostic>) {
    let (&main, file) = program.files.first().expect("there is a main script");
    let mut lowering = Lowering {
        program,
        support,
        types: &mut knowledge.types,
        used_slots: &mut knowledge.used_slots,
        names: support.names(),
        modules: FxHashMap::default(),
        file: main,
        shared_slots: Vec::new(),
        shared_functions: Vec::new(),
        makers: IndexMap::new(),
        diagnostics: Vec::new(),
    };
    let body = if program.imports.values().any(|&imported| imported == main) {
        vec![lowering.run_once(At(Span::new(main, 0..0)), main)]
    } else {
        lowering.modules.insert(main, Module { scopes: vec![Scope::default()], ..Module::default() });
        lowering.statements(&file.statements)
    };
    let Lowering { shared_slots, shared_functions, makers, diagnostics, .. } = lowering;
    (
        shared_slots.into_iter().chain(makers.into_values()).chain(shared_functions).chain(body).collect(),
        diagnostics,
    )
}

impl Lowering<'_> {
    pub fn module(&mut self) -> &mut Module {
        self.modules.get_mut(&self.file).expect("the file in hand has been started")
    }

    pub fn scope(&mut self) -> &mut Scope {
        self.module().scopes.last_mut().expect("a file has a top level")
    }

    /// Whether what is defined here moves to the top of the script.
    pub fn is_shared(&mut self) -> bool {
        self.module().runner.is_some() && self.module().scopes.len() == 1
    }

    /// Gives the block's next slot a name, such as `slot2` or `tallyFunction0`.
    pub fn add_slot(&mut self, noun: &str, span: Span, cell: Cell, params: Option<Vec<Cell>>) -> String {
        let number = self.scope().slots.len();
        let wanted = match self.is_shared() {
            true => format!(
                "{}{}{}{number}",
                self.program.files[&self.file].stem,
                noun[..1].to_uppercase(),
                &noun[1..]
            ),
            false => format!("{noun}{number}"),
        };
        let name = self.support.function_name(&mut self.names, &wanted);
        self.scope().slots.push(Slot { name: name.clone(), cell, params, span });
        name
    }

    /// The call that runs `file`, which is translated if this is its first import.
    pub fn run_once(&mut self, at: At, file: FileId) -> Stmt {
        if let Some(Module { runner: Some(runner), .. }) = self.modules.get(&file) {
            return at.evaluate(at.call(runner, []));
        }
        let source = &self.program.files[&file];
        let [runner, has_run] =
            ["Import", "HasRun"].map(|noun| self.names.fresh(&format!("{}{noun}", source.stem)));
        let module = Module { scopes: vec![Scope::default()], runner: Some(runner.clone()), result: None };
        self.modules.insert(file, module);
        self.shared_slots.push(at.declare(&has_run, at.named_type("bool"), at.bool(false)));
        let skip = at.when(at.variable(&has_run), vec![at.stmt(StmtKind::Return(None))]);
        let mut body = vec![skip, at.set(&has_run, at.bool(true))];
        let importer = std::mem::replace(&mut self.file, file);
        body.extend(self.statements(&source.statements));
        self.file = importer;
        self.shared_functions.push(at.function(&runner, Vec::new(), None, body));
        at.evaluate(at.call(&runner, []))
    }

    /// Reports a slot that is not there.
    pub fn resolve(&mut self, address: Address) -> Option<Slot> {
        match self.look_up(address).cloned() {
            Ok(slot) => {
                self.used_slots.insert(slot.span);
                Some(slot)
            }
            Err(error) => {
                self.diagnostics.push(*error);
                None
            }
        }
    }

    fn look_up(&self, Address { dots, import, slot, span }: Address) -> Result<&Slot, Box<Diagnostic>> {
        let missing = |message: String, help: &str| Box::new(Diagnostic::error(span, message).help(help));
        let scope = self.modules[&self.file].scopes.iter().rev().nth(dots).ok_or_else(|| {
            missing(
                "this has more dots than there are blocks around it".into(),
                "each dot looks one block out",
            )
        })?;
        let Some(import) = import else {
            return scope.slots.get(slot).ok_or_else(|| {
                let message = format!(
                    "there is no slot {slot}: the block has {} so far",
                    count(scope.slots.len(), "slot")
                );
                missing(message, "slots count from 0 in each block, and each dot looks one block out")
            });
        };
        let file = scope.imports.get(import).ok_or_else(|| {
            let message = format!(
                "there is no import {import}: the block has {} so far",
                count(scope.imports.len(), "import")
            );
            missing(message, "imports count from 0 in each block, and `$.0` looks one block out")
        })?;
        let slots = &self.modules[file].scopes[0].slots;
        slots.get(slot).ok_or_else(|| {
            let message =
                format!("there is no slot {slot}: the imported file has {}", count(slots.len(), "slot"));
            missing(message, "slots count from 0")
        })
    }
}
