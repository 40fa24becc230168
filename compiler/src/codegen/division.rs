//! Division of ints. By a constant it is a multiplication, after Granlund and Montgomery.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder, types};

use super::translate::Translator;
use crate::mir::{Binary, Value};

impl Translator<'_> {
    /// The divisor has been checked not to be zero.
    pub fn divide(&mut self, op: Binary, dividend: Value, divisor: Value) -> ir::Value {
        let x = self.value(dividend);
        let Some(constant @ 2..) = self.function.as_int(divisor) else {
            let y = self.value(divisor);
            return match op {
                Binary::Divide => self.wrapping_divide(x, y),
                Binary::Remainder => self.ins().srem(x, y),
                Binary::DivideUnsigned => self.ins().udiv(x, y),
                _ => self.ins().urem(x, y),
            };
        };
        let quotient = match op {
            Binary::Divide | Binary::Remainder => self.signed_quotient(x, constant as u64),
            _ => self.natural_quotient(x, constant as u64),
        };
        if let Binary::Divide | Binary::DivideUnsigned = op {
            return quotient;
        }
        let whole = self.multiply_by(quotient, constant);
        self.ins().isub(x, whole)
    }

    /// `sdiv` traps on the smallest int over -1, where we wrap. (`srem` does not.)
    fn wrapping_divide(&mut self, x: ir::Value, y: ir::Value) -> ir::Value {
        let negates = self.ins().icmp_imm_s(IntCC::Equal, y, -1);
        let (negating, dividing, done) = (self.emitter.cold_block(), self.new_block(), self.new_block());
        let quotient = self.emitter.builder.append_block_param(done, types::I64);
        self.ins().brif(negates, negating, &[], dividing, &[]);
        for block in [negating, dividing] {
            self.emitter.builder.switch_to_block(block);
            let result = if block == negating { self.ins().ineg(x) } else { self.ins().sdiv(x, y) };
            self.ins().jump(done, &[result.into()]);
        }
        self.emitter.builder.switch_to_block(done);
        quotient
    }

    /// A dividend of 63 bits needs none of the corrections that one of 64 does.
    fn natural_quotient(&mut self, x: ir::Value, divisor: u64) -> ir::Value {
        let bits = divisor.next_power_of_two().ilog2();
        let reciprocal =
            self.ins().iconst(types::I64, (1u128 << (63 + bits)).div_ceil(divisor.into()) as i64);
        // On x86-64 the first operand has to be in `rax`.
        let high = self.ins().umulhi(reciprocal, x);
        self.ins().ushr_imm_u(high, i64::from(bits - 1))
    }

    fn signed_quotient(&mut self, x: ir::Value, divisor: u64) -> ir::Value {
        let sign = self.ins().sshr_imm_u(x, 63);
        if divisor.is_power_of_two() {
            let bias = self.ins().ushr_imm_u(sign, i64::from(64 - divisor.ilog2()));
            let biased = self.ins().iadd(x, bias);
            return self.ins().sshr_imm_u(biased, i64::from(divisor.ilog2()));
        }
        let (reciprocal, shift) = signed_reciprocal(divisor);
        let factor = self.ins().iconst(types::I64, reciprocal as i64);
        let mut high = self.ins().smulhi(factor, x);
        if (reciprocal as i64) < 0 {
            high = self.ins().iadd(high, x);
        }
        let floor = self.ins().sshr_imm_u(high, i64::from(shift));
        self.ins().isub(floor, sign)
    }

    pub fn multiply_by(&mut self, x: ir::Value, factor: i64) -> ir::Value {
        let is_power_of_two = |n: i64| n > 0 && n.count_ones() == 1;
        match factor {
            1 => x,
            2 => self.ins().iadd(x, x),
            _ if is_power_of_two(factor) => self.ins().ishl_imm_u(x, i64::from(factor.ilog2())),
            // One `lea`, or one `add` of a shifted register.
            3 | 5 | 9 => {
                let shifted = self.multiply_by(x, factor - 1);
                self.ins().iadd(x, shifted)
            }
            _ => self.ins().imul_imm_s(x, factor),
        }
    }
}

/// The smallest `shift`, and its reciprocal, for which `x * reciprocal >> (64 + shift)` is the
/// floor of the quotient of every signed `x`. The divisor is no power of two.
fn signed_reciprocal(divisor: u64) -> (u64, u32) {
    let divisor = u128::from(divisor);
    let with_shift = |shift: u32| {
        let reciprocal = (1u128 << (64 + shift)).div_ceil(divisor);
        let excess = reciprocal * divisor - (1 << (64 + shift));
        (excess < 2 << shift).then_some((reciprocal as u64, shift))
    };
    (0..=divisor.ilog2())
        .find_map(with_shift)
        .expect("the excess is below the divisor, so the last shift serves")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::signed_reciprocal;

    proptest! {
        #[test]
        fn a_reciprocal_divides_like_its_divisor(
            divisor in prop_oneof![3..1000i64, 3..=i64::MAX].prop_filter("no power of two", |d| d.count_ones() > 1),
            x in prop_oneof![any::<i64>(), Just(i64::MIN), Just(i64::MAX)],
        ) {
            let (reciprocal, shift) = signed_reciprocal(divisor as u64);
            let multiple = x / divisor * divisor;
            for x in [x, multiple, multiple.wrapping_sub(1), multiple.wrapping_add(1)] {
                let floor = (i128::from(x) * i128::from(reciprocal)) >> (64 + shift);
                prop_assert_eq!(floor as i64 - (x >> 63), x / divisor);
            }
        }
    }
}
