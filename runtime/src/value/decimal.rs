//! Writes floats in decimal. Invariant: every digit is exact, and a tie rounds to even, as in C.

use std::fmt::Write as _;
use std::io::Write as _;

use super::text::Text;

/// The most digits for which a power of ten fits 64 bits.
const MOST_FAST_DIGITS: usize = 19;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

impl Text {
    /// As C's `%f`.
    pub fn push_float(&mut self, value: f64) {
        self.push_fixed(value, 6);
    }

    #[inline]
    pub fn push_fixed(&mut self, value: f64, digits: usize) {
        let Some((whole, fraction)) = round(value.abs(), digits) else {
            return self.push_long(value, digits);
        };
        if value.is_sign_negative() {
            self.push(b"-");
        }
        self.push_int(whole as i64);
        if digits > 0 {
            let mut buffer = itoa::Buffer::new();
            let fraction = buffer.format(fraction).as_bytes();
            self.push(&b".0000000000000000000"[..=digits - fraction.len()]);
            self.push(fraction);
        }
    }

    #[cold]
    fn push_long(&mut self, value: f64, digits: usize) {
        match special_name(value) {
            Some(name) => self.push(name),
            None => _ = write!(self, "{value:.digits$}"),
        }
    }

    /// The fewest digits that read back as `value`: `2.0`, `0.1`, `1e+16`, `1e-05`.
    pub fn push_shortest(&mut self, value: f64) {
        if let Some(name) = special_name(value) {
            return self.push(name);
        }
        if value == 0.0 || (1e-4..1e16).contains(&value.abs()) {
            let point = if value == value as i64 as f64 { ".0" } else { "" };
            _ = write!(self, "{value}{point}");
            return;
        }
        let mut buffer = std::io::Cursor::new([0; 32]);
        _ = write!(buffer, "{value:e}");
        let written = &buffer.get_ref()[..buffer.position() as usize];
        let exponent_length = written.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
        let (start, exponent) = written.split_at(written.len() - exponent_length);
        self.push(start);
        if start.ends_with(b"e") {
            self.push(b"+");
        }
        if exponent.len() == 1 {
            self.push(b"0");
        }
        self.push(exponent);
    }
}

fn special_name(value: f64) -> Option<&'static [u8]> {
    match value {
        f64::INFINITY => Some(b"Inf"),
        f64::NEG_INFINITY => Some(b"-Inf"),
        _ => value.is_nan().then_some(b"NaN"),
    }
}

/// The whole part and the first `digits` digits of the fraction, where integers can work them out.
#[inline]
fn round(magnitude: f64, digits: usize) -> Option<(u64, u64)> {
    if !(magnitude < i64::MAX as f64 && digits <= MOST_FAST_DIGITS) {
        return None;
    }
    let whole = magnitude as i64;
    // The subtraction is exact, and its result is `significand / 2 ** shift`.
    let bits = (magnitude - whole as f64).to_bits();
    let shift = 1023 + FRACTION_BITS - (bits >> FRACTION_BITS) as u32;
    let whole = whole as u64;
    if shift >= u128::BITS {
        return Some((whole, 0));
    }
    let significand = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let scale = 10_u64.pow(digits as u32);
    let scaled = u128::from(significand) * u128::from(scale);
    let (kept, dropped) = ((scaled >> shift) as u64, scaled << (u128::BITS - shift));
    let is_odd = (if digits == 0 { whole } else { kept }) % 2 == 1;
    let fraction = kept + u64::from(dropped > (1 << 127) - u128::from(is_odd));
    Some(if fraction == scale { (whole + 1, 0) } else { (whole, fraction) })
}
