//! Moves out of each loop what cannot change in it and cannot fail: arithmetic, globals, fields,
//! and the length and data pointer of arrays.

use super::{Facts, preheaders};
use crate::mir::cfg::Cfg;
use crate::mir::loops::Loops;
use crate::mir::{Access, Constant, Function, Inst, Op, Value};

pub fn hoist(function: &mut Function, facts: &Facts) {
    let cfg = Cfg::new(function);
    for each in &Loops::new(&cfg).loops {
        let Some((preheader, _)) = preheaders::ends(&cfg, each.header) else { continue };
        let writes = facts.effects.of_all(each.insts(function));
        let mut varying = each.definitions(function);
        let mut hoisted = Vec::new();
        for &block in &each.blocks {
            if function.blocks[block].is_cold {
                continue;
            }
            let mut insts = std::mem::take(&mut function.blocks[block].insts);
            hoisted.extend(insts.extract_if(.., |inst| {
                let is_safe = match inst.op {
                    Op::Load(access) => {
                        is_always_readable(function, inst, access) && !writes.includes(access.region)
                    }
                    _ => function.is_speculatable(inst),
                };
                is_safe
                    && inst.args.iter().all(|arg| !varying.contains(arg))
                    && varying.remove(&inst.results[0])
            }));
            function.blocks[block].insts = insts;
        }
        function.blocks[preheader].insts.extend(hoisted);
    }
}

/// A fixed slot of a value is there whenever the value is, since no reference is ever null.
pub fn is_always_readable(function: &Function, inst: &Inst, access: Access) -> bool {
    access.stride == 0 && inst.args[0] == inst.args[1] && !is_placeholder(function, inst.args[0])
}

/// Code that can never run may be left with nothing else to work on.
pub fn is_placeholder(function: &Function, value: Value) -> bool {
    matches!(function.as_constant(value), Some(Constant::Null | Constant::Nothing(_)))
}
