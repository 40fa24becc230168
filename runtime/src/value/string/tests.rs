use std::ptr;

use super::*;
use crate::error::{Result, excerpt};
use crate::testing::{Numbers, message, read, string, without_leaks};
use crate::value::heap::string::{block_size, surely_has_room};
use crate::value::{Array, Owned, Str, array, text};

fn pieces(array: Result<Owned<Array>>) -> Vec<String> {
    array.unwrap().strings().iter().map(|piece| read(Ok(piece.clone()))).collect()
}

#[test]
fn every_length_in_a_block_has_that_block_size() {
    let mut sizes = 0;
    for length in 2..100_000 {
        let size = block_size(length);
        assert!(size >= size_of::<Str>() + length && size <= size_of::<Str>() + 8 + length * 4 / 3);
        assert_eq!(block_size(size - size_of::<Str>()), size);
        for more in [1, 7, 30, length / 9, length / 5] {
            assert!(!surely_has_room(length, more) || block_size(length + more) == size);
        }
        sizes += usize::from(size != block_size(length - 1));
    }
    assert!(sizes < 70);
}

#[test]
fn short_strings_are_never_allocated() {
    without_leaks(|| {
        let (a, empty) = (string("a"), string(""));
        text::push_string(&a);
        let results = [
            Ok(text::append_to(empty.clone()).ok().unwrap()),
            concat(&empty, &a),
            substring(&string("bar"), 1, 2),
            repeat(&a, 1),
            pad_start(&empty, 1, &a),
            replace(&string("ab"), &string("b"), &empty),
            lower(&string("A")),
        ];
        for result in results {
            assert!(ptr::eq(&*result.unwrap(), &BYTE_STRINGS[usize::from(b'a')].header));
        }
    });
}

#[test]
fn appending_never_changes_a_shared_string() {
    without_leaks(|| {
        let (mut grown, mut model, mut kept) = (string(""), String::new(), Vec::new());
        for round in 0..3000 {
            grown = append(grown, &string(&round.to_string())).ok().unwrap();
            model += &round.to_string();
            if round % 500 == 7 {
                kept.push((grown.clone(), model.clone()));
            }
        }
        kept.push((grown, model));
        kept.into_iter().for_each(|(string, model)| assert_eq!(read(Ok(string)), model));
    });
}

#[test]
fn a_string_can_be_appended_to_itself() {
    without_leaks(|| {
        let mut doubled = string("ab");
        for _ in 0..10 {
            let borrowed = ptr::from_ref(&*doubled);
            // SAFETY: generated code borrows like this for `s += s`.
            doubled = append(doubled, unsafe { &*borrowed }).ok().unwrap();
        }
        assert_eq!(read(Ok(doubled)), "ab".repeat(1024));
    });
}

#[test]
fn eating_a_string_copies_it_only_when_it_halves() {
    without_leaks(|| {
        let model = "0123456789".repeat(1000);
        let (mut rest, mut copied) = (string(&model), 0);
        for start in 1..model.len() {
            let expected_bytes = rest.as_bytes()[1..].as_ptr();
            rest = substring(&rest, 1, rest.length as i64).unwrap();
            assert_eq!(rest.as_bytes(), &model.as_bytes()[start..]);
            assert!(crate::memory::live_bytes() < 3 * rest.length + 200);
            copied += if rest.as_bytes().as_ptr() == expected_bytes { 0 } else { rest.length };
        }
        assert!(copied < 2 * model.len());
    });
}

#[test]
fn a_view_and_its_root_grow_apart() {
    without_leaks(|| {
        let root = string(&"ab".repeat(200));
        let view = substring(&root, 0, 300).unwrap();
        let root = append(root, &string("!")).ok().unwrap();
        let view = append(view, &string("?")).ok().unwrap();
        assert_eq!((read(Ok(root)), read(Ok(view))), ("ab".repeat(200) + "!", "ab".repeat(150) + "?"));
    });
}

#[test]
fn long_pending_text_becomes_a_string_that_can_grow() {
    without_leaks(|| {
        (0..40_000).for_each(text::push_int);
        let long = Ok(append(text::finish().unwrap(), &string(&"!".repeat(99_000))).ok().unwrap());
        assert_eq!(read(long), (0..40_000).map(|n| n.to_string()).collect::<String>() + &"!".repeat(99_000));
        assert_eq!(read(text::finish()), "");
    });
}

