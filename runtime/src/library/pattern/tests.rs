use regex_automata::meta::Regex;

use super::alphabet::Alphabet;
use super::automata::Automata;
use super::backtracker::{Backtracker, UNSET};
use super::matcher::Wanted;
use super::*;
use crate::testing::{Numbers, message, printed, read, string, without_leaks};
use crate::value::Any;

#[test]
fn groups_are_captured_and_substituted() {
    without_leaks(|| {
        let (text, pattern) = (string("ab=1, cd"), string(r"([a-z]+)(=\d)?"));
        assert_eq!(printed(&Owned::<Any>::from(captures(&text, &pattern).unwrap())), "[ab=1, ab, =1]");
        assert_eq!(printed(&Owned::<Any>::from(captures(&string("cd"), &pattern).unwrap())), "[cd, cd, ]");
        assert_eq!(printed(&Owned::<Any>::from(captures(&string("12"), &pattern).unwrap())), "[]");
        assert_eq!(printed(&Owned::<Any>::from(find_all(&text, &pattern).unwrap())), "[ab=1, cd]");
        assert_eq!(read(replace(&text, &pattern, &string("$2$$$1"))), "=1$ab, $cd");
        assert_eq!(read(replace(&string("éa"), &string(""), &string("-"))), "-é-a-");
        assert!(matches(&Str::new(b"\xffab"), &pattern).unwrap());
    });
}

#[test]
fn a_bad_pattern_is_an_error_of_one_line() {
    without_leaks(|| {
        assert_eq!(message(matches(&string(""), &string("(a"))), "invalid pattern \"(a\": unclosed group");
    });
}

#[test]
fn the_cache_grows_only_for_patterns_that_come_back() {
    let _turn = crate::testing::lock();
    let mut cache = Cache::new();
    let mut try_all = |numbers: std::ops::Range<usize>| {
        for text in numbers.map(|number| format!("<{number}>")) {
            assert!(cache.with(text.as_bytes(), |matcher| matcher.is_match(text.as_bytes())).unwrap());
        }
        cache.size
    };
    assert!(try_all(100_000..130_000) < cache::LEAST_ROOM + 10_000);
    let sizes = [(); 6].map(|()| try_all(0..10_000));
    assert!(sizes[4] > cache::LEAST_ROOM && sizes[5] == sizes[4], "{sizes:?}");
}

#[test]
fn a_number_ends_at_its_last_digit_and_a_name_must_exist() {
    without_leaks(|| {
        let replaced = |with| replace(&string("ab"), &string("(?<first>a)(b)"), &string(with));
        for (with, result) in [
            ("$1_old$2x$0", "a_oldbxab"),
            ("${1}0 $01", "a0 a"),
            ("$first-${first}s", "a-as"),
            ("$$1 $ $- ${1 $", "$1 $ $- ${1 $"),
        ] {
            assert_eq!(read(replaced(with)), result);
        }
        for (with, group) in
            [("$5.00", "5"), ("$10", "10"), ("$firsts", "firsts"), ("${}", ""), ("${a b}", "a b")]
        {
            assert!(
                message(replaced(with)).contains(&format!("the pattern has no group \"{group}\"")),
                "{with}"
            );
        }
    });
}

#[test]
fn a_stray_byte_is_one_character() {
    without_leaks(|| {
        let marked =
            |text: &[u8], pattern| replace(&Str::new(text), &string(pattern), &string("<$0>")).unwrap();
        for pattern in [".", r"\S", r"\D", "[^ ]", "(?s).", r"[\w\W]", r"\P{Zs}", "(?i)[[:^space:]]"] {
            // A lone lead, a character cut short, a whole one, a lone continuation and a surrogate.
            let text = b"\xe9a\xe2\x82\xc3\xa9\xa9\xed\xa0\xff";
            let expected = b"<\xe9><a><\xe2><\x82><\xc3\xa9><\xa9><\xed><\xa0><\xff>";
            assert_eq!(marked(text, pattern).as_bytes(), expected, "{pattern}");
        }
        assert_eq!(marked(b"\xc3\xa9\xe9\xc3\xbc", r"\W").as_bytes(), b"\xc3\xa9<\xe9>\xc3\xbc");
        assert_eq!(marked(b"\xc3\xa9\xe9\xc3\xbc", "[^é]").as_bytes(), b"\xc3\xa9<\xe9><\xc3\xbc>");
        assert_eq!(marked(b"\xef\xbf\xbd\xe9 ", r"[\x{fffd}\w]|\s.").as_bytes(), b"<\xef\xbf\xbd>\xe9 ");
        assert_eq!(marked(b"\xe9\xe8a", r"(?-u:\xe8).").as_bytes(), b"\xe9<\xe8a>");
        assert!(matches(&Str::new(b"\xc3\xa9\xff"), &string("^..$")).unwrap());
        assert!(!matches(&Str::new(b"\xc3\xa9\xff"), &string("^...$")).unwrap());
    });
}

#[test]
fn long_repetitions_of_large_classes_work() {
    without_leaks(|| {
        let is_match = |text: &str, pattern| matches(&string(text), &string(pattern)).unwrap();
        assert!(is_match(&"é".repeat(255), r"^\w{1,255}$") && !is_match(&"é".repeat(256), r"^\w{1,255}$"));
        assert!(is_match("日本@é.fr", r"^[\w.]{1,64}@[\p{L}.]{1,4096}$") && !is_match("a€", r"^\w{1,4096}$"));
        assert!(message(matches(&string(""), &string(r"\w{1000}{1000}{1000}"))).ends_with("it is too big"));
    });
}

