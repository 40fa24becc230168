//! Which parameters are handed over rather than lent, so that `s = add(s, t)` can grow `s` in place.
//!
//! Invariant: a function and all its callers agree. Any such agreement is correct; the choice is about speed.

use commander_runtime::Export;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::origins::{Origin, Origins};
use super::twins;
use crate::mir::calls::CallGraph;
use crate::mir::cfg::Cfg;
use crate::mir::{Block, Exit, FuncId, Function, Inst, Mode, Op, Program, Repr, Value};

/// Callees come first, so only recursion and calls through values need a second round.
const MOST_ROUNDS: usize = 4;

/// The operands that a call takes over in order to reuse them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Handover {
    /// A bit for each position.
    taken: u64,
    /// Whether the caller gets them back, unchanged, if the call unwinds.
    pub is_offer: bool,
}

impl Default for Handover {
    fn default() -> Self {
        Self { taken: 0, is_offer: true }
    }
}

impl Handover {
    pub fn takes(self, position: usize) -> bool {
        self.taken & bit(position) != 0
    }

    pub fn operands(self, call: &Inst) -> impl Iterator<Item = Value> + Clone {
        let count = (u64::BITS - self.taken.leading_zeros()) as usize;
        (0..count).filter(move |&position| self.takes(position)).map(|position| call.args[position])
    }

    fn of_runtime(op: Op) -> Self {
        let count = match op {
            Op::Runtime(export, _) if export.signature().has_offers => export.signature().params.len(),
            _ => 0,
        };
        Self { taken: (0..count).filter(|&at| op.consumes(at)).map(bit).sum(), is_offer: true }
    }

    fn merge(&mut self, other: Self) {
        self.taken |= other.taken;
        self.is_offer &= other.is_offer;
    }
}

/// Positions past the last bit are always lent.
fn bit(position: usize) -> u64 {
    1u64.unbounded_shl(position as u32)
}

/// The parameters and the results.
type Signature = (Vec<Repr>, Vec<Repr>);

#[derive(Default)]
pub struct Handovers {
    functions: SecondaryMap<FuncId, Handover>,
    /// A call through a value may reach any function of its signature whose address is taken, so those agree.
    signatures: FxHashMap<Signature, Handover>,
    /// For each operand that a guarded call is offered, the other values of its function that it may be.
    pub(super) sources: FxHashMap<(FuncId, Value), Vec<Value>>,
}

impl Handovers {
    pub(super) fn infer(program: &Program, graph: &CallGraph) -> Self {
        let has_reference = |reprs: &[Repr]| reprs.iter().any(|repr| repr.is_counted());
        let signature = |id: FuncId| {
            let function = &program.functions[id];
            (function.reprs(function.params()), function.results.clone())
        };
        // In a REPL, a function value may be called by an entry that has yet to be written.
        let is_open = |id: FuncId| program.mode == Mode::Interactive && graph.has_address_taken(id);
        let candidates: Vec<(FuncId, Signature)> = (graph.bottom_up())
            .filter(|&id| has_reference(&program.functions[id].results) && !is_open(id))
            .map(|id| (id, signature(id)))
            .filter(|(_, (params, _))| has_reference(params))
            .collect();
        let mut handovers = Self::default();
        for _ in 0..MOST_ROUNDS {
            let mut needs_another = false;
            for (id, signature) in &candidates {
                let (before, is_recursive) = (handovers.of(*id), graph.is_recursive(*id));
                let wanted = handovers.wanted_by(&program.functions[*id], is_recursive);
                handovers.functions[*id].merge(wanted);
                if handovers.of(*id) != before && graph.has_address_taken(*id) {
                    handovers.signatures.entry(signature.clone()).or_default().merge(wanted);
                }
                needs_another |=
                    handovers.of(*id) != before && (is_recursive || graph.has_address_taken(*id));
            }
            for (id, signature) in candidates.iter().filter(|(id, _)| graph.has_address_taken(*id)) {
                handovers.functions[*id] = handovers.signatures.get(signature).copied().unwrap_or_default();
            }
            if !needs_another {
                break;
            }
        }
        handovers
    }

