//! Appends instructions and branches to a fast path.

use crate::mir::{
    Access, Binary, Block, Comparison, Constant, Edge, Exit, Function, Op, Region, Repr, SiteId, Unary,
    Value, Values,
};

pub struct Emitter<'f> {
    pub function: &'f mut Function,
    pub block: Block,
    pub site: SiteId,
    /// Where a failed guard leads.
    pub fallback: Edge,
}

impl Emitter<'_> {
    pub fn emit(&mut self, op: Op, args: &[Value], repr: Repr) -> Value {
        let inst = self.function.new_inst(op, args, &[repr], self.site);
        let result = inst.results[0];
        self.function.blocks[self.block].insts.push(inst);
        result
    }

    pub fn unary(&mut self, op: Unary, operand: Value, repr: Repr) -> Value {
        self.emit(Op::Unary(op), &[operand], repr)
    }

    pub fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.emit(Op::Binary(op), &[left, right], self.function.repr(left))
    }

    pub fn with(&mut self, op: Binary, left: Value, right: u64) -> Value {
        let right = self.function.int(right as i64);
        self.binary(op, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.emit(Op::Compare(comparison), &[left, right], Repr::Bool)
    }

    pub fn equals(&mut self, int: Value, constant: u64) -> Value {
        let constant = self.function.int(constant as i64);
        self.compare(Comparison::Equal, int, constant)
    }

    /// Whether the bits of `word` under the mask are `wanted`.
    pub fn has_bits(&mut self, word: Value, mask: u64, wanted: u64) -> Value {
        // A test for zero is one instruction.
        let is_one_bit = mask.is_power_of_two() && wanted == mask;
        let word = if wanted == 0 || is_one_bit {
            word
        } else {
            self.with(Binary::Add, word, wanted.wrapping_neg())
        };
        let (bits, zero) = (self.with(Binary::And, word, mask), self.function.int(0));
        self.compare(if is_one_bit { Comparison::NotEqual } else { Comparison::Equal }, bits, zero)
    }

    pub fn truth(&mut self, truth: bool) -> Value {
        self.function.constant(Constant::Bool(truth))
    }

    /// A slot at a fixed offset from `base`, which also keeps it alive.
    pub fn load(&mut self, base: Value, region: Region, offset: usize, repr: Repr) -> Value {
        let zero = self.function.int(0);
        self.emit(Op::Load(Access::slot(region, offset)), &[base, base, zero], repr)
    }

    /// Goes on only where the condition holds.
    pub fn guard(&mut self, condition: Value) {
        let next = self.function.new_block(&[]);
        self.function.blocks[self.block].exit = Exit::Branch(condition, [next.into(), self.fallback.clone()]);
        self.block = next;
    }

    pub fn pass(&mut self, to: Block, args: Values) {
        self.function.blocks[self.block].exit = Exit::Jump(Edge { to, args });
    }

    /// The value of one side or the other.
    pub fn choose(
        &mut self,
        condition: Value,
        then: impl FnOnce(&mut Self) -> Value,
        otherwise: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let sides = [self.function.new_block(&[]), self.function.new_block(&[])];
        self.function.blocks[self.block].exit = Exit::Branch(condition, sides.map(Edge::from));
        self.block = sides[0];
        let first = then(self);
        let done = self.function.new_block(&[self.function.repr(first)]);
        self.pass(done, [first][..].into());
        self.block = sides[1];
        let second = otherwise(self);
        self.pass(done, [second][..].into());
        self.block = done;
        self.function.blocks[done].params[0]
    }

    /// `condition && also`.
    pub fn and(&mut self, condition: Value, also: impl FnOnce(&mut Self) -> Value) -> Value {
        self.choose(condition, also, |this| this.truth(false))
    }
}
