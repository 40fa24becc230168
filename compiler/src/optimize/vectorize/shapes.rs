//! How a value changes from one iteration to the next, and what arithmetic makes of that.

use super::plan::{Linear, Mask, Node, NodeId, Nodes, Update};
use super::setup::Setup;
use crate::mir::{Binary, Comparison, Op, Repr, Unary, Value};

#[derive(Clone, PartialEq)]
pub enum Shape {
    /// The same in every iteration, and available before the loop as this value.
    Fixed(Value),
    Linear(Linear),
    /// Of two ints that are fixed or linear. As the condition of an exit, it limits the count of iterations.
    Comparison(Comparison, Linear, Linear),
    Lanes(NodeId),
    /// A parameter of the header, by its position, after some updates. Nothing else may look at it, since
    /// each lane holds only a part.
    Partial(usize, Vec<Update>),
}

pub struct Shapes<'f> {
    pub setup: Setup<'f>,
    pub nodes: Nodes,
}

impl Shapes<'_> {
    pub fn linear(&self, shape: &Shape) -> Option<Linear> {
        match *shape {
            Shape::Fixed(base) if self.setup.function.repr(base) == Repr::Int => {
                Some(Linear { base, offset: 0, step: 0 })
            }
            Shape::Linear(linear) => Some(linear),
            _ => None,
        }
    }

    pub fn lanes(&mut self, shape: &Shape) -> Option<NodeId> {
        let (node, repr) = match *shape {
            Shape::Fixed(value) => (Node::Splat(value), self.setup.function.repr(value)),
            Shape::Linear(linear @ Linear { step: 0, .. }) => {
                (Node::Splat(self.setup.first(linear)), Repr::Int)
            }
            Shape::Linear(linear) => (Node::Ramp(linear), Repr::Int),
            Shape::Comparison(comparison, left, right) => {
                let (left, right) = (self.lanes(&Shape::Linear(left))?, self.lanes(&Shape::Linear(right))?);
                (Node::Compare(comparison, left, right), Repr::Bool)
            }
            Shape::Lanes(node) => return Some(node),
            Shape::Partial(..) => return None,
        };
        matches!(repr, Repr::Int | Repr::Float | Repr::Bool).then(|| self.nodes.add(node, repr))
    }

    /// Of an operation whose operands are not all fixed.
    pub fn compute(&mut self, op: Op, args: &[Shape], repr: Repr) -> Option<Shape> {
        if let [left, right] = args
            && let (Some(left), Some(right)) = (self.linear(left), self.linear(right))
            && let Some(shape) = self.of_linear(op, left, right)
        {
            return Some(shape);
        }
        let node = match (op, args) {
            (Op::Binary(op), [Shape::Partial(param, updates), operand]) => {
                return self.update(*param, updates, op, operand);
            }
            (Op::Binary(op), [operand, Shape::Partial(param, updates)]) if op != Binary::Subtract => {
                return self.update(*param, updates, op, operand);
            }
            (Op::Select, [condition, then, otherwise]) => {
                let mask = self.lanes(condition)?;
                let opposite = self.nodes.not(mask);
                return self.merge(&[(Some(mask), then), (Some(opposite), otherwise)]);
            }
            (Op::Unary(Unary::Not), [mask]) => {
                return self.lanes(mask).map(|mask| Shape::Lanes(self.nodes.not(mask)));
            }
            (Op::Unary(op), [operand]) => Node::Unary(op, self.lanes(operand)?),
            (Op::Binary(op @ (Binary::ShiftLeft | Binary::ShiftRight)), [operand, amount]) => {
                let &Shape::Fixed(amount) = amount else { return None };
                Node::Shift(op, self.lanes(operand)?, amount)
            }
            (Op::Binary(op), [left, right]) => Node::Binary(op, self.lanes(left)?, self.lanes(right)?),
            (Op::Compare(comparison), [left, right]) => {
                Node::Compare(comparison, self.lanes(left)?, self.lanes(right)?)
            }
            _ => return None,
        };
        Some(Shape::Lanes(self.nodes.add(node, repr)))
    }

    fn of_linear(&mut self, op: Op, left: Linear, right: Linear) -> Option<Shape> {
        let constant =
            self.setup.function.as_int(right.base).filter(|_| (right.offset, right.step) == (0, 0));
        Some(Shape::Linear(match (op, constant) {
            (Op::Compare(comparison), _) => return Some(Shape::Comparison(comparison, left, right)),
            (Op::Binary(Binary::Add), Some(amount)) => {
                Linear { offset: left.offset.wrapping_add(amount), ..left }
            }
            (Op::Binary(op @ (Binary::Add | Binary::Subtract)), _) => {
                let apply = if op == Binary::Add { i64::wrapping_add } else { i64::wrapping_sub };
                let base = self.setup.binary(op, left.base, right.base);
                Linear { base, offset: apply(left.offset, right.offset), step: apply(left.step, right.step) }
            }
            (Op::Binary(Binary::Multiply), Some(factor)) => Linear {
                base: self.setup.with_int(Binary::Multiply, left.base, factor),
                offset: left.offset.wrapping_mul(factor),
                step: left.step.wrapping_mul(factor),
            },
            _ => return None,
        }))
    }

    fn update(&mut self, param: usize, earlier: &[Update], op: Binary, operand: &Shape) -> Option<Shape> {
        use Binary::{Add, And, Max, Min, Or, Subtract, Xor};
        let mut update = Update { op, operand: self.lanes(operand)?, mask: None };
        if let (Add | Subtract, Node::Unary(Unary::BoolToInt, mask)) = (op, self.nodes.get(update.operand).0)
        {
            let one = Shape::Fixed(self.setup.function.int(1));
            update = Update { op, operand: self.lanes(&one)?, mask: Some(mask) };
        }
        matches!(op, Add | Subtract | Min | Max | And | Or | Xor)
            .then(|| Shape::Partial(param, [earlier, &[update]].concat()))
    }

    /// The value that is each of `choices` under its mask. No two masks overlap.
    pub fn merge(&mut self, choices: &[(Mask, &Shape)]) -> Option<Shape> {
        let (&(_, last), others) = choices.split_last()?;
        let &Shape::Partial(param, ref updates) = last else {
            let mut merged = last.clone();
            for &(mask, shape) in others.iter().filter(|&&(_, shape)| shape != last) {
                let (then, otherwise) = (self.lanes(shape)?, self.lanes(&merged)?);
                let repr = self.nodes.get(then).1;
                merged = Shape::Lanes(self.nodes.add(Node::Select(mask?, then, otherwise), repr));
            }
            return Some(merged);
        };
        // The updates from before the ways parted stay as they are, and each later one gets its way's mask.
        let ways = choices.iter().map(|&(mask, shape)| match shape {
            Shape::Partial(own, updates) if *own == param => Some((mask, updates)),
            _ => None,
        });
        let ways: Vec<_> = ways.collect::<Option<_>>()?;
        let is_shared =
            |&position: &usize| ways.iter().all(|(_, way)| way.get(position) == updates.get(position));
        let shared = (0..updates.len()).take_while(is_shared).count();
        let mut merged = updates[..shared].to_vec();
        for (mask, way) in ways {
            for &update in &way[shared..] {
                merged.push(Update { mask: Some(self.nodes.and(update.mask, mask?)), ..update });
            }
        }
        Some(Shape::Partial(param, merged))
    }
}
