//! Copies groups of blocks within a function. Values that leave a group travel in variables, so the
//! caller finishes with [`variables::promote`].

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::mir::{Block, Function, Inst, Value, Var, variables};

/// Readies groups, which must not overlap, for [`copy`]. A group may gain blocks.
pub fn isolate(function: &mut Function, groups: &mut [Vec<Block>]) {
    let mut group_of = SecondaryMap::<Block, Option<usize>>::new();
    let mut home = SecondaryMap::<Value, Option<usize>>::new();
    for (number, group) in groups.iter().enumerate() {
        for &block in group {
            group_of[block] = Some(number);
            function.blocks[block].definitions().for_each(|value| home[value] = Some(number));
        }
    }

    let mut vars = FxHashMap::<Value, Var>::default();
    for block in function.blocks.keys() {
        let mut data = std::mem::take(&mut function.blocks[block]);
        let mut gets = Vec::new();
        let mut local = FxHashMap::default();
        data.rewrite_uses(|value| {
            if home[value].is_none() || home[value] == group_of[block] {
                return value;
            }
            *local.entry(value).or_insert_with(|| {
                let repr = function.repr(value);
                let (var, read) = (
                    *vars.entry(value).or_insert_with(|| function.vars.push(repr)),
                    function.new_value(repr),
                );
                gets.push(Inst::get(var, read, function.site));
                read
            })
        });
        data.insts.splice(..0, gets);
        function.blocks[block] = data;
    }

    for group in groups {
        for block in group.clone() {
            group.extend(variables::set_where_defined(function, block, |value| vars.get(&value).copied()));
        }
    }
}

/// Copies an isolated group, and gives the copies in the same order. Edges between its blocks lead
/// to the copies.
pub fn copy(function: &mut Function, group: &[Block]) -> Vec<Block> {
    let defined: Vec<Value> = group.iter().flat_map(|&block| function.blocks[block].definitions()).collect();
    let values: FxHashMap<Value, Value> =
        defined.into_iter().map(|old| (old, function.new_value(function.repr(old)))).collect();
    let copies: Vec<Block> =
        group.iter().map(|&block| function.blocks.push(function.blocks[block].clone())).collect();
    let blocks: FxHashMap<Block, Block> = group.iter().copied().zip(copies.iter().copied()).collect();
    for &copy in &copies {
        let data = &mut function.blocks[copy];
        data.rewrite_values(|value| values.get(&value).copied().unwrap_or(value));
        data.exit
            .edges_mut()
            .iter_mut()
            .for_each(|edge| edge.to = blocks.get(&edge.to).copied().unwrap_or(edge.to));
    }
    copies
}
