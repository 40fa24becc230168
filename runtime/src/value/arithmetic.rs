//! The operators that take more than an instruction or two.

use crate::error::{Result, failure};

pub fn int_power(mut base: i64, exponent: i64) -> Result<i64> {
    match (base, exponent) {
        (0, ..0) => return failure::division(),
        (..=-2 | 2.., ..0) => return Ok(0),
        _ => {}
    }
    let (mut power, mut bits) = (1_i64, exponent.unsigned_abs());
    while bits > 0 {
        if bits % 2 == 1 {
            power = power.wrapping_mul(base);
        }
        base = base.wrapping_mul(base);
        bits /= 2;
    }
    Ok(power)
}

pub fn float_power(base: f64, exponent: f64) -> f64 {
    base.powf(exponent)
}

pub fn float_remainder(left: f64, right: f64) -> f64 {
    left % right
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn int_powers_wrap_and_truncate() {
        let cases = [
            (3, 41, 3_i64.wrapping_pow(41)),
            (0, 0, 1),
            (2, 1 << 32, 0),
            (2, -1, 0),
            (-1, -3, -1),
            (1, i64::MIN, 1),
        ];
        for (base, exponent, expected) in cases {
            assert_eq!(int_power(base, exponent).unwrap(), expected);
        }
        assert_eq!(crate::testing::message(int_power(0, -1)), "division by zero");
    }
}
