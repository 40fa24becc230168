//! Sorts elements that have no fixed columns, such as arrays, variants and `any`, by comparing them.

use std::cmp::Ordering;

use super::numbers::float_rank;
use super::radix::Poll;
use crate::error::Result;
use crate::memory::{bytes, try_collect};
use crate::value::compare;
use crate::value::heap::layout::{Array, Kind, Slot};
use crate::value::view::{Place, Value};

/// A slice of this many elements sorts within some tens of milliseconds.
const LONGEST_UNINTERRUPTED: usize = 1 << 18;

/// An element's rank and index.
type Ranked = (i64, usize);

/// Sorts by rank, which is cheap, and compares in full only the elements whose ranks are the same.
///
/// # Safety
/// No view of the elements is in use.
pub unsafe fn sort_values(array: &Array, poll: Poll) -> Result<()> {
    let value = |index| array.get(index).map_or(Value::Void, Place::value);
    let mut order: Vec<Ranked> = try_collect(array.elements().map(rank).zip(0..))?;
    sort_in_steps(&mut order, &Ranked::cmp, poll)?;
    for ties in order.chunk_by_mut(|left, right| left.0 == right.0).filter(|ties| ties.len() > 1) {
        let mut spare = try_collect(ties[..ties.len() / 2].iter().copied())?;
        merge_sort(ties, &mut spare, &|left, right| {
            poll.map_or(Ok(()), |poll| poll())?;
            compare::order(value(left.1), value(right.1))
        })?;
    }
    let width = array.element_type().width as usize;
    // SAFETY: whole elements move, and nothing else looks at them meanwhile.
    let slots = unsafe { array.units_mut::<Slot>() };
    let unsorted = try_collect(slots.iter().copied())?;
    for (position, (_, index)) in order.into_iter().enumerate() {
        slots[position * width..][..width].copy_from_slice(&unsorted[index * width..][..width]);
    }
    Ok(())
}

/// Of two elements of one array, that with the lower rank goes first.
fn rank(element: Place) -> i64 {
    if element.info.kind == Kind::Any {
        return 0;
    }
    match element.value() {
        Value::Int(value) => value,
        Value::Float(value) | Value::Numeral(value, _) => float_rank(value),
        Value::Bool(value) => value.into(),
        Value::String(string) => bytes::prefix(string.as_bytes()) as i64 ^ i64::MIN,
        Value::None => i64::MIN,
        Value::Tuple(variant) if variant.info().is_variant() => variant.info().tag as i64,
        Value::Tuple(tuple) => tuple.fields().next().map_or(0, rank),
        Value::Array(array) => array.get(0).map_or(i64::MIN, rank),
        _ => 0,
    }
}

/// The standard sorts cannot stop at an error, and may panic on an order that contradicts itself.
fn merge_sort(
    items: &mut [Ranked],
    spare: &mut [Ranked],
    compare: &impl Fn(Ranked, Ranked) -> Result<Ordering>,
) -> Result<()> {
    let middle = items.len() / 2;
    if middle == 0 {
        return Ok(());
    }
    merge_sort(&mut items[..middle], spare, compare)?;
    merge_sort(&mut items[middle..], spare, compare)?;
    spare[..middle].copy_from_slice(&items[..middle]);
    let (mut left, mut right) = (0, middle);
    while left < middle {
        let target = left + right - middle;
        if right < items.len() && compare(spare[left], items[right])?.is_gt() {
            items[target] = items[right];
            right += 1;
        } else {
            items[target] = spare[left];
            left += 1;
        }
    }
    Ok(())
}

/// The standard sort cannot stop, so a long slice is first halved around its median until the parts are short.
fn sort_in_steps<T>(items: &mut [T], order: &impl Fn(&T, &T) -> Ordering, poll: Poll) -> Result<()> {
    let Some(check) = poll.filter(|_| items.len() > LONGEST_UNINTERRUPTED) else {
        items.sort_unstable_by(order);
        return Ok(());
    };
    if items.is_sorted_by(|left, right| order(left, right).is_le()) {
        return Ok(());
    }
    let (lower, _, upper) = items.select_nth_unstable_by(items.len() / 2, order);
    [lower, upper].into_iter().try_for_each(|half| check().and_then(|()| sort_in_steps(half, order, poll)))
}
