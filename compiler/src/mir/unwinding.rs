//! Makes code pay for errors, timeouts and deep recursion only where it has to.
//!
//! Outside every `try`, `timeout` and `defer`, the runtime ends the script where it fails, so
//! nothing needs testing. A function is *guarded* if one of those can be active when it runs.

use cranelift_entity::EntityRef;

use super::calls::CallGraph;
use super::cfg::{Cfg, Dominators};
use super::loops::{Loop, Loops};
use super::{Block, Edge, Exit, FuncId, Function, Mode, Op, Program};

/// Indexed by the nodes of the call graph.
fn find_guarded(program: &Program, graph: &CallGraph) -> Vec<bool> {
    let mut pending = Vec::new();
    if program.mode == Mode::Interactive {
        pending.extend([program.main.index(), graph.indirect()]);
    }
    for function in graph.bottom_up() {
        let blocks = program.functions[function].blocks.values();
        let guarded_insts = blocks.filter(|block| block.exit.is_guard()).flat_map(|b| b.insts.last());
        pending.extend(guarded_insts.filter_map(|inst| graph.called_by(inst.op)));
    }
    let mut is_guarded = vec![false; graph.indirect() + 1];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_guarded[node], true) {
            pending.extend(graph.callees(node));
        }
    }
    is_guarded
}

/// Tells which code has to poll, if it is guarded: all of it where a timeout or a signal may come, and
/// otherwise what may run out of memory.
struct Polling<'g> {
    graph: &'g CallGraph,
    is_interruptible: bool,
    /// Indexed by the nodes of the call graph.
    allocates: Vec<bool>,
}

impl<'g> Polling<'g> {
    fn new(program: &Program, graph: &'g CallGraph) -> Self {
        let mut allocates = vec![false; graph.indirect() + 1];
        for component in graph.components() {
            let any_does = component.iter().any(|&node| {
                let mut insts = graph.function(node).into_iter().flat_map(|id| program.functions[id].insts());
                graph.callees(node).iter().any(|&callee| allocates[callee])
                    || insts.any(|inst| inst.op.allocates())
            });
            component.iter().for_each(|&node| allocates[node] = any_does);
        }
        Self { graph, is_interruptible: program.is_interruptible, allocates }
    }

    fn is_needed_in(&self, function: FuncId) -> bool {
        self.is_interruptible || self.allocates[function.index()]
    }

    fn is_needed_around(&self, op: Op) -> bool {
        self.is_interruptible
            || op.allocates()
            || self.graph.called_by(op).is_some_and(|callee| self.allocates[callee])
    }
}

/// Every loop starts out with a poll. This removes those that could find nothing.
pub fn prune_polls(program: &mut Program) {
    let graph = CallGraph::new(program);
    let (is_guarded, polling) = (find_guarded(program, &graph), Polling::new(program, &graph));
    for id in graph.bottom_up() {
        let function = &mut program.functions[id];
        if !function.insts().any(|inst| inst.op == Op::Poll) {
            continue;
        }
        let loops = Loops::of(function);
        let needs_poll = |each: &Loop| each.insts(function).any(|inst| polling.is_needed_around(inst.op));
        let needs_poll: Vec<bool> = loops.loops.iter().map(needs_poll).collect();
        for (block, data) in &mut function.blocks {
            let is_needed =
                loops.around(block).next().map_or(polling.is_interruptible, |index| needs_poll[index]);
            if is_needed && is_guarded[id.index()] {
                continue;
            }
            // A poll within one of the function's own handlers has a guard.
            let kept = data.insts.pop_if(|_| is_needed && data.exit.is_guard());
            data.insts.retain(|inst| inst.op != Op::Poll);
            data.insts.extend(kept);
            data.drop_idle_guard();
        }
    }
}

/// Adds the checks that recursion needs, and gives every way of unwinding its edge.
pub fn make_explicit(program: &mut Program, graph: &CallGraph) {
    let (is_guarded, polling) = (find_guarded(program, graph), Polling::new(program, graph));
    let is_open_world = program.mode == Mode::Interactive;
    let mut can_unwind = vec![false; graph.indirect() + 1];
    can_unwind[graph.indirect()] = true;
    for id in graph.bottom_up() {
        let function = &mut program.functions[id];
        let recurs = |op: Op| {
            graph.called_by(op).is_some_and(|callee| graph.are_in_one_cycle(id.index(), callee))
                || (is_open_world && op == Op::CallIndirect)
        };
        let is_recursive =
            check_recursion(function, recurs, is_guarded[id.index()] && polling.is_needed_in(id));
        let unwinds = |op: Op| match graph.called_by(op) {
            Some(callee) => can_unwind[callee] || (is_recursive && recurs(op)),
            None => op.can_unwind(),
        };
        for block in function.blocks.values_mut() {
            if let Exit::Guard([next, _]) = &block.exit
                && !block.insts.last().is_some_and(|inst| unwinds(inst.op))
            {
                block.exit = Exit::Jump(next.clone());
            }
        }
        if is_guarded[id.index()] {
            let leave = function.new_block(&[]);
            (function.blocks[leave].exit, function.blocks[leave].is_cold) = (Exit::Unwind, true);
            let blocks: Vec<_> = function.blocks.keys().collect();
            let guards = blocks.into_iter().map(|block| guard_all(function, block, &leave.into(), &unwinds));
            can_unwind[id.index()] = guards.sum::<usize>() > 0;
        }
    }
}

/// Guards each instruction of the block that `unwinds` and has no guard. Gives how many there were.
pub fn guard_all(
    function: &mut Function,
    block: Block,
    handler: &Edge,
    unwinds: &impl Fn(Op) -> bool,
) -> usize {
    let data = &function.blocks[block];
    let unguarded = data.insts.len().saturating_sub(usize::from(data.exit.is_guard()));
    let positions: Vec<_> = (0..unguarded).filter(|&position| unwinds(data.insts[position].op)).collect();
    for &position in positions.iter().rev() {
        let rest = function.split(block, position + 1);
        function.blocks[block].exit = Exit::Guard([rest.into(), handler.clone()]);
    }
    positions.len()
}

/// Checks the stack before the calls that `recurs` picks, so that a base case pays nothing.
fn check_recursion(function: &mut Function, recurs: impl Fn(Op) -> bool, polls: bool) -> bool {
    if !function.insts().any(|inst| recurs(inst.op)) {
        return false;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let callers =
        cfg.order.iter().copied().filter(|&b| function.blocks[b].insts.iter().any(|inst| recurs(inst.op)));
    let Some(mut block) = callers.reduce(|left, right| dominators.common(left, right)) else { return false };
    // A check without a guard must not sit within one of the function's own handlers.
    if function.blocks.values().any(|block| block.exit.is_guard()) {
        block = Function::ENTRY;
    }
    let loops = Loops::new(&cfg);
    while loops.is_in_loop(block) {
        block = dominators.parent(block);
    }
    let site = function.insts().find(|inst| recurs(inst.op)).map_or(function.site, |call| call.site);
    for op in [Op::CheckStack].into_iter().chain(polls.then_some(Op::Poll)) {
        let check = function.new_inst(op, &[], &[], site);
        function.blocks[block].insts.insert(0, check);
    }
    true
}
