//! Numbers to and from text.

use super::digits::Digits;
use crate::error::{Cause, Result, excerpt};
use crate::io::encoding;
use crate::value::string::trim_spaces;
use crate::value::{Owned, Str, text};

/// No float has more digits than this after its point.
const MOST_DIGITS: i64 = 1074;

fn digit_count(digits: i64) -> Result<usize> {
    match digits {
        0..=MOST_DIGITS => Ok(digits as usize),
        _ => Err(Cause::error(format!("expected from 0 to {MOST_DIGITS} digits, found {digits}"))),
    }
}

pub fn to_fixed(value: f64, digits: i64) -> Result<Owned<Str>> {
    text::build(|text| digit_count(digits).map(|digits| text.push_fixed(value, digits)))
}

/// A float holds only 53 bits of an int, so this does without one.
pub fn int_to_fixed(value: i64, digits: i64) -> Result<Owned<Str>> {
    let digits = digit_count(digits)?;
    text::build(|text| {
        text.push_int(value);
        text.push(if digits > 0 { b"." } else { b"" });
        (0..digits).for_each(|_| text.push(b"0"));
        Ok(())
    })
}

/// All the int's digits, in the notation that a float of its size gets.
pub fn int_to_shortest(value: i64) -> Result<Owned<Str>> {
    if value.unsigned_abs() < 10_u64.pow(16) {
        return int_to_fixed(value, 1);
    }
    Ok(Str::new(format!("{value:e}").replace('e', "e+").as_bytes()))
}

pub fn to_shortest(value: f64) -> Result<Owned<Str>> {
    text::build(|text| {
        text.push_shortest(value);
        Ok(())
    })
}

/// A fraction is dropped. Digits are never rounded through a float.
#[inline]
pub fn parse_int(text: &Str) -> Result<i64> {
    match Digits::of(text.padded()).and_then(Digits::int) {
        Some(number) => Ok(number),
        None => Ok(any_int(text.as_bytes())?),
    }
}

/// Plain digits, too few to overflow.
#[inline]
pub(super) fn short_int(text: &[u8]) -> Option<i64> {
    let digits = text.strip_prefix(b"-").unwrap_or(text);
    if !(1..=18).contains(&digits.len()) {
        return None;
    }
    let magnitude = digits
        .iter()
        .try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| sum * 10 + i64::from(digit - b'0')))?;
    Some(if digits.len() < text.len() { -magnitude } else { magnitude })
}

#[inline(never)]
fn any_int(text: &[u8]) -> Result<i64> {
    if let Some(number) = short_int(text) {
        return Ok(number);
    }
    let text = &*encoding::without_mark(text)?;
    let decimal = Decimal::parse(trim_spaces(text)).ok_or_else(|| not_a_number(text, "an int"))?;
    decimal.truncate().ok_or_else(|| Cause::error(format!("{} is out of range for an int", excerpt(text))))
}

#[inline]
pub fn parse_float(text: &Str) -> Result<f64> {
    match Digits::of(text.padded()).and_then(Digits::float) {
        Some(number) => Ok(number),
        None => Ok(any_float(text.as_bytes())?),
    }
}

#[inline(never)]
fn any_float(text: &[u8]) -> Result<f64> {
    let parse = |text: &[u8]| {
        // SAFETY: ASCII is UTF-8.
        text.is_ascii().then(|| unsafe { str::from_utf8_unchecked(trim_spaces(text)) })?.parse().ok()
    };
    if let Some(number) = parse(text) {
        return Ok(number);
    }
    let text = encoding::without_mark(text)?;
    parse(&text).ok_or_else(|| not_a_number(&text, "a float"))
}

#[cold]
fn not_a_number(text: &[u8], wanted: &str) -> Cause {
    Cause::error(format!("cannot parse {} as {wanted}", excerpt(text)))
}

/// A number as it is written.
struct Decimal<'a> {
    is_negative: bool,
    whole: &'a [u8],
    fraction: &'a [u8],
    exponent: i64,
}

impl<'a> Decimal<'a> {
    fn parse(text: &'a [u8]) -> Option<Self> {
        let (is_negative, rest) = split_sign(text);
        let (whole, rest) = split_digits(rest);
        let (fraction, rest) = rest.strip_prefix(b".").map_or((&[][..], rest), split_digits);
        let exponent = match rest {
            [] => 0,
            [b'e' | b'E', rest @ ..] => {
                let (is_negative, rest) = split_sign(rest);
                let (digits @ [_, ..], []) = split_digits(rest) else { return None };
                let size =
                    digits.iter().fold(0, |sum, digit| (sum * 10 + i64::from(digit - b'0')).min(1 << 58));
                if is_negative { -size } else { size }
            }
            _ => return None,
        };
        (whole.len() + fraction.len() > 0).then_some(Self { is_negative, whole, fraction, exponent })
    }

