//! Spares a script from freeing what it holds when it is about to end, which can take as long as sorting it did.
//!
//! A release is *final* if nothing after it could use the memory. The runtime does it only while it checks for leaks.

use commander_runtime::Export;
use commander_runtime::abi::Effect;
use cranelift_entity::SecondaryMap;

use super::calls::CallGraph;
use super::cfg::Cfg;
use super::loops::Loops;
use super::{Block, FuncId, Function, Mode, Op, Program, Repr, Subject};

/// Runs once references are counted.
pub fn mark(program: &mut Program, graph: &CallGraph) {
    if program.mode != Mode::Script {
        return;
    }
    let mut calls = SecondaryMap::<FuncId, usize>::new();
    let insts = graph.bottom_up().flat_map(|id| program.functions[id].insts());
    insts.filter_map(|inst| inst.op.callee()).for_each(|callee| calls[callee] += 1);
    let mut pending = vec![program.main];
    while let Some(id) = pending.pop() {
        let last_calls = mark_in(&mut program.functions[id]).into_iter();
        pending.extend(last_calls.filter(|&callee| calls[callee] == 1 && !graph.has_address_taken(callee)));
    }
}

/// For a function after which the script ends. Gives the functions that it calls last.
fn mark_in(function: &mut Function) -> Vec<FuncId> {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let mut needs_memory = SecondaryMap::<Block, bool>::new();
    let mut pending = cfg.order.clone();
    pending.retain(|&block| function.blocks[block].insts.iter().any(|inst| may_need_memory(inst.op)));
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut needs_memory[block], true) {
            pending.extend(&cfg.predecessors[block]);
        }
    }

    let mut last_calls = Vec::new();
    for &block in cfg.order.iter().filter(|&&block| !loops.is_in_loop(block)) {
        if function.blocks[block].exit.edges().iter().any(|edge| needs_memory[edge.to]) {
            continue;
        }
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        for inst in insts.iter_mut().rev() {
            if may_need_memory(inst.op) {
                last_calls.extend(inst.op.callee());
                break;
            } else if inst.op == Op::Release && function.repr(inst.args[0]) == Repr::Object {
                inst.op = Op::Runtime(Export::ReleaseFinally, Subject::Unknown);
            }
        }
        function.blocks[block].insts = insts;
    }
    last_calls
}

fn may_need_memory(op: Op) -> bool {
    match op {
        Op::Runtime(Export::FormatInt | Export::FormatFloat | Export::ToFixed, _) => false,
        Op::Runtime(export, _) => op.allocates() || export.signature().effect == Effect::Writes,
        _ => op.allocates() || op.is_call(),
    }
}
