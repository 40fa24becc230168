//! From the syntax tree to the typed tree.
//!
//! Types flow forwards from values, and a function is checked once for each combination of
//! argument types. A few facts flow backwards: the element type of `[]`, the signature of a lambda
//! in a collection, the result of a recursive call. So the checker goes over the program in
//! rounds. What a round cannot type yet is `Unknown`; what it learns is kept for the next.
//!
//! Invariant: only a round that learnt nothing counts, for its tree and for its diagnostics.

mod annotations;
mod assignments;
mod bounds;
mod builtin_calls;
mod calls;
mod coerce;
mod collections;
mod commands;
mod defaults;
mod each;
mod entries;
mod expressions;
pub mod facts;
pub mod fields;
mod flow;
mod holes;
mod operators;
mod options;
mod patterns;
mod report;
mod resolve;
mod signatures;
mod specialise;
mod statements;
pub mod symbols;
pub mod typed;
pub mod types;
mod verify;
mod words;

use std::mem;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use self::bounds::Spending;
use self::holes::Holes;
use self::report::count;
pub use self::report::tidy;
use self::specialise::{Frame, Progress};
use self::symbols::{FunctionId, FunctionSyntax, SymbolId, Symbols};
use self::typed::{Instance, InstanceId, InstanceKey, ScriptOption};
use self::types::{Ty, Types};
pub use self::verify::verify;
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast;

/// A program with its names and types settled.
#[derive(Clone, Default)]
pub struct Checked<'a> {
    pub symbols: Symbols<'a>,
    pub types: Types,
    pub instances: PrimaryMap<InstanceId, Instance>,
    pub usage: Usage,
    declared_params: FxHashMap<FunctionId, Vec<Option<Ty>>>,
    keys: FxHashMap<InstanceKey, InstanceId>,
    top_levels: FxHashMap<FunctionId, InstanceId>,
}

/// What the program as a whole does, which decides how its values are laid out.
#[derive(Clone, Default)]
pub struct Usage {
    /// Tuple types of which a field is assigned.
    pub assigned_tuples: FxHashSet<Ty>,
    /// Tuple types that are indexed by a computed position.
    pub indexed_tuples: FxHashSet<Ty>,
    /// Types that are converted at run time.
    pub converted: FxHashSet<Ty>,
    pub options: Vec<ScriptOption>,
    /// The two texts that `usage` was given, and where.
    pub about: Option<([Vec<u8>; 2], Span)>,
    /// Whether a `timeout` or a `defer` needs running code to look out for signals.
    pub is_interruptible: bool,
    /// Each `|| return value` whose function has no result, so that the value is dropped.
    pub dropped_results: FxHashSet<Span>,
}

impl Checked<'_> {
    /// The instance that holds `symbol`, as seen from within `instance`.
    pub fn owner_of(&self, symbol: SymbolId, mut instance: InstanceId) -> InstanceId {
        let symbol = &self.symbols.symbols[symbol];
        if symbol.is_top_level {
            return self.top_levels[&symbol.owner];
        }
        while self.instances[instance].key.function != symbol.owner {
            instance = self.instances[instance].key.parent.expect("a visible name has an enclosing owner");
        }
        instance
    }

    pub fn type_of(&self, symbol: SymbolId, within: InstanceId) -> Ty {
        let variables = &self.instances[self.owner_of(symbol, within)].variables;
        variables.get(&symbol).copied().unwrap_or(Ty::UNKNOWN)
    }

    /// How a function prints, as in `fn (a, b: int) -> int`.
    pub fn signature(&self, function: FunctionId, result: Ty) -> String {
        let declared = self.declared_params.get(&function).map_or(&[][..], Vec::as_slice);
        let names = match self.symbols.functions[function].syntax {
            FunctionSyntax::Written(written) => {
                written.params.iter().map(|param| &*param.name.text).collect()
            }
            _ => vec!["_"; declared.len()],
        };
        let param = |(name, ty): (&str, &Option<Ty>)| match ty {
            Some(ty) => format!("{name}: {}", self.types.display(*ty)),
            None => name.to_owned(),
        };
        let params: Vec<_> = names.into_iter().zip(declared).map(param).collect();
        format!("fn ({}) -> {}", params.join(", "), self.types.display(result))
    }
}

/// What one round has done. Each round starts afresh.
#[derive(Clone, Default)]
struct Round {
    diagnostics: Vec<Diagnostic>,
    has_learnt: bool,
    spending: Spending,
    /// Every closure that was made, for the sake of those that nothing calls.
    closures: Vec<(FunctionId, InstanceId)>,
    called: FxHashSet<FunctionId>,
    /// How many frames each function has.
    active: SecondaryMap<FunctionId, u32>,
    /// The signatures that closures were given, with their holes still showing.
    signatures: Vec<Ty>,
    /// Recursive instances whose result was needed before it was known.
    waiting: Vec<InstanceId>,
    captured_reads: Vec<Read>,
}

/// A closure that a recursive call returns may read a variable that this round has yet to reach.
/// It then sees the type from the round before, or none.
#[derive(Clone, Copy)]
struct Read {
    symbol: SymbolId,
    reader: InstanceId,
    seen: Ty,
}

