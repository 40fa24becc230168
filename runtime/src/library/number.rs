//! Numbers to and from text.

use crate::Result;
use crate::abi::Owned;
use crate::layout::Str;
use crate::unwind::{Cause, out_of_memory};
use crate::value::string::{excerpt, trim_spaces};
use crate::value::text;

/// No float has more digits than this after its point.
const MOST_DIGITS: i64 = 1074;

pub fn to_fixed(value: f64, digits: i64) -> Result<Owned<Str>> {
    if !(0..=MOST_DIGITS).contains(&digits) {
        return Err(Cause::error(format!("expected from 0 to {MOST_DIGITS} digits, found {digits}")));
    }
    text::build(|text| {
        text.push_fixed(value, digits as usize);
        Ok(())
    })
}

pub fn to_shortest(value: f64) -> Owned<Str> {
    let written = text::build(|text| {
        text.push_shortest(value);
        Ok(())
    });
    written.unwrap_or_else(|_| out_of_memory())
}

/// A fraction is dropped. Digits are never rounded through a float.
#[inline]
pub fn parse_int(text: &Str) -> Result<i64> {
    let text = text.as_bytes();
    short_int(text).map_or_else(|| any_int(text), Ok)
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

fn any_int(text: &[u8]) -> Result<i64> {
    let decimal = Decimal::parse(trim_spaces(text)).ok_or_else(|| not_a_number(text, "an int"))?;
    decimal.truncate().ok_or_else(|| Cause::error(format!("{} is out of range for an int", excerpt(text))))
}

pub fn parse_float(text: &Str) -> Result<f64> {
    let text = text.as_bytes();
    let number = str::from_utf8(trim_spaces(text)).ok().and_then(|number| number.parse().ok());
    number.ok_or_else(|| not_a_number(text, "a float"))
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
