//! Works out between which bounds each int lies, then drops the checks that cannot fail and lets
//! divisions ignore signs.

use commander_runtime::Export;
use cranelift_entity::SecondaryMap;

use super::definitions::Definitions;
use crate::mir::cfg::{Cfg, Dominators};
use crate::mir::{
    Access, Binary, Block, Comparison, Constant, Exit, Function, Inst, Op, Region, Repr, Unary, Value,
};

/// A parameter's bound jumps to the limit once it has moved this often, so that loops settle.
const MOVES_BEFORE_WIDENING: u8 = 4;
/// Only the latest facts about a value are consulted, which keeps long `else if` chains linear.
const FACTS_CONSULTED: usize = 16;

/// Both ends included. They are wide so that arithmetic on them cannot overflow.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Range(i128, i128);

const ANY: Range = Range(i64::MIN as i128, i64::MAX as i128);

impl Range {
    /// Anything, if the true result may have wrapped.
    fn of(values: &[i128]) -> Self {
        let range =
            values.iter().fold(Range(values[0], values[0]), |range, &value| range.union(Range(value, value)));
        if range.0 < ANY.0 || range.1 > ANY.1 { ANY } else { range }
    }

    fn union(self, other: Self) -> Self {
        Range(self.0.min(other.0), self.1.max(other.1))
    }

    fn magnitude(self) -> i128 {
        self.0.abs().max(self.1.abs())
    }
}

/// In the blocks that `from` dominates, `low + gap <= high`.
#[derive(Clone, Copy)]
struct Fact {
    from: Block,
    low: Value,
    high: Value,
    gap: i128,
}

struct Analysis<'f> {
    function: &'f Function,
    dominators: Dominators,
    definitions: Definitions,
    /// `None` until some path has been seen to reach it.
    ranges: SecondaryMap<Value, Option<Range>>,
    facts: SecondaryMap<Value, Vec<Fact>>,
}

pub fn apply(function: &mut Function) {
    let cfg = Cfg::new(function);
    let analysis = Analysis::new(function, &cfg);
    let mut improvements = Vec::new();
    for &block in &cfg.order {
        for (position, inst) in function.blocks[block].insts.iter().enumerate() {
            improvements.extend(analysis.improve(inst, block).map(|better| (block, position, better)));
        }
    }
    for (block, position, better) in improvements.into_iter().rev() {
        match better {
            Improvement::Remove => _ = function.blocks[block].insts.remove(position),
            Improvement::Use(op) => function.blocks[block].insts[position].op = op,
        }
    }
}

enum Improvement {
    Remove,
    Use(Op),
}

impl<'f> Analysis<'f> {
    fn new(function: &'f Function, cfg: &Cfg) -> Self {
        let (dominators, definitions) = (Dominators::new(cfg), Definitions::of_function(function));
        let mut analysis = Self {
            function,
            dominators,
            definitions,
            ranges: SecondaryMap::new(),
            facts: SecondaryMap::new(),
        };
        for &block in &cfg.order {
            if let [from] = cfg.predecessors[block][..]
                && let Exit::Branch(condition, [then, _]) = &function.blocks[from].exit
            {
                analysis.learn(*condition, then.to == block, block);
            }
        }
        function.params().iter().for_each(|&param| analysis.ranges[param] = Some(ANY));
        let mut moves = SecondaryMap::new();
        while analysis.pass(cfg, &mut moves) {}
        analysis
    }

    fn learn(&mut self, condition: Value, holds: bool, from: Block) {
        let Some((Op::Compare(comparison), &[left, right])) = self.definitions.of(condition) else { return };
        let (low, high, gap) = match (comparison, holds) {
            _ if self.function.repr(left) != Repr::Int => return,
            (Comparison::Less, true) => (left, right, 1),
            (Comparison::Less, false) => (right, left, 0),
            (Comparison::LessEqual, true) => (left, right, 0),
            (Comparison::LessEqual, false) => (right, left, 1),
            _ => return,
        };
        for value in [low, high].into_iter().filter(|&value| self.function.as_constant(value).is_none()) {
            self.facts[value].push(Fact { from, low, high, gap });
        }
    }

    /// True if a parameter's range has grown.
    fn pass(&mut self, cfg: &Cfg, moves: &mut SecondaryMap<Value, u8>) -> bool {
        let mut has_grown = false;
        for &block in &cfg.order {
            let data = &self.function.blocks[block];
            for inst in &data.insts {
                for &result in inst.results.iter().filter(|&&result| self.function.repr(result) == Repr::Int)
                {
                    self.ranges[result] = Some(self.evaluate(inst, block));
                }
            }
            for edge in data.exit.edges() {
                let is_back_edge = cfg.rank(edge.to) <= cfg.rank(block);
                let passed = self.function.blocks[edge.to].params.iter().zip(&edge.args);
                for (&param, &arg) in passed.filter(|&(_, &arg)| self.function.repr(arg) == Repr::Int) {
                    let (old, given) = (self.ranges[param], self.at(arg, block));
                    let mut new = old.map_or(given, |old| old.union(given));
                    if let Some(old) = old.filter(|&old| is_back_edge && old != new) {
                        (has_grown, moves[param]) = (true, moves[param].saturating_add(1));
                        if moves[param] >= MOVES_BEFORE_WIDENING {
                            new = Range(
                                if new.0 < old.0 { ANY.0 } else { new.0 },
                                if new.1 > old.1 { ANY.1 } else { new.1 },
                            );
                        }
                    }
                    self.ranges[param] = Some(new);
                }
            }
        }
        has_grown
    }

    fn anywhere(&self, value: Value) -> Range {
        match self.function.as_constant(value) {
            Some(Constant::Int(number)) => Range(number.into(), number.into()),
            _ => self.ranges[value].unwrap_or(ANY),
        }
    }

