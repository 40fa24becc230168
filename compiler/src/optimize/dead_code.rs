//! Removes instructions and block parameters whose values nothing needs.

use cranelift_entity::SecondaryMap;

use crate::mir::{Function, Inst, Value, cfg};

pub fn remove(function: &mut Function) {
    cfg::compact(function);
    // Each pair says that if the first value is needed, so is the second.
    let mut needs: Vec<(Value, Value)> = Vec::new();
    let mut pending: Vec<Value> = function.params().to_vec();
    for block in function.blocks.values() {
        for inst in &block.insts {
            match inst.results.first() {
                Some(&result) if inst.op.is_removable() => {
                    needs.extend(inst.args.iter().map(|&arg| (result, arg)))
                }
                _ => pending.extend(&inst.args),
            }
        }
        pending.extend(block.exit.operands());
        for edge in block.exit.edges() {
            needs.extend(function.blocks[edge.to].params.iter().copied().zip(edge.args.iter().copied()));
        }
    }
    needs.sort_unstable();

    let mut is_needed = SecondaryMap::<Value, bool>::with_capacity(function.value_count());
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut is_needed[value], true) {
            let first = needs.partition_point(|&(user, _)| user < value);
            pending
                .extend(needs[first..].iter().take_while(|&&(user, _)| user == value).map(|&(_, used)| used));
        }
    }

    let stays =
        |inst: &Inst| inst.results.first().is_none_or(|&result| is_needed[result] || !inst.op.is_removable());
    function.blocks.values_mut().for_each(|block| block.insts.retain(stays));
    function.retain_parameters(|param| is_needed[param]);
}
