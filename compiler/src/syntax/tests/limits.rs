//! Extreme and arbitrary text gets a tree or an error.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::errors;
use crate::diagnostic::{Diagnostic, render, to_json};
use crate::limits::{MAX_NESTING, MAX_SYNTAX_ERRORS, MAX_TREE_DEPTH};
use crate::source::{SourceFile, Sources};
use crate::syntax::{ParseOptions, dump, is_unfinished, parse};

/// The errors' messages, found on a stack that has room for the deepest tree allowed.
fn messages(text: String) -> Vec<String> {
    let work = move || errors(&text).into_iter().map(|error| error.message).collect();
    std::thread::Builder::new().stack_size(256 << 20).spawn(work).unwrap().join().unwrap()
}

#[test]
fn nesting_is_limited() {
    let shapes = [
        ("x = ", "(", "1", ")", ";"),
        ("x = ", "[", "1", "]", ";"),
        ("x = ", "!", "1", "", ";"),
        ("x = ", "\"${", "1", "}\"", ";"),
        ("x = ", "fn () -> ", "1", "", ";"),
        ("x = ", "$(a ", "1", ")", ";"),
        ("", "a || {", "", "}", ""),
        ("x = ", "read ", "1", "", ";"),
        ("x: ", "fn () -> ", "int", "", " = 1;"),
        ("x = ", "(a: ", "1", ")", ";"),
        ("x: ", "(a: ", "int", ")", ";"),
        ("x = ", "a ?? throw ", "1", "", ";"),
        ("x = ", "match (a) { _ -> ", "1", "}", ";"),
        ("x = ", "match (", "1", ") {}", ";"),
        ("", "match (a) { _ -> ", "b;", "}", ""),
        ("", "{", "", "}", ""),
        ("", "defer ", "x = 1;", "", ""),
    ];
    for (before, open, middle, close, after) in shapes {
        let nest = |depth| format!("{before}{}{middle}{}{after}", open.repeat(depth), close.repeat(depth));
        assert_eq!(messages(nest(MAX_NESTING)), [""; 0], "{open}");
        assert_eq!(messages(nest(MAX_NESTING + 1)), ["this is nested more than 1000 levels deep"], "{open}");
    }
}

#[test]
fn chains_are_limited() {
    const REFUSAL: [&str; 1] = ["this chain of operations is more than 10000 long"];
    for link in [" + a", " ** a", " = a", ".f()", "[0]", " ? a : a", " ?? a"] {
        assert_eq!(messages(format!("print a{};", link.repeat(MAX_TREE_DEPTH - 1))), [""; 0], "{link}");
        assert_eq!(messages(format!("print a{};", link.repeat(MAX_TREE_DEPTH + 1))), REFUSAL, "{link}");
    }
    let half = " + a".repeat(MAX_TREE_DEPTH / 2);
    assert_eq!(messages(format!("print (a{half}){half};")), REFUSAL);
    assert_eq!(messages(format!("print [a{half}, a{half}, a{half}];")), [""; 0]);
}

#[test]
fn else_if_does_not_nest() {
    assert_eq!(errors(&format!("if (a) {{}}{}", " else if (a) {}".repeat(2 * MAX_TREE_DEPTH))), []);
}

#[test]
fn trials_within_trials_do_not_multiply() {
    for (open, close) in [
        ("A=\"${fn () -> { ", " }}\" a;"),
        ("a || println \"${fn () -> { ", " }}\" b;"),
        ("f(fn () -> match (a) { _ -> { ", " } });"),
    ] {
        assert_eq!(messages(format!("{}{}", open.repeat(100), close.repeat(100))), [""; 0], "{open}");
    }
}

#[test]
fn errors_stop() {
    assert_eq!(errors(&"x = ;\n".repeat(1000)).len(), MAX_SYNTAX_ERRORS);
}

fn fragments() -> impl Strategy<Value = String> {
    const FRAGMENTS: &str = "a f x1 é 1 1.5 0x if then else fn for in while do try catch defer timeout alias type const \
        write to read print return fi done let ( ) [ ] { } ; ; , : . = == += + ++ - -> => ! ? | && & < > 2>&1 \
        3> <<< &> $( A= println continue throw match as _ ?? ?. \
        \" ' $\" $ ${ ` \\ \\x \\u{ // /* */ # ~ * “ \u{200b}";
    let fragment = prop::sample::select(FRAGMENTS.split(' ').collect::<Vec<_>>());
    let gap = prop::sample::select(&["", "", " ", " ", "\n", "\n  ", "\r"][..]);
    prop::collection::vec((fragment, gap), 0..30)
        .prop_map(|parts| parts.iter().flat_map(|&(text, gap)| [text, gap]).collect())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_a_whole_tree_or_an_error(text in prop_oneof![9 => fragments(), 1 => any::<String>()], draft: bool, interactive: bool) {
        let options = ParseOptions { draft, interactive, strict: false };
        let mut sources = Sources::default();
        let file = sources.add(SourceFile::new("script.cmdr", text.clone()));
        let (script, diagnostics) = parse(file, &text, options);

        let has_errors = diagnostics.iter().any(Diagnostic::is_error);
        prop_assert!(has_errors || !dump(&script).contains("(error)"));
        prop_assert!(has_errors || !is_unfinished(&text, options));
        prop_assert!(diagnostics.iter().all(|diagnostic| text.get(diagnostic.primary.span.range()).is_some()));
        prop_assert_eq!(render(&diagnostics, &sources, false).matches("--> script.cmdr:").count(), diagnostics.len());
        prop_assert_eq!(to_json(&diagnostics, &sources).lines().count(), diagnostics.len());
    }
}
