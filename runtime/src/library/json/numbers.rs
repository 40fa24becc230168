//! Scanning numbers, eight digits at a time.
//!
//! Invariant: a float is the nearest to what is written, whichever way it is computed.

use super::blocks::repeated;
use super::problem::{Problem, Scan};
use super::scanner::Scanner;

/// So many digits fit in a `u64`, and one fewer in an int.
const MOST_DIGITS: usize = 19;
/// Below this, a float holds every whole number.
const EXACT: u64 = 1 << f64::MANTISSA_DIGITS;

static POWERS_OF_TEN: [u64; MOST_DIGITS + 1] = {
    let (mut powers, mut exponent) = ([1; _], 1);
    while exponent <= MOST_DIGITS {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

pub enum Number<'a> {
    Int(i64),
    Float(f64),
    /// A float that may stand badly for what is written: see [`fits`].
    Extreme(f64, &'a str),
}

impl Number<'_> {
    #[inline(always)]
    pub fn to_float(&self) -> f64 {
        match *self {
            Self::Int(int) => int as f64,
            Self::Float(float) | Self::Extreme(float, _) => float,
        }
    }
}

impl Scanner<'_> {
    #[inline(always)]
    pub fn number(&mut self) -> Scan<Number<'_>> {
        let (start, is_negative, mut significand) = (self.window.mark(), self.byte() == b'-', 0);
        self.window.advance(is_negative.into());
        let whole = if self.eat(b"0") { 0 } else { self.digits(&mut significand)? };
        let fraction = if self.eat(b".") { self.digits(&mut significand)? } else { 0 };
        if !self.skip_exponent()? {
            if fraction == 0 && whole < MOST_DIGITS {
                return Ok(Number::Int(if is_negative { -(significand as i64) } else { significand as i64 }));
            }
            if whole + fraction <= MOST_DIGITS && whole <= f64::DIGITS as usize {
                let magnitude = quotient(significand, POWERS_OF_TEN[fraction]);
                return Ok(Number::Float(f64::from_bits(magnitude.to_bits() | u64::from(is_negative) << 63)));
            }
        }
        Ok(any_number(self.window.since(start)))
    }

    #[inline(always)]
    pub fn skip_number(&mut self) -> Scan<()> {
        self.window.advance((self.byte() == b'-').into());
        if !self.eat(b"0") {
            self.digits(&mut 0)?;
        }
        if self.eat(b".") {
            self.digits(&mut 0)?;
        }
        self.skip_exponent().map(drop)
    }

    /// Whether there was one.
    #[inline(always)]
    fn skip_exponent(&mut self) -> Scan<bool> {
        if !matches!(self.byte(), b'e' | b'E') {
            return Ok(false);
        }
        self.window.advance(1);
        _ = self.eat(b"+") || self.eat(b"-");
        self.digits(&mut 0).map(|_| true)
    }

    /// Appends one digit or more to `value`, which may wrap, and gives their number.
    #[inline(always)]
    fn digits(&mut self, value: &mut u64) -> Scan<usize> {
        let mut total = 0;
        loop {
            let digits = u64::from_le_bytes(self.window.block().as_chunks().0[0]) ^ repeated(b'0');
            // A carry can mark a wrong byte, but only after a right one.
            let others = (digits | digits.wrapping_add(repeated(0x80 - 10))) & repeated(0x80);
            if others == 0 {
                *value = value.wrapping_mul(POWERS_OF_TEN[8]).wrapping_add(eight_digits(digits));
                self.window.advance(8);
                total += 8;
                continue;
            }
            let count = others.trailing_zeros() as usize / 8;
            let padded = digits << 8 << (56 - 8 * count);
            *value = value.wrapping_mul(POWERS_OF_TEN[count]).wrapping_add(eight_digits(padded));
            self.window.advance(count);
            return if total + count == 0 { Err(Problem::NoDigit) } else { Ok(total + count) };
        }
    }
}

/// Each byte is from 0 to 9, and the lowest is the first digit. Neighbours merge three times over.
#[inline(always)]
fn eight_digits(digits: u64) -> u64 {
    let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The nearest float. The divisor is a power of ten, which a float holds exactly.
#[inline(always)]
fn quotient(dividend: u64, divisor: u64) -> f64 {
    if dividend <= EXACT {
        return dividend as i64 as f64 / divisor as f64;
    }
    // The quotient gets 62 or 63 bits. The last says whether any more were lost, so it is rounded only once.
    let (up, down) = (dividend.leading_zeros() + 62, divisor.leading_zeros());
    let (dividend, divisor) = (u128::from(dividend) << up, u128::from(divisor << down));
    let scaled = (dividend / divisor) as i64 | i64::from(dividend % divisor != 0);
    let scale = f64::from_bits(u64::from(1023 + down - up) << 52);
    scaled as f64 * scale
}

#[inline(never)]
fn any_number(written: &[u8]) -> Number<'_> {
    let written = str::from_utf8(written).expect("a number is ASCII");
    if let Ok(int) = written.parse() {
        return Number::Int(int);
    }
    let float: f64 = written.parse().expect("Rust reads every number of JSON");
    let is_usual = float != 0.0 && float.abs() < EXACT as f64;
    if is_usual { Number::Float(float) } else { Number::Extreme(float, written) }
}

/// Whether an extreme `float` can stand for a number that is no int. It may round the fraction, as every
/// reader does.
pub fn fits(written: &str, float: f64) -> bool {
    let significand = || written.split(['e', 'E']).next().unwrap_or_default();
    match float.abs() {
        0.0 => !significand().contains(|digit| matches!(digit, '1'..='9')),
        f64::INFINITY => false,
        _ if !written.contains(['.', 'e', 'E']) => false,
        // `1e300` is no whole number that a float holds, but it is written back as the same number.
        magnitude => {
            let digits = |text: &str| text.replace(['-', '.'], "").trim_matches('0').to_owned();
            digits(significand()) == digits(format!("{magnitude:e}").split('e').next().unwrap_or_default())
        }
    }
}
