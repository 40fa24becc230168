//! Empties a place before a call whose operand may be in it, if it is overwritten afterwards in any case.
//!
//! In `names = names + [name]` the variable then no longer counts, and the array has one reference. If the call has a
//! guard, the place is emptied only when it holds the operand itself, which the way to the handler puts back.

use rustc_hash::FxHashMap;

use super::handovers::Handover;
use super::observers::Observers;
use super::origins::Origins;
use super::path::{self, Path, Step};
use crate::mir::{Block, Comparison, Constant, Edge, Exit, Function, Inst, Op, Repr, Value, Values};

/// For one call.
const MOST_REGIONS: usize = 4;
const MOST_VACANCIES: usize = 9;

pub struct Vacancy {
    path: Path,
    /// What to put back if the call unwinds.
    operand: Option<Value>,
}

pub fn plan<'g>(
    function: &Function,
    (block, position): (Block, usize),
    handover: Handover,
    origins: &Origins,
    observers: &impl std::ops::Deref<Target = Observers<'g>>,
) -> Vec<Vacancy> {
    let data = &function.blocks[block];
    let is_guarded = data.exit.is_guard() && position + 1 == data.insts.len();
    let (mut regions, mut vacancies) = (Vec::new(), Vec::new());
    let operands = handover.operands(&data.insts[position]).filter(|_| handover.is_offer || !is_guarded);
    for region in operands.clone().flat_map(|operand| origins.places(operand)) {
        if !regions.contains(&region) {
            regions.push(region);
        }
    }
    for &region in regions.iter().take(MOST_REGIONS) {
        let Some(path) = path::find(function, (block, position), region, observers) else { continue };
        if !is_guarded {
            vacancies.push(Vacancy { path, operand: None });
            continue;
        }
        for store in &path.stores {
            let may_be_there = |&operand: &Value| {
                [function.repr(operand), Repr::Any].contains(&function.repr(store.args[3]))
                    && origins.places(operand).any(|place| place == region)
            };
            vacancies.extend(operands.clone().filter(may_be_there).map(|operand| Vacancy {
                path: Path { steps: path.steps.clone(), stores: vec![store.clone()] },
                operand: Some(operand),
            }));
        }
    }
    vacancies.truncate(MOST_VACANCIES);
    vacancies
}

pub fn apply(function: &mut Function, (block, position): (Block, usize), vacancies: &[Vacancy]) {
    if vacancies.is_empty() {
        return;
    }
    let call = function.split(block, position);
    let mut writer = Writer { function, block, renamed: FxHashMap::default() };
    let mut to_undo = Vec::new();
    for vacancy in vacancies {
        let was_emptied = writer.empty(vacancy);
        to_undo
            .extend(vacancy.operand.zip(was_emptied).map(|(operand, flag)| (&vacancy.path, operand, flag)));
    }
    writer.end(Exit::Jump(call.into()));
    for (path, operand, was_emptied) in to_undo {
        let handler = writer.function.blocks[call].exit.edges()[1].clone();
        let [test, refill] = [(); 2].map(|()| writer.new_block(&[], true));
        writer.function.blocks[call].exit.edges_mut()[1] = test.into();
        writer.function.blocks[test].exit = Exit::Branch(was_emptied, [refill.into(), handler.clone()]);
        writer.block = refill;
        writer.replay(path, None);
        writer.store(&path.stores[0], operand);
        writer.end(Exit::Jump(handler));
    }
}

struct Writer<'w> {
    function: &'w mut Function,
    block: Block,
    /// The copy of each value that the latest replay has computed.
    renamed: FxHashMap<Value, Value>,
}

impl Writer<'_> {
    /// If there is something to put back, gives a bool that tells whether the place was emptied.
    fn empty(&mut self, Vacancy { path, operand }: &Vacancy) -> Option<Value> {
        let flags = if operand.is_some() { &[Repr::Bool][..] } else { &[] };
        let done = self.new_block(flags, self.function.blocks[self.block].is_cold);
        let [emptied, skipped] = [true, false].map(|truth| Edge {
            to: done,
            args: flags.iter().map(|_| self.function.constant(Constant::Bool(truth))).collect(),
        });
        self.replay(path, Some(&skipped));
        for store in &path.stores {
            let repr = self.function.repr(store.args[3]);
            if let (Some(operand), Op::Store(access)) = (*operand, store.op) {
                let old = self.compute(store, Op::Load(access), &self.copies_of(&store.args[..3]), repr);
                let sides = [old, self.cast(operand, repr, store)];
                let is_there = self.compute(store, Op::Compare(Comparison::Equal), &sides, Repr::Bool);
                self.require(is_there, true, &skipped);
            }
            let placeholder = self.function.constant(Constant::placeholder(repr));
            self.store(store, placeholder);
        }
        self.end(Exit::Jump(emptied));
        self.block = done;
        self.function.blocks[done].params.first().copied()
    }

    /// Goes to `otherwise` where the script would leave the path. Without that, it is known to stay on it.
    fn replay(&mut self, path: &Path, otherwise: Option<&Edge>) {
        self.renamed.clear();
        for step in &path.steps {
            match (step, otherwise) {
                (Step::Compute(inst), _) => {
                    let repr = self.function.repr(inst.results[0]);
                    let copy = self.compute(inst, inst.op, &self.copies_of(&inst.args), repr);
                    self.renamed.insert(inst.results[0], copy);
                }
                (&Step::Require(condition, truth), Some(otherwise)) => {
                    self.require(self.copy_of(condition), truth, otherwise)
                }
                (Step::Require(..), None) => {}
            }
        }
    }

    fn require(&mut self, condition: Value, truth: bool, otherwise: &Edge) {
        let next = self.new_block(&[], self.function.blocks[self.block].is_cold);
        let mut edges = [next.into(), otherwise.clone()];
        edges.rotate_left(usize::from(!truth));
        self.end(Exit::Branch(condition, edges));
        self.block = next;
    }

    /// Stores `value` where the replayed `store` would.
    fn store(&mut self, store: &Inst, value: Value) {
        let mut args = self.copies_of(&store.args[..3]);
        args.push(self.cast(value, self.function.repr(store.args[3]), store));
        self.function.blocks[self.block].insts.push(Inst { args, ..store.clone() });
    }

    /// A string or an array may have come out of an `any`.
    fn cast(&mut self, value: Value, to: Repr, model: &Inst) -> Value {
        if self.function.repr(value) == to { value } else { self.compute(model, Op::ToAny, &[value], to) }
    }

    /// Adds an instruction with the site of `model`.
    fn compute(&mut self, model: &Inst, op: Op, args: &[Value], repr: Repr) -> Value {
        let inst = self.function.new_inst(op, args, &[repr], model.site);
        let result = inst.results[0];
        self.function.blocks[self.block].insts.push(inst);
        result
    }

    fn copies_of(&self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.copy_of(value)).collect()
    }

    fn copy_of(&self, value: Value) -> Value {
        self.renamed.get(&value).copied().unwrap_or(value)
    }

    fn new_block(&mut self, params: &[Repr], is_cold: bool) -> Block {
        let block = self.function.new_block(params);
        self.function.blocks[block].is_cold = is_cold;
        block
    }

    fn end(&mut self, exit: Exit) {
        self.function.blocks[self.block].exit = exit;
    }
}
