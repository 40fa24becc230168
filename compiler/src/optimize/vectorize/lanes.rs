//! Turns the nodes of a plan into vector instructions.
//!
//! A vector holds two ints or floats, or else sixteen bytes. A loop over bytes may only do what keeps its ints
//! between 0 and 255.

use rustc_hash::FxHashMap;

use super::plan::{Linear, Node, NodeId, Plan};
use super::setup::Setup;
use crate::mir::{Access, Binary, Comparison, Inst, Lane, Op, Repr, Unary, Value, VectorOp};

const VECTOR_BYTES: u32 = 16;

pub struct Writer<'p, 'f> {
    pub plan: &'p Plan,
    pub setup: Setup<'f>,
    /// Of ints and masks.
    pub lane: Lane,
    /// 1 or -1: the step of every index.
    pub direction: i64,
    /// How many vectors make a batch. They are numbered in the order of their iterations.
    pub vectors: usize,
    /// The iterations before this batch, times the direction.
    pub progress: Value,
    pub insts: Vec<Inst>,
    pub values: FxHashMap<(NodeId, usize), Value>,
}

impl Writer<'_, '_> {
    pub fn batch(&self) -> i64 {
        self.vectors as i64 * self.lane.count()
    }

    pub fn compute(&mut self, op: Op, args: &[Value], repr: Repr) -> Value {
        self.setup.function.compute(&mut self.insts, op, args, repr, self.setup.site)
    }

    pub fn scalar(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.compute(Op::Binary(op), &[left, right], Repr::Int)
    }

    pub fn vector(&mut self, op: VectorOp, lane: Lane, args: &[Value]) -> Value {
        self.compute(Op::Vector(op, lane), args, op.result().expect("it is no store"))
    }

