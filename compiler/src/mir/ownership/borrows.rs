//! Decides which references need a count of their own.
//!
//! A reference loaded from memory can lean on the memory's count for as long as nothing overwrites
//! that memory and its container lives. This is what keeps counting out of hot loops.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use crate::mir::cfg::Cfg;
use crate::mir::effects::Effects;
use crate::mir::liveness::Liveness;
use crate::mir::reuse::Handovers;
use crate::mir::{FuncId, Function, Op, Region, Unary, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Hold {
    /// Not a reference, or one to a static value. Its count never matters.
    #[default]
    Free,
    /// The caller keeps it alive for the whole call.
    Lent,
    /// Loaded from this region of a container, which keeps it alive.
    Borrowed { container: Value, region: Region },
    /// It has a count, which must be given up exactly once on every path.
    Owned,
}

pub struct Holds(SecondaryMap<Value, Hold>);

impl Holds {
    pub fn new(function: &Function, id: FuncId, cfg: &Cfg, effects: &Effects, handovers: &Handovers) -> Self {
        let mut holds = Self(SecondaryMap::new());
        for (position, &param) in function.params().iter().enumerate() {
            if function.repr(param).is_counted() {
                holds.0[param] = if handovers.of(id).takes(position) { Hold::Owned } else { Hold::Lent };
            }
        }
        let reused: FxHashSet<Value> =
            function.insts().flat_map(|inst| handovers.at(function, inst).operands(inst)).collect();
        for inst in function.insts() {
            for &result in inst.results.iter().filter(|&&result| function.repr(result).is_counted()) {
                holds.0[result] = match inst.op {
                    Op::Unary(Unary::ByteToString | Unary::FromBits) | Op::Select => Hold::Free,
                    Op::ToAny if function.as_constant(inst.args[0]).is_some() => Hold::Free,
                    Op::ToAny | Op::FromAny | Op::Lend => {
                        Hold::Borrowed { container: inst.args[0], region: Region::Immutable }
                    }
                    // A count of its own lets a dying container go first, as in `Text(s) -> Text(s + t)`.
                    Op::Load(_) if reused.contains(&result) => Hold::Owned,
                    Op::Held => Hold::Borrowed { container: inst.args[0], region: Region::Dynamic },
                    Op::Load(access) => Hold::Borrowed { container: inst.args[0], region: access.region },
                    _ => Hold::Owned,
                };
            }
        }
        holds.settle_block_parameters(function, cfg);
        holds.own_what_may_be_overwritten(function, cfg, effects);
        holds
    }

    pub fn of(&self, value: Value) -> Hold {
        self.0[value]
    }

    /// The value itself, then whatever it is borrowed from, outwards.
    fn chain(&self, value: Value) -> impl Iterator<Item = Value> + Clone {
        std::iter::successors(Some(value), |&value| match self.of(value) {
            Hold::Borrowed { container, .. } => Some(container),
            _ => None,
        })
    }

    /// The owned value whose count keeps this one alive, which may be the value itself.
    pub fn keeper(&self, value: Value) -> Option<Value> {
        self.chain(value).last().filter(|&root| self.of(root) == Hold::Owned)
    }

    /// True of an argument, and of whatever one holds for good: so a walk down a tree counts nothing.
    fn outlives_call(&self, value: Value) -> bool {
        self.chain(value).all(|link| {
            matches!(
                self.of(link),
                Hold::Free | Hold::Lent | Hold::Borrowed { region: Region::Immutable, .. }
            )
        })
    }

    /// A parameter is owned unless all that reaches it outlives the call.
    fn settle_block_parameters(&mut self, function: &Function, cfg: &Cfg) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for edge in cfg.order.iter().flat_map(|&block| function.blocks[block].exit.edges()) {
                for (&param, &arg) in function.blocks[edge.to].params.iter().zip(&edge.args) {
                    let needed = match (self.of(param), self.of(arg)) {
                        (Hold::Owned, _) | (_, Hold::Free) => continue,
                        _ if !self.outlives_call(arg) => Hold::Owned,
                        (Hold::Lent, _) => continue,
                        _ => Hold::Lent,
                    };
                    (self.0[param], has_changed) = (needed, true);
                }
            }
        }
    }

    fn own_what_may_be_overwritten(&mut self, function: &Function, cfg: &Cfg, effects: &Effects) {
        let at_risk = |value: Value| {
            self.chain(value).filter(|&link| match self.of(link) {
                Hold::Borrowed { region, .. } => region != Region::Immutable,
                _ => false,
            })
        };
        let liveness = Liveness::new(function, cfg, at_risk);
        let mut overwritten = BTreeSet::new();
        for &block in &cfg.order {
            let data = &function.blocks[block];
            let mut live: BTreeSet<Value> = liveness.live_out(function, block).collect();
            live.extend(data.exit.uses().flat_map(at_risk));
            for inst in data.insts.iter().rev() {
                inst.results.iter().for_each(|result| _ = live.remove(result));
                // A store has counted its operand before it lets go of the old value.
                let is_store = matches!(inst.op, Op::Store(_) | Op::Initialize(_));
                let operands = inst.args.iter().copied().flat_map(at_risk);
                live.extend(operands.clone().filter(|_| !is_store));
                if !live.is_empty() && !matches!(inst.op, Op::Initialize(_)) {
                    let writes = effects.of(inst.op);
                    let is_hit = |value: &&Value| match self.of(**value) {
                        Hold::Borrowed { region, .. } => writes.includes(region),
                        _ => false,
                    };
                    if !writes.is_empty() {
                        overwritten.extend(live.iter().filter(is_hit));
                    }
                }
                live.extend(operands);
            }
        }
        overwritten.into_iter().for_each(|value: Value| self.0[value] = Hold::Owned);
    }
}
