//! From the syntax tree to the typed core tree.
//!
//! | Step | Does |
//! |---|---|
//! | [`resolve`] | Gives each name its [symbol](symbols), and each annotation its [type](types) |
//! | [`infer`] | Checks the program in rounds, until one learns nothing |
//! | [`body`] | Within a round, checks one of the [`instances`] of a function, and builds its [`hir`] |
//! | [`elaborate`] | Turns the last round's trees into the [core tree](typed) |
//! | [`parallel`] | Refuses races in the functions that workers run |
//! | [`verify`] | In tests, checks that tree's types once more |
//!
//! [`arguments`], [`coerce`], [`flow`], [`matching`] and [`narrowing`] hold rules that `body` applies.
//! [`facts`] answers the linter, [`embedding`] finds the files to read, and [`needs`] the programs that may run.

mod arguments;
mod body;
mod coerce;
mod elaborate;
mod embedding;
mod entries;
pub mod facts;
pub mod fields;
mod flow;
mod hir;
mod infer;
mod instances;
mod matching;
mod narrowing;
mod needs;
mod options;
mod parallel;
mod report;
mod resolve;
pub mod symbols;
#[cfg(test)]
mod testing;
pub mod typed;
pub mod types;
mod verify;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::embedding::embed_requests;
pub use self::entries::Snapshot;
use self::infer::Inference;
use self::infer::round::Round;
use self::infer::table::{InferVars, InferenceTable};
use self::instances::Instances;
pub use self::needs::{Needs, needs};
use self::parallel::pieces::Streaming;
pub use self::report::tidy;
use self::symbols::{FunctionId, SymbolId, Symbols};
use self::typed::{InstanceId, ScriptOption};
use self::types::{Ty, Types};
pub use self::verify::verify;
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, Span};
use crate::syntax::ast;

/// A program with its names and types settled.
#[derive(Default)]
pub struct Checked<'a> {
    pub symbols: Symbols<'a>,
    pub types: Types,
    pub instances: Instances,
    pub usage: Usage,
    /// How many times inference has checked an expression: a measure of its work that needs no clock.
    pub steps: usize,
}

/// What the program as a whole does, which decides how its values are laid out.
#[derive(Default)]
pub struct Usage {
    /// Tuple types of which a field is assigned.
    pub assigned_tuples: FxHashSet<Ty>,
    /// Tuple types that are indexed by a computed position.
    pub indexed_tuples: FxHashSet<Ty>,
    /// Types that are converted at run time.
    pub converted: FxHashSet<Ty>,
    /// Where a variable of type `string[]` is the source of a loop.
    pub looped_strings: FxHashSet<Span>,
    pub options: Vec<ScriptOption>,
    /// The two texts that `usage` was given, and where.
    pub about: Option<([Vec<u8>; 2], Span)>,
    /// Whether a `timeout` or a `defer` needs running code to look out for signals.
    pub is_interruptible: bool,
    /// Each `|| return value` whose function has no result, so that the value is dropped.
    pub dropped_results: FxHashSet<Span>,
    /// Each call of a builtin that starts programs, and each name of one that is used as a value.
    pub launches: FxHashSet<Span>,
    /// For each arm of a `match` whose types are known, whether it can run in some instance.
    pub reachable_arms: FxHashMap<Span, bool>,
    /// The type of each expression of the script's own, in each instance, for the linter and for editors.
    pub expr_types: Vec<(ast::NodeId, InstanceId, Ty)>,
}

