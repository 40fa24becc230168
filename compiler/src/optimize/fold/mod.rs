//! Rewrites one instruction at a time into something cheaper, from what defines its operands.

mod calls;
mod cases;
mod dynamic;

use super::definitions::Definitions;
use crate::mir::{Binary, Comparison, Constant, Function, Inst, Op, Repr, SiteId, Statics, Unary, Value};

/// Works out what an instruction's result equals, possibly by way of new instructions.
pub struct Folder<'f> {
    pub function: &'f mut Function,
    pub statics: &'f Statics,
    pub definitions: &'f Definitions,
    pub added: Vec<Inst>,
    pub site: SiteId,
}

impl Folder<'_> {
    pub fn fold(&mut self, inst: &Inst) -> Option<Value> {
        let args = &inst.args[..];
        match inst.op {
            Op::Unary(op) => self.unary(op, args[0]),
            Op::Binary(op) => match self.function.repr(args[0]) {
                Repr::Float => self.float_binary(op, args[0], args[1]),
                Repr::Bool => self.bool_binary(op, args[0], args[1]),
                _ => self.int_binary(op, args[0], args[1]),
            },
            Op::Compare(comparison) if self.function.repr(args[0]).is_counted() => {
                self.compare_references(comparison, args[0], args[1])
            }
            Op::Compare(comparison) => self.compare(comparison, args[0], args[1]),
            Op::Select => self.select(args[0], args[1], args[2]),
            Op::Load(access) if self.function.repr(args[0]) == Repr::String => {
                self.string_load(access, args[0], args[2])
            }
            Op::Load(access) => self.tag_load(access, args[1]),
            Op::ToAny | Op::FromAny => self.cast(args[0], self.function.repr(inst.results[0])),
            Op::Refine(case) => self.refine(case, args),
            Op::Runtime(export, _) => self.runtime(export, args),
            _ => None,
        }
    }

    fn emit(&mut self, op: Op, args: &[Value], repr: Repr) -> Value {
        self.function.compute(&mut self.added, op, args, repr, self.site)
    }

    fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.emit(Op::Binary(op), &[left, right], self.function.repr(left))
    }

    fn with_int(&mut self, op: Binary, left: Value, right: i64) -> Value {
        let right = self.function.int(right);
        self.binary(op, left, right)
    }

    fn test(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.emit(Op::Compare(comparison), &[left, right], Repr::Bool)
    }

    fn float(&mut self, value: f64) -> Value {
        self.function.constant(Constant::Float(value.to_bits()))
    }

    fn bool(&mut self, value: bool) -> Value {
        self.function.constant(Constant::Bool(value))
    }

    fn as_float(&self, value: Value) -> Option<f64> {
        if let Some(Constant::Float(bits)) = self.function.as_constant(value) {
            Some(f64::from_bits(bits))
        } else {
            None
        }
    }

    fn unary(&mut self, op: Unary, operand: Value) -> Option<Value> {
        Some(match (op, self.function.as_constant(operand), self.as_float(operand)) {
            (Unary::Not, Some(Constant::Bool(truth)), _) => self.bool(!truth),
            (Unary::Not, ..) => return self.not(operand),
            (Unary::BoolToInt, Some(Constant::Bool(truth)), _) => self.function.int(truth.into()),
            (Unary::Negate, Some(Constant::Int(n)), _) => self.function.int(n.wrapping_neg()),
            (Unary::Abs, Some(Constant::Int(n)), _) => self.function.int(n.wrapping_abs()),
            (Unary::IntToFloat, Some(Constant::Int(n)), _) => self.float(n as f64),
            (Unary::Negate, _, Some(x)) => self.float(-x),
            (Unary::Sqrt, _, Some(x)) => self.float(x.sqrt()),
            _ => return None,
        })
    }

    fn not(&mut self, operand: Value) -> Option<Value> {
        match self.definitions.of(operand)? {
            (Op::Unary(Unary::Not), &[inner]) => Some(inner),
            (Op::Compare(Comparison::Equal), &[x, y]) => Some(self.test(Comparison::NotEqual, x, y)),
            (Op::Compare(Comparison::NotEqual), &[x, y]) => Some(self.test(Comparison::Equal, x, y)),
            // NaN is neither less nor not less.
            (_, &[x, _]) if self.function.repr(x) != Repr::Int => None,
            (Op::Compare(Comparison::Less), &[x, y]) => Some(self.test(Comparison::LessEqual, y, x)),
            (Op::Compare(Comparison::LessEqual), &[x, y]) => Some(self.test(Comparison::Less, y, x)),
            _ => None,
        }
    }

    fn int_binary(&mut self, op: Binary, left: Value, right: Value) -> Option<Value> {
        use Binary::*;
        let constant = match (self.function.as_int(left), self.function.as_int(right)) {
            (Some(x), Some(y)) => return Some(self.function.int(evaluate(op, x, y)?)),
            (Some(_), None) if matches!(op, Add | Multiply | And | Or | Xor) => {
                return Some(self.binary(op, right, left));
            }
            (_, constant) => constant?,
        };
        Some(match (op, constant) {
            (Add | Or | Xor | ShiftLeft | ShiftRight, 0)
            | (Multiply | Divide | DivideUnsigned, 1)
            | (And, -1) => left,
            (Multiply | And, 0) | (Remainder, 1 | -1) | (RemainderUnsigned, 1) => self.function.int(0),
            (Multiply | Divide, -1) => self.emit(Op::Unary(Unary::Negate), &[left], Repr::Int),
            (Subtract, _) => self.with_int(Add, left, constant.wrapping_neg()),
            (Add, _) => {
                let (Op::Binary(Add), &[inner, earlier]) = self.definitions.of(left)? else { return None };
                self.with_int(Add, inner, self.function.as_int(earlier)?.wrapping_add(constant))
            }
            (DivideUnsigned, 2..) if constant.count_ones() == 1 => {
                self.with_int(ShiftRight, left, constant.ilog2().into())
            }
            (RemainderUnsigned, 2..) if constant.count_ones() == 1 => self.with_int(And, left, constant - 1),
            _ => return None,
        })
    }

    fn bool_binary(&mut self, op: Binary, left: Value, right: Value) -> Option<Value> {
        let neutral = Constant::Bool(op == Binary::And);
        [(left, right), (right, left)].into_iter().find_map(|(known, other)| {
            self.function.as_constant(known).map(|constant| if constant == neutral { other } else { known })
        })
    }

    /// Only rewrites that give the very same float.
    fn float_binary(&mut self, op: Binary, left: Value, right: Value) -> Option<Value> {
        let is_power_of_two =
            |x: f64| x.is_normal() && x.recip().is_normal() && x.to_bits().trailing_zeros() >= 52;
        Some(match (op, self.as_float(left), self.as_float(right)) {
            (Binary::Add, Some(x), Some(y)) => self.float(x + y),
            (Binary::Subtract, Some(x), Some(y)) => self.float(x - y),
            (Binary::Multiply, Some(x), Some(y)) => self.float(x * y),
            (Binary::Divide, Some(x), Some(y)) => self.float(x / y),
            (Binary::Multiply, Some(2.0), _) => self.binary(Binary::Add, right, right),
            (Binary::Multiply, _, Some(2.0)) => self.binary(Binary::Add, left, left),
            (Binary::Divide, _, Some(y)) if is_power_of_two(y) => {
                let reciprocal = self.float(y.recip());
                self.binary(Binary::Multiply, left, reciprocal)
            }
            _ => return None,
        })
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Option<Value> {
        use Comparison::*;
        let is_equality = matches!(comparison, Equal | NotEqual);
        let order = match (self.function.as_constant(left), self.function.as_constant(right)) {
            (Some(Constant::Int(x)), Some(Constant::Int(y))) if comparison == Below => {
                (x as u64).partial_cmp(&(y as u64))
            }
            (Some(Constant::Int(x)), Some(Constant::Int(y))) => x.partial_cmp(&y),
            (Some(Constant::Bool(x)), Some(Constant::Bool(y))) => x.partial_cmp(&y),
            (Some(Constant::Float(x)), Some(Constant::Float(y))) => {
                f64::from_bits(x).partial_cmp(&f64::from_bits(y))
            }
            (Some(_), None) if is_equality => return Some(self.test(comparison, right, left)),
            (None, Some(Constant::Bool(truth))) if truth == (comparison == Equal) => return Some(left),
            (None, Some(Constant::Bool(_))) => {
                return Some(self.emit(Op::Unary(Unary::Not), &[left], Repr::Bool));
            }
            (None, Some(Constant::Int(0))) if is_equality => {
                return self.divisibility(comparison, left, right);
            }
            // Whether a float that came from an int is zero can be seen without converting it.
            (None, Some(Constant::Float(0))) if is_equality => {
                let (Op::Unary(Unary::IntToFloat), &[int]) = self.definitions.of(left)? else { return None };
                let zero = self.function.int(0);
                return Some(self.test(comparison, int, zero));
            }
            _ if left == right && self.function.repr(left) != Repr::Float => Some(std::cmp::Ordering::Equal),
            _ => return None,
        };
        Some(self.bool(order.map_or(comparison == NotEqual, |order| holds(comparison, order))))
    }

    /// `n % 2 == 0` needs no care for the sign.
    fn divisibility(&mut self, comparison: Comparison, remainder: Value, zero: Value) -> Option<Value> {
        let (Op::Binary(Binary::Remainder), &[dividend, divisor]) = self.definitions.of(remainder)? else {
            return None;
        };
        let divisor =
            self.function.as_int(divisor).filter(|&divisor| divisor > 0 && divisor.count_ones() == 1)?;
        let low_bits = self.with_int(Binary::And, dividend, divisor - 1);
        Some(self.test(comparison, low_bits, zero))
    }

    fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Option<Value> {
        let known = [condition, then, otherwise].map(|value| self.function.as_constant(value));
        Some(match known {
            [Some(Constant::Bool(truth)), ..] => [otherwise, then][usize::from(truth)],
            _ if then == otherwise => then,
            _ if let Some((Op::Compare(Comparison::Less | Comparison::LessEqual), &[low, high])) =
                self.definitions.of(condition)
                && self.function.repr(low) == Repr::Int
                && [[low, high], [high, low]].contains(&[then, otherwise]) =>
            {
                self.binary(if then == low { Binary::Min } else { Binary::Max }, low, high)
            }
            [_, Some(Constant::Int(1)), Some(Constant::Int(0))] => {
                self.emit(Op::Unary(Unary::BoolToInt), &[condition], Repr::Int)
            }
            [_, Some(Constant::Int(0)), Some(Constant::Int(1))]
            | [_, Some(Constant::Bool(false)), Some(Constant::Bool(true))] => {
                let opposite = self.emit(Op::Unary(Unary::Not), &[condition], Repr::Bool);
                self.emit(Op::Select, &[opposite, otherwise, then], self.function.repr(then))
            }
            [_, _, Some(Constant::Bool(false))] => self.binary(Binary::And, condition, then),
            [_, Some(Constant::Bool(true)), _] => self.binary(Binary::Or, condition, otherwise),
            _ => return None,
        })
    }
}

/// Whether the comparison is true of two values in this order.
pub fn holds(comparison: Comparison, order: std::cmp::Ordering) -> bool {
    match comparison {
        Comparison::Equal => order.is_eq(),
        Comparison::NotEqual => order.is_ne(),
        Comparison::Less | Comparison::Below => order.is_lt(),
        Comparison::LessEqual => order.is_le(),
    }
}

/// `None` for a division by zero, which its check keeps from ever running.
pub fn evaluate(op: Binary, x: i64, y: i64) -> Option<i64> {
    Some(match op {
        Binary::Add => x.wrapping_add(y),
        Binary::Subtract => x.wrapping_sub(y),
        Binary::Multiply => x.wrapping_mul(y),
        Binary::Divide | Binary::DivideUnsigned if y != 0 => x.wrapping_div(y),
        Binary::Remainder | Binary::RemainderUnsigned if y != 0 => x.wrapping_rem(y),
        Binary::Min => x.min(y),
        Binary::Max => x.max(y),
        Binary::And => x & y,
        Binary::Or => x | y,
        Binary::Xor => x ^ y,
        Binary::ShiftLeft => x.wrapping_shl(y as u32),
        Binary::ShiftRight => x.wrapping_shr(y as u32),
        _ => return None,
    })
}
