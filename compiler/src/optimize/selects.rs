//! Turns a branch whose sides only compute a few ints into a choice without a branch.

use crate::mir::cfg::Cfg;
use crate::mir::{Block, Edge, Exit, Function, Op, Repr, Value};

/// The most instructions, on both sides together, that are cheaper than a missed prediction.
const MOST_WORK: usize = 5;
const MOST_CHOICES: usize = 3;

pub fn convert(function: &mut Function) {
    let cfg = Cfg::new(function);
    for &block in cfg.order.iter().rev() {
        convert_branch(function, &cfg, block);
    }
}

fn convert_branch(function: &mut Function, cfg: &Cfg, block: Block) -> Option<()> {
    let Exit::Branch(condition, edges) = function.blocks[block].exit.clone() else { return None };
    // Each side is an edge, perhaps by way of a block of its own.
    let [then, otherwise] = edges.map(|edge| {
        let side = &function.blocks[edge.to];
        let is_own = cfg.predecessors[edge.to].len() == 1 && side.params.is_empty() && !side.is_cold;
        match &side.exit {
            Exit::Jump(onward) if is_own && side.insts.iter().all(|inst| function.is_speculatable(inst)) => {
                (side.insts.clone(), onward.clone())
            }
            _ => (Vec::new(), edge),
        }
    });
    if then.1.to != otherwise.1.to || then.0.len() + otherwise.0.len() > MOST_WORK {
        return None;
    }
    let pairs = || then.1.args.iter().copied().zip(otherwise.1.args.iter().copied());
    // The processor has no such choice between floats, and a reference would need counting.
    let can_choose = |value: Value| {
        matches!(function.repr(value), Repr::Int | Repr::Bool)
            || (function.repr(value) != Repr::Float && function.as_constant(value).is_some())
    };
    let differing: Vec<_> = pairs().filter(|(left, right)| left != right).collect();
    if differing.len() > MOST_CHOICES
        || !differing.iter().all(|&(left, right)| can_choose(left) && can_choose(right))
    {
        return None;
    }

    let mut insts = std::mem::take(&mut function.blocks[block].insts);
    let site = insts.last().map_or(function.site, |inst| inst.site);
    insts.extend(then.0.iter().chain(&otherwise.0).cloned());
    let mut choose = |(left, right): (Value, Value)| match left == right {
        true => left,
        false => {
            function.compute(&mut insts, Op::Select, &[condition, left, right], function.repr(left), site)
        }
    };
    let exit = Exit::Jump(Edge { to: then.1.to, args: pairs().map(&mut choose).collect() });
    let data = &mut function.blocks[block];
    (data.insts, data.exit) = (insts, exit);
    Some(())
}
