//! Which of the user's lines and calls each stretch of machine code stands for.
//!
//! Invariant: library code never shows. It counts as part of the user's call that it was inlined into.

use std::ops::Range;

use crate::codegen::Compiled;
use crate::mir::{Program, SiteId};
use crate::source::Sources;

/// Consecutive instructions that come from one place.
pub struct Stretch {
    pub code: Range<u32>,
    /// The user's outermost call first, and the place itself last. Never empty.
    pub sites: Vec<SiteId>,
}

/// In the order of their addresses. What the register allocator adds goes with the code before it,
/// except at the top of a block: a jump must land on the start of a line.
pub fn stretches(program: &Program, sources: &Sources, function: &Compiled) -> Vec<Stretch> {
    let code = &function.machine.code;
    let mut stretches: Vec<Stretch> = Vec::new();
    for location in code.buffer.get_srclocs_sorted().iter().filter(|location| !location.loc.is_default()) {
        let innermost = SiteId::from_u32(location.loc.bits());
        let mut sites: Vec<_> =
            std::iter::successors(Some(innermost), |&site| program.sites[site].inlined_at)
                .filter(|&site| !sources[program.sites[site].span.file].is_library)
                .collect();
        sites.reverse();
        if sites.is_empty() || location.start == location.end {
            continue;
        }
        let mut start = location.start;
        if let Some(previous) = stretches.last_mut() {
            let blocks = &code.bb_starts[..code.bb_starts.partition_point(|&block| block <= start)];
            start = blocks.last().copied().filter(|&block| block >= previous.code.end).unwrap_or(start);
            previous.code.end = start;
        }
        stretches.push(Stretch { code: start..location.end, sites });
    }
    stretches
}
