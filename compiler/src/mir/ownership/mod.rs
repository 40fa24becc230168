//! Inserts `Retain` and `Release`.
//!
//! Arguments are lent to a call, unless [`Handovers`] says otherwise, and results are owned. An owned value is
//! released right after its last use, unless that use takes it over. Unwinding is only another edge here, so leaving early
//! releases exactly what was held.
//!
//! Invariant: from here on, a `Store` no longer releases what it replaces; that is spelled out.

mod borrows;
mod offers;

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use self::borrows::{Hold, Holds};
use self::offers::Offers;
use super::cfg::{self, Cfg};
use super::effects::Effects;
use super::liveness::Liveness;
use super::reuse::Handovers;
use super::{Block, BlockData, Edge, Exit, FuncId, Function, Inst, Op, SiteId, Value};

/// Retains and releases, in order.
type Counting = Vec<(Op, Value)>;

pub fn count_references(function: &mut Function, id: FuncId, effects: &Effects, handovers: &Handovers) {
    cfg::compact(function);
    let cfg = Cfg::new(function);
    let holds = Holds::new(function, id, &cfg, effects, handovers);
    let liveness = Liveness::new(function, &cfg, |value| holds.keeper(value).into_iter());
    let mut counter = Counter { function, id, handovers, holds, liveness, landings: FxHashMap::default() };
    for &block in &cfg.order {
        counter.count_block(block);
    }
}

struct Counter<'f> {
    function: &'f mut Function,
    id: FuncId,
    handovers: &'f Handovers,
    holds: Holds,
    liveness: Liveness,
    /// Edges that count alike share a block, which matters where many checks unwind alike.
    landings: FxHashMap<(Edge, Counting), Block>,
}

