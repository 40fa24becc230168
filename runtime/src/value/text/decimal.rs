//! Writes numbers in decimal. Invariant: every digit is exact, and a tie rounds to even, as in C.

use std::fmt::Write as _;
use std::io::Write as _;

use super::buffer::Text;

/// The most digits for which a power of ten fits 64 bits.
const MOST_FAST_DIGITS: usize = 19;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// Digits are worked out a word at a time.
const GROUP_DIGITS: usize = 8;
const GROUP: u64 = 10_u64.pow(GROUP_DIGITS as u32);

impl Text {
    #[inline]
    pub fn push_int(&mut self, value: i64) {
        if value < 0 {
            self.push(b"-");
        }
        self.push_digits(value.unsigned_abs(), 1);
    }

    /// With leading zeros, if it takes those to make `least` digits.
    #[inline(always)]
    fn push_digits(&mut self, value: u64, least: usize) {
        if value < GROUP && least <= GROUP_DIGITS {
            self.push_group(value, least)
        } else {
            self.push_groups(value, least)
        }
    }

    #[inline(never)]
    fn push_groups(&mut self, value: u64, least: usize) {
        self.push_digits(value / GROUP, least.saturating_sub(GROUP_DIGITS).max(1));
        self.push_group(value % GROUP, GROUP_DIGITS);
    }

    #[inline(always)]
    fn push_group(&mut self, value: u64, least: usize) {
        // Each step divides every lane at once, by multiplying, and halves the lanes.
        let fours = (value / 10_000) | ((value % 10_000) << 32);
        let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
        let twos = hundreds | ((fours - 100 * hundreds) << 16);
        let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
        let digits = tens | ((twos - 10 * tens) << 8);
        let skipped = (digits.trailing_zeros() as usize / 8).min(GROUP_DIGITS - least);
        self.push_word((digits | u64::from_le_bytes([b'0'; 8])) >> (8 * skipped), GROUP_DIGITS - skipped);
    }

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
        self.push_digits(whole, 1);
        if digits > 0 {
            self.push(b".");
            self.push_digits(fraction, digits);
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
        if let Some(places) = few_places(value) {
            return self.push_fixed(value, places);
        }
        let is_plain = value == 0.0 || (1e-4..1e16).contains(&value.abs());
        let (bytes, length) = shortest(value, is_plain);
        let written = &bytes[..length];
        if is_plain {
            self.push(written);
            return self.push(if written.contains(&b'.') { b"" } else { b".0" });
        }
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

/// The places of a number such as a price. No other form of up to 15 digits reads back as the same float.
fn few_places(value: f64) -> Option<usize> {
    let mut scaled = (value.abs() * 1e4 + 0.5) as i64;
    if value.abs() >= 1e11 || scaled as f64 / 1e4 != value.abs() {
        return None;
    }
    let mut places = 4;
    while places > 1 && scaled % 10 == 0 {
        (scaled, places) = (scaled / 10, places - 1);
    }
    Some(places)
}

/// The text and its length. Between two shortest forms that are equally near, Rust takes the larger,
/// whereas with a given number of digits it takes the even one.
fn shortest(value: f64, is_plain: bool) -> ([u8; 32], usize) {
    /// With fewer digits, only one form reads back.
    const FEWEST_DIGITS_OF_A_TIE: usize = 16;
    let spell = |places: Option<usize>| {
        let mut buffer = std::io::Cursor::new([0; 32]);
        _ = match (is_plain, places) {
            (true, None) => write!(buffer, "{value}"),
            (true, Some(places)) => write!(buffer, "{value:.places$}"),
            (false, None) => write!(buffer, "{value:e}"),
            (false, Some(places)) => write!(buffer, "{value:.places$e}"),
        };
        (*buffer.get_ref(), buffer.position() as usize)
    };
    let (bytes, length) = spell(None);
    let fraction = bytes.iter().skip_while(|&&byte| byte != b'.').skip(1);
    let places = fraction.take_while(|byte| byte.is_ascii_digit()).count();
    // A tie has an exact decimal form of 18 digits at most, so it has few binary places too.
    if length < FEWEST_DIGITS_OF_A_TIE || (value * (1_u64 << 32) as f64).fract() != 0.0 {
        return (bytes, length);
    }
    let (even, even_length) = spell(Some(places));
    let reads_back = str::from_utf8(&even[..even_length]).is_ok_and(|text| text.parse() == Ok(value));
    if reads_back { (even, even_length) } else { (bytes, length) }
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

#[cfg(test)]
mod tests {
    use crate::testing::{Numbers, read, without_leaks};
    use crate::value::text;

    #[test]
    fn ints_agree_with_the_standard_library() {
        without_leaks(|| {
            let mut numbers = Numbers(10);
            let edges = (0..19).flat_map(|power| [10_i64.pow(power), 10_i64.pow(power) - 1]);
            let every_lane = (0..10_000).map(|lane| lane * 10_001);
            let others = (0..10_000).map(|_| numbers.bits() as i64 >> numbers.below(64));
            for value in edges.chain(every_lane).chain(others).chain([i64::MIN, i64::MAX]) {
                text::push_int(value);
                assert_eq!(read(text::finish()), value.to_string());
            }
        });
    }
}
