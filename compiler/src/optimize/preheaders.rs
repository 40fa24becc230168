//! Gives each loop one block that all its entries pass through, and one that all its passes end in.

use crate::mir::cfg::Cfg;
use crate::mir::loops::Loops;
use crate::mir::{Block, Edge, Exit, Function};

pub fn insert(function: &mut Function) {
    let cfg = Cfg::new(function);
    for each in &Loops::new(&cfg).loops {
        for_entries(function, &cfg, each.header);
        funnel(function, &cfg, each.header, |from| cfg.rank(from) >= cfg.rank(each.header));
    }
}

/// Gives the one loop its preheader.
pub fn for_entries(function: &mut Function, cfg: &Cfg, header: Block) -> Block {
    funnel(function, cfg, header, |from| cfg.rank(from) < cfg.rank(header))
}

/// Makes the edges to `target` from some of its predecessors into one plain jump.
fn funnel(function: &mut Function, cfg: &Cfg, target: Block, is_source: impl Fn(Block) -> bool) -> Block {
    let sources: Vec<Block> =
        cfg.predecessors[target].iter().copied().filter(|&from| is_source(from)).collect();
    if let [only] = sources[..] {
        let mut exit = std::mem::take(&mut function.blocks[only].exit);
        let mut last = only;
        if !matches!(exit, Exit::Jump(_)) {
            last = function.new_block(&[]);
            let edge =
                exit.edges_mut().iter_mut().rfind(|edge| edge.to == target).expect("it is a predecessor");
            function.blocks[last].exit = Exit::Jump(std::mem::replace(edge, last.into()));
        }
        function.blocks[only].exit = exit;
        return last;
    }
    let through = function.new_block(&function.reprs(&function.blocks[target].params));
    let args = function.blocks[through].params[..].into();
    function.blocks[through].exit = Exit::Jump(Edge { to: target, args });
    sources.into_iter().for_each(|source| function.blocks[source].exit.redirect(target, through));
    through
}

/// The preheader and the latch of a loop, once [`insert`] has run.
pub fn ends(cfg: &Cfg, header: Block) -> Option<(Block, Block)> {
    // Predecessors are listed in reverse postorder.
    if let [preheader, latch] = cfg.predecessors[header][..] { Some((preheader, latch)) } else { None }
}
