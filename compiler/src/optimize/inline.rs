//! Inlining. Callees are finished before their callers, so what is copied is already simplified.

use cranelift_entity::{EntityRef, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::mir::calls::CallGraph;
use crate::mir::loops::Loops;
use crate::mir::{
    Block, Edge, Exit, FuncId, Function, Inst, Op, Program, Site, SiteId, Sites, Value, unwinding,
};

pub const ROUNDS: usize = 3;

// The largest callee, in instructions, for each kind of call.
const IN_LOOP: usize = 120;
const OUTSIDE_LOOPS: usize = 30;
const ONLY_CALL: usize = 400;
/// Nothing more goes into a caller of this size.
const FULL: usize = 1_500;

pub struct Inliner<'g> {
    graph: &'g CallGraph,
    call_counts: SecondaryMap<FuncId, usize>,
}

impl<'g> Inliner<'g> {
    pub fn new(program: &Program, graph: &'g CallGraph) -> Self {
        let mut call_counts = SecondaryMap::new();
        let insts = graph.bottom_up().flat_map(|id| program.functions[id].insts());
        insts.filter_map(|inst| inst.op.callee()).for_each(|callee| call_counts[callee] += 1);
        Self { graph, call_counts }
    }

    /// True if anything was inlined.
    pub fn inline_into(&mut self, program: &mut Program, id: FuncId, round: usize) -> bool {
        let calls = self.choose(program, id, round);
        if calls.is_empty() {
            return false;
        }
        let mut caller = program.functions[id].clone();
        // From the back of each block, so that the positions of earlier calls hold.
        for &(block, position, callee) in calls.iter().rev() {
            let Program { functions, sites, .. } = program;
            splice(&mut caller, block, position, &functions[callee], sites);
            let copied_calls = functions[callee].insts().filter_map(|inst| inst.op.callee());
            if self.call_counts[callee] > 1 {
                copied_calls.for_each(|copied| self.call_counts[copied] += 1);
            }
        }
        program.functions[id] = caller;
        true
    }

    fn choose(&self, program: &Program, id: FuncId, round: usize) -> Vec<(Block, usize, FuncId)> {
        let caller = &program.functions[id];
        let loops = Loops::of(caller);
        let mut calls = hot_calls(caller);
        // The deepest loops get the room first.
        calls.sort_by_key(|&(block, ..)| std::cmp::Reverse(loops.around(block).count()));
        let mut size = caller.size();
        calls.retain(|&(block, position, callee)| {
            let call = Call {
                caller: id,
                callee,
                inst: &caller.blocks[block].insts[position],
                is_in_loop: loops.is_in_loop(block),
            };
            let added = || program.functions[callee].size();
            let fits = size <= FULL
                && self.largest_callee(program, &call, round).is_some_and(|limit| added() <= limit);
            size += if fits { added() } else { 0 };
            fits
        });
        calls.sort_unstable();
        calls
    }

    /// `None` if the call is not worth inlining at any size.
    fn largest_callee(&self, program: &Program, call: &Call, round: usize) -> Option<usize> {
        let (caller, callee) = (&program.functions[call.caller], &program.functions[call.callee]);
        let has_address_taken = self.graph.has_address_taken(call.callee);
        let is_only_call = self.call_counts[call.callee] == 1 && !has_address_taken;
        if callee.is_top_level || call.callee == call.caller {
            None
        } else if self.graph.is_recursive(call.callee) {
            // Its own copy has been unrolled; between two functions, one step saves half the calls.
            let is_mutual = self.graph.are_in_one_cycle(call.caller.index(), call.callee.index());
            ((round == 0 && is_mutual) || has_address_taken).then_some(OUTSIDE_LOOPS)
        } else if caller.is_top_level && !call.is_in_loop {
            // The call runs once. Only a loop that learns a constant has anything to gain.
            let has_constant = call.inst.args.iter().any(|&arg| caller.as_constant(arg).is_some());
            (is_only_call && has_constant && !Loops::of(callee).loops.is_empty()).then_some(ONLY_CALL)
        } else if is_only_call {
            Some(ONLY_CALL)
        } else {
            Some(if call.is_in_loop { IN_LOOP } else { OUTSIDE_LOOPS })
        }
    }
}

struct Call<'c> {
    caller: FuncId,
    callee: FuncId,
    inst: &'c Inst,
    is_in_loop: bool,
}

/// Replaces a call by a copy of the callee.
pub fn splice(caller: &mut Function, block: Block, position: usize, callee: &Function, sites: &mut Sites) {
    let after = caller.split(block, position + 1);
    let call = caller.blocks[block].insts.pop().expect("the call is the last of the block now");
    let rest = &mut caller.blocks[after];
    rest.params = call.results.to_vec();
    let handler = match &rest.exit {
        Exit::Guard([_, handler]) if rest.insts.is_empty() => Some(handler.clone()),
        _ => None,
    };
    rest.drop_idle_guard();

    let entry = copy_blocks(caller, callee);
    caller.blocks[block].exit = Exit::Jump(Edge { to: entry, args: call.args });
    let mut copied_sites = FxHashMap::default();
    for copy in (entry.index()..caller.blocks.len()).map(Block::new) {
        let data = &mut caller.blocks[copy];
        for inst in &mut data.insts {
            inst.site = inlined_site(inst.site, call.site, sites, &mut copied_sites);
        }
        if let Exit::Return(results) = &mut data.exit {
            (data.exit, data.return_site) =
                (Exit::Jump(Edge { to: after, args: std::mem::take(results) }), None);
        }
        if let Some(handler) = &handler {
            unwinding::guard_all(caller, copy, handler, &Op::can_unwind);
        }
    }
}

/// Adds a copy of each block of `source` to the end of `function`, and gives the copy of its entry.
pub fn copy_blocks(function: &mut Function, source: &Function) -> Block {
    let first = function.blocks.len();
    let copy_of = |original: Block| Block::new(first + original.index());
    let mut values = SecondaryMap::<Value, Option<Value>>::new();
    for original in source.blocks.values() {
        let mut copy = original.clone();
        copy.rewrite_values(|value| {
            *values[value].get_or_insert_with(|| match source.as_constant(value) {
                Some(constant) => function.constant(constant),
                None => function.new_value(source.repr(value)),
            })
        });
        copy.exit.edges_mut().iter_mut().for_each(|edge| edge.to = copy_of(edge.to));
        function.blocks.push(copy);
    }
    copy_of(Function::ENTRY)
}

/// The block and the position of each call that is not rare, and its callee, in order.
pub fn hot_calls(function: &Function) -> Vec<(Block, usize, FuncId)> {
    let mut calls = Vec::new();
    for (block, data) in function.blocks.iter().filter(|(_, data)| !data.is_cold) {
        let insts = data.insts.iter().enumerate();
        calls.extend(insts.filter_map(|(position, inst)| Some((block, position, inst.op.callee()?))));
    }
    calls
}

/// The site, as it is once its whole chain of inlined calls has been inlined at `call`.
fn inlined_site(
    id: SiteId,
    call: SiteId,
    sites: &mut Sites,
    copied: &mut FxHashMap<SiteId, SiteId>,
) -> SiteId {
    if let Some(&copy) = copied.get(&id) {
        return copy;
    }
    let outer = sites[id].inlined_at.map_or(call, |outer| inlined_site(outer, call, sites, copied));
    let copy = sites.push(Site { inlined_at: Some(outer), ..sites[id] });
    copied.insert(id, copy);
    copy
}
