//! Sorts a few elements by insertion, which allocates nothing.

use std::cmp::Ordering;

use super::columns::Column;
use crate::memory::bytes;
use crate::value::heap::layout::{Kind, Slot};

pub const LONGEST: usize = 16;

/// For each position, the index of the element that belongs there.
pub fn order(length: usize, columns: &[Column]) -> [usize; LONGEST] {
    let (mut sources, mut ranks) = ([0; LONGEST], [0; LONGEST]);
    let flip = -i64::from(columns[0].key.is_descending);
    for index in 0..length {
        let (rank, mut position) = (first_rank(&columns[0], index) ^ flip, index);
        while position > 0 {
            let (before, its_rank) = (sources[position - 1], ranks[position - 1]);
            if rank.cmp(&its_rank).then_with(|| compare(columns, index, before)).is_ge() {
                break;
            }
            (sources[position], ranks[position]) = (before, its_rank);
            position -= 1;
        }
        (sources[position], ranks[position]) = (index, rank);
    }
    sources
}

/// An int that settles most comparisons by the column.
#[inline]
fn first_rank(column: &Column, index: usize) -> i64 {
    match column.key.kind {
        Kind::String => bytes::prefix(column.text(index)) as i64 ^ i64::MIN,
        _ => column.rank(index),
    }
}

fn compare(columns: &[Column], left: usize, right: usize) -> Ordering {
    let mut orders = columns.iter().map(|column| {
        let order = match column.key.kind {
            Kind::Void => left.cmp(&right),
            Kind::String if std::ptr::eq(column.text(left), column.text(right)) => Ordering::Equal,
            Kind::String => column.text(left).cmp(column.text(right)),
            _ => column.rank(left).cmp(&column.rank(right)),
        };
        if column.key.is_descending { order.reverse() } else { order }
    });
    orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
}

pub fn apply(slots: &mut [Slot], width: usize, sources: &[usize]) {
    let mut moved = [0; LONGEST];
    for slot in 0..width {
        moved.iter_mut().zip(sources).for_each(|(moved, source)| *moved = slots[source * width + slot]);
        (0..sources.len()).for_each(|position| slots[position * width + slot] = moved[position]);
    }
}
