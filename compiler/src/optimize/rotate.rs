//! Moves a loop's test from its top to its bottom, so that each pass takes one branch, not two.

use super::{duplicate, preheaders};
use crate::mir::cfg::Cfg;
use crate::mir::loops::Loops;
use crate::mir::{Block, Exit, Function, variables};

/// The most instructions in a test that is worth having twice.
const LONGEST_TEST: usize = 12;

pub fn rotate(function: &mut Function) {
    preheaders::insert(function);
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let is_top_tested = |index: usize| {
        let (each, header) = (&loops.loops[index], &function.blocks[loops.loops[index].header]);
        each.blocks.len() > 1
            && !header.is_cold
            && header.insts.len() <= LONGEST_TEST
            && matches!(&header.exit, Exit::Branch(_, edges) if edges.iter().any(|edge| !loops.contains(index, edge.to)))
    };
    let chosen = (0..loops.loops.len()).filter(|&index| is_top_tested(index));
    let mut headers: Vec<Vec<Block>> = chosen.map(|index| vec![loops.loops[index].header]).collect();
    if headers.is_empty() {
        return;
    }
    duplicate::isolate(function, &mut headers);
    // The copy is the test at the bottom. Only latches change, and none of those is a header.
    for group in headers {
        let (header, copy) = (group[0], duplicate::copy(function, &group)[0]);
        for &latch in cfg.predecessors[header].iter().filter(|&&from| cfg.rank(from) > cfg.rank(header)) {
            function.blocks[latch].exit.redirect(header, copy);
        }
    }
    variables::promote(function);
}
