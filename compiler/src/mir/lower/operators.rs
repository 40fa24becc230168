//! Operators, and intrinsics on numbers.

use commander_runtime::Export;

use super::builder::Builder;
use crate::builtins::Intrinsic;
use crate::check::types::Ty;
use crate::mir::{Binary, Comparison, Constant, Op, Repr, Unary, Value, Values};
use crate::syntax::ast::BinaryOp;

/// 2 to the 63rd: the floats from minus this up to it are those that fit an int.
const INT_RANGE: f64 = -(i64::MIN as f64);

impl Builder<'_, '_> {
    pub fn operator(&mut self, operator: BinaryOp, ty: Ty, left: &[Value], right: &[Value]) -> Value {
        let op = match operator {
            BinaryOp::Equal => return self.equal(ty, left, right),
            BinaryOp::NotEqual => {
                let is_equal = self.equal(ty, left, right);
                return self.unary(Unary::Not, is_equal, Repr::Bool);
            }
            BinaryOp::Less => return self.order(Comparison::Less, ty, left, right),
            BinaryOp::LessEqual => return self.order(Comparison::LessEqual, ty, left, right),
            BinaryOp::Greater => return self.order(Comparison::Less, ty, right, left),
            BinaryOp::GreaterEqual => return self.order(Comparison::LessEqual, ty, right, left),
            BinaryOp::Power => {
                let export = if ty == Ty::INT { Export::IntPower } else { Export::FloatPower };
                return self.runtime(export, &[left[0], right[0]])[0];
            }
            BinaryOp::Add => Binary::Add,
            BinaryOp::Subtract => Binary::Subtract,
            BinaryOp::Multiply => Binary::Multiply,
            BinaryOp::Divide => Binary::Divide,
            BinaryOp::Remainder => Binary::Remainder,
            BinaryOp::BitAnd => Binary::And,
            BinaryOp::BitOr => Binary::Or,
            BinaryOp::BitXor => Binary::Xor,
            BinaryOp::ShiftLeft => Binary::ShiftLeft,
            BinaryOp::ShiftRight => Binary::ShiftRight,
            BinaryOp::And | BinaryOp::Or => unreachable!("the checker makes these conditionals"),
        };
        if let Binary::Divide | Binary::Remainder = op {
            let zero = self.constant(Constant::placeholder(self.function.repr(right[0])));
            let is_divisor = self.compare(Comparison::NotEqual, right[0], zero);
            self.check(is_divisor, Export::FailDivision, &[]);
        }
        match (op, ty) {
            (Binary::Remainder, Ty::FLOAT) => self.runtime(Export::FloatRemainder, &[left[0], right[0]])[0],
            _ => self.binary(op, left[0], right[0]),
        }
    }

    /// `ty` is that of the first operand.
    pub fn intrinsic(&mut self, intrinsic: Intrinsic, ty: Ty, operands: &[Value], result: Ty) -> Values {
        let value = match intrinsic {
            Intrinsic::Identity => operands[0],
            Intrinsic::Not => self.unary(Unary::Not, operands[0], Repr::Bool),
            Intrinsic::Negate => self.unary(Unary::Negate, operands[0], self.function.repr(operands[0])),
            Intrinsic::Abs => self.unary(Unary::Abs, operands[0], self.function.repr(operands[0])),
            Intrinsic::Sqrt => self.unary(Unary::Sqrt, operands[0], Repr::Float),
            Intrinsic::IntToFloat => self.unary(Unary::IntToFloat, operands[0], Repr::Float),
            Intrinsic::BoolToInt => self.unary(Unary::BoolToInt, operands[0], Repr::Int),
            Intrinsic::Min | Intrinsic::Max => {
                let (a, b) = (operands[0], operands[1]);
                let (lower, higher) = if intrinsic == Intrinsic::Min { (b, a) } else { (a, b) };
                let takes_b = self.compare(Comparison::Less, lower, higher);
                self.emit(Op::Select, &[takes_b, b, a], &[self.function.repr(a)])[0]
            }
            Intrinsic::Floor | Intrinsic::Ceil | Intrinsic::Round | Intrinsic::Truncate => {
                self.float_to_int(intrinsic, operands[0])
            }
            _ => return self.collection_intrinsic(intrinsic, ty, operands, result),
        };
        Values::from_slice(&[value])
    }

    /// Floats near the ends of the range are whole, so the check can come before the rounding.
    fn float_to_int(&mut self, rounding: Intrinsic, value: Value) -> Value {
        let (lowest, beyond) = (self.float(-INT_RANGE), self.float(INT_RANGE));
        for (comparison, left, right) in
            [(Comparison::LessEqual, lowest, value), (Comparison::Less, value, beyond)]
        {
            let fits = self.compare(comparison, left, right);
            self.check(fits, Export::FailFloatToInt, &[value]);
        }
        let rounded = match rounding {
            Intrinsic::Floor => self.unary(Unary::Floor, value, Repr::Float),
            Intrinsic::Ceil => self.unary(Unary::Ceil, value, Repr::Float),
            Intrinsic::Round => {
                // A whole half would round up the float that is just below a half.
                let nearly_half = self.float(0.5f64.next_down());
                let nudge = self.binary(Binary::CopySign, nearly_half, value);
                self.binary(Binary::Add, value, nudge)
            }
            _ => value,
        };
        self.unary(Unary::FloatToInt, rounded, Repr::Int)
    }
}
