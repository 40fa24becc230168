//! Value numbering: reuses what has been computed, loaded, stored or checked before.
//!
//! Blocks are visited in reverse postorder while a clock ticks. A load is still good if it dominates
//! and its region has not been written since. Every path between two instructions lies between them
//! in that order, except round a loop, so a loop's writes all count as happening at its header.

use commander_runtime::{Export, layout};
use rustc_hash::FxHashMap;

use super::Facts;
use super::definitions::Definitions;
use super::fold::Folder;
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::effects::{Reach, Writes, region_read};
use crate::mir::loops::Loops;
use crate::mir::{
    Access, Block, Constant, Exit, Function, Inst, Op, Region, Substitution, Unary, Value, Values,
    record_offset,
};

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Result(Op, Values),
    Memory {
        base: Value,
        index: Value,
        offset: u32,
    },
    /// Which way a condition went.
    Truth(Value),
}

struct Known {
    value: Value,
    from: Block,
    time: u32,
}

struct Numbering<'n> {
    function: &'n mut Function,
    facts: &'n Facts<'n>,
    dominators: Dominators,
    definitions: Definitions,
    substitution: Substitution,
    known: FxHashMap<Key, Known>,
    clock: u32,
    written: FxHashMap<Region, u32>,
    collections_written: u32,
    everything_written: u32,
    block: Block,
}

pub fn number_values(function: &mut Function, facts: &Facts) {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let mut numbering = Numbering {
        function,
        facts,
        dominators: Dominators::new(&cfg),
        definitions: Definitions::default(),
        substitution: Substitution::default(),
        known: FxHashMap::default(),
        clock: 0,
        written: FxHashMap::default(),
        collections_written: 0,
        everything_written: 0,
        block: Function::ENTRY,
    };
    for &block in &cfg.order {
        numbering.block = block;
        if let Some(index) = loops.headed_by(block) {
            numbering.note_writes(&facts.effects.of_all(loops.loops[index].insts(numbering.function)));
        }
        if let [from] = cfg.predecessors[block][..] {
            numbering.learn_from_edge(from);
        }
        numbering.visit_block();
    }
    let Numbering { function, substitution, .. } = numbering;
    function.substitute(&substitution);
}

impl Numbering<'_> {
    fn learn_from_edge(&mut self, from: Block) {
        let data = &self.function.blocks[from];
        match &data.exit {
            Exit::Branch(condition, [then, _]) => self.learn_truth(*condition, then.to == self.block),
            Exit::Guard([next, _]) if next.to == self.block => {
                data.insts.last().cloned().into_iter().for_each(|last| self.learn_from_success(&last));
            }
            _ => {}
        }
    }

    fn visit_block(&mut self) {
        let mut pending = std::mem::take(&mut self.function.blocks[self.block].insts);
        let mut kept = Vec::with_capacity(pending.len());
        let is_guarded = self.function.blocks[self.block].exit.is_guard();
        pending.reverse();
        while let Some(mut inst) = pending.pop() {
            inst.args.iter_mut().for_each(|arg| *arg = self.substitution.resolve(*arg));
            if let Op::Check(_) | Op::Select = inst.op {
                inst.args[0] = self.recall_truth(inst.args[0]);
            }
            if self.is_needless(&mut inst, &mut pending) {
                continue;
            }
            self.note_writes(&self.facts.effects.of(inst.op));
            self.definitions.add(&inst);
            if !(is_guarded && pending.is_empty()) {
                self.learn_from_success(&inst);
            }
            kept.push(inst);
        }

        let mut exit = std::mem::take(&mut self.function.blocks[self.block].exit);
        exit.rewrite_uses(|value| self.substitution.resolve(value));
        if let Exit::Branch(condition, edges) = &mut exit {
            if let Some((Op::Unary(Unary::Not), &[opposite])) = self.definitions.of(*condition) {
                *condition = opposite;
                edges.swap(0, 1);
            }
            *condition = self.recall_truth(*condition);
        }
        let data = &mut self.function.blocks[self.block];
        (data.insts, data.exit) = (kept, exit);
        data.drop_idle_guard();
    }

    /// Whatever is to stand in for the instruction goes on top of `pending`.
    fn is_needless(&mut self, inst: &mut Inst, pending: &mut Vec<Inst>) -> bool {
        if let Op::Check(_) = inst.op {
            return self.function.as_constant(inst.args[0]) == Some(Constant::Bool(true));
        }
        let (function, statics, definitions) = (&mut *self.function, self.facts.statics, &self.definitions);
        let mut folder = Folder { function, statics, definitions, added: Vec::new(), site: inst.site };
        folder.specialise_call(inst);
        let folded = folder.fold(inst);
        pending.extend(folder.added.into_iter().rev());
        let equal = folded.or_else(|| self.recall(&key_of(inst), region_read(inst.op)?));
        let Some((&result, equal)) = inst.results.first().zip(equal) else { return false };
        self.substitution.insert(result, equal);
        true
    }

    /// What holds once the instruction has run without unwinding.
    fn learn_from_success(&mut self, inst: &Inst) {
        let zero = self.function.int(0);
        let slot_of = |base: Value, offset: usize| Key::Memory { base, index: zero, offset: offset as u32 };
        match inst.op {
            Op::Check(_) => self.learn_truth(inst.args[0], true),
            Op::Store(_) | Op::Initialize(_) => self.learn(key_of(inst), inst.args[3]),
            Op::NewRecord(_) => {
                for (slot, &value) in inst.args.iter().enumerate() {
                    self.learn(slot_of(inst.results[0], record_offset(slot)), value);
                }
            }
            Op::Runtime(Export::NewArray, _) => {
                self.learn(slot_of(inst.results[0], layout::Array::LENGTH_OFFSET), zero)
            }
            op if region_read(op).is_some() && !inst.results.is_empty() => {
                self.learn(key_of(inst), inst.results[0])
            }
            _ => {}
        }
    }

    fn learn(&mut self, key: Key, value: Value) {
        self.known.insert(key, Known { value, from: self.block, time: self.clock });
    }

    fn learn_truth(&mut self, condition: Value, truth: bool) {
        let truth = self.function.constant(Constant::Bool(truth));
        if self.function.as_constant(condition).is_none() {
            self.learn(Key::Truth(condition), truth);
        }
    }

    fn recall(&self, key: &Key, region: Region) -> Option<Value> {
        let known = self.known.get(key).filter(|known| self.dominators.dominates(known.from, self.block))?;
        let in_general =
            if region.is_in_collection() { self.collections_written } else { self.everything_written };
        let last_write = self.written.get(&region).map_or(in_general, |&time| time.max(in_general));
        (region == Region::Immutable || last_write <= known.time).then_some(known.value)
    }

    fn recall_truth(&self, condition: Value) -> Value {
        self.recall(&Key::Truth(condition), Region::Immutable).unwrap_or(condition)
    }

    fn note_writes(&mut self, writes: &Writes) {
        self.clock += 1;
        self.written.extend(writes.regions.iter().map(|&region| (region, self.clock)));
        if writes.reach >= Reach::Collections {
            self.collections_written = self.clock;
        }
        if writes.reach == Reach::Everything {
            self.everything_written = self.clock;
        }
    }
}

fn key_of(inst: &Inst) -> Key {
    match inst.op {
        Op::Load(Access { offset, .. })
        | Op::Store(Access { offset, .. })
        | Op::Initialize(Access { offset, .. }) => {
            Key::Memory { base: inst.args[1], index: inst.args[2], offset }
        }
        op => Key::Result(op, inst.args.clone()),
    }
}
