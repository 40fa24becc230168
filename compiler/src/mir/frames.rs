//! Moves variables and values to a record on the heap, in a function where very many live very long.
//!
//! Placing block parameters, counting references and allocating registers each take time for every value
//! at every place where it is alive. Keeping the average number of live values down keeps a build linear.

use commander_runtime::layout::{Kind, Slot};
use cranelift_entity::{EntityRef, SecondaryMap};

use super::cfg::{self, Cfg};
use super::{
    Access, Constant, Function, Inst, Op, Region, Repr, Statics, Value, Values, Var, record_offset, variables,
};

/// The lives in one function, in instructions, may add up to this,
const ALLOWANCE: usize = 100_000;
/// and to this many times the function's length on top.
const AVERAGE_ALIVE: usize = 16;

/// For a function that has yet to be put in SSA form.
pub fn evict_variables(function: &mut Function, statics: &mut Statics) {
    if fits(function, function.vars.len()) {
        return;
    }
    let mut lives = Lives::default();
    for inst in Cfg::new(function).order.into_iter().flat_map(|block| &function.blocks[block].insts) {
        lives.step(if let Op::Get(var) | Op::Set(var) = inst.op { Some(var) } else { None });
    }
    move_to_frame(function, statics, &lives.excess());
}

/// For the operands of a huge expression, and for what the optimiser has reused or hoisted.
pub fn evict_values(function: &mut Function, statics: &mut Statics) {
    if fits(function, function.value_count()) {
        return;
    }
    cfg::compact(function);
    let mut lives = Lives::default();
    // A vector would not fit in a slot.
    let is_computed =
        |&value: &Value| function.as_constant(value).is_none() && function.repr(value) != Repr::Vector;
    for block in function.blocks.values() {
        lives.step(block.params.iter().copied());
        for inst in &block.insts {
            lives.step(inst.args.iter().chain(&inst.results).copied().filter(is_computed));
        }
        lives.step(block.exit.uses().filter(is_computed));
    }
    let mut vars = SecondaryMap::new();
    for value in lives.excess() {
        vars[value] = Some(function.vars.push(function.repr(value)));
    }
    for block in function.blocks.keys() {
        variables::set_where_defined(function, block, |value| vars[value]);
    }
    get_where_used(function, &vars);
    let evicted: Vec<Var> = function.vars.keys().collect();
    move_to_frame(function, statics, &evicted);
    function.vars.clear();
}

/// Even if that many were alive throughout.
fn fits(function: &Function, count: usize) -> bool {
    count.saturating_sub(AVERAGE_ALIVE) * function.size() <= ALLOWANCE
}

/// From the first mention to the last, in reverse postorder.
#[derive(Clone, Copy, Default)]
struct Life {
    start: usize,
    length: usize,
    mentions: usize,
}

struct Lives<K: EntityRef> {
    lives: SecondaryMap<K, Life>,
    position: usize,
}

impl<K: EntityRef> Default for Lives<K> {
    fn default() -> Self {
        Self { lives: SecondaryMap::new(), position: 0 }
    }
}

impl<K: EntityRef> Lives<K> {
    fn step(&mut self, mentioned: impl IntoIterator<Item = K>) {
        self.position += 1;
        for key in mentioned {
            let Life { start, mentions, .. } = self.lives[key];
            let start = if mentions == 0 { self.position } else { start };
            self.lives[key] = Life { start, length: self.position - start, mentions: mentions + 1 };
        }
    }

    /// Those that go longest between mentions, until the rest are few enough.
    fn excess(&self) -> Vec<K> {
        let mut lives: Vec<_> = self.lives.iter().filter(|(_, life)| life.mentions > 0).collect();
        lives.sort_by_key(|(_, life)| life.length / life.mentions);
        let mut total = 0;
        let excess = lives.into_iter().skip_while(|(_, life)| {
            total += life.length;
            total <= ALLOWANCE + AVERAGE_ALIVE * self.position
        });
        excess.map(|(key, _)| key).collect()
    }
}

fn get_where_used(function: &mut Function, vars: &SecondaryMap<Value, Option<Var>>) {
    for block in function.blocks.keys() {
        let mut data = std::mem::take(&mut function.blocks[block]);
        let mut get = |insts: &mut Vec<Inst>, value: Value| match vars[value] {
            Some(var) => function.compute(insts, Op::Get(var), &[], function.repr(value), function.site),
            None => value,
        };
        let mut insts = Vec::new();
        for mut inst in data.insts {
            if !matches!(inst.op, Op::Set(_)) {
                inst.args.iter_mut().for_each(|arg| *arg = get(&mut insts, *arg));
            }
            insts.push(inst);
        }
        let guarded = insts.pop_if(|_| data.exit.is_guard());
        data.exit.rewrite_uses(|value| get(&mut insts, value));
        insts.extend(guarded);
        data.insts = insts;
        function.blocks[block] = data;
    }
}

fn move_to_frame(function: &mut Function, statics: &mut Statics, vars: &[Var]) {
    if vars.is_empty() {
        return;
    }
    let reprs: Vec<Repr> = vars.iter().map(|&var| function.vars[var]).collect();
    let [number, string, object, any] = [Kind::Int, Kind::String, Kind::Environment, Kind::Any]
        .map(|kind| statics.add_info(kind, Vec::new(), false));
    let part = |repr: &Repr| match repr {
        Repr::String => string,
        Repr::Object => object,
        Repr::Any => any,
        _ => number,
    };
    // Nothing on the heap refers to a frame, so it is in no cycle.
    let info = statics.add_info(Kind::Environment, reprs.iter().map(part).collect(), false);
    let empty: Values = reprs.iter().map(|&repr| function.constant(Constant::placeholder(repr))).collect();
    let make = function.new_inst(Op::NewRecord(info), &empty, &[Repr::Object], function.site);

    let mut places = SecondaryMap::new();
    for (slot, &var) in (0..).zip(vars) {
        places[var] = Some([make.results[0], make.results[0], function.int(slot)]);
    }
    // Passes take a slot with an index for an element, and so leave it in memory.
    let access = Access { stride: size_of::<Slot>() as u32, ..Access::slot(Region::Frame, record_offset(0)) };
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts) {
        if let Op::Get(var) | Op::Set(var) = inst.op
            && let Some(place) = places[var]
        {
            inst.op = if inst.args.is_empty() { Op::Load(access) } else { Op::Store(access) };
            inst.args.insert_from_slice(0, &place);
        }
    }
    function.blocks[Function::ENTRY].insts.insert(0, make);
}
