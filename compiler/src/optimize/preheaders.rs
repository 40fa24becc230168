//! Gives each loop one block that all its entries pass through, and one that all its passes end in.

use crate::mir::cfg::Cfg;
use crate::mir::loops::Loops;
use crate::mir::{Block, Edge, Exit, Function};

pub fn insert(function: &mut Function) {
    let cfg = Cfg::new(function);
    for each in &Loops::new(&cfg).loops {
        let sources = cfg.predecessors[each.header].iter().copied();
        let (entries, latches): (Vec<_>, Vec<_>) =
            sources.partition(|&from| cfg.rank(from) < cfg.rank(each.header));
        for sources in [entries, latches] {
            if !matches!(sources[..], [only] if matches!(function.blocks[only].exit, Exit::Jump(_))) {
                funnel(function, &sources, each.header);
            }
        }
    }
}

/// Makes the edges from `sources` to `target` go through one new block.
fn funnel(function: &mut Function, sources: &[Block], target: Block) {
    let through = function.new_block(&function.reprs(&function.blocks[target].params));
    let args = function.blocks[through].params[..].into();
    function.blocks[through].exit = Exit::Jump(Edge { to: target, args });
    for &source in sources {
        let edges = function.blocks[source].exit.edges_mut().iter_mut();
        edges.filter(|edge| edge.to == target).for_each(|edge| edge.to = through);
    }
}

/// The preheader and the latch of a loop, once [`insert`] has run.
pub fn ends(cfg: &Cfg, header: Block) -> Option<(Block, Block)> {
    // Predecessors are listed in reverse postorder.
    if let [preheader, latch] = cfg.predecessors[header][..] { Some((preheader, latch)) } else { None }
}
