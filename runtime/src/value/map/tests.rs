use std::collections::{BTreeMap, HashMap};

use super::*;
use crate::memory::live_bytes;
use crate::testing::{Numbers, any, change, compound, message, printed, string, without_leaks};
use crate::value::types::{ANY, INT, STRING};
use crate::value::view::Value;
use crate::value::{Any, Kind, Map, Owned, Slot, TypeInfo};

/// Checks random changes, lookups and seeks against a map from cursors to entries.
fn follow_model(key_type: &'static TypeInfo, key_of: fn(usize) -> Owned<Any>) {
    let mut numbers = Numbers(6);
    let map = new(compound(Kind::Map, &[key_type, &STRING]));
    let (mut cursors, mut entries, mut insertions) = (HashMap::new(), BTreeMap::new(), 0);
    for round in 0..40_000 {
        let number = numbers.below(600);
        let key = key_of(number);
        // The map fills and drains by turns.
        if numbers.below(20) < [17, 10, 0][round / 4000 % 3] {
            let value = format!("value {round}");
            change::set(&map.object, &key, &Owned::from(string(&value))).unwrap();
            let cursor = *cursors.entry(number).or_insert(insertions);
            insertions = insertions.max(cursor + 1);
            entries.insert(cursor, (number, value));
        } else {
            let removed = cursors.remove(&number).and_then(|cursor| entries.remove(&cursor));
            assert_eq!(change::remove_key(&map, &key), removed.is_some());
        }
        assert_eq!(map.length.get(), entries.len());

        let from = if round % 2 == 0 { 0 } else { insertions - (numbers.below(900) as i64).min(insertions) };
        let next = entries.range(from..).next();
        assert_eq!(seek(&map, from), next.map_or(-1, |(&cursor, _)| cursor));
        if let Some((&cursor, (number, value))) = next {
            let place = get(&map, Value::of(&key_of(*number))).unwrap();
            assert_eq!(place.address, entry(&map, cursor).wrapping_add(1));
            assert_eq!(&printed(&place.to_any()), value);
        }
    }
    let expected = entries.values().map(|(number, value)| format!("{}: {value}", printed(&key_of(*number))));
    assert_eq!(printed(&map.object), format!("{{{}}}", expected.collect::<Vec<_>>().join(", ")));
}

#[test]
fn int_keys_follow_the_model() {
    without_leaks(|| follow_model(&INT, |number| ((number as i64 - 300) << 32).into()));
}

#[test]
fn keys_that_count_up_are_found_before_and_after_the_sequence_ends() {
    let endings: [fn(&Map, i64); 3] = [
        |_, _| {},
        // SAFETY: the keys are ints.
        |map, first| assert!(!unsafe { remove_int(map, first.wrapping_sub(1)) }),
        // SAFETY: the keys are ints.
        |map, first| assert!(unsafe { insert_int(map, first.wrapping_sub(7)) }.is_ok()),
    ];
    for (first, count) in [(0, 0), (0, 1), (-40, 1000), (i64::MAX - 2, 16)] {
        for ending in endings {
            // SAFETY: the keys are ints, and each slot that is used holds an int.
            without_leaks(|| unsafe {
                let map = new(compound(Kind::Map, &[&INT, &INT]));
                let keys = || (0..count).map(|offset| first.wrapping_add(offset));
                keys().for_each(|key| insert_int(&map, key).unwrap().write(!key as Slot));
                ending(&map, first);
                for key in keys() {
                    assert_eq!(insert_int(&map, key).unwrap(), find_int(&map, key));
                    assert_eq!(find_int(&map, key).read(), !key as Slot);
                }
                assert!(find_int(&map, first.wrapping_sub(1)).is_null());
                assert!(find_int(&map, first.wrapping_add(count)).is_null());
            });
        }
    }
}

#[test]
fn string_keys_follow_the_model() {
    without_leaks(|| follow_model(&STRING, |number| string(&format!("{number:00$}", number % 40)).into()));
}

#[test]
fn any_keys_follow_the_model() {
    without_leaks(|| {
        follow_model(&ANY, |number| match number {
            0 | 1 => (number == 1).into(),
            _ if number % 2 == 0 => (number as i64 / 2 - 1).into(),
            _ => string(&(number / 2 - 1).to_string()).into(),
        });
    });
}

#[test]
fn a_map_used_as_a_queue_stays_small() {
    // SAFETY: the keys are ints.
    without_leaks(|| unsafe {
        let before = live_bytes();
        let map = new(compound(Kind::Map, &[&INT, &INT]));
        for key in 0..50_000 {
            insert_int(&map, key).unwrap();
            if key >= 10 {
                assert_eq!(seek(&map, 0), key - 10);
                assert!(remove_int(&map, key - 10));
            }
        }
        assert!(live_bytes() - before < 1000);
    });
}

#[test]
fn only_ints_bools_and_strings_are_keys() {
    // SAFETY: the keys are `any`.
    without_leaks(|| unsafe {
        let map = new(compound(Kind::Map, &[&ANY, &ANY]));
        assert!(find_any(&map, &any("1")).is_null());
        insert_any(&map, &any("1")).unwrap();
        assert_eq!(
            message(insert_any(&map, &any("1.0"))),
            "expected int, bool or string as a key, found float"
        );
        assert!(find_any(&map, &any("1.0")).is_null() && !remove_any(&map, &any("[]")));
        assert_eq!(printed(&map.object), "{1: ()}");
    });
}
