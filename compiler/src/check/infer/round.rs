//! What one round of inference finds. The next round starts without any of it.

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Inference;
use super::worklist::Worklist;
use crate::check::hir;
use crate::check::instances::budget::Budget;
use crate::check::instances::stack::CallStack;
use crate::check::options::CommandLine;
use crate::check::report;
use crate::check::symbols::{FunctionId, SymbolId};
use crate::check::typed::InstanceId;
use crate::check::types::Ty;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::NodeId;

#[derive(Default)]
pub struct Round<'a> {
    pub diagnostics: Vec<Diagnostic>,
    /// The script is past a limit. The round does no more work, and this is its only diagnostic.
    pub refusal: Option<Diagnostic>,
    pub budget: Budget,
    pub stack: CallStack,
    pub visits: SecondaryMap<InstanceId, Visit>,
    pub bodies: FxHashMap<InstanceId, hir::Body>,
    /// Every closure that was made, so that those which nothing calls can be checked too.
    pub closures: Vec<(FunctionId, InstanceId)>,
    pub called: FxHashSet<FunctionId>,
    /// The closures of which some instance has been checked.
    pub entered: FxHashSet<(FunctionId, InstanceId)>,
    /// The signatures that closures were given, with their inference variables unresolved.
    pub signatures: Vec<Ty>,
    /// Recursive instances whose result was needed before it was known.
    pub awaited_results: Vec<InstanceId>,
    pub captured_reads: Vec<CapturedRead>,
    /// How many of `captured_reads` are in code that the script can reach. They come first.
    pub reachable_reads: usize,
    pub command_line: CommandLine,
    /// See [`Usage::dropped_results`](crate::check::Usage::dropped_results).
    pub dropped_results: FxHashSet<Span>,
    pub launches: FxHashSet<Span>,
    /// See [`Usage::reachable_arms`](crate::check::Usage::reachable_arms).
    pub reachable_arms: FxHashMap<Span, bool>,
    /// See [`Usage::expr_types`](crate::check::Usage::expr_types).
    pub expr_types: Vec<(NodeId, InstanceId, Ty)>,
    pub worklist: Option<Worklist<'a>>,
    /// How many expressions have been checked, in this round and those before it.
    pub steps: usize,
}

/// How far the round has got with an instance.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Visit {
    #[default]
    NotStarted,
    UnderWay {
        /// Whether a recursive call has relied on the result from an earlier round.
        is_result_assumed: bool,
    },
    Finished {
        /// Whether every path ends in `throw`, `exit` or an endless loop.
        never_returns: bool,
    },
}

/// A closure that a recursive call returns may read a variable that this round has yet to reach.
/// It then sees the variable's type from the round before, if there was one.
#[derive(Clone, Copy)]
pub struct CapturedRead {
    pub symbol: SymbolId,
    pub reader: InstanceId,
    pub seen: Ty,
}

impl<'a> Round<'a> {
    pub(super) fn start_next(&mut self, worklist: Option<Worklist<'a>>) {
        *self = Self { worklist, steps: self.steps, ..Self::default() };
    }

    pub(super) fn abandon(&mut self, reason: Diagnostic) {
        *self = Self { diagnostics: vec![reason], steps: self.steps, ..Self::default() };
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    pub fn never_returns(&self, instance: InstanceId) -> bool {
        self.visits[instance] == Visit::Finished { never_returns: true }
    }
}

impl Inference<'_, '_> {
    /// Records an error, along with the calls that gave the enclosing function its types.
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let mut diagnostic = self.round.stack.outside_the_library(self.symbols, diagnostic);
        for frame in self.round.stack.generic_calls(self.symbols, diagnostic.primary.span) {
            let key = &self.instances[frame.instance].key;
            if !key.params.iter().any(|param| param.is_unknown()) {
                let params: Vec<_> =
                    key.params.iter().map(|&param| report::display(self.table, param)).collect();
                let callee = report::title(&self.symbols.functions[key.function]);
                diagnostic = diagnostic
                    .secondary(frame.call, format!("{callee} is given ({}) here", params.join(", ")));
            }
        }
        self.round.diagnostics.push(diagnostic);
    }

    pub fn has_given_up(&self) -> bool {
        self.round.refusal.is_some() || self.table.has_oversized_type()
    }

    pub(super) fn refuse(&mut self, error: Diagnostic) {
        if self.round.refusal.is_none() {
            self.round.refusal = Some(self.round.stack.outside_the_library(self.symbols, error));
        }
    }

    /// If a type has outgrown the limit and nothing has been blamed yet, blames `span`.
    pub fn refuse_oversized_type(&mut self, span: Span) {
        if self.table.has_oversized_type() {
            self.refuse(report::oversized_type(span));
        }
    }
}
