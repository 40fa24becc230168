//! Lists only as many of a map's keys or values as are read, so that `m.keys()[0]` takes constant time.
//!
//! It applies to an array that goes nowhere, and is only asked for its length and for elements at fixed positions.
//! The array is still made where the script makes it, so later changes to the map do not show.

use commander_runtime::Export;
use commander_runtime::layout::Map;
use rustc_hash::FxHashMap;

use crate::mir::{Access, Function, Inst, Op, Region, Repr, Subject, Substitution, Value};

/// The operand that says how many entries to list.
const MOST: usize = 2;

pub fn shorten(function: &mut Function) {
    let is_listing = |inst: &Inst| {
        matches!(inst.op, Op::Runtime(Export::MapKeys | Export::MapValues, _))
            && function.as_int(inst.args[MOST]) == Some(i64::MAX)
    };
    let mut needed: FxHashMap<Value, i64> =
        function.insts().filter(|inst| is_listing(inst)).map(|inst| (inst.results[0], 0)).collect();
    if needed.is_empty() {
        return;
    }
    for block in function.blocks.values() {
        block.exit.uses().for_each(|value| _ = needed.remove(&value));
        for inst in &block.insts {
            match (elements_read(function, inst), inst.args.first().and_then(|array| needed.get_mut(array))) {
                (Some(count), Some(needed)) => *needed = count.max(*needed),
                _ => inst.args.iter().for_each(|value| _ = needed.remove(value)),
            }
        }
    }

    // The short array no longer has the length that the script asks for, so that comes from the map.
    let mut lengths = FxHashMap::default();
    for block in function.blocks.keys() {
        let mut insts = Vec::new();
        for mut inst in std::mem::take(&mut function.blocks[block].insts) {
            if let (Op::Runtime(_, subject), &[array]) = (inst.op, &inst.results[..])
                && let Some(&count) = needed.get(&array)
            {
                let place = [inst.args[0], inst.args[0], function.int(0)];
                let (measure, args) = match subject {
                    Subject::Map(ty) => {
                        (Op::Load(Access::slot(Region::Table(ty), Map::LENGTH_OFFSET)), &place[..])
                    }
                    _ => (Op::Runtime(Export::MapLength, subject), &place[..1]),
                };
                lengths.insert(array, function.compute(&mut insts, measure, args, Repr::Int, inst.site));
                inst.args[MOST] = function.int(count);
            }
            insts.push(inst);
        }
        function.blocks[block].insts = insts;
    }
    let mut substitution = Substitution::default();
    for block in function.blocks.values_mut() {
        block.insts.retain(|inst| match inst.op {
            Op::Load(Access { region: Region::Length(_), .. })
                if let Some(&length) = lengths.get(&inst.args[0]) =>
            {
                substitution.insert(inst.results[0], length);
                false
            }
            _ => true,
        });
    }
    function.substitute(&substitution);
}

/// How many elements, from the first, an array must have for this load from it.
fn elements_read(function: &Function, inst: &Inst) -> Option<i64> {
    let Op::Load(access) = inst.op else { return None };
    match access.region {
        Region::Length(_) | Region::Buffer(_) => Some(0),
        Region::Elements(_) => function.as_int(inst.args[2])?.checked_add(1),
        _ => None,
    }
}
