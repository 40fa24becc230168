//! Inference: checks the program again and again, until a round learns nothing.
//!
//! Types flow forwards from values, so most scripts need one round. A few facts flow backwards:
//!
//! - the element type of `[]`, from a later `append`;
//! - the signature of a lambda in a collection, from its calls;
//! - the result of a recursive function, from its base case.
//!
//! What a round cannot type yet is `Pending`. What it learns stays in the [table] for the next.
//!
//! Invariant: only the last round counts, for its trees and for its diagnostics.

mod instantiate;
pub mod round;
pub mod table;
#[cfg(test)]
mod tests;
pub mod worklist;

use self::round::Round;
use self::table::{InferenceTable, Origin};
use super::flow;
use super::instances::{self, Instances};
use super::symbols::Symbols;
use super::typed::InstanceId;
use super::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::limits::MAX_INFERENCE_ROUNDS;
use crate::source::Span;

/// After this many rounds in a row that learn something, a script probably has a long chain of
/// facts, and it pays to keep a [worklist].
const ROUNDS_WITHOUT_WORKLIST: usize = 8;

/// What checking a function body works with.
pub struct Inference<'i, 'a> {
    pub symbols: &'a Symbols<'a>,
    pub table: &'i mut InferenceTable<'a>,
    pub instances: &'i mut Instances,
    pub round: &'i mut Round<'a>,
}

/// What to do after a round. Each step but `Finish` is followed by another round.
enum Step {
    /// The round learnt something. Hands that on to the statements that were waiting for it.
    Propagate,
    /// A type has been widened to `any`, or revised. Forgets what may have been inferred from the old
    /// type, since that would now call for a conversion, which can fail and which copies a collection.
    Restart,
    /// Nothing more can be learnt, and part of what was open has been given a default.
    Fallback,
    /// Restarting has led to errors. Returns to the state before it, which only cost conversions.
    Rewind(Checkpoint),
    Finish,
}

struct Checkpoint {
    table: table::Snapshot,
    instances: instances::Snapshot,
}

/// The state of the loop over rounds.
#[derive(Default)]
struct Fixpoint {
    /// The first state that had no errors and was given up by a restart.
    before_restart: Option<Checkpoint>,
    has_rewound: bool,
    productive_rounds: usize,
}

impl Inference<'_, '_> {
    /// Infers the types of all that `main` reaches, and leaves the last round in `self.round`.
    pub fn run(&mut self, main: InstanceId) {
        let start = self.symbols.functions[self.instances[main].key.function].span;
        let mut fixpoint = Fixpoint::default();
        for _ in 0..MAX_INFERENCE_ROUNDS {
            self.check_program(main, start, fixpoint.productive_rounds >= ROUNDS_WITHOUT_WORKLIST);
            if let Some(refusal) = self.round.refusal.take() {
                return self.round.abandon(refusal);
            }
            let step = self.next_step(&mut fixpoint);
            fixpoint.productive_rounds =
                if let Step::Propagate = step { fixpoint.productive_rounds + 1 } else { 0 };
            match step {
                Step::Propagate => self.propagate(),
                Step::Restart => self.table.forget_bindings(),
                Step::Fallback => {}
                Step::Rewind(checkpoint) => {
                    self.table.roll_back(checkpoint.table);
                    self.instances.roll_back(checkpoint.instances);
                    fixpoint.has_rewound = true;
                }
                Step::Finish => return,
            }
        }
        let error = Diagnostic::error(start, "the types in this script take too many steps to work out")
            .help("declare the types of empty collections and the results of recursive functions");
        self.round.abandon(error);
    }

    fn check_program(&mut self, main: InstanceId, start: Span, keeps_worklist: bool) {
        self.table.start_round();
        self.round.start_next(keeps_worklist.then(|| worklist::Worklist::new(self.table)));
        self.check_instance(main, start);
        self.round.reachable_reads = self.round.captured_reads.len();
        self.check_uncalled_functions();
        // An entry of the REPL can convert to the types of earlier entries.
        self.table.types.declarations.keys().for_each(|id| self.check_defaults(id));
        self.refuse_oversized_type(start);
        for read in &self.round.captured_reads {
            self.table.revise(read.seen, self.instances.type_of(self.symbols, read.symbol, read.reader));
        }
    }

    fn next_step(&mut self, fixpoint: &mut Fixpoint) -> Step {
        if self.table.has_progress() {
            return Step::Propagate;
        }
        let has_errors = self.round.has_errors();
        if self.table.take_stale_bindings() && !fixpoint.has_rewound {
            if !has_errors && fixpoint.before_restart.is_none() {
                let (table, instances) = (self.table.snapshot(), self.instances.snapshot());
                fixpoint.before_restart = Some(Checkpoint { table, instances });
            }
            return Step::Restart;
        }
        if self.apply_fallback() {
            return Step::Fallback;
        }
        fixpoint.before_restart.take_if(|_| has_errors).map_or(Step::Finish, Step::Rewind)
    }

    /// Applies the first kind of default that has any use, since it may settle the other kinds.
    fn apply_fallback(&mut self) -> bool {
        self.table.fall_back(Ty::ANY, |origin| matches!(origin, Origin::Parameter(..)))
            || self.assume_recursive_results()
            || self.table.fall_back(Ty::ANY, |origin| !matches!(origin, Origin::Present(_)))
            || self.table.fall_back(Ty::NEVER, |_| true)
            || self.widen_self_dependent_variables()
    }

    /// For functions such as `fn f(n) return f(n);`, which return only what they themselves return.
    fn assume_recursive_results(&mut self) -> bool {
        for &instance in &self.round.awaited_results {
            let body = &self.round.bodies[&instance];
            let can_finish = flow::can_finish(&body.statements, &|callee| self.round.never_returns(callee));
            self.instances.assume_result(instance, if can_finish { Ty::VOID } else { Ty::ANY });
        }
        !self.round.awaited_results.is_empty()
    }

    /// Short of an error, a variable is still unknown only if its value comes from a closure that reads it.
    fn widen_self_dependent_variables(&mut self) -> bool {
        if self.round.has_errors() {
            return false;
        }
        let mut has_widened = false;
        for read in &self.round.captured_reads[..self.round.reachable_reads] {
            if read.seen.is_unknown() {
                has_widened |= self.instances.widen_variable(self.symbols, read.symbol, read.reader);
            }
        }
        has_widened
    }
}
