//! Does the common cases of operations on `any`, and comparisons with a literal string, without a call.
//!
//! Until now each was one instruction, which the other passes fold, reuse and inline cheaply. Code that runs
//! once or rarely keeps its calls, since they are smaller and quicker to compile.

mod attempt;
mod collections;
mod emitter;
mod literals;
mod numbers;
mod runs;

use super::{BRANCHES, DEAD_CODE, NUMBERING, run};
use crate::mir::calls::CallGraph;
use crate::mir::effects::Effects;
use crate::mir::repetition::Repetition;
use crate::mir::{Block, Function, Inst, Program};

/// The most calls that one stage replaces in one function. The rest of a huge function stays as it is.
const MOST_SITES: usize = 400;

pub fn add(program: &mut Program, graph: &CallGraph, effects: &Effects) {
    let is_candidate =
        |inst: &Inst| literals::is_comparison(inst) || runs::is_dynamic(inst) || runs::is_boxing(inst);
    let candidates: Vec<_> =
        graph.bottom_up().filter(|&id| program.functions[id].insts().any(is_candidate)).collect();
    if candidates.is_empty() {
        return;
    }
    let repetition = Repetition::new(program, graph);
    for id in candidates {
        let hot_blocks = |function: &Function| -> Vec<Block> {
            let mut blocks = repetition.blocks(id, function);
            blocks.retain(|&block| !function.blocks[block].is_cold);
            blocks
        };
        let (function, statics) = (&mut program.functions[id], &program.statics);
        if literals::expand(function, statics, hot_blocks(function)) {
            run(program, id, effects, &[BRANCHES, NUMBERING, DEAD_CODE]);
        }
        // Most boxing only feeds another operation, and is gone once that has its fast path.
        for starts_run in [runs::is_dynamic, runs::is_boxing] {
            let function = &mut program.functions[id];
            if function.insts().any(starts_run) && runs::expand(function, hot_blocks(function), starts_run) {
                run(program, id, effects, &[DEAD_CODE, BRANCHES]);
            }
        }
    }
}
