use super::problem::DEEPEST_NESTING;
use super::*;
use crate::testing::{Numbers, any, change, compound, message, read, string, without_leaks};
use crate::value::{Any, Kind, Owned, Str, dynamic, map, types};

#[test]
fn text_is_read_and_written_back() {
    without_leaks(|| {
        let cases = [
            ("\u{feff} { \"b\" : [ ] , \"a\" : { } }\r\n", r#"{"b":[],"a":{}}"#),
            (r#"{"a": [1], "b": null, "a": true}"#, r#"{"a":true,"b":null}"#),
            (
                "[-0, 1.0, 1e2, 9223372036854775807, 9223372036854775808]",
                "[0,1.0,100.0,9223372036854775807,9223372036854775808]",
            ),
            (
                "[-12345678901234567890, 1e999, 1E-999, 9007199254740993.0, 1.50e300, 0.0e9]",
                "[-12345678901234567890,1e999,1E-999,9007199254740993.0,1.5e+300,0.0]",
            ),
            (r#""\u00e9\ud83d\ude00\/\n\u0001\"""#, r#""é😀/\n\u0001\"""#),
            (r#""\ud83d\u0041\ude00""#, "\"\u{fffd}A\u{fffd}\""),
        ];
        for (source, expected) in cases {
            assert_eq!(read(write(&any(source))), expected);
        }
    });
}

#[test]
fn errors_name_the_line_and_column() {
    without_leaks(|| {
        let cases = [
            ("", "1, column 1: expected a value, found the end of the text"),
            ("[1,\n \"é\" 2]", "2, column 6: expected `,` or `]`, found \"2]\""),
            ("{\"a\": 1,}", "1, column 9: expected a key in double quotes, found \"}\""),
            ("\"a\nb\"", "1, column 3: a control character in a string must be escaped"),
            ("01", "1, column 2: expected the end of the text, found \"1\""),
        ];
        for (source, expected) in cases {
            assert_eq!(message(parse(&string(source))), format!("invalid JSON at line {expected}"));
        }
    });
}

#[test]
fn nesting_has_a_limit() {
    without_leaks(|| {
        let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
        assert_eq!(read(write(&any(&nested(DEEPEST_NESTING)))), nested(DEEPEST_NESTING));
        assert!(
            message(parse(&string(&nested(DEEPEST_NESTING + 1)))).ends_with("nested more than 10000 deep")
        );
    });
}

#[test]
fn it_accepts_what_another_parser_does() {
    without_leaks(|| {
        let mut numbers = Numbers(9);
        let tokens = [
            "[", "]", "[", "]", "{\"k\":", "{", "}", "}", ",", ",", ":", "\"", "\"s\"", "\\", "\\n",
            "\\u00e9", "1", "0", "-", ".5", "e", " ", "null", "tru",
        ];
        let mut accepted = 0;
        for _ in 0..60_000 {
            let source = numbers.text(&tokens, 6);
            let oracle = serde_json::from_str::<serde_json::Value>(&source);
            let value = parse(&string(&source));
            assert_eq!(value.is_ok(), oracle.is_ok(), "{source}");
            if let (Ok(value), Ok(oracle)) = (value, oracle) {
                assert!(crate::value::compare::objects_equal(
                    &any(&read(write(&value))),
                    &any(&oracle.to_string())
                ));
                accepted += 1;
            }
        }
        assert!(accepted > 1000);
    });
}

#[test]
fn values_that_json_lacks_are_adapted_or_refused() {
    without_leaks(|| {
        let map = Owned::<Any>::from(map::new(compound(Kind::Map, &[&types::ANY, &types::ANY])));
        change::set(&map, &any("1"), &Owned::from(Str::new(b"a\xff"))).unwrap();
        change::set(&map, &any("true"), &dynamic::items(&any(r#"{"k": 2}"#)).unwrap()).unwrap();
        assert_eq!(read(write(&map)), "{\"1\":\"a\u{fffd}\",\"true\":[[\"k\",2]]}");
        change::set(&map, &any("2"), &map).unwrap();
        assert_eq!(message(write(&map)), "cannot write a value that contains itself as JSON");
        assert_eq!(message(write(&Owned::from(f64::NAN))), "cannot write NaN as JSON");
    });
}

#[test]
fn every_float_is_the_nearest() {
    without_leaks(|| {
        let mut numbers = Numbers(5);
        for _ in 0..100_000 {
            // Half of them lie at or next to the middle between two floats.
            let near_tie =
                ((numbers.bits() >> 10 | 1 << 53 | 1) * 125 + numbers.below(3) as u64 - 1).to_string();
            let digits = [near_tie, (numbers.bits() >> numbers.below(60)).max(10).to_string()];
            let digits = &digits[numbers.below(2)];
            let point = [digits.len().saturating_sub(4), numbers.below(digits.len())][numbers.below(2)];
            let source = format!("-{:0>1}.{}", &digits[..point], &digits[point..]);
            assert_eq!(dynamic::to_float(&any(&source)).unwrap(), source.parse::<f64>().unwrap(), "{source}");
        }
    });
}

#[test]
fn a_window_may_end_anywhere() {
    without_leaks(|| {
        let source =
            r#"{"a,b":[1,-2.5,"x,\"y,\n,é",true,null],"a long key, with commas, in it":{"k":[[],{}]}}"#;
        let target = compound(Kind::Map, &[&types::STRING, &types::ANY]);
        for indent in 0..source.len() {
            let text = string(&(" ".repeat(indent) + source));
            assert_eq!(read(write(&parse(&text).unwrap())), source);
            assert_eq!(read(write(&decode(&text, &Str::empty(), target, false).unwrap())), source);
            let start = " ".repeat(indent) + &source[..source.find(" in it").unwrap()];
            let (cut, column) = (message(parse(&string(&start))), start.chars().count() + 1);
            assert!(cut.contains(&format!("column {column}: expected a closing quote")), "{cut}");
        }
    });
}

#[test]
fn a_float_of_few_places_is_written_with_just_those() {
    without_leaks(|| {
        let mut numbers = Numbers(6);
        for _ in 0..20_000 {
            let float =
                (numbers.bits() >> 12 >> numbers.below(52)) as f64 / [1.0, -1e2, 1e4][numbers.below(3)];
            assert_eq!(read(write(&Owned::<Any>::from(float))), format!("{float:?}"));
        }
    });
}
