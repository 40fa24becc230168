//! Keeps a global, a captured variable, a field or a length in a register across a loop that
//! changes it.
//!
//! The stores stay, so memory is right wherever the loop is left, by an error too. It is waiting
//! for the loads that costs.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::hoist::is_always_readable;
use super::{Facts, preheaders};
use crate::mir::cfg::Cfg;
use crate::mir::loops::{Loop, Loops};
use crate::mir::{Access, Block, Function, Inst, Op, Region, Value, Var, variables};

pub fn promote(function: &mut Function, facts: &Facts) {
    let cfg = Cfg::new(function);
    for each in Loops::new(&cfg).loops.iter().filter(|each| each.is_innermost) {
        if let Some((preheader, _)) = preheaders::ends(&cfg, each.header) {
            promote_in(function, facts, each, preheader);
        }
    }
    variables::promote(function);
}

fn promote_in(function: &mut Function, facts: &Facts, each: &Loop, preheader: Block) {
    let varying = each.definitions(function);
    let insts = || each.insts(function);
    let other_writes = facts.effects.of_all(insts().filter(|inst| !matches!(inst.op, Op::Store(_))));

    // For each region, the one value that all stores to it go through.
    let mut bases = FxHashMap::<Region, Option<Value>>::default();
    for inst in insts() {
        if let Op::Store(access) = inst.op {
            let base = Some(inst.args[1])
                .filter(|base| is_always_readable(function, inst, access) && !varying.contains(base));
            let only = bases.entry(access.region).or_insert(base);
            *only = only.filter(|_| *only == base);
        }
    }

    let mut first_loads = IndexMap::<Access, Inst, FxBuildHasher>::default();
    for inst in insts() {
        if let Op::Load(access) = inst.op
            && bases.get(&access.region) == Some(&Some(inst.args[1]))
            && is_always_readable(function, inst, access)
            && !other_writes.includes(access.region)
            && !function.repr(inst.results[0]).is_counted()
        {
            first_loads.entry(access).or_insert_with(|| inst.clone());
        }
    }

    let mut vars = FxHashMap::<(Access, Value), Var>::default();
    for (access, load) in first_loads {
        let repr = function.repr(load.results[0]);
        let (var, first) =
            (function.vars.push(repr), function.new_inst(load.op, &load.args, &[repr], load.site));
        let set = Inst::set(var, first.results[0], load.site);
        function.blocks[preheader].insts.extend([first, set]);
        vars.insert((access, load.args[1]), var);
    }
    for &block in &each.blocks {
        let insts = &mut function.blocks[block].insts;
        for inst in std::mem::take(insts) {
            let var_of = |access: Access| vars.get(&(access, inst.args[1])).copied();
            match inst.op {
                Op::Load(access) if let Some(var) = var_of(access) => {
                    insts.push(Inst::get(var, inst.results[0], inst.site))
                }
                Op::Store(access) if let Some(var) = var_of(access) => {
                    insts.extend([Inst::set(var, inst.args[3], inst.site), inst])
                }
                _ => insts.push(inst),
            }
        }
    }
}
