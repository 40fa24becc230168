//! Writes a new record over the one that it replaces, if that has no other reference.
//!
//! In `stats[k] = (low, high, sum + x, n + 1)` that saves an allocation and a free, where such tuples are objects.
//! It applies in loops, to records of numbers and bools, whose old fields need no releasing.

use commander_runtime::layout::Object;
use rustc_hash::FxHashMap;

use crate::mir::loops::Loops;
use crate::mir::{
    Access, Block, Comparison, Constant, Edge, Exit, Function, Inst, Op, Region, Repr, Value, record_offset,
};

fn is_plain_record(function: &Function, inst: &Inst) -> bool {
    matches!(inst.op, Op::NewRecord(_)) && !inst.args.iter().any(|&arg| function.repr(arg).is_counted())
}

/// Before references are counted: makes each record that is only stored right before its store.
pub fn sink_to_stores(function: &mut Function) {
    let made = function.insts().filter(|inst| is_plain_record(function, inst));
    let mut uses: FxHashMap<Value, usize> = made.map(|inst| (inst.results[0], 0)).collect();
    if uses.is_empty() {
        return;
    }
    let (loops, mut stored_in) = (Loops::of(function), FxHashMap::default());
    for (block, data) in &function.blocks {
        data.uses().for_each(|value| _ = uses.entry(value).and_modify(|count| *count += 1));
        for store in data.insts.iter().filter(|inst| matches!(inst.op, Op::Store(_))) {
            stored_in.extend(loops.around(block).next().map(|innermost| (store.args[3], innermost)));
        }
    }
    let mut moving = FxHashMap::default();
    for (block, data) in &mut function.blocks {
        // Within a deeper loop, one record would become many.
        let can_sink = |inst: &mut Inst| {
            inst.results.first().is_some_and(|record| {
                uses.get(record) == Some(&1)
                    && stored_in.get(record).is_some_and(|&index| loops.around(block).next() == Some(index))
            })
        };
        moving.extend(data.insts.extract_if(.., can_sink).map(|inst| (inst.results[0], inst)));
    }
    for data in function.blocks.values_mut() {
        for inst in std::mem::take(&mut data.insts) {
            data.insts.extend(inst.args.get(3).and_then(|value| moving.remove(value)));
            data.insts.push(inst);
        }
    }
}

/// After references are counted: finds where a record is made and stored, and the old one released. A record that
/// had any other use would have been retained in between.
pub fn overwrite_unique(function: &mut Function) {
    let mut found = Vec::new();
    for (block, data) in function.blocks.iter().filter(|(_, data)| !data.is_cold) {
        let replacements =
            data.insts.array_windows().enumerate().filter(|(_, insts)| replaces(function, insts));
        found.extend(replacements.map(|(position, _)| (block, position)));
    }
    if found.is_empty() {
        return;
    }
    let loops = Loops::of(function);
    for (block, position) in found.into_iter().rev().filter(|&(block, _)| loops.is_in_loop(block)) {
        add_shortcut(function, block, position);
    }
}

fn replaces(function: &Function, [make, load, store, release]: &[Inst; 4]) -> bool {
    is_plain_record(function, make)
        && matches!((load.op, store.op, release.op), (Op::Load(from), Op::Store(to), Op::Release) if from == to)
        && load.args[..] == store.args[..3]
        && store.args[3] == make.results[0]
        && release.args[0] == load.results[0]
}

fn add_shortcut(function: &mut Function, block: Block, position: usize) {
    let rest = function.split(block, position + 4);
    let replace = function.split(block, position);
    let load = function.blocks[replace].insts.remove(1);
    let make = function.blocks[replace].insts[0].clone();
    let Op::NewRecord(info) = make.op else { unreachable!("a replacement starts with its record") };
    let (old, zero) = (load.results[0], function.int(0));
    function.blocks[block].insts.push(load);

    // The old value may be a placeholder, or another variant.
    let mut current = block;
    for (offset, expected) in
        [(Object::COUNT_OFFSET, Constant::Int(1)), (Object::INFO_OFFSET, Constant::Info(info))]
    {
        let (mut insts, next) = (Vec::new(), function.new_block(&[]));
        let read = Op::Load(Access::slot(Region::Immutable, offset));
        let found = function.compute(&mut insts, read, &[old, old, zero], expected.repr(), make.site);
        let sides = [found, function.constant(expected)];
        let holds =
            function.compute(&mut insts, Op::Compare(Comparison::Equal), &sides, Repr::Bool, make.site);
        function.blocks[current].insts.extend(insts);
        function.blocks[current].exit = Exit::Branch(holds, [next, replace].map(Edge::from));
        current = next;
    }
    for (slot, &field) in make.args.iter().enumerate() {
        let write = Op::Initialize(Access::slot(Region::Immutable, record_offset(slot)));
        let write = function.new_inst(write, &[old, old, zero, field], &[], make.site);
        function.blocks[current].insts.push(write);
    }
    for side in [current, replace] {
        function.blocks[side].exit = Exit::Jump(rest.into());
    }
}
