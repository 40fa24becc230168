//! The code before a vector loop: the values that it starts from, how many iterations it may take, and the tests
//! that decide whether it runs. It joins the function only if the whole loop can be vectorised.

use super::plan::Linear;
use crate::mir::{Binary, Block, Comparison, Edge, Exit, Function, Inst, Op, Repr, SiteId, Value};

/// For fewer iterations the other tests are not worth making.
const FEWEST_ITERATIONS: i64 = 16;

pub struct Setup<'f> {
    pub function: &'f mut Function,
    pub site: SiteId,
    /// Each is some instructions, then a condition that what follows relies on.
    tests: Vec<(Vec<Inst>, Value)>,
    /// What follows the last test.
    pub insts: Vec<Inst>,
    /// How many iterations are known to be uneventful, as far as counters can tell.
    pub count: Option<Value>,
}

impl<'f> Setup<'f> {
    pub fn new(function: &'f mut Function, site: SiteId) -> Self {
        Self { function, site, tests: Vec::new(), insts: Vec::new(), count: None }
    }

    pub fn compute(&mut self, op: Op, args: &[Value], repr: Repr) -> Value {
        self.function.compute(&mut self.insts, op, args, repr, self.site)
    }

    pub fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.compute(Op::Binary(op), &[left, right], self.function.repr(left))
    }

    pub fn with_int(&mut self, op: Binary, left: Value, right: i64) -> Value {
        let right = self.function.int(right);
        self.binary(op, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.compute(Op::Compare(comparison), &[left, right], Repr::Bool)
    }

    /// Its value in the first iteration.
    pub fn first(&mut self, linear: Linear) -> Value {
        self.with_int(Binary::Add, linear.base, linear.offset)
    }

    pub fn require(&mut self, condition: Value) {
        self.tests.push((std::mem::take(&mut self.insts), condition));
    }

    pub fn require_at_least(&mut self, count: Value, least: i64) {
        let least = self.function.int(least);
        let is_enough = self.compare(Comparison::LessEqual, least, count);
        self.require(is_enough);
    }

    /// Keeps to the iterations in which `left` compares so with `right`. One must be fixed, and the other move
    /// towards it by ones, or else be an index.
    pub fn limit(&mut self, comparison: Comparison, left: Linear, right: Linear) -> Option<()> {
        let (low, high) = match (comparison, left.step, right.step) {
            (Comparison::Equal, ..) => return None,
            (_, 1, 0) | (Comparison::Less | Comparison::LessEqual, 0, -1) => (left, right),
            (Comparison::NotEqual, -1, 0) => (right, left),
            (Comparison::Below, -1, 0) => (Linear { base: self.function.int(-1), offset: 0, step: 0 }, left),
            _ => return None,
        };
        let [left, right, low, high] = [left, right, low, high].map(|linear| self.first(linear));
        // A distance that wraps is negative, and fails the test.
        let distance = self.binary(Binary::Subtract, high, low);
        let room = self.with_int(Binary::Add, distance, (comparison == Comparison::LessEqual).into());
        self.require_at_least(room, FEWEST_ITERATIONS);
        let holds_at_first = self.compare(comparison, left, right);
        self.require(holds_at_first);
        self.count = Some(self.count.map_or(room, |count| self.binary(Binary::Min, count, room)));
        Some(())
    }

    /// Adds it all to the end of `block`. A test that fails takes `refusal`. Gives the block that it ends in.
    pub fn attach(&mut self, mut block: Block, refusal: &Edge) -> Block {
        for (insts, condition) in self.tests.drain(..) {
            let next = self.function.new_block(&[]);
            self.function.blocks[block].insts.extend(insts);
            self.function.blocks[block].exit = Exit::Branch(condition, [next.into(), refusal.clone()]);
            block = next;
        }
        self.function.blocks[block].insts.append(&mut self.insts);
        block
    }
}
