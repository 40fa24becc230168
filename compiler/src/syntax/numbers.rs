//! The values of number literals.

use super::ast::ExprKind;

pub(super) enum NumberError {
    Malformed,
    TooLarge,
}

/// Reads a literal without a sign. One with a prefix may fill all 64 bits, as masks do.
pub(super) fn value(literal: &str) -> Result<ExprKind, NumberError> {
    let radix = match literal.as_bytes() {
        [b'0', b'x' | b'X', ..] => Some(16),
        [b'0', b'o', ..] => Some(8),
        [b'0', b'b', ..] => Some(2),
        _ => None,
    };
    if let Some(radix) = radix {
        let bits =
            u64::from_str_radix(&digits(&literal[2..], radix)?, radix).map_err(|_| NumberError::TooLarge)?;
        return Ok(ExprKind::Int(bits.cast_signed()));
    }
    if !literal.contains(['.', 'e', 'E']) {
        return digits(literal, 10)?.parse().map(ExprKind::Int).map_err(|_| NumberError::TooLarge);
    }
    for part in literal.split(['.', 'e', 'E']) {
        digits(part.strip_prefix(['+', '-']).unwrap_or(part), 10)?;
    }
    literal.replace('_', "").parse().map(ExprKind::Float).map_err(|_| NumberError::Malformed)
}

/// Whether this is the magnitude of the smallest int, which is valid only after a minus sign.
pub(super) fn is_smallest_magnitude(literal: &str) -> bool {
    digits(literal, 10).is_ok_and(|digits| digits.parse() == Ok(i64::MIN.unsigned_abs()))
}

/// Drops the `_` separators, which must stand between digits.
fn digits(text: &str, radix: u32) -> Result<String, NumberError> {
    let is_run = |run: &str| !run.is_empty() && run.chars().all(|digit| digit.is_digit(radix));
    if text.split('_').all(is_run) { Ok(text.replace('_', "")) } else { Err(NumberError::Malformed) }
}