    fn truncate(&self) -> Option<i64> {
        // Twenty zeros more than were written overflow anything but zero.
        let digits = self.whole.iter().chain(self.fraction).chain(&[b'0'; 20]);
        let magnitude = digits
            .take((self.whole.len() as i64 + self.exponent).max(0) as usize)
            .try_fold(0_u64, |sum, digit| sum.checked_mul(10)?.checked_add(u64::from(digit - b'0')))?;
        if self.is_negative { 0_i64.checked_sub_unsigned(magnitude) } else { magnitude.try_into().ok() }
    }
}

fn split_sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
        _ => (false, text),
    }
}

fn split_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Numbers, message, read, string, without_leaks};

    #[test]
    fn ints_parse_exactly() {
        without_leaks(|| {
            let cases = [
                ("-42", -42),
                (" +7\n", 7),
                ("9007199254740993", 9007199254740993),
                ("9007199254740993.9", 9007199254740993),
                ("-9223372036854775808", i64::MIN),
                ("0000000000000000000000001", 1),
                ("-3.7", -3),
                ("1.25E+3", 1250),
                ("199e-2", 1),
                ("0e99999999999999999999", 0),
            ];
            for (text, expected) in cases {
                assert_eq!(parse_int(&string(text)).unwrap(), expected, "{text}");
            }
            for text in ["", "-", ".", "1e", "12abc", "1 2", "0x10", "--1", "NaN"] {
                assert_eq!(message(parse_int(&string(text))), format!("cannot parse {text:?} as an int"));
            }
            for text in ["9223372036854775808", "1e19", "0.001e99"] {
                assert_eq!(message(parse_int(&string(text))), format!("{text:?} is out of range for an int"));
            }
        });
    }

    #[test]
    fn floats_parse_whole_or_not_at_all() {
        without_leaks(|| {
            assert_eq!(parse_float(&string(" -2.5e1\t")).unwrap(), -25.0);
            assert_eq!(message(parse_float(&string("2.5x"))), "cannot parse \"2.5x\" as a float");
        });
    }

    #[test]
    fn short_numbers_agree_with_the_general_readers() {
        without_leaks(|| {
            let mut numbers = Numbers(9);
            let alphabet = ["0", "1", "5", "9", "3", "7", "8", "2", ".", ".", "-", "/", ":", " ", "e", "ÿ"];
            for round in 0..100_000 {
                let written = numbers.text(&alphabet[..if round % 2 == 0 { 9 } else { 16 }], 10);
                let text = string(&(["", "-"][numbers.below(2)].to_owned() + &written));
                assert_eq!(parse_int(&text).ok(), any_int(text.as_bytes()).ok(), "{written}");
                let [quick, general] = [parse_float(&text), any_float(text.as_bytes())];
                assert_eq!(quick.ok().map(f64::to_bits), general.ok().map(f64::to_bits), "{written}");
            }
        });
    }

    #[test]
    fn fixed_digits_agree_with_the_standard_library() {
        without_leaks(|| {
            let mut numbers = Numbers(7);
            for round in 0..60_000 {
                let value = match round % 4 {
                    0 => (numbers.below(4001) as f64 - 2000.0) / f64::from(1 << numbers.below(12)),
                    1 => numbers.below(1000) as f64 - 0.1_f64.powi(numbers.below(17) as i32),
                    2 => numbers.bits() as f64 * 0.5_f64.powi(numbers.below(160) as i32),
                    _ => f64::from_bits(numbers.bits() & !(1 << 52)),
                };
                let digits = numbers.below(22);
                assert_eq!(read(to_fixed(value, digits as i64)), format!("{value:.digits$}"));
            }
            assert_eq!(read(to_fixed(-0.0, 1)) + &read(to_fixed(f64::NEG_INFINITY, 1)), "-0.0-Inf");
            assert_eq!(message(to_fixed(1.0, -1)), "expected from 0 to 1074 digits, found -1");
        });
    }

    #[test]
    fn the_shortest_form_reads_back() {
        without_leaks(|| {
            let forms =
                ["2.0", "-0.0", "0.0001", "1e-05", "9999999999999998.0", "1e+16", "-1.5e+300", "NaN", "Inf"];
            let ties = ["1333333333333333.2", "1333333333333333.8", "2.9802322387695312e-08"];
            for form in forms.into_iter().chain(ties) {
                assert_eq!(read(to_shortest(parse_float(&string(form)).unwrap())), form);
            }
            let mut numbers = Numbers(8);
            for _ in 0..10_000 {
                let value = f64::from_bits(numbers.bits() & !(1 << 52));
                assert_eq!(parse_float(&to_shortest(value).unwrap()).unwrap(), value);
            }
        });
    }
}
