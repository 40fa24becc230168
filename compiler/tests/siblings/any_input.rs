//! Any input gets a diagnostic, or a tree that passes the checker before and after `convert`.

use commander::limits::{MAX_NESTING, MAX_TREE_DEPTH};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::converted;

/// Rules that grow a script. Each `§` and letter stands for one choice from that letter's list, of
/// which the first choice ends the growth.
struct Grammar {
    file: &'static str,
    start: &'static str,
    rules: &'static [(char, &'static [&'static str])],
}

#[rustfmt::skip]
static GRAMMARS: [Grammar; 3] = [
    Grammar { file: "a.ks", start: "§S\n:one\n§S\nif §C then §S\n:two\n§S\nend\nelse :three;§S\nend\n§S", rules: &[
        ('S', &["echo §A", "§S\n§S", "§S;§S", "set §N = §E", "set §N = §E", "set $§N = §E", "to one", "to two", "to three",
            "if §C then §S\nend", "if §C then §S;end elif §C then §S;end else §S;end", "§P > §T", "§T << §P", "§P > §N"]),
        ('P', &["'f'", "§N", "dc §A", "dl", "getL §A §A", "contain_number §A", "echo §A §A", "ls §A"]),
        ('T', &["stdout", "§N", "'f'"]),
        ('A', &["1", "§N", "@§N", "-n", "‘x’"]),
        ('C', &["§E", "true", "§E == §E", "§E != §E", "(§C) & (§C)", "§C | §C", "(§C) == §E"]),
        ('E', &["@§N", "1", "'s'", "§E + §E", "§E - (§E)"]),
        ('N', &["a", "b", "wrap", "while", "text"]),
    ] },
    Grammar { file: "a.acl", start: "§S §S function sum(a) { §F §F } function fn(b, c) { §F } §S §S", rules: &[
        ('S', &["§N = §E;", "§E;", "{ §S §S }", "if (§E) §S", "if (§E) then §S else §S", "while (§E) { §S break; }",
            "for (§E; §E; §E) { if (§E) continue; §S }", "for (;;) §S"]),
        ('F', &["return §E;", "§S", "return;", "if (§E) §F else §F", "while (1) { §F §F }"]),
        ('E', &["§N", "1", "\"s\"", "(§N = §E)", "§N++", "--§N", "-(§E)", "§E + §E", "§E / §E", "§E < §E", "§E == §E",
            "sum(§E)", "fn(§E, §E)", "print(§E)", "receive(§E)", "session(§E)", "send(§E)", "timeout(§E)"]),
        ('N', &["a", "b", "c", "add", "int"]),
    ] },
    Grammar { file: "a.cscr", start: "§L, §L, §L, 2: §L, §F, §F;, ?/§L: §L, §L, §S, §S, §S, §S, §S;", rules: &[
        ('F', &["r<§E>", "§S", "r<>", "?/§E: r<m0>;"]),
        ('S', &["p<§E>", "§E", "s§M => §E", "a<§E, §E>", "a<m§M, §E>", "a<m§M, §E, §E>", "rm<m§M, §E>", "rmv<m§M, §E>",
            "p<§E, §E>", "? §E: p<§L>; e? §E: §L; e: §L;", "?? §E: §L;", "?/§E: §L, s0 => §L, p<m0>;"]),
        ('E', &["m§M", "§L", "m§M", "m§M[§E]", "<§E §O §E>", "<§E §O §E>", "<!§E>", "-§E", "+§E", "[§E]", "[§E, §E]",
            "{§E: §E}", "{1: §E, 2: §E}", "m.3<§E, §E>", "§B<§E>", "§B<§E>", "§D<§E, §E>"]),
        ('L', &["1", "2.5", "T", "'s'", "[]", "{}", "[1]", "['s']", "[[]]", "[0.5]", "{1: 2}", "{'k': []}", "^list<>"]),
        ('M', &["0", "1", "2", ".0", ".1", ".2"]),
        ('O', &["+", "-", "*", "/", "//", "%", "**", "=", "!=", "=-", "=+=", "&", "|"]),
        ('B', &["l", "p", "i", "cs", "ci", "cf", "cb", "^len", "^all", "^any", "^sorted", "^sum", "^min", "^abs", "^round",
            "^range", "^list", "^reversed", "^chr", "^ord"]),
        ('D', &["rnd", "a", "rm", "rmv", "^print", "^sum", "^max", "^round", "^int", "^range"]),
    ] },
];

impl Grammar {
    fn grow(&self, text: &str, choices: &mut std::slice::Iter<Index>, room: usize) -> String {
        let mut pieces = text.split('§');
        let mut grown = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (_, options) = self.rules.iter().find(|(letter, _)| piece.starts_with(*letter)).unwrap();
            let option =
                choices.next().filter(|_| room > 0).map_or(&options[0], |choice| choice.get(options));
            grown.extend([&*self.grow(option, choices, room.saturating_sub(1)), &piece[1..]]);
        }
        grown
    }
}

