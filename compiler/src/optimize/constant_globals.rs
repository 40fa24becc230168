//! Replaces the loads of a global that only ever holds one constant, such as `const size = 100`.

use rustc_hash::FxHashMap;

use crate::mir::{Access, Constant, Mode, Op, Program, Region, Substitution};

pub fn propagate(program: &mut Program) {
    if program.mode == Mode::Interactive {
        return;
    }
    let mut stored = FxHashMap::<Access, Option<Constant>>::default();
    for function in program.functions.values() {
        for inst in function.insts() {
            if let Op::Store(access @ Access { region: Region::Global(global), .. }) = inst.op
                && program.statics.globals[global].is_set_before_use
            {
                let constant = function.as_constant(inst.args[3]);
                let only = stored.entry(access).or_insert(constant);
                *only = only.filter(|_| *only == constant);
            }
        }
    }
    for function in program.functions.values_mut() {
        let known = function.insts().filter_map(|inst| match inst.op {
            Op::Load(access) => Some((inst.results[0], (*stored.get(&access)?)?)),
            _ => None,
        });
        let mut substitution = Substitution::default();
        for (loaded, constant) in known.collect::<Vec<_>>() {
            substitution.insert(loaded, function.constant(constant));
        }
        function.substitute(&substitution);
    }
}
