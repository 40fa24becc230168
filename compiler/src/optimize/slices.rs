//! Takes a slice of an array only after the other reads of that array, so that it can be narrowed in place.
//!
//! In `sum(xs.slice(1), total + xs[0])` the slice comes first, and would be a copy because `xs` is still needed.
//! Its bounds are still checked where it was written, so the same error comes first.

use commander_runtime::Export;
use commander_runtime::layout::Array;

use crate::mir::{Access, Block, Comparison, Function, Inst, Op, Region, Repr, Subject, Unary};

/// How many instructions a slice may pass.
const FURTHEST: usize = 32;

pub fn delay(function: &mut Function) {
    for block in function.blocks.keys() {
        for position in (0..function.blocks[block].insts.len()).rev() {
            delay_slice(function, block, position);
        }
    }
}

fn delay_slice(function: &mut Function, block: Block, position: usize) -> Option<()> {
    let data = &function.blocks[block];
    let (slice, rest) = data.insts[position..].split_first()?;
    let Op::Runtime(Export::SliceArray, Subject::Array(ty)) = slice.op else { return None };
    let (&[array, start, end], site) = (&slice.args[..], slice.site) else { return None };
    let only_reads = |inst: &&Inst| {
        (function.is_speculatable(inst) || matches!(inst.op, Op::Load(_) | Op::Check(_)))
            && !inst.args.contains(&slice.results[0])
    };
    // A guarded instruction has to stay last.
    let rest = &rest[..rest.len().saturating_sub(data.exit.is_guard().into())];
    let passable = rest.iter().take(FURTHEST).take_while(only_reads).count();
    let last_read = rest[..passable].iter().rposition(|inst| inst.args.contains(&array))?;

    let (mut checks, zero) = (Vec::new(), function.int(0));
    let load = Op::Load(Access::slot(Region::Length(ty), Array::LENGTH_OFFSET));
    let length = function.compute(&mut checks, load, &[array, array, zero], Repr::Int, site);
    for pair in [[length, end], [end, start]] {
        let is_beyond =
            function.compute(&mut checks, Op::Compare(Comparison::Below), &pair, Repr::Bool, site);
        let holds = function.compute(&mut checks, Op::Unary(Unary::Not), &[is_beyond], Repr::Bool, site);
        checks.push(function.new_inst(Op::Check(Export::FailRange), &[holds, start, end, length], &[], site));
    }
    let insts = &mut function.blocks[block].insts;
    insts[position..=position + 1 + last_read].rotate_left(1);
    insts.splice(position..position, checks);
    Some(())
}
