//! Looks ahead from a call for a store that overwrites a region, with nothing in between that could see it.
//!
//! The store's address may be computed only after the call, and may depend on tests: in `m[k] = m.get(k, "") + t`
//! it exists only if the key does. So the answer is a [`Path`], which can be replayed before the call.
//!
//! Invariant: if the replay reaches its end and the call succeeds, the script goes that way too, and stores there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::observers::Observers;
use crate::mir::effects::{Writes, region_read};
use crate::mir::{Access, Block, Edge, Exit, Function, Inst, Op, Region, Value};

/// How many instructions and blocks a search looks at in all.
const BUDGET: usize = 96;

#[derive(Clone)]
pub enum Step {
    /// It changes nothing, and does not depend on the call.
    Compute(Inst),
    /// The path is taken only if the condition has this value.
    Require(Value, bool),
}

#[derive(Clone)]
pub struct Path {
    pub steps: Vec<Step>,
    /// Of references, to the slots of one place.
    pub stores: Vec<Inst>,
}

pub fn find(
    function: &Function,
    (block, position): (Block, usize),
    region: Region,
    observers: &Observers,
) -> Option<Path> {
    let call = &function.blocks[block].insts[position];
    if observers.may_see(function, call, region) {
        return None;
    }
    let walk = Walk {
        steps: Vec::new(),
        passed: FxHashMap::default(),
        unknown: call.results.iter().copied().collect(),
        written: observers.effects.of(call.op),
        visited: vec![block],
        is_unchecked: false,
    };
    let mut search = Search { function, observers, region, budget: BUDGET };
    let mut path = search.walk_block(walk, block, position + 1)?;
    path.drop_needless_steps();
    Some(path)
}

impl Path {
    fn drop_needless_steps(&mut self) {
        let mut needed: FxHashSet<Value> = self.stores[0].args[..3].iter().copied().collect();
        self.steps.reverse();
        self.steps.retain(|step| {
            match step {
                Step::Require(condition, _) => _ = needed.insert(*condition),
                Step::Compute(inst) if needed.contains(&inst.results[0]) => needed.extend(&inst.args),
                Step::Compute(_) => return false,
            }
            true
        });
        self.steps.reverse();
    }
}

/// What is known along one way from the call.
#[derive(Clone)]
struct Walk {
    steps: Vec<Step>,
    /// What each block parameter on the way was given.
    passed: FxHashMap<Value, Value>,
    /// The values that cannot be had before the call.
    unknown: FxHashSet<Value>,
    written: Writes,
    visited: Vec<Block>,
    /// Whether it has passed a test that is not replayed, on which a later load might rely.
    is_unchecked: bool,
}

impl Walk {
    fn resolve(&self, value: Value) -> Value {
        self.passed.get(&value).copied().unwrap_or(value)
    }

    fn knows(&self, values: &[Value]) -> bool {
        !values.iter().any(|value| self.unknown.contains(value))
    }

    fn can_replay(&self, inst: &Inst) -> bool {
        let is_unchanged = match (inst.op, region_read(inst.op)) {
            (Op::NewRecord(_), _) => true,
            (Op::Load(Access { region, .. }), _) | (_, Some(region)) => !self.written.includes(region),
            (_, None) => self.written.is_empty(),
        };
        inst.op.is_removable()
            && inst.results.len() == 1
            && is_unchanged
            && !self.is_unchecked
            && self.knows(&inst.args)
    }

    /// Whether the walk has used the value, which a loop is about to define again.
    fn mentions(&self, value: Value) -> bool {
        self.passed.values().any(|&passed| passed == value)
            || self.steps.iter().any(|step| match step {
                Step::Compute(inst) => inst.args.contains(&value),
                Step::Require(condition, _) => *condition == value,
            })
    }
}

struct Search<'s> {
    function: &'s Function,
    observers: &'s Observers<'s>,
    region: Region,
    budget: usize,
}