impl Counter<'_> {
    fn count_block(&mut self, block: Block) {
        let mut live: BTreeSet<Value> = self.liveness.live_out(self.function, block).collect();
        let mut insts = std::mem::take(&mut self.function.blocks[block].insts);
        let mut exit = self.function.blocks[block].exit.clone();
        let site = insts.last().map_or(self.function.site, |inst| inst.site);
        live.extend(exit.uses().filter_map(|value| self.holds.keeper(value)));

        // Nothing may come between an instruction and its guard: what it leaves dies on the edges.
        let (mut missing_on_unwind, mut offers) = (Vec::new(), Offers::default());
        if let (Exit::Guard([next, _]), Some(last)) = (&exit, insts.last()) {
            offers = self.make_offers(last, next, &mut live);
            live.extend(self.lent_keepers(last));
            missing_on_unwind
                .extend(last.results.iter().filter(|&&result| self.holds.of(result) == Hold::Owned));
            live.extend(&missing_on_unwind);
        }

        let held: Vec<Value> = live.iter().copied().collect();
        let before_exit = match &mut exit {
            Exit::Return(values) => self.hand_over(values.iter().copied(), &held, &[]),
            Exit::Jump(edge) => self.count_edge(edge, &held),
            exit => {
                for (position, edge) in exit.edges_mut().iter_mut().enumerate() {
                    let exists = |value: &Value| position == 0 || !missing_on_unwind.contains(value);
                    let mut held: Vec<Value> = held.iter().copied().filter(exists).collect();
                    let mut counting = self.settle_offers(&offers, position == 1, &mut held);
                    counting.extend(self.count_edge(edge, &held));
                    self.land(edge, counting, site);
                }
                Counting::new()
            }
        };

        let mut reversed: Vec<Inst> = instructions(before_exit, site).rev().collect();
        while let Some(inst) = insts.pop() {
            self.count_inst(inst, &mut live, &mut reversed);
            reversed.extend(offers.preamble.drain(..).rev());
        }
        let data = &mut self.function.blocks[block];
        let unused =
            data.params.iter().filter(|&param| self.holds.of(*param) == Hold::Owned && !live.contains(param));
        reversed.extend(instructions(unused.map(|&param| (Op::Release, param)).collect(), site));
        reversed.reverse();
        (data.insts, data.exit) = (reversed, exit);
    }

    /// Whether the operand at `position` hands its reference over, rather than lending it.
    fn consumes(&self, inst: &Inst, position: usize) -> bool {
        inst.op.consumes(position) || self.handovers.at(self.function, inst).takes(position)
    }

    /// The owned values that have to outlast the instruction's own work.
    fn lent_keepers(&self, inst: &Inst) -> Vec<Value> {
        let args = inst.args.iter().enumerate();
        let lent = args
            .filter(|&(position, &arg)| !self.consumes(inst, position) || self.holds.of(arg) != Hold::Owned);
        lent.filter_map(|(_, &arg)| self.holds.keeper(arg)).collect()
    }

    /// Emits the instruction and its counting in reverse, and takes `live` back across it.
    fn count_inst(&mut self, inst: Inst, live: &mut BTreeSet<Value>, reversed: &mut Vec<Inst>) {
        let (mut before, mut after) = (Counting::new(), Counting::new());
        for &result in inst.results.iter().filter(|&&result| self.holds.of(result) == Hold::Owned) {
            match (inst.op, live.remove(&result)) {
                (Op::Load(_) | Op::Held, true) => after.push((Op::Retain, result)),
                (Op::Load(_) | Op::Held, false) | (_, true) => {}
                (_, false) => after.push((Op::Release, result)),
            }
        }
        for keeper in self.lent_keepers(&inst) {
            if live.insert(keeper) {
                after.push((Op::Release, keeper));
            }
        }
        for (_, &arg) in inst.args.iter().enumerate().filter(|&(position, _)| self.consumes(&inst, position))
        {
            let is_moved = self.holds.of(arg) == Hold::Owned && live.insert(arg);
            if !is_moved && self.holds.of(arg) != Hold::Free {
                before.push((Op::Retain, arg));
            }
        }
        let mut load_old = None;
        if let Op::Store(access) = inst.op
            && let repr = self.function.repr(inst.args[3])
            && repr.is_counted()
        {
            let load = self.function.new_inst(Op::Load(access), &inst.args[..3], &[repr], inst.site);
            after.insert(0, (Op::Release, load.results[0]));
            load_old = Some(load);
        }
        let site = inst.site;
        reversed.extend(instructions(after, site).rev());
        reversed.push(inst);
        reversed.extend(load_old);
        reversed.extend(instructions(before, site));
    }

    fn count_edge(&self, edge: &Edge, held: &[Value]) -> Counting {
        let target = &self.function.blocks[edge.to];
        let passed =
            edge.args.iter().zip(&target.params).filter(|&(_, &param)| self.holds.of(param) == Hold::Owned);
        // The script ends in such a block, so there is no point in tidying up for it.
        let held = if let Exit::Unreachable = target.exit { &[] } else { held };
        self.hand_over(passed.map(|(&arg, _)| arg), held, &self.liveness.live_in[edge.to])
    }

    /// Gives a count to each of `passed`, and lets go of what is `held` but no longer `needed`.
    fn hand_over(&self, passed: impl Iterator<Item = Value>, held: &[Value], needed: &[Value]) -> Counting {
        let mut spare: Vec<Value> =
            held.iter().copied().filter(|value| needed.binary_search(value).is_err()).collect();
        let mut counting = Counting::new();
        for value in passed.filter(|&value| self.holds.of(value) != Hold::Free) {
            match spare.binary_search(&value) {
                Ok(position) => _ = spare.remove(position),
                Err(_) => counting.push((Op::Retain, value)),
            }
        }
        counting.extend(spare.into_iter().rev().map(|value| (Op::Release, value)));
        counting
    }

    /// Puts blocks on the edge to do its counting. A long one is done in stages, oldest values last,
    /// so that edges which leave with much the same values share most of it.
    fn land(&mut self, edge: &mut Edge, counting: Counting, site: SiteId) {
        const STAGE: usize = 8;
        let blocks = &mut self.function.blocks;
        for stage in counting.rchunks(STAGE) {
            let landing = self.landings.entry((edge.clone(), stage.into())).or_insert_with(|| {
                let (insts, is_cold) = (instructions(stage.into(), site).collect(), blocks[edge.to].is_cold);
                blocks.push(BlockData {
                    insts,
                    exit: Exit::Jump(edge.clone()),
                    is_cold,
                    ..BlockData::default()
                })
            });
            *edge = Edge::from(*landing);
        }
    }
}

fn instructions(counting: Counting, site: SiteId) -> impl DoubleEndedIterator<Item = Inst> {
    counting.into_iter().map(move |(op, value)| Inst {
        op,
        args: [value][..].into(),
        results: Default::default(),
        site,
    })
}
