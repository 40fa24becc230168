use super::{concat, join, new, slice};
use crate::error::Cause;
use crate::testing::change::{append, fill, move_last, reserve, reverse, sort};
use crate::testing::{Numbers, any, compound, message, printed, read, string, typed_array, without_leaks};
use crate::value::types::{ANY, BOOL, FLOAT, INT, STRING, VOID};
use crate::value::{Any, Array, Kind, Owned, Slot};

/// An array of flat `(string, int)` tuples, filled as generated code would.
fn flat_pairs(pairs: &[(String, i64)]) -> Owned<Array> {
    let pair = compound(Kind::FlatTuple, &[&STRING, &INT]);
    let array = new(compound(Kind::Array, &[pair]), pairs.len() as i64);
    for (index, (name, number)) in pairs.iter().enumerate() {
        // SAFETY: there is room for every pair.
        unsafe {
            array.address(index).cast::<[Slot; 2]>().write([string(name).into_slot(), *number as Slot])
        };
    }
    array.length.set(pairs.len());
    array
}

#[test]
fn elements_survive_growth_from_any_capacity() {
    without_leaks(|| {
        for (element_type, source) in
            [(&BOOL, "true"), (&STRING, r#""text""#), (&ANY, "[1]"), (&VOID, "null")]
        {
            for capacity in [0, 1, 3, 24, 25, 300] {
                let array = new(compound(Kind::Array, &[element_type]), capacity);
                (0..400).for_each(|_| append(&array, &any(source)).unwrap());
                assert_eq!(read(join(&array, &string(""))), printed(&any(source)).repeat(400));
            }
        }
    });
}

#[test]
fn filling_makes_copies() {
    without_leaks(|| {
        let cases = [(&BOOL, "false"), (&BOOL, "true"), (&INT, "0"), (&FLOAT, "-0.0"), (&STRING, r#""ab""#)];
        for (element_type, source) in cases {
            for length in [0, 1, 2, 33, 5000] {
                let array = typed_array(element_type, &format!("[{source}]"));
                fill(&array, length as i64).unwrap();
                append(&array, &any(source)).unwrap();
                assert_eq!(read(join(&array, &string(""))), printed(&any(source)).repeat(length + 1));
            }
        }
    });
}

#[test]
fn impossible_sizes_are_errors_that_change_nothing() {
    without_leaks(|| {
        for array in [typed_array(&INT, "[0]"), typed_array(&STRING, r#"["00"]"#)] {
            for length in [1 << 50, i64::MAX] {
                assert_eq!(message(fill(&array, length)), "out of memory");
                assert_eq!(message(reserve(&array, length)), "out of memory");
            }
            assert_eq!(message(fill(&array, -2)), "the count -2 is negative");
            assert_eq!(array.length.get(), 1);
        }
    });
}

#[test]
fn wide_and_narrow_elements_move_whole() {
    without_leaks(|| {
        let array = flat_pairs(&[("aa".into(), 1), ("bb".into(), 2), ("cc".into(), 3)]);
        reverse(&array);
        move_last(&array, 0).unwrap();
        move_last(&array, 1).unwrap();
        // SAFETY: a slice has the type of its array.
        let joined = unsafe { concat(&array, &slice(&array, 1, 2).unwrap()) }.unwrap();
        assert_eq!(printed(&joined.object), "[(aa, 1), (bb, 2), (cc, 3), (bb, 2)]");
        assert_eq!(message(move_last(&array, 3)), "index 3 is out of range for length 3");
        assert_eq!(message(slice(&array, 0, 4)), "index 4 is out of range for length 3");

        let bools = typed_array(&BOOL, "[true, true, false]");
        reverse(&bools);
        assert_eq!(printed(&slice(&bools, 0, 2).unwrap().object), "[false, true]");
    });
}

#[test]
fn sorting_orders_each_kind() {
    without_leaks(|| {
        let cases = [
            (&INT, "[3, -1, 2]", "[-1, 2, 3]"),
            (&BOOL, "[true, false, true]", "[false, true, true]"),
            (&STRING, r#"["key_b", "key_", "key_ab", "key_B"]"#, "[key_, key_B, key_ab, key_b]"),
            (compound(Kind::Array, &[&INT]), "[[2], [1, 5], [], [1]]", "[[], [1], [1, 5], [2]]"),
            (&ANY, "[2, 1.0, 1, 0.5]", "[0.500000, 1.000000, 1, 2]"),
        ];
        for (element_type, source, expected) in cases {
            let array = typed_array(element_type, source);
            sort(&array, None).unwrap();
            assert_eq!(printed(&array.object), expected);
        }
    });
}

#[test]
fn floats_sort_stably_with_nan_last() {
    without_leaks(|| {
        let array = typed_array(&FLOAT, "[]");
        for value in [-f64::NAN, 0.0, f64::INFINITY, -0.0, -2.0, 0.0, -3.0, 1.0] {
            append(&array, &Owned::<Any>::from(value)).unwrap();
        }
        sort(&array, None).unwrap();
        let expected = "[-3.000000, -2.000000, 0.000000, -0.000000, 0.000000, 1.000000, Inf, NaN]";
        assert_eq!(printed(&array.object), expected);
    });
}

#[test]
fn tuples_and_strings_sort_as_the_standard_library_does() {
    without_leaks(|| {
        let mut numbers = Numbers(5);
        let alphabet = ["a", "é", "\0", "longer than a prefix"];
        let mut pairs: Vec<_> =
            (0..500).map(|_| (numbers.text(&alphabet, 3), numbers.below(9) as i64 - 4)).collect();
        let tuples = flat_pairs(&pairs);
        let names = Array::from_strings(pairs.iter().map(|pair| string(&pair.0))).unwrap();
        sort(&tuples, None).and(sort(&names, None)).unwrap();
        pairs.sort();
        assert_eq!(printed(&tuples.object), printed(&flat_pairs(&pairs).object));
        assert!(
            names.strings().iter().map(|name| name.as_bytes()).eq(pairs.iter().map(|pair| pair.0.as_bytes()))
        );
    });
}

#[test]
fn a_failed_sort_changes_nothing() {
    without_leaks(|| {
        let array = typed_array(&ANY, r#"[3, 2, 1, "x"]"#);
        assert_eq!(message(sort(&array, None)), "cannot order int and string");
        assert_eq!(printed(&array.object), "[3, 2, 1, x]");
    });
}

#[test]
fn a_long_sort_can_stop_and_loses_nothing() {
    without_leaks(|| {
        let mut numbers = Numbers(11);
        let mut values: Vec<f64> = (0..600_000).map(|_| numbers.below(2000) as f64 - 1000.0).collect();
        values.extend([f64::NAN, -0.0]);
        let array = typed_array(&FLOAT, "[]");
        values.iter().for_each(|&value| append(&array, &Owned::<Any>::from(value)).unwrap());
        assert_eq!(message(sort(&array, Some(|| Err(Cause::error("stop"))))), "stop");
        sort(&array, Some(|| Ok(()))).unwrap();
        let sorted: Vec<_> =
            array.as_bytes().as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes)).collect();
        assert!(sorted[..sorted.len() - 1].is_sorted());
        let bag = |values: &[f64]| {
            let mut bits: Vec<_> = values.iter().map(|value| value.to_bits()).collect();
            bits.sort_unstable();
            bits
        };
        assert!(bag(&sorted) == bag(&values));
    });
}

#[test]
fn long_arrays_sort_as_the_standard_library_does() {
    without_leaks(|| {
        let mut numbers = Numbers(3);
        for (length, shifts) in [(97, 1), (5_000, 60), (70_000, 1), (140_000, 44)] {
            let mut ints: Vec<i64> = (0..length)
                .map(|_| (numbers.below(1 << 20) as i64 - (1 << 19)) << numbers.below(shifts))
                .collect();
            let array = typed_array(&INT, &format!("{ints:?}"));
            sort(&array, None).unwrap();
            ints.sort_unstable();
            assert!(printed(&array.object) == format!("{ints:?}"));
        }
        // The last string shortens the prefix that all the others share.
        let mut paths: Vec<_> = (0..3_000).map(|_| format!("logs/2024/{}", numbers.below(5_000))).collect();
        paths.push("logs/".into());
        let names = Array::from_strings(paths.iter().map(|path| string(path))).unwrap();
        sort(&names, None).unwrap();
        paths.sort();
        assert!(names.strings().iter().map(|name| name.as_bytes()).eq(paths.iter().map(String::as_bytes)));

        let alphabet = ["a", "\0", "a run of several words that many share"];
        let mut pairs: Vec<_> =
            (0..70_000).map(|_| (numbers.text(&alphabet, 9), numbers.below(9) as i64)).collect();
        let tuples = flat_pairs(&pairs);
        sort(&tuples, None).unwrap();
        pairs.sort();
        assert!(printed(&tuples.object) == printed(&flat_pairs(&pairs).object));
    });
}
