use regex_automata::meta::Regex;
use regex_automata::util::syntax;

use super::alphabet::Alphabet;
use super::*;
use crate::testing::{message, printed, read, string, without_leaks};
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
fn the_cache_is_bounded() {
    without_leaks(|| {
        for number in 0..MOST_CACHED + 10 {
            assert!(matches(&string(&format!("<{number}>")), &string(&format!("<{number}>"))).unwrap());
        }
        assert!(CACHE.borrow().len() <= MOST_CACHED);
    });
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
        let pattern = syntax::parse(&source).unwrap();
        let _turn = crate::testing::lock();
        let alphabet = Alphabet::of(&pattern);
        let rewritten = spans(&alphabet.rewrite_pattern(&pattern), &alphabet.rewrite_text(text).unwrap());
        assert_eq!(rewritten, spans(&pattern, text), "{source}");
    }
}