#[derive(Clone, Default)]
pub struct Checker<'a> {
    pub program: Checked<'a>,
    holes: Holes,
    progress: SecondaryMap<InstanceId, Progress>,
    /// Variables that are `any` because their type depends on itself, each with the instance that holds it.
    circular: FxHashSet<(SymbolId, InstanceId)>,
    aliased_types: FxHashMap<SymbolId, Ty>,
    library_files: Vec<FileId>,
    /// The instances being checked, innermost last.
    frames: Vec<Frame>,
    round: Round,
    round_number: u32,
    temporary_count: u32,
}

impl<'a> Checker<'a> {
    /// Settles the names of one more module. The prelude comes first, and a module after those it
    /// imports. It starts out seeing the names of the module at index `continues`.
    pub fn add_module(
        &mut self,
        sources: &Sources,
        module: &'a ast::Module,
        continues: Option<usize>,
        is_strict: bool,
    ) -> Vec<Diagnostic> {
        let diagnostics = resolve::resolve(&mut self.program.symbols, sources, module, continues, is_strict);
        let function = self.program.symbols.modules.last().expect("a module was just added").top_level;
        let key = InstanceKey { function, parent: None, params: Vec::new(), wanted: Some(Ty::VOID) };
        let instance = self.intern_instance(key);
        self.program.top_levels.insert(function, instance);
        self.library_files = sources.iter().filter(|(_, file)| file.is_library).map(|(id, _)| id).collect();
        diagnostics
    }

    /// Types the module that was added last, and gives the instance of its top level.
    pub fn check_last_module(&mut self) -> (InstanceId, Vec<Diagnostic>) {
        let function = self.program.symbols.modules.last().expect("a module was added").top_level;
        let (main, start) =
            (self.program.top_levels[&function], self.program.symbols.functions[function].span);
        let settled_holes = self.holes.count();
        let (mut fallback, mut may_start_afresh) = (None, true);
        for _ in 0..limits::MAX_INFERENCE_ROUNDS {
            self.round = Round::default();
            self.round_number += 1;
            self.program.usage = Usage::default();
            self.check_instance(main, start);
            let reached_reads = self.round.captured_reads.len();
            self.check_uncalled_functions();
            self.refuse_oversized_type(start);
            if let Some(refusal) = self.round.spending.refusal.take() {
                return (main, vec![refusal]);
            }
            let is_outdated = |read: &Read| {
                ![read.seen, Ty::UNKNOWN].contains(&self.program.type_of(read.symbol, read.reader))
            };
            if self.round.has_learnt || self.round.captured_reads.iter().any(is_outdated) {
                continue;
            }
            let has_errors = self.round.diagnostics.iter().any(Diagnostic::is_error);
            if mem::take(&mut self.holes.is_misled) && may_start_afresh {
                fallback = fallback.or_else(|| (!has_errors).then(|| self.clone()));
                self.holes.start_afresh(settled_holes);
            } else if !self.assume_defaults(reached_reads) {
                // Outdated types only cost conversions, which is better than a refusal.
                let Some(earlier) = fallback.take_if(|_| has_errors) else {
                    return (main, mem::take(&mut self.round.diagnostics));
                };
                (*self, may_start_afresh) = (earlier, false);
            }
        }
        let error = Diagnostic::error(start, "the types in this script take too many steps to work out")
            .help("declare the types of empty collections and the results of recursive functions");
        (main, vec![error])
    }

    /// With nothing more to learn, settles part of what is still open. False if nothing is.
    fn assume_defaults(&mut self, reached_reads: usize) -> bool {
        if self.holes.fill_parameters_with_any() {
            return true;
        }
        for instance in self.round.waiting.clone() {
            self.assume_result(instance);
        }
        if !self.round.waiting.is_empty() || self.holes.fill_rest_with_any() {
            return true;
        }
        // Short of an error, only a variable that a closure reads back into itself is still unknown.
        let known = self.circular.len();
        if !self.round.diagnostics.iter().any(Diagnostic::is_error) {
            let unknown =
                self.round.captured_reads[..reached_reads].iter().filter(|read| read.seen == Ty::UNKNOWN);
            self.circular
                .extend(unknown.map(|read| (read.symbol, self.program.owner_of(read.symbol, read.reader))));
        }
        self.circular.len() > known
    }
}

/// Checks a whole program. Diagnostics come in source order, each place once.
pub fn check<'a>(
    sources: &Sources,
    program: &'a ast::Program,
    is_strict: bool,
) -> (Checked<'a>, InstanceId, Vec<Diagnostic>) {
    let mut checker = Checker::default();
    let mut diagnostics = Vec::new();
    for module in &program.modules {
        diagnostics.extend(checker.add_module(sources, module, None, is_strict));
    }
    let (main, type_errors) = checker.check_last_module();
    diagnostics.extend(type_errors);
    (checker.program, main, tidy(diagnostics))
}

/// The statements one by one, except that an unbroken run of functions stays together.
fn runs(statements: &[ast::Stmt]) -> impl Iterator<Item = &[ast::Stmt]> {
    let is_function = |statement: &ast::Stmt| matches!(statement.kind, ast::StmtKind::Function { .. });
    statements.chunk_by(move |first, second| is_function(first) && is_function(second))
}