#[test]
fn an_alphabet_changes_no_match_in_valid_text() {
    const ATOMS: [&str; 16] = [
        r"\w",
        r"\W",
        r"\d",
        r"\s",
        ".",
        "é",
        "日",
        "[^é]",
        "(?i:k)",
        "(?i:É)",
        r"\p{Greek}",
        r"\b",
        r"\B",
        "[à-ü]",
        "$",
        r"(?-u:\w)",
    ];
    let text = "ké É\u{212a}ü×٣\u{a0}αΩ日本€😀𝒜ª\u{80}\u{800}\u{10000}\u{10ffff}\n1é日".as_bytes();
    let spans = |pattern: &_, text: &[u8]| {
        let regex = Regex::builder().build_from_hir(pattern).unwrap();
        regex.captures_iter(text).flat_map(|groups| groups.iter().collect::<Vec<_>>()).collect::<Vec<_>>()
    };
    for (first, second) in ATOMS.iter().flat_map(|first| ATOMS.map(|second| (first, second))) {
        let source = format!("({first}+)({second})|{second}");
        let resolved = Resolved::parse(source.as_bytes()).unwrap();
        let _turn = crate::testing::lock();
        let (alphabet, pattern) = (Alphabet::of(&resolved), resolved.tree);
        let rewritten = spans(&alphabet.rewrite_pattern(&pattern), &alphabet.rewrite_text(text).unwrap());
        assert_eq!(rewritten, spans(&pattern, text), "{source}");
    }
}

fn random_pattern(numbers: &mut Numbers, depth: usize) -> String {
    const ATOMS: &[&str] = &[
        "a",
        "b",
        "ab",
        "ba ",
        " ",
        "é",
        ".",
        "[ab]",
        "[^a]",
        "[^ -~]",
        r"\w",
        r"\S",
        r"\d",
        "(?i:A)",
        "(?s:.)",
        r"(?-u:\xa9)",
        "^",
        "$",
        r"\b",
        r"\B",
        "(?m:$)",
        r"\<",
        "",
    ];
    const COUNTS: &[&str] =
        &["", "", "", "", "*", "+", "+", "?", "*?", "+?", "??", "{2}", "{1,3}", "{2,}", "{0,2}?"];
    let piece = |numbers: &mut Numbers| {
        let inner = |numbers: &mut Numbers| random_pattern(numbers, depth - 1);
        let part = match numbers.below(if depth == 0 { 1 } else { 5 }) {
            0..3 => format!("(?:{})", ATOMS[numbers.below(ATOMS.len())]),
            3 => format!("({})", inner(numbers)),
            _ => format!("(?:{}|{})", inner(numbers), inner(numbers)),
        };
        part + COUNTS[numbers.below(COUNTS.len())]
    };
    (0..=numbers.below(3)).map(|_| piece(numbers)).collect()
}

fn random_text(numbers: &mut Numbers) -> Vec<u8> {
    const PIECES: [&[u8]; 11] =
        [b"a", b"a", b"b", b"ab", b" ", b"1", b"\n", b"aaaaaaaaa", b"\xc3\xa9", b"\xa9", b"\xe9"];
    let kinds = [8, 9, 9, 11][numbers.below(4)];
    (0..numbers.below(16)).flat_map(|_| PIECES[numbers.below(kinds)]).copied().collect()
}

#[test]
fn every_engine_finds_the_same_groups() {
    let _turn = crate::testing::lock();
    let (mut numbers, mut decided) = (Numbers(7), 0);
    for _ in 0..600 {
        let source = random_pattern(&mut numbers, 2);
        let pattern = Resolved::parse(source.as_bytes()).unwrap();
        let mut matcher = Matcher::new(&pattern.encode(), |bytes| Ok(Resolved::decode(bytes))).unwrap();
        let (mut backtracker, mut automata) =
            (Backtracker::new(&pattern.tree), Automata::new(pattern).unwrap());
        for text in (0..30).map(|_| random_text(&mut numbers)) {
            let case = format!("{source} in \"{}\"", text.escape_ascii());
            let (automaton, haystack) = automata.prepare(&text).unwrap();
            let ranges = |groups: regex_automata::util::captures::Captures| -> Vec<_> {
                groups.iter().map(|span| span.map_or(0..0, |span| span.range())).collect()
            };
            let mut all: Vec<_> = automaton.regex.captures_iter(&haystack[..]).map(ranges).collect();
            let mut found = |wanted| {
                let mut found = Vec::<Vec<_>>::new();
                let note = |groups: matcher::Groups| {
                    found.push(groups.ranges().collect());
                    Ok(())
                };
                matcher.each_match(&text, wanted, note).map(|()| found).unwrap()
            };
            assert_eq!(found(Wanted::FirstWithGroups).first(), all.first(), "{case}");
            all.retain(|groups| {
                !groups[0].is_empty() || haystack.get(groups[0].start).is_none_or(|byte| byte >> 6 != 2)
            });
            assert_eq!(found(Wanted::AllWithGroups), all, "{case}");
            assert_eq!(matcher.is_match(&text).unwrap(), automata.is_match(&text).unwrap(), "{case}");
            if let Some(backtracker) = &mut backtracker {
                backtracker.fuel = 10_000;
                decided += usize::from(backtracker.search(&text, 0, &mut [UNSET; 200]).is_ok());
            }
        }
    }
    assert!(decided > 10_000, "the backtracker decided only {decided} searches");
}

#[test]
fn a_pattern_that_would_backtrack_for_ever_goes_to_the_automata() {
    without_leaks(|| {
        let text = string(&("a".repeat(100_000) + "c ab"));
        for pattern in ["(a+)+b", "(a|aa)+b", "(a).*?a*b"] {
            let last = captures(&text, &string(&format!("{pattern}$"))).unwrap().strings()[1].clone();
            assert_eq!(last.as_bytes(), b"a");
        }
    });
}
