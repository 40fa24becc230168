//! Removes [`Op::Refine`] once nothing is going to move a load any more.

use super::{Function, Op, Substitution};

pub fn remove(function: &mut Function) {
    let mut substitution = Substitution::default();
    for block in function.blocks.values_mut() {
        for refine in block.insts.extract_if(.., |inst| matches!(inst.op, Op::Refine(_))) {
            substitution.insert(refine.results[0], refine.args[0]);
        }
    }
    function.substitute(&substitution);
}