fn scripts() -> impl Strategy<Value = (&'static str, String)> {
    (0..GRAMMARS.len(), prop::collection::vec(any::<Index>(), 0..300)).prop_map(|(language, choices)| {
        let grammar = &GRAMMARS[language];
        (grammar.file, grammar.grow(grammar.start, &mut choices.iter(), 4))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), failure_persistence: None, max_shrink_iters: 200, ..ProptestConfig::default() })]

    #[test]
    fn every_valid_script_converts((file, source) in scripts()) {
        let result = converted(file, source.as_bytes());
        prop_assert!(result.is_ok(), "{source}\n{}", result.unwrap_err());
    }

    #[test]
    fn a_mangled_script_gets_a_result_or_a_place(
        (file, source) in scripts(),
        edits in prop::collection::vec((any::<Index>(), 0..4_usize, select(&b"\"'#\\<>[{(;:,.$@^-=9e \n\0\xe2"[..])), 1..4),
    ) {
        let mut bytes = source.into_bytes();
        for (at, length, byte) in edits {
            let start = at.index(bytes.len());
            bytes.splice(start..bytes.len().min(start + length), [byte]);
        }
        if let Err(errors) = converted(file, &bytes) {
            prop_assert!(errors.contains(&format!("{file}:")) && !errors.contains("cannot be written"), "{errors}");
        }
    }
}

#[test]
fn nesting_and_chains_have_limits() {
    for (file, before, open, core, close, after, link) in [
        ("a.ks", "set x = ", "(", "1", ")", "", "+1"),
        ("a.acl", "print(", "(", "1", ")", ");", "+1"),
        ("a.cscr", "p<", "<", "1", ">", ">", "+1"),
    ] {
        let nested =
            |depth: usize| format!("{before}{}{core}{}{after}", open.repeat(depth), close.repeat(depth));
        let chained = |length: usize| format!("{before}{core}{}{after}", link.repeat(length));
        let attempt = |source: String| converted(file, source.as_bytes()).map(drop);
        assert_eq!(attempt(nested(MAX_NESTING - 1)), Ok(()));
        assert_eq!(attempt(chained(MAX_TREE_DEPTH / 4)), Ok(()));
        assert!(attempt(nested(100 * MAX_NESTING)).unwrap_err().contains("levels deep"));
        assert!(attempt(chained(10 * MAX_TREE_DEPTH)).unwrap_err().contains("chain of operations"));
    }
}

#[test]
fn long_chains_of_branches_do_not_nest() {
    for (file, first, next) in [
        ("a.ks", "if 0 then end", "\nelif 1 then end"),
        ("a.acl", "if (0) {}", " else if (1) {}"),
        ("a.cscr", "? F: ;", " e? T: ;"),
    ] {
        let source = format!("{first}{}", next.repeat(MAX_TREE_DEPTH + 1));
        assert_eq!(converted(file, source.as_bytes()).map(drop), Ok(()));
    }
}

#[test]
fn scripts_as_people_save_them() {
    for (file, source) in [
        ("a.ks", "echo 'é\n'\necho 2\n"),
        ("a.acl", "print( \"é\n\"); // c\nprint(2);\n"),
        ("a.cscr", "p< 'é\n'>,\np<2>\n"),
    ] {
        let clean = converted(file, source.as_bytes());
        assert!(clean.is_ok());
        let utf16: Vec<_> = format!("\u{feff}{source}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for same in [
            format!("\u{feff}{source}").into(),
            source.replace('\n', "\r\n").into(),
            source.trim_end().into(),
            utf16,
        ] {
            assert_eq!(converted(file, &same), clean);
        }
        let latin1 = source.chars().map(|character| character as u8).collect();
        for (odd, cause) in [
            (source.replace(' ', "\u{a0}").into_bytes(), "no-break space"),
            (source.replace(['\'', '"'], "“").into_bytes(), "typographic quote"),
            (latin1, "legacy code page"),
        ] {
            assert!(converted(file, &odd).unwrap_err().contains(cause), "{file}: {cause}");
        }
    }
}
