//! Decides which pieces to lend, and which arrays of pieces to do without.
//!
//! Invariant: lending never makes a script copy much more than it did, nor keeps a large parent alive for long.

use commander_runtime::Export;
use rustc_hash::{FxHashMap, FxHashSet};

use super::lines::Readers;
use super::uses::{Callees, Uses, loops_between};
use crate::mir::cfg::Cfg;
use crate::mir::effects::{Effects, Writes};
use crate::mir::loops::Loops;
use crate::mir::{Block, Function, Inst, Op, Region, Value};

/// Each escape takes code of its own to copy the piece.
const MOST_ESCAPES: usize = 4;

#[derive(Default)]
pub struct Plan {
    pub lent: FxHashSet<Value>,
    /// The arrays that become tables of bounds. With each is the number of pieces beyond which nobody looks.
    pub tables: FxHashMap<Value, i64>,
    /// The block, instruction and operand where a piece escapes, if it is lent.
    pub escapes: FxHashSet<(Block, usize, usize)>,
}

struct Planner<'f> {
    function: &'f Function,
    effects: &'f Effects,
    loops: Loops,
    /// Where each value is defined, and by what unless it is a parameter.
    definitions: FxHashMap<Value, (Block, Option<&'f Inst>)>,
    /// The strings that a concatenation may lengthen.
    extended: FxHashSet<Value>,
    /// What each loop, or else the function, may replace.
    overwritten: FxHashMap<Option<usize>, Writes>,
}

impl Plan {
    pub fn new(function: &Function, effects: &Effects, callees: &mut Callees, readers: &mut Readers) -> Self {
        let cfg = Cfg::new(function);
        let mut planner = Planner::new(function, &cfg, effects);
        let mut plan = Self { tables: arrays_only_read(function), ..Self::default() };
        let is_piece = |inst: &&Inst| match inst.op {
            Op::Runtime(Export::Substring | Export::Trim | Export::TakeLine, _) => true,
            _ => is_element(inst) && plan.tables.contains_key(&inst.args[0]),
        };
        let pieces: Vec<&Inst> = function.insts().filter(is_piece).collect();
        let results = pieces.iter().map(|piece| piece.results[0]);
        let uses = callees.uses_in(function, results, |block, index, position| {
            plan.escapes.insert((block, index, position));
        });
        let disturbed = readers.disturbed_lines(function, &cfg);

        for element in pieces.iter().filter(|piece| is_element(piece)) {
            let uses = &uses[&element.results[0]];
            let is_copied = !uses.escapes.is_empty() || !planner.is_worth_lending(element, uses);
            if is_copied && !planner.is_read_once(element) {
                plan.tables.remove(&element.args[0]);
            }
        }
        for piece in pieces {
            let can_lend = match piece.op {
                Op::Runtime(Export::TakeLine, _) => !disturbed.contains(&piece.results[0]),
                Op::Runtime(..) => plan.lent.contains(&piece.args[0]) || !planner.may_be_growing(piece),
                _ => plan.tables.contains_key(&piece.args[0]),
            };
            if can_lend && planner.is_worth_lending(piece, &uses[&piece.results[0]]) {
                plan.lent.insert(piece.results[0]);
            }
        }
        plan
    }
}

fn is_concatenation(op: Op) -> bool {
    matches!(
        op,
        Op::Runtime(Export::Concat | Export::ConcatBefore | Export::ConcatByte | Export::ConcatText, _)
    )
}

fn is_element(inst: &Inst) -> bool {
    matches!(inst.op, Op::Load(access) if matches!(access.region, Region::Elements(_)))
}

