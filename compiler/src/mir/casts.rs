//! Decides which casts to and from `any` take over their operand's count.
//!
//! A cast normally borrows from its operand. But in `return (1, 2)`, from a function that gives `any`, that would
//! count the result and then release the tuple. So a cast whose result is handed on becomes an [`Op::Move`].

use rustc_hash::FxHashSet;

use super::reuse::Handovers;
use super::{Function, Inst, Op, Value};

pub fn choose_moves(function: &mut Function, handovers: &Handovers) {
    let is_cast = |inst: &Inst| matches!(inst.op, Op::ToAny | Op::FromAny);
    if !function.insts().any(is_cast) {
        return;
    }
    let mut handed_on = FxHashSet::<Value>::default();
    for block in function.blocks.values() {
        handed_on.extend(block.exit.uses());
        for inst in &block.insts {
            handed_on.extend(handovers.at(function, inst).operands(inst));
            let operands = inst.args.iter().enumerate();
            handed_on
                .extend(operands.filter(|&(position, _)| inst.op.consumes(position)).map(|(_, &arg)| arg));
        }
    }
    // What the caller lends has no count to hand over.
    let lent = function.params().to_vec();
    for block in function.blocks.keys() {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        for cast in insts.iter_mut().filter(|inst| is_cast(inst) && handed_on.contains(&inst.results[0])) {
            if function.as_constant(cast.args[0]).is_none() && !lent.contains(&cast.args[0]) {
                cast.op = Op::Move;
            }
        }
        function.blocks[block].insts = insts;
    }
}
