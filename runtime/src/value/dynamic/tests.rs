use std::ptr;

use super::DynamicOperator::*;
use super::conversion::new_tuple;
use super::*;
use crate::testing::change::{append, pop, set};
use crate::testing::{any, compound, message, printed, read, string, typed_array, without_leaks};
use crate::value::types::{ANY, ANY_PAIR, BOOL, FLOAT, INT, STRING, STRING_ARRAY};
use crate::value::view::Place;
use crate::value::{Callable, Kind, Owned, Slot, TypeInfo, compare, object};

#[test]
fn scalars_are_checked() {
    without_leaks(|| {
        assert_eq!(to_float(&any("2")).unwrap(), 2.0);
        assert_eq!(message(to_int(&any("2.0"))), "expected int, found float");
        assert_eq!(message(to_bool(&any("{}"))), "expected bool, found {string: any}");
        assert_eq!(message(to_string(&any("null"))), "expected string, found void");
        assert_eq!(message(expect_kind(&any("[]"), Kind::Map)), "expected map, found any[]");
        assert_eq!(message(expect_length(&any("[1]"), 2)), "expected 2 elements, found 1");
        assert_eq!(read(Ok(type_of(&any("[]")))), "array");
    });
}

#[test]
fn a_matching_collection_is_shared_and_another_is_copied() {
    without_leaks(|| {
        let strings = typed_array(&STRING, r#"["aa"]"#);
        assert!(ptr::eq(&*convert(&strings.object, &STRING_ARRAY).unwrap(), &*strings.object));

        let target = compound(Kind::Map, &[&ANY, compound(Kind::Array, &[&FLOAT])]);
        let copy = convert(&any(r#"{"aa": [1, 2.5], "bb": []}"#), target).unwrap();
        assert_eq!(printed(&copy), "{aa: [1.000000, 2.500000], bb: []}");
        assert_eq!(
            message(convert(&any(r#"{"aa": [1], "bb": [true]}"#), target)),
            ".bb[0]: expected float, found bool"
        );
        let int_keys = compound(Kind::Map, &[&INT, &ANY]);
        assert_eq!(message(convert(&copy, int_keys)), "expected int as a key, found string");
    });
}

#[test]
fn tuples_convert_and_store_by_field() {
    without_leaks(|| {
        let pair = get(&items(&any(r#"{"key": true}"#)).unwrap(), &any("0")).unwrap();
        let typed = convert(&pair, compound(Kind::Tuple, &[&STRING, &BOOL])).unwrap();
        set(&typed, &any("1"), &any("false")).unwrap();
        assert_eq!(printed(&typed) + &printed(&pair), "(key, false)(key, true)");
        assert_eq!(message(set(&typed, &any("0"), &any("1"))), "expected string, found int");
        assert_eq!(message(get(&typed, &any("-1"))), "index -1 is out of range for length 2");
        let strings = compound(Kind::Tuple, &[&STRING, &STRING]);
        assert_eq!(message(convert(&pair, strings)), "[1]: expected string, found bool");
        let single = compound(Kind::Tuple, &[&INT]);
        assert_eq!(message(convert(&pair, single)), "expected (int,), found (any, any)");
        assert_eq!(printed(&new_tuple([Place::of_any(&&*any("1"))], single).unwrap()), "(1,)");
    });
}

#[test]
fn stores_check_the_type_of_the_slot() {
    without_leaks(|| {
        let bools = typed_array(&BOOL, "[true, true, true]");
        set(&bools.object, &any("1"), &any("false")).unwrap();
        assert_eq!(message(append(&bools, &any("1"))), "expected bool, found int");
        assert_eq!(message(get(&bools.object, &any("true"))), "expected int as an index, found bool");
        assert_eq!(printed(&pop(&bools).unwrap()) + &printed(&bools.object), "true[true, false]");

        let strings = typed_array(&STRING, r#"["only"]"#);
        assert_eq!(printed(&pop(&strings).unwrap()), "only");
        assert!(message(pop(&strings)).contains("empty array"));

        let map = convert(&any("{}"), compound(Kind::Map, &[&STRING, &INT])).unwrap();
        assert_eq!(message(set(&map, &any(r#""a""#), &any("[]"))), "expected int, found any[]");
        assert_eq!(length(&map).unwrap(), 0);
        assert!(message(get(&map, &any(r#""absent""#))).contains("absent"));
        assert!(!has_key(map.as_map().unwrap(), &any("1")));
    });
}

#[test]
fn an_adapted_function_keeps_its_identity() {
    without_leaks(|| {
        let description = string("fn (n: int) -> int");
        let callable = Callable { code: ptr::null(), description: &*description };
        let adapter = Callable { code: ptr::null(), description: ptr::null() };
        let target = TypeInfo { adapter: &adapter, ..TypeInfo::new(Kind::Function, vec![&ANY; 2].leak()) };
        let target = Box::leak(Box::new(target));
        let captures = any("[]");
        // SAFETY: both slots are filled at once.
        let function = unsafe {
            let function = object::new_record(compound(Kind::Function, &[&INT, &INT]));
            let slots = [&raw const callable as Slot, captures.clone().into_slot()];
            function.slots().cast::<[Slot; 2]>().write(slots);
            function
        };
        let adapted = convert(&function, target).unwrap();
        append(captures.as_object().unwrap().as_array().unwrap(), &adapted).unwrap();
        assert!(ptr::eq(adapted.info(), target) && compare::objects_equal(&function, &adapted));
        assert_eq!(printed(&captures), "[fn (n: int) -> int]");
        assert_eq!(
            message(expect_function(&adapted, 2)),
            "expected a function of 2 parameters, found fn (any) -> any"
        );
        let binary = compound(Kind::Function, &[&INT, &INT, &INT]);
        assert_eq!(
            message(convert(&function, binary)),
            "expected fn (int, int) -> int, found fn (int) -> int"
        );
    });
}

#[test]
fn operators_act_as_on_known_types() {
    without_leaks(|| {
        let cases = [
            (Divide, "-7", "2", "-3"),
            (Divide, "-9223372036854775808", "-1", "-9223372036854775808"),
            (Remainder, "-7.5", "2", "-1.500000"),
            (Power, "2", "-1", "0"),
            (Add, "[1]", r#""!""#, "[1]!"),
            (Less, "1", "1.5", "true"),
            (GreaterEqual, r#""a""#, r#""b""#, "false"),
        ];
        for (operator, left, right, expected) in cases {
            assert_eq!(printed(&arithmetic(operator, &any(left), &any(right)).unwrap()), expected);
        }
        let mixed =
            arithmetic(Add, &typed_array(&INT, "[1]").object, &typed_array(&BOOL, "[true]").object).unwrap();
        assert_eq!(format!("{} {}", mixed.info(), printed(&mixed)), "any[] [1, true]");
        assert_eq!(message(arithmetic(Divide, &any("1.0"), &any("0"))), "division by zero");
        assert_eq!(
            message(arithmetic(Subtract, &any("1"), &any("true"))),
            "cannot apply `-` to int and bool"
        );
        assert_eq!(message(order(Less, &any("1"), &any(r#""1""#))), "cannot order int and string");
        assert!(!order(LessEqual, &Owned::from(f64::NAN), &any("1")).unwrap());
    });
}

#[test]
fn a_tuple_that_holds_itself_prints() {
    without_leaks(|| {
        let one = any("1");
        let pair = new_tuple([Place::of_any(&&*one); 2], &ANY_PAIR).unwrap();
        set(&pair, &one, &pair).unwrap();
        assert_eq!(printed(&pair), "(1, (...))");
    });
}
