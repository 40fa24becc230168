//! The natural loops of a function.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::cfg::Cfg;
use super::{Block, Function, Inst, Op, Value};

pub struct Loop {
    pub header: Block,
    /// In reverse postorder, with the blocks of inner loops.
    pub blocks: Vec<Block>,
    pub parent: Option<usize>,
    pub is_innermost: bool,
}

impl Loop {
    pub fn insts<'f>(&self, function: &'f Function) -> impl Iterator<Item = &'f Inst> {
        self.blocks.iter().flat_map(|&block| &function.blocks[block].insts)
    }

    /// In instructions.
    pub fn size(&self, function: &Function) -> usize {
        self.blocks.iter().map(|&block| function.blocks[block].insts.len()).sum()
    }

    /// The values that it defines, and that may therefore differ from one pass to the next.
    pub fn definitions(&self, function: &Function) -> FxHashSet<Value> {
        self.blocks.iter().flat_map(|&block| function.blocks[block].definitions()).collect()
    }

    /// Whether it calls nothing except from cold blocks, and so can use every register.
    pub fn is_quiet(&self, function: &Function) -> bool {
        let hot = self.blocks.iter().map(|&block| &function.blocks[block]).filter(|block| !block.is_cold);
        !hot.flat_map(|block| &block.insts)
            .any(|inst| inst.op.is_call() || matches!(inst.op, Op::NewRecord(_)))
    }
}

pub struct Loops {
    /// Inner loops come before those around them.
    pub loops: Vec<Loop>,
    innermost: SecondaryMap<Block, Option<usize>>,
}

impl Loops {
    pub fn new(cfg: &Cfg) -> Self {
        let mut loops: Vec<Loop> = Vec::new();
        let mut innermost = SecondaryMap::<Block, Option<usize>>::new();
        for &header in cfg.order.iter().rev() {
            let is_back_edge = |from: &Block| cfg.rank(*from) >= cfg.rank(header);
            let mut pending: Vec<Block> =
                cfg.predecessors[header].iter().copied().filter(is_back_edge).collect();
            if pending.is_empty() {
                continue;
            }
            let index = loops.len();
            loops.push(Loop { header, blocks: Vec::new(), parent: None, is_innermost: true });
            innermost[header] = Some(index);
            while let Some(block) = pending.pop() {
                let Some(mut inner) = innermost[block] else {
                    innermost[block] = Some(index);
                    pending.extend(&cfg.predecessors[block]);
                    continue;
                };
                while let Some(outer) = loops[inner].parent {
                    inner = outer;
                }
                if inner != index {
                    (loops[inner].parent, loops[index].is_innermost) = (Some(index), false);
                    pending.extend(&cfg.predecessors[loops[inner].header]);
                }
            }
        }
        for &block in &cfg.order {
            let mut around = innermost[block];
            while let Some(index) = around {
                loops[index].blocks.push(block);
                around = loops[index].parent;
            }
        }
        Self { loops, innermost }
    }

    pub fn of(function: &Function) -> Self {
        Self::new(&Cfg::new(function))
    }

    /// The loops that contain the block, from the inside out.
    pub fn around(&self, block: Block) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost[block], |&index| self.loops[index].parent)
    }

    pub fn contains(&self, index: usize, block: Block) -> bool {
        self.around(block).any(|around| around == index)
    }

    pub fn is_in_loop(&self, block: Block) -> bool {
        self.innermost[block].is_some()
    }

    /// The loop that this block starts.
    pub fn headed_by(&self, block: Block) -> Option<usize> {
        self.innermost[block].filter(|&index| self.loops[index].header == block)
    }
}
