//! Which code may run many times, and so is worth making larger to make it faster.

use cranelift_entity::EntityRef;

use super::calls::CallGraph;
use super::cfg::Cfg;
use super::loops::Loops;
use super::{Block, FuncId, Function, Program};

pub struct Repetition {
    /// Indexed by the nodes of the call graph.
    is_repeated: Vec<bool>,
}

impl Repetition {
    /// A function is repeated if it is recursive, or is called through a pointer, from a loop or from a repeated one.
    pub fn new(program: &Program, graph: &CallGraph) -> Self {
        let mut repetition = Self { is_repeated: vec![false; graph.indirect() + 1] };
        for id in graph.components().iter().rev().flatten().filter_map(|&node| graph.function(node)) {
            repetition.is_repeated[id.index()] |= graph.is_recursive(id) || graph.has_address_taken(id);
            let function = &program.functions[id];
            for block in repetition.blocks(id, function) {
                let callees = function.blocks[block].insts.iter().filter_map(|inst| inst.op.callee());
                callees.for_each(|callee| repetition.is_repeated[callee.index()] = true);
            }
        }
        repetition
    }

    /// The blocks of the function that may run many times, in reverse postorder.
    pub fn blocks(&self, id: FuncId, function: &Function) -> Vec<Block> {
        let mut cfg = Cfg::new(function);
        if !self.is_repeated[id.index()] {
            let loops = Loops::new(&cfg);
            cfg.order.retain(|&block| loops.is_in_loop(block));
        }
        cfg.order
    }
}
