//! Vector instructions as Cranelift's, of which only those that every target has are used.
//!
//! MIR has one type of vector and Cranelift has many. A cast between those costs nothing.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self, Endianness, InstBuilder, InstructionData, MemFlagsData, Opcode, Type, types,
};

use super::symbols::machine_type;
use super::translate::Translator;
use crate::mir::{Binary, Comparison, Lane, Repr, Unary, Value, VectorOp};

/// A vector is aligned only as its lanes are.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

fn vector_type(lane: Lane) -> Type {
    match lane {
        Lane::Byte => types::I8X16,
        Lane::Int => types::I64X2,
        Lane::Float => types::F64X2,
    }
}

impl Translator<'_> {
    pub fn vector_inst(&mut self, op: VectorOp, lane: Lane, args: &[Value]) -> Option<ir::Value> {
        let ty = vector_type(lane);
        let result = match op {
            VectorOp::Address(access) => {
                let (base, offset) = self.address(access, args);
                self.ins().iadd_imm_s(base, i64::from(offset))
            }
            VectorOp::Load(access) => {
                let (base, offset) = self.address(access, args);
                self.ins().load(ty, UNALIGNED, base, offset)
            }
            VectorOp::Store(access) => {
                let (value, (base, offset)) = (self.vector(args[3], ty), self.address(access, args));
                self.ins().store(UNALIGNED, value, base, offset);
                return None;
            }
            VectorOp::Splat => {
                let value = self.value(args[0]);
                let value = if lane == Lane::Byte { self.ins().ireduce(types::I8, value) } else { value };
                self.ins().splat(ty, value)
            }
            VectorOp::Pair => {
                let (first, second) = (self.value(args[0]), self.value(args[1]));
                let both = self.ins().splat(ty, first);
                self.ins().insertlane(both, second, 1)
            }
            VectorOp::Unary(Unary::IntToFloat) => {
                let ints = self.vector(args[0], types::I64X2);
                self.ins().fcvt_from_sint(ty, ints)
            }
            VectorOp::SumBytes => self.sum_bytes(args),
            _ => {
                let operands: Vec<_> = args.iter().map(|&arg| self.vector(arg, ty)).collect();
                self.lanewise(op, lane, &operands)
            }
        };
        let is_vector = op.result() == Some(Repr::Vector);
        Some(if is_vector { self.reinterpret(result, machine_type(Repr::Vector)) } else { result })
    }

    /// An operand as a vector of this type, unless it is a scalar.
    fn vector(&mut self, value: Value, ty: Type) -> ir::Value {
        let translated = self.value(value);
        if self.function.repr(value) == Repr::Vector { self.reinterpret(translated, ty) } else { translated }
    }

    /// It casts no cast, which would hide from Cranelift that a mask comes from a comparison.
    fn reinterpret(&mut self, mut vector: ir::Value, ty: Type) -> ir::Value {
        if let Some(InstructionData::LoadNoOffset { opcode: Opcode::Bitcast, arg, .. }) =
            self.definition(vector)
        {
            vector = arg;
        }
        if self.emitter.builder.func.dfg.value_type(vector) == ty {
            return vector;
        }
        self.ins().bitcast(ty, MemFlagsData::new().with_endianness(Endianness::Little), vector)
    }

    fn lanewise(&mut self, op: VectorOp, lane: Lane, operands: &[ir::Value]) -> ir::Value {
        match (op, lane, operands) {
            (VectorOp::Extract(position), _, &[x]) => self.ins().extractlane(x, position),
            (VectorOp::Any, _, &[x]) => self.ins().vany_true(x),
            (VectorOp::FirstSet, _, &[x]) => {
                let bits = self.ins().vhigh_bits(types::I32, x);
                let position = self.ins().ctz(bits);
                self.ins().uextend(types::I64, position)
            }
            (VectorOp::Select, _, &[mask, x, y]) => self.ins().bitselect(mask, x, y),
            (VectorOp::Unary(Unary::Not), _, &[x]) => self.ins().bnot(x),
            (VectorOp::Unary(op), _, &[x]) => self.arithmetic_unary(op, x, lane == Lane::Float),
            (VectorOp::Binary(op), Lane::Float, &[x, y]) => self.float_binary(op, x, y),
            (VectorOp::Binary(Binary::Min), Lane::Byte, &[x, y]) => self.ins().umin(x, y),
            (VectorOp::Binary(Binary::Max), Lane::Byte, &[x, y]) => self.ins().umax(x, y),
            (VectorOp::Binary(op), _, &[x, y]) => self.plain_int_binary(op, x, y),
            (VectorOp::Compare(Comparison::Less), Lane::Byte, &[x, y]) => {
                self.ins().icmp(IntCC::UnsignedLessThan, x, y)
            }
            (VectorOp::Compare(Comparison::LessEqual), Lane::Byte, &[x, y]) => {
                self.ins().icmp(IntCC::UnsignedLessThanOrEqual, x, y)
            }
            (VectorOp::Compare(comparison), _, &[x, y]) => {
                self.compare(comparison, x, y, lane == Lane::Float)
            }
            _ => unreachable!("{op:?} has other operands"),
        }
    }

    /// Adds neighbours into sixteen bits, and in the end adds four such fields with one multiplication.
    fn sum_bytes(&mut self, vectors: &[Value]) -> ir::Value {
        let mut total = None;
        for &vector in vectors {
            let bytes = self.vector(vector, types::I8X16);
            let (low, high) = (self.ins().uwiden_low(bytes), self.ins().uwiden_high(bytes));
            let pairs = self.ins().iadd_pairwise(low, high);
            total = Some(total.map_or(pairs, |total| self.ins().iadd(total, pairs)));
        }
        let total = self.reinterpret(total.expect("there is a vector"), types::I64X2);
        let (low, high) = (self.ins().extractlane(total, 0), self.ins().extractlane(total, 1));
        let fields = self.ins().iadd(low, high);
        let sums = self.ins().imul_imm_s(fields, 0x0001_0001_0001_0001);
        self.ins().ushr_imm_u(sums, 48)
    }
}
