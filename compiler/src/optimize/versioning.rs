//! Tests before an innermost loop that its checks will all pass, and if so runs it without them.
//!
//! Two kinds of check qualify: one that is the same in every pass, as for the row in `grid[i][j]`,
//! and an index that moves with the loop's counter. If a test fails, an untouched copy of the loop
//! runs, and fails wherever it would have.
//!
//! What is the same in every pass is only repeated here, before the loop. Value numbering then
//! finds it redundant within.

use commander_runtime::layout::{Array, Str};
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::Definitions;
use super::hoist::{is_always_readable, is_placeholder};
use super::{Facts, duplicate, preheaders};
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::effects::Writes;
use crate::mir::loops::Loops;
use crate::mir::{
    Access, Binary, Block, Comparison, Exit, Function, Inst, Op, Region, Repr, SiteId, Value, Values,
    variables,
};

/// In instructions. In a longer loop a few checks hardly matter.
const LARGEST_LOOP: usize = 200;

/// One sweep of an array by a loop of up to this size ends soon enough not to poll for a timeout.
const LARGEST_UNPOLLED: usize = 50;

/// A counter cannot overflow if its ends and its step are all closer to zero than this.
const MODEST: i64 = 1 << 62;

/// The lowest and the highest value that something takes in the loop.
type Ends = (Value, Value);

#[derive(Default)]
struct Plan {
    /// Each is some instructions, then a condition that the fast loop relies on.
    tests: Vec<(Vec<Inst>, Value)>,
    /// What follows the last test.
    rest: Vec<Inst>,
    /// The conditions of the checks that the tests make needless.
    proven: FxHashSet<Value>,
    /// Whether the loop can make no more passes than some collection has elements.
    is_bounded: bool,
}

pub fn version(function: &mut Function, facts: &Facts) {
    let cfg = Cfg::new(function);
    let (loops, dominators, definitions) =
        (Loops::new(&cfg), Dominators::new(&cfg), Definitions::of_function(function));
    let (mut groups, mut versions) = (Vec::new(), Vec::new());
    for each in loops.loops.iter().filter(|each| each.is_innermost) {
        let Some((preheader, latch)) = preheaders::ends(&cfg, each.header) else { continue };
        let size = each.size(function);
        if size > LARGEST_LOOP || function.blocks[each.header].is_cold {
            continue;
        }
        let mut planner = Planner {
            varying: each.definitions(function),
            writes: facts.effects.of_all(each.insts(function)),
            site: function.site,
            function,
            definitions: &definitions,
            repeated: FxHashMap::default(),
            plan: Plan::default(),
        };
        planner.visit(&each.blocks, [preheader, latch], &dominators);
        let plan = planner.plan;
        if !plan.proven.is_empty() {
            let polls = !(plan.is_bounded && size <= LARGEST_UNPOLLED && each.is_quiet(function));
            groups.push(each.blocks.clone());
            versions.push((insert_tests(function, preheader, plan.tests, plan.rest), plan.proven, polls));
        }
    }
    if groups.is_empty() {
        return;
    }
    duplicate::isolate(function, &mut groups);
    for (group, (refusal, proven, polls)) in groups.iter().zip(versions) {
        let careful = duplicate::copy(function, group);
        careful.iter().for_each(|&block| function.blocks[block].is_cold = true);
        function.blocks[refusal].exit.edges_mut()[0].to = careful[0];
        for &block in group {
            function.blocks[block].insts.retain(|inst| match inst.op {
                Op::Check(_) => !proven.contains(&inst.args[0]),
                Op::Poll => polls,
                _ => true,
            });
            function.blocks[block].drop_idle_guard();
        }
    }
    variables::promote(function);
}

/// Gives the block that failed tests go to. For now it enters the same loop.
fn insert_tests(
    function: &mut Function,
    preheader: Block,
    tests: Vec<(Vec<Inst>, Value)>,
    rest: Vec<Inst>,
) -> Block {
    let (refusal, entry) = (function.new_block(&[]), function.blocks[preheader].exit.clone());
    (function.blocks[refusal].exit, function.blocks[refusal].is_cold) = (entry.clone(), true);
    let mut block = preheader;
    for (insts, condition) in tests {
        let next = function.new_block(&[]);
        function.blocks[block].insts.extend(insts);
        function.blocks[block].exit = Exit::Branch(condition, [next.into(), refusal.into()]);
        block = next;
    }
    (function.blocks[block].insts, function.blocks[block].exit) = (rest, entry);
    refusal
}