    /// On ints or masks.
    pub fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.vector(VectorOp::Binary(op), self.lane, &[left, right])
    }

    /// Before the loop, where value numbering finds those that repeat.
    pub fn splat_int(&mut self, value: i64) -> Value {
        let value = self.setup.function.int(value);
        self.setup.compute(Op::Vector(VectorOp::Splat, self.lane), &[value], Repr::Vector)
    }

    fn lane_of(&self, node: NodeId) -> Option<Lane> {
        match self.plan.nodes.get(node).1 {
            Repr::Float => (self.lane != Lane::Byte).then_some(Lane::Float),
            _ => Some(self.lane),
        }
    }

    /// The node's value in one vector of the batch. `None` if vectors cannot compute it.
    pub fn node(&mut self, id: NodeId, vector: usize) -> Option<Value> {
        use Binary::{Add, And, Divide, Max, Min, Multiply, Or, Subtract, Xor};
        if let Some(&value) = self.values.get(&(id, vector)) {
            return Some(value);
        }
        let ((node, repr), lane) = (self.plan.nodes.get(id), self.lane_of(id)?);
        let value = match (node, lane) {
            (Node::Splat(value), _) => self.splat(value, lane),
            (Node::Ramp(linear), Lane::Int) => self.ramp(linear, vector),
            (Node::Load(touch), _) => {
                let loaded = self.load(touch, vector, lane);
                if repr == Repr::Bool {
                    self.vector(VectorOp::Unary(Unary::Negate), lane, &[loaded])
                } else {
                    loaded
                }
            }
            (Node::Unary(Unary::BoolToInt, mask), _) => {
                self.apply(VectorOp::Unary(Unary::Negate), lane, &[mask], vector)?
            }
            (Node::Unary(op @ Unary::Not, operand), _)
            | (Node::Unary(op @ (Unary::Negate | Unary::Abs), operand), Lane::Int | Lane::Float)
            | (Node::Unary(op @ (Unary::Sqrt | Unary::IntToFloat), operand), Lane::Float) => {
                self.apply(VectorOp::Unary(op), lane, &[operand], vector)?
            }
            (Node::Binary(op @ (And | Or | Xor | Min | Max), left, right), Lane::Byte | Lane::Int)
            | (Node::Binary(op @ (Add | Subtract), left, right), Lane::Int | Lane::Float)
            | (Node::Binary(op @ (Multiply | Divide), left, right), Lane::Float) => {
                self.apply(VectorOp::Binary(op), lane, &[left, right], vector)?
            }
            (Node::Binary(Multiply, operand, factor), Lane::Int) => {
                let (Node::Splat(factor), _) = self.plan.nodes.get(factor) else { return None };
                let (operand, factor) = (self.node(operand, vector)?, self.setup.function.as_int(factor)?);
                self.multiply(operand, factor)?
            }
            (Node::Shift(op, operand, amount), Lane::Int) => {
                let operand = self.node(operand, vector)?;
                self.vector(VectorOp::Binary(op), lane, &[operand, amount])
            }
            (Node::Compare(comparison, left, right), _) => {
                self.apply(VectorOp::Compare(comparison), self.lane_of(left)?, &[left, right], vector)?
            }
            (Node::Select(mask, then, otherwise), _) => {
                self.apply(VectorOp::Select, lane, &[mask, then, otherwise], vector)?
            }
            _ => return None,
        };
        self.values.insert((id, vector), value);
        Some(value)
    }

    fn apply(&mut self, op: VectorOp, lane: Lane, operands: &[NodeId], vector: usize) -> Option<Value> {
        let args: Vec<Value> = operands.iter().map(|&node| self.node(node, vector)).collect::<Option<_>>()?;
        Some(self.vector(op, lane, &args))
    }

    /// By a shift or two. Vectors have no multiplication of 64 bits, and its stand-in is slower than the scalar loop.
    fn multiply(&mut self, operand: Value, factor: i64) -> Option<Value> {
        let bits = (0..i64::BITS).filter(|bit| factor >> bit & 1 == 1).filter(|_| factor.count_ones() <= 2);
        let shift = |bit: u32| {
            let amount = self.setup.function.int(bit.into());
            if bit == 0 { operand } else { self.binary(Binary::ShiftLeft, operand, amount) }
        };
        let parts: Vec<Value> = bits.map(shift).collect();
        parts.into_iter().reduce(|sum, part| self.binary(Binary::Add, sum, part))
    }

    fn splat(&mut self, mut value: Value, lane: Lane) -> Value {
        if self.setup.function.repr(value) == Repr::Bool {
            value = self.setup.compute(Op::Unary(Unary::BoolToInt), &[value], Repr::Int);
            value = self.setup.with_int(Binary::Multiply, value, -1);
        } else if lane == Lane::Byte {
            let beyond = self.setup.function.int(256);
            let is_byte = self.setup.compare(Comparison::Below, value, beyond);
            self.setup.require(is_byte);
        }
        self.setup.compute(Op::Vector(VectorOp::Splat, lane), &[value], Repr::Vector)
    }

    /// How much a value that takes this step has changed since the first iteration.
    pub fn advance(&mut self, progress: Value, step: i64) -> Value {
        let factor = self.setup.function.int(step.wrapping_mul(self.direction));
        self.scalar(Binary::Multiply, progress, factor)
    }

    fn ramp(&mut self, linear: Linear, vector: usize) -> Value {
        // Lanes are in the order of memory, so in a falling loop the later iteration comes first.
        let iterations = if self.direction > 0 { [0, 1] } else { [1, 0] };
        let pair = iterations.map(|iteration| {
            let offset = linear.step.wrapping_mul(2 * vector as i64 + iteration).wrapping_add(linear.offset);
            self.setup.first(Linear { offset, ..linear })
        });
        let first = self.setup.compute(Op::Vector(VectorOp::Pair, Lane::Int), &pair, Repr::Vector);
        let advance = self.advance(self.progress, linear.step);
        let advance = self.vector(VectorOp::Splat, Lane::Int, &[advance]);
        self.binary(Binary::Add, first, advance)
    }

    /// The access and the operands for one vector of a touch. All of them share one index.
    fn place(&mut self, touch: usize, vector: usize) -> (Access, [Value; 3]) {
        let touch = &self.plan.touches[touch];
        let (lowest, position) =
            if self.direction > 0 { (0, vector) } else { (1 - self.batch(), self.vectors - 1 - vector) };
        let index =
            self.setup.first(Linear { offset: touch.index.offset.wrapping_add(lowest), ..touch.index });
        let address = Op::Vector(VectorOp::Address(touch.access), self.lane);
        let base = self.setup.compute(address, &[touch.owner, touch.base, index], Repr::Pointer);
        (
            Access { offset: position as u32 * VECTOR_BYTES, ..touch.access },
            [touch.owner, base, self.progress],
        )
    }

    fn load(&mut self, touch: usize, vector: usize, lane: Lane) -> Value {
        let (access, args) = self.place(touch, vector);
        self.vector(VectorOp::Load(access), lane, &args)
    }

    /// Does the stores of one vector, after all its loads.
    pub fn store_all(&mut self, vector: usize) -> Option<()> {
        let plan = self.plan;
        for &(touch, node) in &plan.stores {
            plan.touches[touch]
                .mask
                .into_iter()
                .chain([node])
                .try_for_each(|node| self.node(node, vector).map(drop))?;
        }
        for &(touch, node) in &plan.stores {
            let (mut value, lane) = (self.node(node, vector)?, self.lane_of(node)?);
            if plan.nodes.get(node).1 == Repr::Bool {
                value = self.vector(VectorOp::Unary(Unary::Negate), lane, &[value]);
            }
            if let Some(mask) = plan.touches[touch].mask {
                let (mask, old) = (self.node(mask, vector)?, self.load(touch, vector, lane));
                value = self.vector(VectorOp::Select, lane, &[mask, value, old]);
            }
            let (access, [owner, base, index]) = self.place(touch, vector);
            let op = Op::Vector(VectorOp::Store(access), lane);
            self.insts.push(self.setup.function.new_inst(
                op,
                &[owner, base, index, value],
                &[],
                self.setup.site,
            ));
        }
        Some(())
    }
}
