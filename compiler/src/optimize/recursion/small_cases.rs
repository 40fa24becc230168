//! Writes out the lowest levels of a recursion that counts down, as Rugina and Rinard's recursion unrolling does.
//!
//! With 1 in place of `discs`, the calls in `move(discs)` are for the base case, and can be replaced by it. That
//! body in turn replaces the calls for 2, and so on. The function then starts by testing for the highest such
//! level. Nearly all calls in a tree of them are for the levels below.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::{Simplify, own_calls, tail_calls};
use crate::mir::loops::Loops;
use crate::mir::{Comparison, Edge, Exit, FuncId, Function, Inst, Op, Program, Repr, Substitution, Value};
use crate::optimize::definitions::Definitions;
use crate::optimize::inline;

/// Base cases are near zero, and a step may pass them.
const LEVELS: RangeInclusive<i64> = -1..=4;
/// The most instructions in the function, and in one level.
const LARGEST: usize = 80;

/// A parameter that some recursive calls make smaller, and the others pass on as it is.
struct Countdown {
    position: usize,
    longest_step: usize,
}

/// What the function does for one value of that parameter, with no call of itself.
struct Level {
    body: Function,
    is_base_case: bool,
}

pub fn write_out(program: &mut Program, id: FuncId, simplify: Simplify) {
    for Countdown { position, longest_step } in countdowns(&program.functions[id], id) {
        let levels = find_levels(program, id, position, simplify);
        // Counting down from above, the recursion reaches one of these first.
        let highest = levels.iter().rev().take(longest_step).filter(|(_, level)| !level.is_base_case);
        let highest: Vec<_> = highest.collect();
        for &(&level, Level { body, .. }) in highest.iter().rev() {
            start_with(&mut program.functions[id], position, level, body);
        }
        if !highest.is_empty() {
            return;
        }
    }
}

fn countdowns(function: &Function, id: FuncId) -> Vec<Countdown> {
    let calls: Vec<_> = function.insts().filter(|inst| inst.op == Op::Call(id)).collect();
    // A chain of single calls has no more of them near its bottom than near its top.
    if function.size() > LARGEST || (calls.len() == 1 && Loops::of(function).loops.is_empty()) {
        return Vec::new();
    }
    let definitions = Definitions::of_function(function);
    let countdown = |(position, &param): (usize, &Value)| {
        let steps = calls.iter().map(|call| match definitions.as_offset(function, call.args[position]) {
            (from, step @ -3..=0) if from == param => Some(step.unsigned_abs() as usize),
            _ => None,
        });
        let longest_step = steps.collect::<Option<Vec<_>>>()?.into_iter().max()?;
        (longest_step > 0).then_some(Countdown { position, longest_step })
    };
    function.params().iter().enumerate().filter_map(countdown).collect()
}

fn find_levels(
    program: &mut Program,
    id: FuncId,
    position: usize,
    simplify: Simplify,
) -> BTreeMap<i64, Level> {
    let Program { functions, sites, statics, .. } = program;
    let calls_itself = |body: &Function| body.insts().any(|inst| inst.op == Op::Call(id));
    let mut levels = BTreeMap::<i64, Level>::new();
    for level in LEVELS {
        let mut body = with_argument(&functions[id], position, level);
        simplify(&mut body, statics);
        let is_base_case = !calls_itself(&body);
        if !is_base_case {
            if levels.is_empty() {
                continue;
            }
            for (block, at) in own_calls(&body, id) {
                let passed = body.as_int(body.blocks[block].insts[at].args[position]);
                if let Some(lower) = passed.and_then(|passed| levels.get(&passed)) {
                    inline::splice(&mut body, block, at, &lower.body, sites);
                }
            }
            simplify(&mut body, statics);
            // A call for the same level may now come last, as in Ackermann's `a(1, n - 1) + 1`.
            let is_for_this_level = |call: &Inst| body.as_int(call.args[position]) == Some(level);
            if body.insts().filter(|inst| inst.op == Op::Call(id)).all(is_for_this_level) {
                tail_calls::make_loop(&mut body, id);
            }
            if calls_itself(&body) || body.size() > LARGEST {
                break;
            }
        }
        levels.insert(level, Level { body, is_base_case });
    }
    levels
}

/// A copy that ignores one of its parameters, and uses `value` instead.
fn with_argument(function: &Function, position: usize, value: i64) -> Function {
    let (mut copy, mut substitution) = (function.clone(), Substitution::default());
    substitution.insert(function.params()[position], copy.int(value));
    copy.substitute(&substitution);
    copy
}

/// Makes the function run `body` instead when that parameter equals `level`.
fn start_with(function: &mut Function, position: usize, level: i64, body: &Function) {
    let (params, level) = (function.params().to_vec(), function.int(level));
    let (usual, special) = (function.split(Function::ENTRY, 0), inline::copy_blocks(function, body));
    let (mut insts, site) = (Vec::new(), function.site);
    let is_level = function.compute(
        &mut insts,
        Op::Compare(Comparison::Equal),
        &[params[position], level],
        Repr::Bool,
        site,
    );
    let entry = &mut function.blocks[Function::ENTRY];
    entry.insts = insts;
    entry.exit = Exit::Branch(is_level, [Edge { to: special, args: params.into() }, usual.into()]);
}