impl Search<'_> {
    fn walk_block(&mut self, mut walk: Walk, block: Block, start: usize) -> Option<Path> {
        let data = &self.function.blocks[block];
        for (position, original) in data.insts.iter().enumerate().skip(start) {
            self.budget = self.budget.checked_sub(1)?;
            if self.is_wanted(original) {
                return self.finish(walk, &data.insts[position..]);
            }
            let inst = Inst {
                args: original.args.iter().map(|&arg| walk.resolve(arg)).collect(),
                ..original.clone()
            };
            let is_guarded = data.exit.is_guard() && position + 1 == data.insts.len();
            if matches!(inst.op, Op::Check(_)) && walk.knows(&inst.args[..1]) {
                walk.steps.push(Step::Require(inst.args[0], true));
            } else if is_guarded
                || self.is_first_write(&inst)
                || self.observers.may_see(self.function, &inst, self.region)
                || inst.results.iter().any(|&result| walk.mentions(result))
            {
                return None;
            } else if walk.can_replay(&inst) {
                walk.steps.push(Step::Compute(inst));
            } else {
                walk.unknown.extend(&inst.results);
                walk.written.add(&self.observers.effects.of(inst.op));
                walk.is_unchecked |= is_test(inst.op);
            }
        }
        match &data.exit {
            Exit::Jump(edge) | Exit::Guard([edge, _]) => self.walk_edge(walk, edge),
            Exit::Branch(condition, edges) => {
                let condition =
                    Some(walk.resolve(*condition)).filter(|&condition| walk.knows(&[condition]))?;
                edges.iter().zip([true, false]).find_map(|(edge, truth)| {
                    let mut walk = walk.clone();
                    walk.steps.push(Step::Require(condition, truth));
                    self.walk_edge(walk, edge)
                })
            }
            _ => None,
        }
    }

    fn walk_edge(&mut self, mut walk: Walk, edge: &Edge) -> Option<Path> {
        self.budget = self.budget.checked_sub(1)?;
        let target = &self.function.blocks[edge.to];
        if target.is_cold && !self.function.blocks[walk.visited[0]].is_cold || walk.visited.contains(&edge.to)
        {
            return None;
        }
        walk.visited.push(edge.to);
        let args: Vec<Value> = edge.args.iter().map(|&arg| walk.resolve(arg)).collect();
        walk.passed.extend(target.params.iter().copied().zip(args));
        self.walk_block(walk, edge.to, 0)
    }

    fn is_wanted(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::Store(access) if access.region == self.region)
            && self.function.repr(inst.args[3]).is_counted()
    }

    /// After this the store may be to a slot that holds no value yet when the call is made, and so cannot be emptied.
    fn is_first_write(&self, inst: &Inst) -> bool {
        matches!(inst.op, Op::Initialize(access) if access.region == self.region)
    }

    /// `insts` starts with the store, and those of the other slots of a tuple follow.
    fn finish(&self, walk: Walk, insts: &[Inst]) -> Option<Path> {
        let is_beside =
            |inst: &&Inst| matches!(inst.op, Op::Store(_)) && inst.args[..3] == insts[0].args[..3];
        let stores = insts.iter().take_while(is_beside).filter(|store| self.is_wanted(store));
        let resolved = |store: &Inst| Inst {
            args: store.args.iter().map(|&arg| walk.resolve(arg)).collect(),
            ..store.clone()
        };
        let stores: Vec<Inst> = stores.map(resolved).collect();
        // A global is always there, whatever has been tested.
        let is_safe = !walk.is_unchecked || !self.region.is_in_collection();
        (is_safe && walk.knows(&stores[0].args[..3])).then_some(Path { steps: walk.steps, stores })
    }
}

/// Whether code after the instruction may count on its not having failed.
fn is_test(op: Op) -> bool {
    matches!(op, Op::Check(_) | Op::Runtime(..)) && op.can_unwind() && !op.allocates()
}