impl Checked<'_> {
    /// The instance that holds `symbol`, as seen from within `instance`.
    pub fn owner_of(&self, symbol: SymbolId, instance: InstanceId) -> InstanceId {
        self.instances.owner_of(&self.symbols, symbol, instance)
    }

    pub fn type_of(&self, symbol: SymbolId, within: InstanceId) -> Ty {
        self.instances.type_of(&self.symbols, symbol, within)
    }

    /// How a function prints, as in `fn (a, b: int) -> int`.
    pub fn signature(&self, function: FunctionId, result: Ty) -> String {
        let params = self.symbols.functions[function].params.iter().map(|param| {
            let name = param.name.unwrap_or("_");
            param.ty.map_or(name.into(), |ty| format!("{name}: {}", self.types.display(ty)))
        });
        format!("fn ({}) -> {}", params.collect::<Vec<_>>().join(", "), self.types.display(result))
    }

    fn elaborate(&mut self, instance: InstanceId, body: hir::Body, streaming: &Streaming) {
        let Self { symbols, types, instances, usage, .. } = self;
        instances[instance].body = elaborate::elaborate(symbols, types, instances, usage, streaming, body);
    }

    /// Checks the parallel calls in these bodies, and elaborates again those in which a piece can stream.
    fn prepare_workers(&mut self, mut bodies: FxHashMap<InstanceId, hir::Body>) -> Vec<Diagnostic> {
        let instances =
            Vec::from_iter(self.instances.iter().map(|(id, _)| id).filter(|id| bodies.contains_key(id)));
        let errors = parallel::check(self, &instances);
        for (instance, streaming) in parallel::pieces::plan(self, &instances) {
            self.elaborate(instance, bodies.remove(&instance).expect("the round has checked it"), &streaming);
        }
        errors
    }
}

/// Takes a program module by module, so that the REPL can add to it.
#[derive(Default)]
pub struct Checker<'a> {
    pub program: Checked<'a>,
    vars: InferVars,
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
        let Checked { symbols, types, instances, .. } = &mut self.program;
        let known_types = types.declarations.len();
        let diagnostics = resolve::resolve(symbols, types, sources, module, continues, is_strict);
        instances.add_top_level(types, symbols.last_top_level());
        for id in types.declarations.keys().skip(known_types) {
            instances.add_defaults(symbols, types, id);
        }
        diagnostics
    }

    /// Types the module that was added last, and gives the instance of its top level.
    pub fn check_last_module(&mut self) -> (InstanceId, Vec<Diagnostic>) {
        let Checked { symbols, types, instances, usage, steps } = &mut self.program;
        let main = instances.top_level(symbols.last_top_level());
        let unknown_methods = symbols.take_unknown_methods();
        let mut round = Round::default();
        let table = &mut InferenceTable::new(types, &mut self.vars);
        Inference { symbols, table, instances, round: &mut round }.run(main);

        let Round {
            mut diagnostics,
            bodies,
            command_line,
            dropped_results,
            launches,
            reachable_arms,
            expr_types,
            ..
        } = round;
        diagnostics.splice(0..0, unknown_methods);
        *steps = round.steps;
        *usage = Usage {
            options: command_line.options,
            about: command_line.about,
            dropped_results,
            launches,
            reachable_arms,
            expr_types,
            ..Usage::default()
        };
        let is_parallel = bodies.keys().any(|&id| parallel::Builtin::of(symbols, &instances[id]).is_some());
        let originals =
            (is_parallel && !diagnostics.iter().any(Diagnostic::is_error)).then(|| bodies.clone());
        for (instance, body) in bodies {
            self.program.elaborate(instance, body, &Streaming::default());
        }
        if let Some(originals) = originals {
            diagnostics.extend(self.program.prepare_workers(originals));
        }
        (main, diagnostics)
    }
}

/// Checks a whole program. Diagnostics come in source order, each place once.
pub fn check<'a>(
    sources: &Sources,
    program: &'a ast::Program,
    is_strict: bool,
) -> (Checked<'a>, InstanceId, Vec<Diagnostic>) {
    let mut checker = Checker::default();
    checker.program.symbols.embedded.clone_from(&sources.embedded);
    let mut diagnostics = Vec::new();
    for module in &program.modules {
        diagnostics.extend(checker.add_module(sources, module, None, is_strict));
    }
    let (main, type_errors) = checker.check_last_module();
    diagnostics.extend(type_errors);
    (checker.program, main, tidy(diagnostics))
}

/// The statements one by one, except that an unbroken run of functions, or of types, stays together.
fn runs(statements: &[ast::Stmt]) -> impl Iterator<Item = &[ast::Stmt]> {
    statements.chunk_by(|first, second| second.continues_run(first))
}
