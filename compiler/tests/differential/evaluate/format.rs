//! Format specifiers: `[[fill]<^>][+][0][width][,][.digits][x|o|b]`.

use super::value::{Value, fixed};
use super::{Evaluated, Stop};

const ALIGNMENTS: [char; 3] = ['<', '^', '>'];

struct Format {
    fill: Option<char>,
    alignment: Option<char>,
    shows_plus: bool,
    pads_with_zeros: bool,
    width: usize,
    has_commas: bool,
    decimals: Option<usize>,
    radix: Option<char>,
}

impl Format {
    fn parse(text: &str) -> Self {
        let (fill, alignment, rest) = match text.find(ALIGNMENTS) {
            Some(at) => (text[..at].chars().next(), text[at..].chars().next(), &text[at + 1..]),
            None => (None, None, text),
        };
        let numbers = rest.replace(['+', ',', 'x', 'o', 'b'], "");
        let (width, decimals) = numbers.split_once('.').unwrap_or((&numbers, ""));
        Self {
            fill,
            alignment,
            shows_plus: rest.contains('+'),
            pads_with_zeros: width.starts_with('0'),
            width: width.parse().unwrap_or(0),
            has_commas: rest.contains(','),
            decimals: decimals.parse().ok(),
            radix: rest.chars().find(char::is_ascii_alphabetic),
        }
    }

    fn number(&self, is_negative: bool, magnitude: &str) -> String {
        let sign = if is_negative {
            "-"
        } else if self.shows_plus {
            "+"
        } else {
            ""
        };
        let (whole, fraction) = magnitude.split_at(magnitude.find('.').unwrap_or(magnitude.len()));
        let with_zeros = |count: usize| {
            let whole = "0".repeat(count) + whole;
            format!("{sign}{}{fraction}", if self.has_commas { in_thousands(&whole) } else { whole })
        };
        let least = if self.pads_with_zeros && self.alignment.is_none() { self.width } else { 0 };
        (0..).map(with_zeros).find(|text| text.len() >= least).expect("zeros fill any width")
    }

    fn padded(&self, text: &str) -> String {
        let missing = self.width.saturating_sub(text.len());
        let before = match self.alignment {
            Some('<') => 0,
            Some('^') => missing / 2,
            _ => missing,
        };
        let fill = self.fill.unwrap_or(if self.pads_with_zeros { '0' } else { ' ' }).to_string();
        fill.repeat(before) + text + &fill.repeat(missing - before)
    }
}

fn in_thousands(digits: &str) -> String {
    match digits.len() {
        ..=3 => digits.into(),
        length => format!("{},{}", in_thousands(&digits[..length - 3]), &digits[length - 3..]),
    }
}

pub fn formatted(value: &Value, format: &str) -> Evaluated {
    let format = Format::parse(format);
    let text = match *value {
        Value::Int(number) => {
            let magnitude = number.unsigned_abs();
            let digits = match format.radix {
                Some('x') => format!("{magnitude:x}"),
                Some('o') => format!("{magnitude:o}"),
                Some(_) => format!("{magnitude:b}"),
                None => magnitude.to_string(),
            };
            format.number(number < 0, &digits)
        }
        Value::Float(number) if number.is_finite() => {
            format.number(number.is_sign_negative(), &fixed(number.abs(), format.decimals.unwrap_or(6)))
        }
        Value::Float(_) if format.shows_plus || format.pads_with_zeros => return Err(Stop::Rejected),
        _ => value.show()?,
    };
    Value::text(&format.padded(&text))
}