    fn facts_at(&self, value: Value, block: Block) -> impl Iterator<Item = &Fact> {
        let facts = &self.facts[value];
        let consulted = &facts[facts.len().saturating_sub(FACTS_CONSULTED)..];
        consulted.iter().filter(move |fact| self.dominators.dominates(fact.from, block))
    }

    fn at(&self, value: Value, block: Block) -> Range {
        let Range(low, high) =
            self.facts_at(value, block).fold(self.anywhere(value), |Range(low, high), fact| {
                match fact.low == value {
                    true => Range(low, high.min(self.anywhere(fact.high).1 - fact.gap)),
                    false => Range(low.max(self.anywhere(fact.low).0 + fact.gap), high),
                }
            });
        // Facts that contradict each other mean that nothing has been seen to get here.
        if low <= high { Range(low, high) } else { self.anywhere(value) }
    }

    fn evaluate(&self, inst: &Inst, block: Block) -> Range {
        let operand = |position: usize| self.at(inst.args[position], block);
        match inst.op {
            Op::Binary(op) => binary(op, operand(0), operand(1)),
            Op::Unary(Unary::BoolToInt) => Range(0, 1),
            Op::Unary(Unary::Negate) => Range::of(&[-operand(0).0, -operand(0).1]),
            Op::Unary(Unary::Abs) => Range::of(&[0, operand(0).magnitude()]),
            Op::Select => operand(1).union(operand(2)),
            Op::Load(Access { is_byte: true, .. }) => Range(0, 255),
            Op::Load(Access { region: Region::Length(_) | Region::Table(_), .. }) => Range(0, ANY.1),
            Op::Load(_) if self.function.repr(inst.args[1]) == Repr::String => Range(0, ANY.1),
            _ => ANY,
        }
    }

    /// Whether `low < high`, either by their ranges or because a branch has said so.
    fn is_less(&self, low: Value, high: Value, block: Block) -> bool {
        let (base, offset) = self.definitions.as_offset(self.function, low);
        let is_below_base = offset < 0 && self.at(base, block).0 >= 0;
        let says_so = |value: Value, least_gap: i128| {
            self.facts_at(value, block)
                .any(|fact| fact.low == value && fact.high == high && fact.gap >= least_gap)
        };
        self.at(low, block).1 < self.at(high, block).0
            || says_so(low, 1)
            || (is_below_base && (base == high || says_so(base, 0)))
    }

    fn improve(&self, inst: &Inst, block: Block) -> Option<Improvement> {
        let is_natural =
            |value: Value| self.function.repr(value) == Repr::Int && self.at(value, block).0 >= 0;
        match inst.op {
            Op::Check(_) => {
                let (Op::Compare(comparison), &[left, right]) = self.definitions.of(inst.args[0])? else {
                    return None;
                };
                let always_holds = match comparison {
                    _ if self.function.repr(left) != Repr::Int => false,
                    Comparison::Below => is_natural(left) && self.is_less(left, right, block),
                    Comparison::Less => self.is_less(left, right, block),
                    Comparison::NotEqual => {
                        self.is_less(left, right, block) || self.is_less(right, left, block)
                    }
                    _ => false,
                };
                always_holds.then_some(Improvement::Remove)
            }
            Op::Runtime(Export::Chr, _) if let Range(0.., ..0x80) = self.at(inst.args[0], block) => {
                Some(Improvement::Use(Op::Unary(Unary::ByteToString)))
            }
            Op::Binary(op @ (Binary::Divide | Binary::Remainder))
                if inst.args.iter().all(|&arg| is_natural(arg)) =>
            {
                Some(Improvement::Use(Op::Binary(if op == Binary::Divide {
                    Binary::DivideUnsigned
                } else {
                    Binary::RemainderUnsigned
                })))
            }
            _ => None,
        }
    }
}

fn binary(op: Binary, x: Range, y: Range) -> Range {
    let are_natural = x.0 >= 0 && y.0 >= 0;
    let shift = (y.0 == y.1 && (0..64).contains(&y.0)).then_some(y.0);
    match op {
        Binary::Add => Range::of(&[x.0 + y.0, x.1 + y.1]),
        Binary::Subtract => Range::of(&[x.0 - y.1, x.1 - y.0]),
        Binary::Min => Range(x.0.min(y.0), x.1.min(y.1)),
        Binary::Max => Range(x.0.max(y.0), x.1.max(y.1)),
        Binary::Multiply => Range::of(&[x.0 * y.0, x.0 * y.1, x.1 * y.0, x.1 * y.1]),
        Binary::Divide | Binary::DivideUnsigned if y.0 >= 0 => {
            Range::of(&[0, x.0 / y.0.max(1), x.1 / y.0.max(1)])
        }
        Binary::Remainder | Binary::RemainderUnsigned => {
            let largest = (y.magnitude() - 1).max(0);
            Range(x.0.clamp(-largest, 0), x.1.clamp(0, largest))
        }
        Binary::And if x.0 >= 0 || y.0 >= 0 => {
            Range(0, [x, y].iter().filter(|r| r.0 >= 0).fold(ANY.1, |top, r| top.min(r.1)))
        }
        Binary::Or | Binary::Xor if are_natural => {
            Range(0, (x.1.max(y.1) as u128 + 1).next_power_of_two() as i128 - 1)
        }
        Binary::ShiftLeft if let Some(count) = shift => Range::of(&[x.0 << count, x.1 << count]),
        Binary::ShiftRight if let Some(count) = shift => Range(x.0 >> count, x.1 >> count),
        Binary::ShiftRight => x.union(Range(0, 0)),
        _ => ANY,
    }
}