    pub fn of(&self, function: FuncId) -> Handover {
        self.functions[function]
    }

    pub fn sources_of(&self, function: FuncId, offer: Value) -> &[Value] {
        self.sources.get(&(function, offer)).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn at(&self, function: &Function, inst: &Inst) -> Handover {
        match inst.op {
            Op::Call(callee) => self.of(callee),
            Op::CallIndirect if !self.signatures.is_empty() => {
                let signature = (function.reprs(&inst.args[1..]), function.reprs(&inst.results));
                let handover = self.signatures.get(&signature).copied().unwrap_or_default();
                // The code comes before the arguments.
                Handover { taken: handover.taken << 1, ..handover }
            }
            Op::Runtime(..) => Handover::of_runtime(inst.op),
            _ => Handover::default(),
        }
    }

    /// As [`Self::at`], for the instruction's twin if it has one.
    pub(super) fn possible_at(&self, function: &Function, inst: &Inst) -> Handover {
        twins::reusing(inst.op).map_or_else(|| self.at(function, inst), Handover::of_runtime)
    }

    /// The parameters that the function may reuse. They can be offers only if nothing fails after that.
    fn wanted_by(&self, function: &Function, is_recursive: bool) -> Handover {
        let mut wanted = Handover::default();
        let calls =
            function.blocks.iter().flat_map(|(block, data)| data.insts.iter().map(move |inst| (block, inst)));
        let mut reuses: Vec<_> = calls
            .map(|(block, inst)| (block, inst, self.possible_at(function, inst)))
            .filter(|(.., handover)| handover.taken != 0)
            // A walk down a tree of `any` adds up numbers, and would count every node on the way.
            .filter(|(_, inst, _)| {
                !(is_recursive && matches!(inst.op, Op::Runtime(Export::AnyArithmetic, _)))
            })
            .collect();
        if reuses.is_empty() {
            return wanted;
        }
        let (origins, may_fail) = (Origins::new(function), blocks_that_may_fail(function));
        reuses.retain(|(_, inst, _)| !origins.is_on_numbers(function, inst));
        let params_in = |value: Value| {
            // A call through a value has one more operand than this, and that too must have a bit.
            let position = |origin| if let Origin::Param(at @ ..63) = origin { Some(bit(at)) } else { None };
            origins.of(value).filter_map(position).sum::<u64>()
        };
        for &(block, inst, handover) in &reuses {
            let taken = handover.operands(inst).map(params_in).fold(0, |all, more| all | more);
            let data = &function.blocks[block];
            let fails_later = match &data.exit {
                Exit::Guard([next, _]) if data.insts.last().is_some_and(|last| std::ptr::eq(last, inst)) => {
                    !handover.is_offer || may_fail[next.to]
                }
                _ => may_fail[block],
            };
            wanted.merge(Handover { taken, is_offer: taken == 0 || !fails_later });
        }
        // The base case returns its accumulator, for the call above it to add to.
        for block in function.blocks.values().filter(|_| is_recursive) {
            if let Exit::Return(values) = &block.exit {
                let is_reused = |value: &&Value| {
                    let mut operands = reuses.iter().flat_map(|(_, inst, handover)| handover.operands(inst));
                    operands.any(|operand| function.repr(operand) == function.repr(**value))
                };
                values.iter().filter(is_reused).for_each(|&value| wanted.taken |= params_in(value));
            }
        }
        wanted
    }
}

/// Those from which a guard can be reached.
fn blocks_that_may_fail(function: &Function) -> SecondaryMap<Block, bool> {
    let mut may_fail = SecondaryMap::<Block, bool>::new();
    let mut pending: Vec<Block> =
        function.blocks.keys().filter(|&b| function.blocks[b].exit.is_guard()).collect();
    if !pending.is_empty() {
        let cfg = Cfg::new(function);
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut may_fail[block], true) {
                pending.extend(&cfg.predecessors[block]);
            }
        }
    }
    may_fail
}
