//! Remembers where a key was found, across changes to maps that may or may not happen.
//!
//! Value numbering reuses a lookup only if no map of its type can have changed on any path. In
//! `if (!m.has(k)) m[k] = []; m[k].append(x);` one rare path does change it. So the address goes in a variable
//! that each change resets to null, and the later lookup runs only if the variable is null.

use commander_runtime::Export;
use rustc_hash::FxHashMap;

use super::Facts;
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::{
    Block, Comparison, Constant, Edge, Exit, Function, Inst, Op, Region, Repr, Subject, Value, Values, Var,
    variables,
};

/// Each costs a little at every change to a map, and this keeps the pass linear.
const MOST_REMEMBERED: usize = 16;

/// A lookup that is repeated.
struct Remembered {
    var: Var,
    block: Block,
    region: Region,
}

pub fn remember(function: &mut Function, facts: &Facts) {
    if function.insts().filter_map(|inst| table_searched(inst.op)).nth(1).is_none() {
        return;
    }
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let mut firsts = FxHashMap::<(Op, Values), (Block, Value)>::default();
    let (mut remembered, mut var_of_first, mut var_of_repeat) =
        (Vec::new(), FxHashMap::default(), FxHashMap::default());
    for &block in &cfg.order {
        for inst in &function.blocks[block].insts {
            let Some(region) = table_searched(inst.op) else { continue };
            let this = (block, inst.results[0]);
            let first = firsts.entry((inst.op, inst.args.clone())).or_insert(this);
            if !dominators.dominates(first.0, block) {
                *first = this;
            } else if *first != this && remembered.len() < MOST_REMEMBERED {
                let var = *var_of_first.entry(first.1).or_insert_with(|| {
                    let var = function.vars.push(Repr::Pointer);
                    remembered.push(Remembered { var, block: first.0, region });
                    var
                });
                var_of_repeat.insert(this.1, var);
            }
        }
    }
    if remembered.is_empty() {
        return;
    }

    let null = function.constant(Constant::Null);
    for &block in &cfg.order {
        let mut repeats = Vec::new();
        let insts = &mut function.blocks[block].insts;
        for inst in std::mem::take(insts) {
            let (writes, site) = (facts.effects.of(inst.op), inst.site);
            let is_stale =
                |each: &&Remembered| writes.includes(each.region) && dominators.dominates(each.block, block);
            insts.extend(remembered.iter().filter(is_stale).map(|each| Inst::set(each.var, null, site)));
            let result = inst.results.first().copied();
            repeats.extend(result.and_then(|result| Some((insts.len(), *var_of_repeat.get(&result)?))));
            insts.push(inst);
            insts
                .extend(result.and_then(|result| Some(Inst::set(*var_of_first.get(&result)?, result, site))));
        }
        repeats.into_iter().rev().for_each(|(position, var)| skip_if_known(function, block, position, var));
    }
    variables::promote(function);
}

fn table_searched(op: Op) -> Option<Region> {
    use Export::{FindAny, FindInt, FindString};
    let Op::Runtime(FindInt | FindString | FindAny, Subject::Map(ty)) = op else { return None };
    Some(Region::Table(ty))
}

/// Moves the lookup at `position` to a block of its own, which runs only if `var` is null.
fn skip_if_known(function: &mut Function, block: Block, position: usize, var: Var) {
    let rest = function.split(block, position + 1);
    let search = function.split(block, position);
    let (found, null) = (function.new_value(Repr::Pointer), function.constant(Constant::Null));
    let lookup = &mut function.blocks[search].insts[0];
    let (result, site) = (std::mem::replace(&mut lookup.results[0], found), lookup.site);
    function.blocks[search].insts.push(Inst::set(var, found, site));
    function.blocks[search].exit = Exit::Jump(rest.into());
    function.blocks[rest].insts.insert(0, Inst::get(var, result, site));

    let mut insts = std::mem::take(&mut function.blocks[block].insts);
    let known = function.compute(&mut insts, Op::Get(var), &[], Repr::Pointer, site);
    let is_known =
        function.compute(&mut insts, Op::Compare(Comparison::NotEqual), &[known, null], Repr::Bool, site);
    let data = &mut function.blocks[block];
    (data.insts, data.exit) = (insts, Exit::Branch(is_known, [rest, search].map(Edge::from)));
}
