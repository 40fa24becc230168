//! Tests a recursive function's base case before calling it, as in `n < 2 ? n : fib(n)`.
//!
//! Half of the calls in a tree of them are for a base case, and a call saves its registers before it can find
//! that out: Cranelift has no shrink-wrapping. Where the test fails, the callee makes it again, so a test
//! may only compute and read.

use cranelift_entity::SecondaryMap;

use super::own_calls;
use crate::mir::cfg::{self, Cfg};
use crate::mir::loops::Loops;
use crate::mir::{Block, BlockData, Edge, Exit, FuncId, Function, Inst, Op, Program};
use crate::optimize::inline;

/// The most instructions that take the place of a call.
const LARGEST: usize = 24;

/// A function cut down to its base cases. For anything else it calls the whole function.
pub struct BaseCases {
    id: FuncId,
    template: Function,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Role {
    /// Left to the call.
    #[default]
    Other,
    /// Every path from it returns soon, with no call.
    Base,
    /// It has no effect, and may lead to a base case.
    Test,
}

impl BaseCases {
    pub fn of(function: &Function, id: FuncId) -> Option<Self> {
        let roles = roles(function);
        if roles[Function::ENTRY] != Role::Test {
            return None;
        }
        let mut template = function.clone();
        let call = template.new_inst(Op::Call(id), function.params(), &function.results, function.site);
        let exit = Exit::Return(call.results[..].into());
        let call = template.blocks.push(BlockData { insts: vec![call], exit, ..BlockData::default() });
        for block in function.blocks.keys() {
            let edges = template.blocks[block].exit.edges_mut().iter_mut();
            edges.filter(|edge| roles[edge.to] == Role::Other).for_each(|edge| *edge = Edge::from(call));
        }
        cfg::compact(&mut template);
        (template.size() <= LARGEST).then_some(Self { id, template })
    }

    /// Puts them in front of each call that the function still makes of itself.
    pub fn test_before_calls(&self, program: &mut Program) {
        let Program { functions, sites, .. } = program;
        let (function, call) = (&mut functions[self.id], Op::Call(self.id));
        for (block, position) in own_calls(function, self.id) {
            let (site, old_blocks) = (function.blocks[block].insts[position].site, function.blocks.len());
            inline::splice(function, block, position, &self.template, sites);
            // It is still the same call, so a trace must not show one more.
            let copied = function.blocks.values_mut().skip(old_blocks + 1).flat_map(|block| &mut block.insts);
            copied.filter(|inst| inst.op == call).for_each(|inst| inst.site = site);
        }
    }
}

fn roles(function: &Function) -> SecondaryMap<Block, Role> {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let mut roles = SecondaryMap::new();
    for &block in cfg.order.iter().rev().filter(|&&block| !loops.is_in_loop(block)) {
        let data = &function.blocks[block];
        let mut next = data.exit.edges().iter().map(|edge| roles[edge.to]);
        let has_no_effect =
            |inst: &Inst| function.is_speculatable(inst) || matches!(inst.op, Op::Load(_) | Op::Refine(_));
        roles[block] = match data.exit {
            Exit::Return(_) | Exit::Jump(_) | Exit::Branch(..)
                if next.clone().all(|role| role == Role::Base)
                    && !data.insts.iter().any(|inst| matches!(inst.op, Op::Call(_) | Op::CallIndirect)) =>
            {
                Role::Base
            }
            Exit::Jump(_) | Exit::Branch(..)
                if next.any(|role| role != Role::Other) && data.insts.iter().all(has_no_effect) =>
            {
                Role::Test
            }
            _ => Role::Other,
        };
    }
    roles
}
