//! The shape of a function's graph: order, predecessors and dominators.

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::SmallVec;

use super::{Block, BlockData, Function};

const UNREACHED: u32 = u32::MAX;

pub struct Cfg {
    /// The reachable blocks in reverse postorder: each comes after all that dominate it.
    pub order: Vec<Block>,
    /// One entry for each edge from a reachable block.
    pub predecessors: SecondaryMap<Block, SmallVec<[Block; 2]>>,
    rank: SecondaryMap<Block, u32>,
}

impl Cfg {
    pub fn new(function: &Function) -> Self {
        let mut order = Vec::with_capacity(function.blocks.len());
        let mut is_seen = vec![false; function.blocks.len()];
        let mut stack = vec![(Function::ENTRY, 0)];
        while let Some((block, taken)) = stack.pop() {
            // The last edge is walked first, so that the first edge comes first in the order.
            match function.blocks[block].exit.edges().iter().rev().nth(taken) {
                Some(edge) => {
                    stack.push((block, taken + 1));
                    if !std::mem::replace(&mut is_seen[edge.to.index()], true) {
                        stack.push((edge.to, 0));
                    }
                }
                None => order.push(block),
            }
        }
        order.reverse();
        let mut predecessors = SecondaryMap::<Block, SmallVec<_>>::with_capacity(function.blocks.len());
        let mut rank = SecondaryMap::with_default(UNREACHED);
        rank.resize(function.blocks.len());
        for (position, &block) in order.iter().enumerate() {
            rank[block] = position as u32;
            function.blocks[block].exit.edges().iter().for_each(|edge| predecessors[edge.to].push(block));
        }
        Self { order, predecessors, rank }
    }

    pub fn rank(&self, block: Block) -> u32 {
        self.rank[block]
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.rank[block] != UNREACHED
    }
}

/// Drops the unreachable blocks, and numbers the rest in reverse postorder.
pub fn compact(function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut old = std::mem::take(&mut function.blocks);
    for &block in &cfg.order {
        let mut data: BlockData = std::mem::take(&mut old[block]);
        data.exit.edges_mut().iter_mut().for_each(|edge| edge.to = Block::new(cfg.rank(edge.to) as usize));
        function.blocks.push(data);
    }
}

pub struct Dominators {
    parents: SecondaryMap<Block, Block>,
    /// The block's number in a preorder walk of the tree, and the size of its subtree.
    extents: SecondaryMap<Block, (u32, u32)>,
}

impl Dominators {
    /// The algorithm of Cooper, Harvey and Kennedy. Our graphs are reducible, so one pass that
    /// ignores back edges is enough.
    pub fn new(cfg: &Cfg) -> Self {
        let mut parents = SecondaryMap::with_default(Function::ENTRY);
        for &block in &cfg.order[1..] {
            // From the latest predecessor back, so that a long ladder is climbed only once.
            let forward = cfg.predecessors[block]
                .iter()
                .rev()
                .copied()
                .filter(|&from| cfg.rank(from) < cfg.rank(block));
            let common = forward.reduce(|mut left, mut right| {
                while left != right {
                    let deeper = if cfg.rank(left) > cfg.rank(right) { &mut left } else { &mut right };
                    *deeper = parents[*deeper];
                }
                left
            });
            parents[block] = common.expect("a reachable block has a forward edge");
        }
        let mut extents = SecondaryMap::with_default((0, 1));
        for &block in cfg.order[1..].iter().rev() {
            extents[parents[block]].1 += extents[block].1;
        }
        let mut used = SecondaryMap::<Block, u32>::with_default(1);
        for &block in &cfg.order[1..] {
            let parent = parents[block];
            extents[block].0 = extents[parent].0 + used[parent];
            used[parent] += extents[block].1;
        }
        Self { parents, extents }
    }

    /// The entry is its own parent.
    pub fn parent(&self, block: Block) -> Block {
        self.parents[block]
    }

    /// A block dominates itself.
    pub fn dominates(&self, above: Block, below: Block) -> bool {
        let (start, size) = self.extents[above];
        (start..start + size).contains(&self.extents[below].0)
    }

    pub fn common(&self, mut left: Block, right: Block) -> Block {
        while !self.dominates(left, right) {
            left = self.parent(left);
        }
        left
    }

    /// The blocks in an order in which each is directly followed by those that it dominates.
    pub fn preorder(&self, cfg: &Cfg) -> Vec<Block> {
        let mut order = cfg.order.clone();
        order.sort_unstable_by_key(|&block| self.extents[block].0);
        order
    }
}