/// The results of `split`, `words` and `captures` from which nothing but lengths and elements are taken, each
/// with the highest position or length that is asked about.
fn arrays_only_read(function: &Function) -> FxHashMap<Value, i64> {
    use Export::{Captures, CapturesLiteral, Split, Words};
    let splits = function
        .insts()
        .filter(|inst| matches!(inst.op, Op::Runtime(Split | Words | Captures | CapturesLiteral, _)));
    let mut arrays: FxHashMap<Value, i64> = splits.map(|split| (split.results[0], 0)).collect();
    let mut lengths = FxHashMap::<Value, Value>::default();
    let raise = |arrays: &mut FxHashMap<Value, i64>, array: Value, number: Option<Value>| {
        let number = number.and_then(|number| function.as_int(number)).filter(|&number| number >= 0);
        arrays.entry(array).and_modify(|highest| *highest = number.unwrap_or(i64::MAX).max(*highest));
    };
    for data in function.blocks.values() {
        for inst in &data.insts {
            if let Op::Load(access) = inst.op
                && arrays.contains_key(&inst.args[0])
            {
                match access.region {
                    Region::Length(_) => _ = lengths.insert(inst.results[0], inst.args[0]),
                    Region::Elements(_) => raise(&mut arrays, inst.args[0], Some(inst.args[2])),
                    Region::Buffer(_) => continue,
                    _ => _ = arrays.remove(&inst.args[0]),
                }
            }
            for (position, arg) in inst.args.iter().enumerate() {
                if !(matches!(inst.op, Op::Load(_)) && position < 2 && *arg == inst.args[0]) {
                    arrays.remove(arg);
                }
                if let Some(&array) = lengths.get(arg) {
                    let compared_with = match inst.op {
                        Op::Compare(_) => Some(inst.args[1 - position]),
                        Op::Check(Export::FailIndex) => Some(inst.args[1]),
                        _ => None,
                    };
                    raise(&mut arrays, array, compared_with);
                }
            }
        }
        for value in data.exit.uses() {
            arrays.remove(&value);
            lengths.get(&value).into_iter().for_each(|&array| raise(&mut arrays, array, None));
        }
    }
    arrays
}

impl<'f> Planner<'f> {
    fn new(function: &'f Function, cfg: &Cfg, effects: &'f Effects) -> Self {
        let mut definitions = FxHashMap::default();
        for (block, data) in &function.blocks {
            definitions.extend(data.params.iter().map(|&param| (param, (block, None))));
            for inst in &data.insts {
                definitions.extend(inst.results.iter().map(|&result| (result, (block, Some(inst)))));
            }
        }
        let joins = function.insts().filter(|inst| is_concatenation(inst.op));
        let extended = joins
            .map(|join| join.args[usize::from(matches!(join.op, Op::Runtime(Export::ConcatBefore, _)))])
            .collect();
        Self {
            function,
            effects,
            loops: Loops::new(cfg),
            definitions,
            extended,
            overwritten: FxHashMap::default(),
        }
    }

    fn home(&self, value: Value) -> Block {
        self.definitions[&value].0
    }

    fn is_worth_lending(&self, piece: &Inst, uses: &Uses) -> bool {
        let home = self.home(piece.results[0]);
        // Code that runs once gains nothing, and its pieces may live as long as the script.
        let runs_once = self.function.is_top_level && !self.loops.is_in_loop(home);
        let only_escapes = !uses.is_read && uses.keys.is_empty() && !uses.escapes.is_empty();
        !only_escapes
            && !runs_once
            && !uses.is_pinned
            && uses.escapes.len() <= MOST_ESCAPES
            && !uses.copy_repeatedly(&self.loops, home)
    }

    /// Whether the load gives each piece about once for each split: it is in no further loop, or in one that
    /// steps through the array.
    fn is_read_once(&self, element: &Inst) -> bool {
        let home = self.home(element.results[0]);
        match loops_between(&self.loops, self.home(element.args[0]), home) {
            0 => true,
            1 => self.definitions.get(&element.args[2]).is_some_and(|&(block, inst)| {
                inst.is_none() && self.loops.headed_by(block) == self.loops.around(home).next()
            }),
            _ => false,
        }
    }

    /// Whether the parent may be appended to, as in `text += text.substring(i, j)`. A lent piece would keep
    /// it from growing in place, and so make the loop quadratic.
    fn may_be_growing(&mut self, piece: &Inst) -> bool {
        let parent = piece.args[0];
        let innermost = self.loops.around(self.home(piece.results[0])).next();
        let Some(&(block, definition)) = self.definitions.get(&parent) else { return false };
        match definition.map(|inst| inst.op) {
            _ if innermost.is_some_and(|index| !self.loops.contains(index, block)) => false,
            Some(Op::Load(access)) => self.overwritten_in(innermost).includes(access.region),
            Some(op @ Op::Runtime(export, _)) => is_concatenation(op) || export == Export::FinishText,
            _ => innermost.is_some() || self.extended.contains(&parent),
        }
    }

    fn overwritten_in(&mut self, index: Option<usize>) -> &Writes {
        self.overwritten.entry(index).or_insert_with(|| {
            let replaces = |inst: &&Inst| !matches!(inst.op, Op::Initialize(_));
            match index {
                Some(index) => {
                    self.effects.of_all(self.loops.loops[index].insts(self.function).filter(replaces))
                }
                None => self.effects.of_all(self.function.insts().filter(replaces)),
            }
        })
    }
}
