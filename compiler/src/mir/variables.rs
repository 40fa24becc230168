//! Turns variables into SSA values. Lowering, and any pass that finds it easier, writes `Get` and
//! `Set` and leaves the block parameters to this.
//!
//! A variable that is read where it has not been set gives a placeholder.

use cranelift_entity::SecondaryMap;

use super::cfg::{self, Cfg, Dominators};
use super::{Block, Constant, Exit, Function, Inst, Op, Substitution, Value, Var};

pub fn promote(function: &mut Function) {
    if function.vars.is_empty() {
        return;
    }
    cfg::compact(function);
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(&cfg);
    let merged = place_parameters(function, &cfg, &dominators);
    rename(function, &cfg, &dominators, &merged);
    function.vars.clear();
}

/// Sets the variable of each value that has one and that the block defines. For the result of a guarded
/// instruction that takes a new block, which this gives.
pub fn set_where_defined(
    function: &mut Function,
    block: Block,
    var_of: impl Fn(Value) -> Option<Var>,
) -> Option<Block> {
    let (site, data) = (function.site, &mut function.blocks[block]);
    let sets = |values: &[Value]| -> Vec<Inst> {
        values.iter().filter_map(|&value| Some(Inst::set(var_of(value)?, value, site))).collect()
    };
    let mut pending = sets(&data.params);
    for inst in std::mem::take(&mut data.insts) {
        data.insts.append(&mut pending);
        pending = sets(&inst.results);
        data.insts.push(inst);
    }
    if !data.exit.is_guard() || pending.is_empty() {
        data.insts.append(&mut pending);
        return None;
    }
    let landing = function.new_block(&[]);
    let next = std::mem::replace(&mut function.blocks[block].exit.edges_mut()[0], landing.into());
    (function.blocks[landing].insts, function.blocks[landing].exit) = (pending, Exit::Jump(next));
    Some(landing)
}

/// Finds the variables that each block must take as parameters, by iterated dominance frontiers.
fn place_parameters(
    function: &Function,
    cfg: &Cfg,
    dominators: &Dominators,
) -> SecondaryMap<Block, Vec<Var>> {
    let mut frontiers = SecondaryMap::<Block, Vec<Block>>::new();
    for &block in cfg.order.iter().filter(|&&block| cfg.predecessors[block].len() > 1) {
        for mut from in cfg.predecessors[block].iter().copied() {
            while from != dominators.parent(block) && frontiers[from].last() != Some(&block) {
                frontiers[from].push(block);
                from = dominators.parent(from);
            }
        }
    }

    // Nothing needs a variable above the block that dominates all its accesses.
    let mut scopes = SecondaryMap::<Var, Option<Block>>::new();
    let mut setters = SecondaryMap::<Var, Vec<Block>>::new();
    for &block in &cfg.order {
        for inst in &function.blocks[block].insts {
            let (Op::Get(var) | Op::Set(var)) = inst.op else { continue };
            scopes[var] = Some(scopes[var].map_or(block, |scope| dominators.common(scope, block)));
            if inst.op == Op::Set(var) && setters[var].last() != Some(&block) {
                setters[var].push(block);
            }
        }
    }

    let mut merged = SecondaryMap::<Block, Vec<Var>>::new();
    for (var, pending) in setters.iter_mut() {
        let Some(scope) = scopes[var] else { continue };
        while let Some(block) = pending.pop() {
            for &merge in &frontiers[block] {
                if merge != scope && dominators.dominates(scope, merge) && merged[merge].last() != Some(&var)
                {
                    merged[merge].push(var);
                    pending.push(merge);
                }
            }
        }
    }
    merged
}

fn rename(
    function: &mut Function,
    cfg: &Cfg,
    dominators: &Dominators,
    merged: &SecondaryMap<Block, Vec<Var>>,
) {
    // For each variable, its values down the dominator tree. Stale ones are popped on the way.
    let mut stacks = SecondaryMap::<Var, Vec<(Block, Value)>>::new();
    let mut substitution = Substitution::default();
    for block in dominators.preorder(cfg) {
        let current =
            |stacks: &mut SecondaryMap<Var, Vec<(Block, Value)>>, function: &mut Function, var: Var| {
                let stack = &mut stacks[var];
                while stack.last().is_some_and(|&(set_in, _)| !dominators.dominates(set_in, block)) {
                    stack.pop();
                }
                match stack.last() {
                    Some(&(_, value)) => value,
                    None => function.constant(Constant::placeholder(function.vars[var])),
                }
            };
        let mut data = std::mem::take(&mut function.blocks[block]);
        for &var in &merged[block] {
            let param = function.new_value(function.vars[var]);
            data.params.push(param);
            stacks[var].push((block, param));
        }
        data.insts.retain(|inst| {
            match inst.op {
                Op::Get(var) => substitution.insert(inst.results[0], current(&mut stacks, function, var)),
                Op::Set(var) => stacks[var].push((block, inst.args[0])),
                _ => return true,
            }
            false
        });
        for edge in data.exit.edges_mut() {
            edge.args.extend(merged[edge.to].iter().map(|&var| current(&mut stacks, function, var)));
        }
        function.blocks[block] = data;
    }
    function.substitute(&substitution);
}
