//! Hands an element to the next pass of a loop in a register, as in `row[j] = row[j - 1] + cost`.
//! Otherwise each pass would wait for the previous one's store to come back from memory.
//!
//! It runs on rotated loops, whose header is known to run once the loop is entered.

use super::definitions::Definitions;
use super::{Facts, preheaders};
use crate::mir::cfg::Cfg;
use crate::mir::loops::{Loop, Loops};
use crate::mir::{Access, Binary, Block, Function, Inst, Op, Repr, Substitution, Value};

pub fn carry_elements(function: &mut Function, facts: &Facts) {
    let cfg = Cfg::new(function);
    let definitions = Definitions::of_function(function);
    let mut substitution = Substitution::default();
    for each in Loops::new(&cfg).loops.iter().filter(|each| each.is_innermost) {
        if let Some((preheader, latch)) = preheaders::ends(&cfg, each.header) {
            // The latch may be only the back edge's own block.
            let mut tail = vec![latch];
            while let [before] = cfg.predecessors[tail[tail.len() - 1]][..] {
                tail.push(before);
            }
            for carried in find(function, facts, &definitions, each, &tail) {
                carry(function, [preheader, each.header, latch], carried, &mut substitution);
            }
        }
    }
    function.substitute(&substitution);
}

struct Carried {
    load: Inst,
    /// The position of the counter among the header's parameters.
    counter: usize,
    /// From the counter to the index.
    offset: i64,
    /// What the previous pass stored there.
    stored: Value,
}

/// `tail` is the blocks that every pass ends with, last first.
fn find(
    function: &Function,
    facts: &Facts,
    definitions: &Definitions,
    each: &Loop,
    tail: &[Block],
) -> Vec<Carried> {
    let (header, varying) = (&function.blocks[each.header], each.definitions(function));
    let split = |value: Value| definitions.as_offset(function, value);
    let carried = |(position, load): (usize, &Inst)| {
        let Op::Load(access @ Access { stride: 1.., .. }) = load.op else { return None };
        let touches = |inst: &&Inst| facts.effects.of(inst.op).includes(access.region);
        let (base, offset) = split(load.args[2]);
        let counter = header.params.iter().position(|&param| param == base)?;
        let (stepped, step) = split(function.blocks[tail[0]].exit.edges()[0].args[counter]);
        let last_write =
            tail.iter().flat_map(|&block| function.blocks[block].insts.iter().rev()).find(touches)?;
        let is_same_element = last_write.op == Op::Store(access)
            && last_write.args[1] == load.args[1]
            && (stepped, split(last_write.args[2])) == (base, (base, offset.wrapping_add(step)));
        // The first load moves ahead of the loop, so nothing may stand in its way.
        let is_free = !header.insts[..position].iter().any(|inst| touches(&inst) || inst.op.can_unwind())
            && !load.args[..2].iter().any(|arg| varying.contains(arg))
            && !function.repr(load.results[0]).is_counted();
        (is_same_element && is_free).then(|| Carried {
            load: load.clone(),
            counter,
            offset,
            stored: last_write.args[3],
        })
    };
    header.insts.iter().enumerate().filter_map(carried).collect()
}

fn carry(
    function: &mut Function,
    [preheader, header, latch]: [Block; 3],
    carried: Carried,
    substitution: &mut Substitution,
) {
    let Carried { load, counter, offset, stored } = carried;
    let repr = function.repr(stored);
    let (start, offset) = (function.blocks[preheader].exit.edges()[0].args[counter], function.int(offset));
    let mut insts = Vec::new();
    let index = function.compute(&mut insts, Op::Binary(Binary::Add), &[start, offset], Repr::Int, load.site);
    let first = function.compute(&mut insts, load.op, &[load.args[0], load.args[1], index], repr, load.site);
    function.blocks[preheader].insts.extend(insts);
    let param = function.new_value(repr);
    function.blocks[header].params.push(param);
    function.blocks[preheader].exit.edges_mut()[0].args.push(first);
    function.blocks[latch].exit.edges_mut()[0].args.push(stored);
    substitution.insert(load.results[0], param);
}