struct Planner<'p> {
    function: &'p mut Function,
    definitions: &'p Definitions,
    varying: FxHashSet<Value>,
    writes: Writes,
    /// For values of the loop that turn out not to vary, the same value computed before it.
    repeated: FxHashMap<Value, Value>,
    plan: Plan,
    site: SiteId,
}

/// A parameter of the header that moves one way, and that the header's test keeps within bounds.
struct Counter {
    value: Value,
    start: Value,
    step: Value,
    bound: Value,
    is_bound_included: bool,
    is_rising: bool,
    /// Known once an index has needed them.
    ends: Option<Ends>,
}

impl Planner<'_> {
    fn visit(&mut self, blocks: &[Block], [preheader, latch]: [Block; 2], dominators: &Dominators) {
        let mut counter = None;
        for &block in blocks {
            if self.function.blocks[block].is_cold {
                continue;
            }
            // A check that some passes skip may well be false at one end, as under `if (i > 0)`.
            let runs_always = dominators.dominates(block, latch);
            for inst in self.function.blocks[block].insts.clone() {
                self.site = inst.site;
                if let (None, Op::Check(_), Some(counter)) = (self.repeat(&inst), inst.op, &mut counter)
                    && runs_always
                {
                    self.test_ends(inst.args[0], counter);
                }
            }
            if block == blocks[0] {
                counter = self.find_counter(blocks, preheader, latch);
            }
        }
    }

    /// The value as it can be had before the loop, if it never varies.
    fn fixed(&self, value: Value) -> Option<Value> {
        if self.varying.contains(&value) { self.repeated.get(&value).copied() } else { Some(value) }
    }

    fn emit(&mut self, op: Op, args: &[Value], repr: Repr) -> Value {
        self.function.compute(&mut self.plan.rest, op, args, repr, self.site)
    }

    fn add(&mut self, value: Value, amount: i64) -> Value {
        let amount = self.function.int(amount);
        self.emit(Op::Binary(Binary::Add), &[value, amount], Repr::Int)
    }

    fn require(&mut self, condition: Value) {
        self.plan.tests.push((std::mem::take(&mut self.plan.rest), condition));
    }

    fn require_that(&mut self, left: Value, comparison: Comparison, right: Value) {
        let condition = self.emit(Op::Compare(comparison), &[left, right], Repr::Bool);
        self.require(condition);
    }

    /// Does before the loop what this instruction does, if that is the same in every pass.
    fn repeat(&mut self, inst: &Inst) -> Option<()> {
        if let Op::Check(_) = inst.op {
            self.require(self.fixed(inst.args[0])?);
            self.plan.proven.insert(inst.args[0]);
            return Some(());
        }
        let args: Values = inst.args.iter().map(|&arg| self.fixed(arg)).collect::<Option<_>>()?;
        match inst.op {
            Op::Load(access)
                if self.writes.includes(access.region) || is_placeholder(self.function, args[0]) =>
            {
                return None;
            }
            Op::Load(access) if is_always_readable(self.function, inst, access) => {}
            // Its own check may be gone, thanks to a branch within the loop.
            Op::Load(access) => {
                let length = match access.region {
                    Region::Elements(ty) => Access::slot(Region::Length(ty), Array::LENGTH_OFFSET),
                    Region::Immutable if access.is_byte => {
                        Access::slot(Region::Immutable, Str::LENGTH_OFFSET)
                    }
                    _ => return None,
                };
                let zero = self.function.int(0);
                let length = self.emit(Op::Load(length), &[args[0], args[0], zero], Repr::Int);
                self.require_that(args[2], Comparison::Below, length);
            }
            _ if self.function.is_speculatable(inst) => {}
            _ => return None,
        }
        let copy = self.emit(inst.op, &args, self.function.repr(inst.results[0]));
        self.repeated.insert(inst.results[0], copy);
        Some(())
    }

    fn find_counter(&self, blocks: &[Block], preheader: Block, latch: Block) -> Option<Counter> {
        let header = &self.function.blocks[blocks[0]];
        let Exit::Branch(condition, edges) = &header.exit else { return None };
        let (Op::Compare(comparison), &[left, right]) = self.definitions.of(*condition)? else { return None };
        // What holds within the loop.
        let (low, high, is_bound_included) =
            match (comparison, edges.each_ref().map(|edge| blocks.contains(&edge.to))) {
                (Comparison::Less, [true, false]) => (left, right, false),
                (Comparison::LessEqual, [true, false]) => (left, right, true),
                (Comparison::Less, [false, true]) => (right, left, true),
                (Comparison::LessEqual, [false, true]) => (right, left, false),
                _ => return None,
            };
        let is_rising = self.fixed(high).is_some();
        let (value, bound) = if is_rising { (low, self.fixed(high)?) } else { (high, self.fixed(low)?) };
        let position = header
            .params
            .iter()
            .position(|&param| param == value && self.function.repr(param) == Repr::Int)?;
        let passed = |from: Block| self.function.blocks[from].exit.edges()[0].args[position];
        let (Op::Binary(Binary::Add), &[before, step]) = self.definitions.of(passed(latch))? else {
            return None;
        };
        let step = self.fixed(step).filter(|_| before == value)?;
        Some(Counter {
            value,
            start: passed(preheader),
            step,
            bound,
            is_bound_included,
            is_rising,
            ends: None,
        })
    }

    fn counter_ends(&mut self, counter: &mut Counter) -> Ends {
        if let Some(ends) = counter.ends {
            return ends;
        }
        let inwards = if counter.is_rising { -1 } else { 1 };
        let last = self.add(counter.bound, if counter.is_bound_included { 0 } else { inwards });
        let (top, bottom) = (self.function.int(MODEST), self.function.int(-MODEST));
        let ends = if counter.is_rising {
            let extra = self.add(counter.step, -1);
            self.require_that(extra, Comparison::Below, top);
            self.require_that(last, Comparison::Less, top);
            (counter.start, last)
        } else {
            let step = self.add(counter.step, MODEST);
            self.require_that(step, Comparison::Below, top);
            self.require_that(bottom, Comparison::Less, last);
            (last, counter.start)
        };
        *counter.ends.insert(ends)
    }

    /// The ends of a value that is the counter, give or take fixed amounts.
    fn ends(&mut self, value: Value, counter: &mut Counter) -> Option<Ends> {
        if value == counter.value {
            return Some(self.counter_ends(counter));
        }
        let (op @ Op::Binary(Binary::Add | Binary::Subtract), &[left, right]) = self.definitions.of(value)?
        else {
            return None;
        };
        let [first, second] = match (self.fixed(left), self.fixed(right)) {
            (None, Some(right)) => <[Value; 2]>::from(self.ends(left, counter)?).map(|end| [end, right]),
            (Some(left), None) => {
                let (low, high) = self.ends(right, counter)?;
                if op == Op::Binary(Binary::Add) {
                    [[left, low], [left, high]]
                } else {
                    [[left, high], [left, low]]
                }
            }
            _ => return None,
        };
        Some((self.emit(op, &first, Repr::Int), self.emit(op, &second, Repr::Int)))
    }

    /// If `0 <= low <= high < length`, nothing between them has wrapped, and all of it is in range.
    fn test_ends(&mut self, condition: Value, counter: &mut Counter) -> Option<()> {
        let (Op::Compare(Comparison::Below), &[index, length]) = self.definitions.of(condition)? else {
            return None;
        };
        let length = self.fixed(length)?;
        let (low, high) = self.ends(index, counter)?;
        self.require_that(high, Comparison::Below, length);
        let beyond = self.add(high, 1);
        self.require_that(low, Comparison::Below, beyond);
        self.plan.proven.insert(condition);
        self.plan.is_bounded = true;
        Some(())
    }
}
