//! Checks the positions that scripts give.

use std::ops::Range;

use crate::error::{Cause, Result, failure};

#[inline]
pub(crate) fn index(index: i64, length: usize) -> Result<usize> {
    if (index as usize) < length { Ok(index as usize) } else { failure::index(index, length as i64) }
}

/// Either end may be the length.
#[inline]
pub(crate) fn range(start: i64, end: i64, length: usize) -> Result<Range<usize>> {
    let range = start as usize..end as usize;
    if range.start <= range.end && range.end <= length {
        Ok(range)
    } else {
        failure::range(start, end, length as i64)
    }
}

/// A number of repetitions.
pub(crate) fn count(count: i64) -> Result<usize> {
    count.try_into().map_err(|_| Cause::error(format!("the count {count} is negative")))
}
