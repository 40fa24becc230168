//! Puts a fast path in front of each *run*: operations on `any` of which each uses a result of those before it,
//! as in `a * b + 1` or `node[1][0]`.
//!
//! The fast path tests each operand once, keeps what lies between the operations unboxed, and counts nothing but
//! the results that are used later. If any test fails, the whole run is done by the original calls. That is sound
//! because no operation in a run changes anything.

use commander_runtime::Export;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::MOST_SITES;
use super::attempt::{Attempt, Guess};
use super::emitter::Emitter;
use crate::mir::{Block, Constant, Edge, Exit, Function, Inst, Op, Repr, Value, Values};
use crate::optimize::definitions::Definitions;

/// One miss sends a whole run down the slow path, so runs are kept short.
const LONGEST_RUN: usize = 6;

/// Arithmetic is attempted twice, for ints and for floats. So it shares no run with indexing, which would be doubled.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Arithmetic,
    Indexing,
    Inspection,
}

fn family(inst: &Inst) -> Option<Family> {
    use Export::*;
    let Op::Runtime(export, _) = inst.op else { return None };
    Some(match export {
        AnyArithmetic | AnyNegate | AnyOrder | ObjectsEqual => Family::Arithmetic,
        AnyGet | AnyItems => Family::Indexing,
        AnyToInt | AnyToFloat | AnyToBool | AnyToString | ConvertAny | AnyCanGrowAt => Family::Inspection,
        AnyLength | AnyStringLength | AnyHasKind | AnyIsTuple | ExpectKind | ExpectLength => {
            Family::Inspection
        }
        _ => return None,
    })
}

pub fn is_dynamic(inst: &Inst) -> bool {
    family(inst).is_some()
}

pub fn is_boxing(inst: &Inst) -> bool {
    inst.op.is_boxing()
}

/// Tells whether it changed anything.
pub fn expand(function: &mut Function, blocks: Vec<Block>, starts_run: fn(&Inst) -> bool) -> bool {
    let mut uses = SecondaryMap::<Value, usize>::new();
    function.blocks.values().flat_map(|block| block.uses()).for_each(|value| uses[value] += 1);
    let mut expander = Expander { definitions: Definitions::of_function(function), function, uses };
    let mut sites = 0;
    for mut block in blocks {
        let mut position = 0;
        while let Some(inst) =
            expander.function.blocks[block].insts.get(position).filter(|_| sites < MOST_SITES)
        {
            if starts_run(inst) && expander.has_fast_path(inst) {
                let (start, end) = expander.gather(block, position);
                (block, position) = (expander.replace(block, start, end), 0);
                sites += 1;
            } else {
                position += 1;
            }
        }
    }
    sites > 0
}

struct Expander<'f> {
    function: &'f mut Function,
    definitions: Definitions,
    uses: SecondaryMap<Value, usize>,
}

