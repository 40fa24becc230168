//! Makes fewer calls in a function that calls itself.
//!
//! Invariant: the function's own last call takes no stack, so recursion can walk a long list.

mod base_cases;
mod small_cases;
mod tail_calls;

use std::ops::RangeInclusive;

use self::base_cases::BaseCases;
use super::inline;
use crate::mir::calls::CallGraph;
use crate::mir::loops::Loops;
use crate::mir::{Block, FuncId, Function, Op, Program, Statics};

/// Folds constants, and drops the branches that they decide.
pub type Simplify<'s> = &'s dyn Fn(&mut Function, &Statics);

/// A function is copied into itself only if it is no larger than this, in instructions.
const SMALL: usize = 40;
/// The size that those copies may bring it to. It is less where many functions recur, to keep builds quick.
const UNROLLED: RangeInclusive<usize> = 80..=300;
const UNROLLED_IN_ALL: usize = 900;
const MOST_ROUNDS: usize = 7;

/// How large unrolling may make each recursive function of this program.
pub fn room_for_each(graph: &CallGraph) -> usize {
    let count = graph.bottom_up().filter(|&id| graph.is_recursive(id)).count();
    (UNROLLED_IN_ALL / count.max(1)).clamp(*UNROLLED.start(), *UNROLLED.end())
}

/// True if the function calls itself directly.
pub fn reduce_calls(program: &mut Program, id: FuncId, room: usize, simplify: Simplify) -> bool {
    if !program.functions[id].insts().any(|inst| inst.op == Op::Call(id)) {
        return false;
    }
    let has_loop = !Loops::of(&program.functions[id]).loops.is_empty();
    small_cases::write_out(program, id, simplify);
    // The copies keep their last calls. As loops they would nest, and each would want its own registers.
    let original = program.functions[id].clone();
    tail_calls::make_loop(&mut program.functions[id], id);
    if original.size() <= SMALL {
        // Copies of a loop nest too, and its calls are few beside its passes.
        unroll(program, id, &original, if has_loop { *UNROLLED.start() } else { room });
    }
    if let Some(base_cases) = BaseCases::of(&original, id) {
        base_cases.test_before_calls(program);
    }
    simplify(&mut program.functions[id], &program.statics);
    true
}

/// Replaces all of its calls of itself by `original`, and then theirs, while there is room.
fn unroll(program: &mut Program, id: FuncId, original: &Function, room: usize) {
    let function = &mut program.functions[id];
    for _ in 0..MOST_ROUNDS {
        let calls = own_calls(function, id);
        if function.size() + calls.len() * original.size() > room {
            break;
        }
        for (block, position) in calls {
            inline::splice(function, block, position, original, &mut program.sites);
        }
    }
}

/// Where a function calls itself, other than rarely. From the back, so that replacing one moves no other.
fn own_calls(function: &Function, id: FuncId) -> Vec<(Block, usize)> {
    let calls = inline::hot_calls(function).into_iter().filter(|&(.., callee)| callee == id);
    calls.rev().map(|(block, position, _)| (block, position)).collect()
}
