//! Keeps a tuple, a cell or an environment in registers when nothing takes its address.

use rustc_hash::FxHashMap;

use super::{branches, dead_code};
use crate::mir::{Function, Inst, Op, Value, Var, record_offset, variables};

pub fn dissolve(function: &mut Function) {
    // A record may be all that held another.
    while dissolve_once(function) {
        variables::promote(function);
        dead_code::remove(function);
        branches::simplify(function);
    }
}

fn dissolve_once(function: &mut Function) -> bool {
    let made = function.insts().filter(|inst| matches!(inst.op, Op::NewRecord(_)));
    let mut records: FxHashMap<Value, Vec<Var>> = made.map(|inst| (inst.results[0], Vec::new())).collect();
    for block in function.blocks.values() {
        let escaping =
            block.insts.iter().flat_map(|inst| &inst.args[if accessed(inst).is_some() { 2 } else { 0 }..]);
        escaping.copied().chain(block.exit.uses()).for_each(|value| _ = records.remove(&value));
    }
    if records.is_empty() {
        return false;
    }

    crate::mir::cfg::compact(function);
    for block in function.blocks.keys() {
        let mut insts = Vec::new();
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            if let Some(vars) = inst.results.first().and_then(|result| records.get_mut(result)) {
                for &value in &inst.args {
                    let var = function.vars.push(function.repr(value));
                    vars.push(var);
                    insts.push(Inst::set(var, value, inst.site));
                }
            } else if let Some((offset, vars)) =
                accessed(&inst).and_then(|offset| Some((offset, records.get(&inst.args[1])?)))
            {
                let slot = (0..vars.len()).find(|&slot| record_offset(slot) == offset);
                let var = vars[slot.expect("an access is to one of the record's slots")];
                insts.push(match inst.op {
                    Op::Load(_) => Inst::get(var, inst.results[0], inst.site),
                    _ => Inst::set(var, inst.args[3], inst.site),
                });
            } else {
                insts.push(inst);
            }
        }
        function.blocks[block].insts = insts;
    }
    true
}

/// The offset, if the instruction reads or writes a fixed slot of a record.
fn accessed(inst: &Inst) -> Option<usize> {
    let (Op::Load(access) | Op::Store(access)) = inst.op else { return None };
    let offset = access.offset as usize;
    (access.stride == 0 && inst.args[0] == inst.args[1] && offset >= record_offset(0)).then_some(offset)
}
