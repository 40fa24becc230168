//! Where values are still needed.

use cranelift_entity::SecondaryMap;

use super::cfg::Cfg;
use super::{Block, Function, Value};

pub struct Liveness {
    /// Sorted, and without the block's own parameters.
    pub live_in: SecondaryMap<Block, Vec<Value>>,
}

impl Liveness {
    /// A use of a value counts as a use of each value that `needs` gives for it, and of no other.
    /// The cost is the total length of the live ranges.
    pub fn new<I: Iterator<Item = Value>>(
        function: &Function,
        cfg: &Cfg,
        needs: impl Fn(Value) -> I,
    ) -> Self {
        let mut defined_in = SecondaryMap::with_default(Function::ENTRY);
        let mut uses = Vec::new();
        for &block in &cfg.order {
            let data = &function.blocks[block];
            data.definitions().for_each(|value| defined_in[value] = block);
            uses.extend(data.uses().flat_map(&needs).map(|value| (value, block)));
        }
        uses.sort_unstable();
        let mut live_in = SecondaryMap::<Block, Vec<Value>>::new();
        let mut pending = Vec::new();
        for (value, block) in uses {
            pending.push(block);
            while let Some(block) = pending.pop() {
                if defined_in[value] != block && live_in[block].last() != Some(&value) {
                    live_in[block].push(value);
                    pending.extend(&cfg.predecessors[block]);
                }
            }
        }
        Self { live_in }
    }

    /// What the block's successors need, apart from their parameters. It may hold repeats.
    pub fn live_out(&self, function: &Function, block: Block) -> impl Iterator<Item = Value> {
        function.blocks[block].exit.edges().iter().flat_map(|edge| self.live_in[edge.to].iter().copied())
    }
}
