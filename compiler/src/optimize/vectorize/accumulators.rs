//! Sums, counts, minima and their like.
//!
//! Over ints, each vector of a batch has an accumulator of its own, and they are joined after the loop. Lanes of
//! bytes would overflow, so each batch is added up at once, into one int.

use super::lanes::Writer;
use super::plan::{Node, Update};
use crate::mir::{Binary, Lane, Unary, Value, VectorOp};

/// What leaves an accumulator as it is.
fn identity(join: Binary) -> i64 {
    match join {
        Binary::Min => i64::MAX,
        Binary::Max => i64::MIN,
        Binary::And => -1,
        _ => 0,
    }
}

impl Writer<'_, '_> {
    pub fn new_accumulators(&mut self, updates: &[Update]) -> Vec<Value> {
        match self.lane {
            Lane::Byte => vec![self.setup.function.int(0)],
            _ => vec![self.splat_int(identity(updates[0].join())); self.vectors],
        }
    }

    /// The constant or fixed operand of an update, such as the 1 of `count++`.
    fn fixed_operand(&self, update: Update) -> Option<Value> {
        if let (Node::Splat(value), _) = self.plan.nodes.get(update.operand) { Some(value) } else { None }
    }

    /// Applies an update to the accumulator of one vector of ints.
    pub fn accumulate(&mut self, total: Value, update: Update, vector: usize) -> Option<Value> {
        let Some(mask) = update.mask else {
            return self.node(update.operand, vector).map(|operand| self.binary(update.op, total, operand));
        };
        let mask = self.node(mask, vector)?;
        // A true mask is -1.
        if update.op == Binary::Add && self.fixed_operand(update) == Some(self.setup.function.int(1)) {
            return Some(self.binary(Binary::Subtract, total, mask));
        }
        let operand = self.node(update.operand, vector)?;
        let operand = match identity(update.join()) {
            0 => self.binary(Binary::And, operand, mask),
            identity => {
                let identity = self.splat_int(identity);
                self.vector(VectorOp::Select, Lane::Int, &[mask, operand, identity])
            }
        };
        Some(self.binary(update.op, total, operand))
    }

    /// Applies an update for a whole batch of bytes.
    pub fn accumulate_bytes(&mut self, total: Value, update: Update) -> Option<Value> {
        (update.join() == Binary::Add).then_some(())?;
        let mut parts = Vec::new();
        let weight = self.fixed_operand(update);
        for vector in 0..self.vectors {
            parts.push(match (update.mask, weight) {
                (mask, Some(_)) => self.node(mask?, vector)?,
                (None, None) => self.node(update.operand, vector)?,
                (Some(mask), None) => {
                    let (mask, operand) = (self.node(mask, vector)?, self.node(update.operand, vector)?);
                    self.binary(Binary::And, operand, mask)
                }
            });
        }
        let amount = if let Some(weight) = weight {
            let masks = parts.into_iter().reduce(|sum, mask| self.binary(Binary::Add, sum, mask))?;
            let counts = self.vector(VectorOp::Unary(Unary::Negate), Lane::Byte, &[masks]);
            let count = self.vector(VectorOp::SumBytes, Lane::Byte, &[counts]);
            self.scalar(Binary::Multiply, count, weight)
        } else {
            self.vector(VectorOp::SumBytes, Lane::Byte, &parts)
        };
        Some(self.scalar(update.op, total, amount))
    }

    /// The value that the scalar loop goes on with.
    pub fn join_accumulators(&mut self, start: Value, join: Binary, totals: &[Value]) -> Value {
        let all = totals[1..].iter().fold(totals[0], |all, &total| self.binary(join, all, total));
        if self.lane == Lane::Byte {
            return self.scalar(join, start, all);
        }
        (0..2).fold(start, |total, lane| {
            let part = self.vector(VectorOp::Extract(lane), Lane::Int, &[all]);
            self.scalar(join, total, part)
        })
    }
}
