//! Changes at both ends of an array.

use super::{extend, narrow, new, splice};
use crate::testing::change::{append, move_last, remove};
use crate::testing::{Numbers, any, compound, message, printed, typed_array, without_leaks};
use crate::value::types::{BOOL, INT, STRING};
use crate::value::{Array, Kind, Offered, Owned, TypeInfo};

fn insert(array: &Array, position: usize, source: &str) {
    append(array, &any(source)).unwrap();
    move_last(array, position as i64).unwrap();
}

fn change_at_random(element_type: &'static TypeInfo, source: fn(u64) -> String) {
    let (mut array, mut model) = (typed_array(element_type, "[]"), Vec::<String>::new());
    let mut numbers = Numbers(7);
    for round in 0..3000 {
        let (item, length) = (source(numbers.bits() % 100), model.len());
        let position = [0, length / 3, length.saturating_sub(1)][numbers.bits() as usize % 3];
        let single = || typed_array(element_type, &format!("[{item}]"));
        // The array grows and shrinks by turns.
        let choice = numbers.bits() % 5 + if round / 300 % 2 == 0 || length < 2 { 0 } else { 2 };
        match choice {
            0 | 1 => {
                insert(&array, position, &item);
                model.insert(position, item);
            }
            2 | 3 => {
                let [left, right] = if choice == 2 { [single(), array] } else { [array, single()] };
                // SAFETY: all the arrays have one type.
                array = unsafe { extend(left.into(), right.into()) }.unwrap();
                model.insert(if choice == 2 { 0 } else { length }, item);
            }
            _ if length < 2 => {}
            4 => {
                remove(&array, position as i64).unwrap();
                model.remove(position);
            }
            5 => {
                array = narrow(array.into(), 1, length as i64 - 1).unwrap();
                model = model[1..length - 1].into();
            }
            _ => {
                // SAFETY: all the arrays have one type.
                array = unsafe { splice(array.into(), 2, length as i64, &single()) }.unwrap();
                model = [&model[2..], &[item]].concat();
            }
        }
        assert_eq!(printed(&array.object), format!("[{}]", model.join(", ")).replace('"', ""));
    }
}

#[test]
fn an_array_agrees_with_a_model() {
    without_leaks(|| {
        change_at_random(&BOOL, |number| (number % 2 == 0).to_string());
        change_at_random(&STRING, |number| format!(r#""item {number}""#));
    });
}

const LENGTH: usize = 1000;

/// Runs `step` often on an array that keeps its length. Gives how many elements were moved in all, judging by
/// whether one in the middle stayed where it was, and the largest capacity.
fn walk(step: impl Fn(&Array) -> isize) -> (usize, usize) {
    let array = new(compound(Kind::Array, &[&INT]), 0);
    (0..LENGTH).for_each(|_| append(&array, &any("0")).unwrap());
    let (mut moved, mut largest) = (0, 0);
    for _ in 0..20 * LENGTH {
        let before = array.address(LENGTH / 2);
        let after = (LENGTH / 2).wrapping_add_signed(step(&array));
        moved += if array.address(after) == before { 0 } else { LENGTH };
        largest = array.whole_capacity().max(largest);
    }
    (moved, largest)
}

#[test]
fn a_queue_seldom_moves_and_stays_small() {
    without_leaks(|| {
        let forwards = walk(|queue| {
            remove(queue, 0).unwrap();
            append(queue, &any("1")).unwrap();
            -1
        });
        let backwards = walk(|queue| {
            insert(queue, 0, "1");
            remove(queue, LENGTH as i64).unwrap();
            1
        });
        for (moved, largest) in [forwards, backwards] {
            assert!(moved <= 3 * 20 * LENGTH && largest <= 5 * LENGTH, "{moved} moved, room for {largest}");
        }
    });
}

#[test]
fn a_short_slice_does_not_keep_a_long_block() {
    without_leaks(|| {
        let long = typed_array(&INT, &format!("[{}0]", "0,".repeat(LENGTH)));
        assert_eq!(narrow(long.into(), 5, 8).unwrap().whole_capacity(), 3);
    });
}

#[test]
fn a_failed_slice_leaves_its_offer_alone() {
    without_leaks(|| {
        let raw = typed_array(&STRING, r#"["aa", "bb"]"#).into_raw();
        // SAFETY: the one reference is offered, and then taken back since the call has failed.
        let take = || unsafe { Owned::from_raw(raw) };
        assert_eq!(message(narrow(Offered::from(take()), 1, 3)), "index 3 is out of range for length 2");
        assert_eq!(printed(&take().object), "[aa, bb]");
    });
}
