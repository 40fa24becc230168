//! Runs the iterations of an innermost loop several at a time, in 128-bit vectors.
//!
//! The vector loop goes in front of the scalar one, which stays as it is. It takes only *uneventful* iterations:
//! those that pass every check, call nothing and go round again. The scalar loop does the rest, so every error and
//! every way out is still its own. `analysis` reads the loop into a `plan`, `setup` holds what is tested before it,
//! `overlap` adds the tests for arrays that may be the same, and `emission` writes the vector loop.
//!
//! Invariant: each float comes from the same operations as before, so only ints are accumulated out of order.

mod accumulators;
mod analysis;
mod emission;
mod lanes;
mod overlap;
mod plan;
mod setup;
mod shapes;

use super::definitions::Definitions;
use super::{Facts, dead_code, numbering, preheaders};
use crate::mir::cfg::Cfg;
use crate::mir::loops::{Loop, Loops};
use crate::mir::{Access, Function, Op};

/// In instructions. One sweep of an array by such a loop ends soon enough not to poll for a timeout.
const LARGEST_LOOP: usize = 60;

pub fn vectorize(function: &mut Function, facts: &Facts) {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let candidates: Vec<&Loop> = loops.loops.iter().filter(|each| is_candidate(function, each)).collect();
    if candidates.is_empty() {
        return;
    }
    let definitions = Definitions::of_function(function);
    // Every preheader comes first, since the graph is out of date once a vector loop is there.
    let entered =
        candidates.into_iter().map(|each| (each, preheaders::for_entries(function, &cfg, each.header)));
    let mut has_changed = false;
    for (each, preheader) in entered.collect::<Vec<_>>() {
        let entry = function.blocks[preheader].exit.edges()[0].clone();
        if let Some((plan, setup)) = analysis::analyse(function, &definitions, each, entry) {
            has_changed |= emission::emit(&plan, setup, preheader).is_some();
        }
    }
    if has_changed {
        numbering::number_values(function, facts);
        dead_code::remove(function);
    }
}

fn is_candidate(function: &Function, each: &Loop) -> bool {
    let is_indexed = |op: Op| {
        matches!(
            op,
            Op::Load(Access { stride: 1 | 8, .. })
                | Op::Store(Access { stride: 1 | 8, .. })
                | Op::Initialize(Access { stride: 1 | 8, .. })
        )
    };
    each.is_innermost
        && !function.blocks[each.header].is_cold
        && each.size(function) <= LARGEST_LOOP
        && each.is_quiet(function)
        && each.insts(function).any(|inst| is_indexed(inst.op))
}
