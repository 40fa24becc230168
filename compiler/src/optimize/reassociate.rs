//! Regroups `min(min(a, b), c)`, and likewise `max` and `+` of ints, so that the operand which
//! comes from the loop's previous pass is taken last. The next pass then has less to wait for.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::definitions::Definitions;
use super::preheaders;
use crate::mir::cfg::Cfg;
use crate::mir::loops::Loops;
use crate::mir::{Binary, Block, Function, Op, Repr, Value};

pub fn regroup(function: &mut Function) {
    let (cfg, definitions) = (Cfg::new(function), Definitions::of_function(function));
    let mut uses = SecondaryMap::<Value, usize>::new();
    function.blocks.values().flat_map(|block| block.uses()).for_each(|value| uses[value] += 1);
    for each in Loops::new(&cfg).loops.iter().filter(|each| each.is_innermost) {
        let Some((_, latch)) = preheaders::ends(&cfg, each.header) else { continue };
        // A counter is known well ahead.
        let is_counter =
            |param: Value, next: Value| next != param && definitions.as_offset(function, next).0 == param;
        let carried =
            function.blocks[each.header].params.iter().zip(&function.blocks[latch].exit.edges()[0].args);
        let mut late: FxHashSet<Value> =
            carried.filter(|&(&param, &next)| !is_counter(param, next)).map(|(&param, _)| param).collect();
        each.blocks.iter().for_each(|&block| regroup_block(function, block, &uses, &mut late));
    }
}

fn regroup_block(
    function: &mut Function,
    block: Block,
    uses: &SecondaryMap<Value, usize>,
    late: &mut FxHashSet<Value>,
) {
    /// How far back the inner operation is looked for.
    const REACH: usize = 16;
    let mut insts = std::mem::take(&mut function.blocks[block].insts);
    for outer in 0..insts.len() {
        // The position of the one late operand among two.
        let late_side = |args: &[Value]| {
            (late.contains(&args[0]) != late.contains(&args[1])).then(|| usize::from(late.contains(&args[1])))
        };
        if let op @ Op::Binary(Binary::Min | Binary::Max | Binary::Add) = insts[outer].op
            && function.repr(insts[outer].results[0]) == Repr::Int
            && let Some(side) = late_side(&insts[outer].args)
            && let partial = insts[outer].args[side]
            && let Some(inner) =
                (outer.saturating_sub(REACH)..outer).find(|&at| insts[at].results[..] == [partial])
            && (insts[inner].op, uses[partial]) == (op, 1)
            && let Some(inner_side) = late_side(&insts[inner].args)
        {
            let early = insts[outer].args[1 - side];
            insts[outer].args[1 - side] = std::mem::replace(&mut insts[inner].args[inner_side], early);
            insts[inner..outer].rotate_left(1);
            late.remove(&partial);
        }
        if insts[outer].args.iter().any(|arg| late.contains(arg)) {
            late.extend(&insts[outer].results);
        }
    }
    function.blocks[block].insts = insts;
}