impl Expander<'_> {
    /// False where the operands are known to be of other kinds, as in `value + "px"` or `node["name"]`.
    fn has_fast_path(&self, inst: &Inst) -> bool {
        let is_reference = |operand: &Value| {
            matches!(self.definitions.of(*operand), Some((Op::ToAny, _)))
                || matches!(self.function.as_constant(*operand), Some(Constant::Nothing(_)))
        };
        match family(inst) {
            Some(Family::Arithmetic) => !inst.args.iter().any(is_reference),
            Some(Family::Indexing) => !inst.args[1..].iter().any(is_reference),
            _ => true,
        }
    }

    /// Finds the run that starts at `start`, and moves the plain arithmetic within it to its front. Gives its range.
    fn gather(&mut self, block: Block, mut start: usize) -> (usize, usize) {
        let data = &self.function.blocks[block];
        // A handler may use any earlier value, so a guarded instruction is a run by itself.
        let limit = data.insts.len() - usize::from(data.exit.is_guard());
        let (mut members, kind) = (vec![start], family(&data.insts[start]));
        for (position, inst) in
            data.insts.iter().enumerate().take(limit).skip(start + 1).take(4 * LONGEST_RUN)
        {
            let is_result =
                |value: &Value| members.iter().any(|&member| data.insts[member].results.contains(value));
            let is_plain = inst.op.is_boxing() || inst.op == Op::ToAny || self.function.is_speculatable(inst);
            match (family(inst), inst.args.iter().any(is_result)) {
                (None, false) if is_plain => continue,
                (Some(Family::Inspection), true) if kind.is_some() => {}
                (Some(next), true) if kind == Some(next) && self.has_fast_path(inst) => {}
                _ => break,
            }
            members.push(position);
            if members.len() == LONGEST_RUN {
                break;
            }
        }
        let end = members[members.len() - 1] + 1;
        let insts = &mut self.function.blocks[block].insts;
        for position in (start..end).filter(|position| !members.contains(position)) {
            insts[start..=position].rotate_right(1);
            start += 1;
        }
        (start, end)
    }

    /// Gives the block in which the code after the run goes on.
    fn replace(&mut self, block: Block, start: usize, end: usize) -> Block {
        let rest = self.function.split(block, end);
        let run = self.function.blocks[block].insts.split_off(start);
        let is_used_later = |value: &Value| {
            self.uses[*value] > run.iter().flat_map(|inst| &inst.args).filter(|&arg| arg == value).count()
        };
        let results: Vec<Value> =
            run.iter().flat_map(|inst| &inst.results).copied().filter(is_used_later).collect();
        self.function.blocks[rest].params.clone_from(&results);

        let mut entry = self.slow_path(&run, &results, rest);
        let (for_floats, has_guessed) = self.attempt(&run, &results, rest, entry, Guess::Float);
        entry = for_floats.unwrap_or(entry);
        if has_guessed {
            entry = self.attempt(&run, &results, rest, entry, Guess::Int).0.unwrap_or(entry);
        }
        self.function.blocks[block].exit = Exit::Jump(entry.into());
        rest
    }

    /// The original calls. They box their own operands, which the fast paths take as they are.
    fn slow_path(&mut self, run: &[Inst], results: &[Value], rest: Block) -> Block {
        let (mut insts, mut renamed) = (Vec::new(), FxHashMap::<Value, Value>::default());
        for inst in run {
            let args: Values = (inst.args.iter())
                .map(|&arg| match self.definitions.of(arg) {
                    Some((op, operands)) if op.is_boxing() => {
                        self.function.compute(&mut insts, op, operands, Repr::Any, inst.site)
                    }
                    _ => renamed.get(&arg).copied().unwrap_or(arg),
                })
                .collect();
            let copy = self.function.new_inst(inst.op, &args, &self.function.reprs(&inst.results), inst.site);
            renamed.extend(inst.results.iter().copied().zip(copy.results.iter().copied()));
            insts.push(copy);
        }
        let mut exit =
            Exit::Jump(Edge { to: rest, args: results.iter().map(|result| renamed[result]).collect() });
        let after = &mut self.function.blocks[rest];
        if after.insts.is_empty()
            && let Exit::Guard([next, handler]) = after.exit.clone()
        {
            after.exit = Exit::Jump(next);
            exit = Exit::Guard([self.cold_block(Vec::new(), exit).into(), handler]);
        }
        self.cold_block(insts, exit)
    }

    fn cold_block(&mut self, insts: Vec<Inst>, exit: Exit) -> Block {
        let block = self.function.new_block(&[]);
        let data = &mut self.function.blocks[block];
        (data.insts, data.exit, data.is_cold) = (insts, exit, true);
        block
    }

    /// The start of a fast path, unless it could never succeed, and whether another guess would give another path.
    fn attempt(
        &mut self,
        run: &[Inst],
        results: &[Value],
        rest: Block,
        fallback: Block,
        guess: Guess,
    ) -> (Option<Block>, bool) {
        let start = self.function.new_block(&[]);
        let emitter =
            Emitter { function: self.function, block: start, site: run[0].site, fallback: fallback.into() };
        let mut attempt = Attempt::new(emitter, &self.definitions, guess);
        let is_possible = run.iter().all(|inst| attempt.step(inst).is_some());
        if is_possible {
            attempt.finish(results, rest);
        }
        let has_guessed = attempt.has_guessed;
        if !is_possible {
            // Nothing leads to its blocks, and the next pass must not find their values either.
            let abandoned = self.function.blocks.values_mut().skip(start.as_u32() as usize);
            abandoned.for_each(|block| *block = Default::default());
        }
        (is_possible.then_some(start), has_guessed)
    }
}