#[test]
fn searching_and_splitting_agree_with_the_standard_library() {
    without_leaks(|| {
        let mut numbers = Numbers(4);
        let alphabet =
            ["a", "a", "a", "b", "A", " ", "\t", "\r", "\x0b", "\x0e", "\x08", "\0", "!", "à", "Σ"];
        let position = |found: Option<usize>| found.map_or(-1, |index| index as i64);
        for round in 0..2000 {
            let model = numbers.text(&alphabet, if round % 4 == 0 { 200 } else { 12 });
            let part = numbers.text(&alphabet, 2) + alphabet[numbers.below(alphabet.len())];
            let (text, needle, new) = (string(&model), string(&part), string("<>"));
            assert_eq!(index_of(&text, &needle), position(model.find(&part)));
            assert_eq!(last_index_of(&text, &needle), position(model.rfind(&part)));
            assert_eq!(starts_with(&text, &needle), model.starts_with(&part));
            assert_eq!(ends_with(&text, &needle), model.ends_with(&part));
            assert_eq!(read(replace(&text, &needle, &new)), model.replacen(&part, "<>", 1));
            assert_eq!(read(replace_all(&text, &needle, &new)), model.replace(&part, "<>"));
            assert_eq!(pieces(split(&text, &needle)), model.split(&part).collect::<Vec<_>>());
            assert_eq!(read(array::join(&split(&text, &needle).unwrap(), &needle)), model);
            assert_eq!(pieces(words(&text)), model.split_whitespace().collect::<Vec<_>>());
            assert_eq!(pieces(chars(&text)), model.chars().map(String::from).collect::<Vec<_>>());
            assert_eq!(read(trim(&text)), model.trim());
            assert_eq!(read(lower(&text)), model.to_lowercase());
            assert_eq!(read(upper(&text)), model.to_uppercase());
        }
    });
}

#[test]
fn empty_operands() {
    without_leaks(|| {
        let (text, empty) = (string("ab"), string(""));
        assert_eq!(pieces(split(&text, &empty)), ["ab"]);
        assert_eq!(pieces(split(&empty, &text)), [""]);
        assert_eq!(read(replace_all(&text, &empty, &text)), "ab");
        assert_eq!((index_of(&text, &empty), last_index_of(&text, &empty)), (0, 2));
        assert_eq!(read(pad_end(&text, 5, &empty)), "ab");
        assert_eq!(read(repeat(&empty, i64::MAX)), "");
        assert_eq!(message(ord(&empty)), "an empty string has no character code");
    });
}

#[test]
fn invalid_bytes_are_kept() {
    without_leaks(|| {
        let text = Str::new(b"\xe2\x82a\xc3\xa9\xff");
        assert_eq!(upper(&text).unwrap().as_bytes(), b"\xe2\x82A\xc3\x89\xff");
        let characters = chars(&text).unwrap();
        let codes: Vec<_> = characters.strings().iter().map(|character| ord(character).unwrap()).collect();
        assert_eq!(codes, [0xe2, 0x82, 0x61, 0xe9, 0xff]);
    });
}

#[test]
fn padding_counts_bytes_and_keeps_characters_whole() {
    without_leaks(|| {
        assert_eq!(read(pad_start(&string("7"), 6, &string("ab"))), "ababa7");
        assert_eq!(read(pad_end(&string("7"), 7, &string("€"))), "7€€");
        assert_eq!(read(pad_end(&string("7"), 6, &string("€"))), "7€");
        assert_eq!(read(pad_start(&string("long"), -1, &string(" "))), "long");
        assert_eq!(read(repeat(&string("abc"), 9999)), "abc".repeat(9999));
    });
}

#[test]
fn bad_arguments_are_errors() {
    without_leaks(|| {
        let text = string("abc");
        assert_eq!(message(substring(&text, 1, 4)), "index 4 is out of range for length 3");
        assert_eq!(message(substring(&text, -1, 2)), "index -1 is out of range for length 3");
        assert_eq!(message(substring(&text, 2, 1)), "the range is backwards: start 2 is after end 1");
        assert_eq!(message(repeat(&text, -1)), "the count -1 is negative");
        assert_eq!(message(chr(0xd800)), "55296 is not the code of a character");
        for size in [1 << 50, i64::MAX] {
            assert_eq!(message(repeat(&text, size)), "out of memory");
            assert_eq!(message(pad_end(&text, size, &text)), "out of memory");
        }
    });
}

#[test]
fn excerpts_are_short_and_on_one_line() {
    assert_eq!(excerpt(b"a\"b\n\xff"), "\"a\\\"b\\n\u{fffd}\"");
    assert_eq!(excerpt("é".repeat(99).as_bytes()), format!("\"{}...\"", "é".repeat(40)));
}
