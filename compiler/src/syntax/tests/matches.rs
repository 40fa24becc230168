//! `match`, which is also a name.

use super::{PLAIN, check, check_advice, errors};
use crate::syntax::is_unfinished;

#[test]
fn statements_and_expressions() {
    check(
        PLAIN,
        &[
            (
                "match (a) { 1 -> echo b; _ if c -> {} }",
                r#"(match a (arm 1 (run (command echo (word "b")))) (arm _ if c (block)))"#,
            ),
            (
                "print match (a, b) { c -> d, _ -> throw e, } + 1;",
                "(print (+ (match (tuple a b) (arm c -> d) (arm _ -> (throw e))) 1))",
            ),
            (
                "print match (a) { 1 -> { return; } -1 -> 2 };",
                "(print (match a (arm 1 -> (block (return))) (arm (negate 1) -> 2)))",
            ),
        ],
    );
}

#[test]
fn patterns() {
    for (pattern, tree) in [
        ("'a' | true | -1.5 | none", r#"(| (string "a") true (negate 1.5) none)"#),
        ("-9223372036854775808", "(negate 9223372036854775808)"),
        ("lib.Check.Disk(_, (a | b))", "(call lib.Check.Disk _ (| a b))"),
        ("((a,), ())", "(tuple (tuple a) (tuple))"),
    ] {
        check(
            PLAIN,
            &[(&format!("match (x) {{ {pattern} -> {{}} }}"), &format!("(match x (arm {tree} (block)))"))],
        );
    }
}

#[test]
fn in_a_lambda_the_arms_decide() {
    check(
        PLAIN,
        &[
            (
                "f(fn () -> match (a) { 1 -> b, _ -> c });",
                "(call f (lambda (params) - -> (match a (arm 1 -> b) (arm _ -> c))))",
            ),
            (
                "f(fn () -> match (a) { _ -> g(); });",
                "(call f (lambda (params) - (match a (arm _ (call g)))))",
            ),
            ("f(fn () -> match (a) { _ -> {} });", "(call f (lambda (params) - (match a (arm _ (block)))))"),
            ("f(fn () -> match(a) + 1);", "(call f (lambda (params) - -> (+ (call match a) 1)))"),
        ],
    );
}

#[test]
fn match_is_still_a_name() {
    check(
        PLAIN,
        &[
            ("match (a); { b(); }", "(call match a) (block (call b))"),
            ("match(a, b)[0] = match; match = 1;", "(= (index (call match a b) 0) match) (= match 1)"),
            ("if (match(a)) {}", "(if (call match a) (block))"),
            ("fn match(a) {}", "(fn match (params a) - (block))"),
            ("match { ->;", r#"(run (command match (word "{") (word "->")))"#),
            ("match a;", r#"(run (command match (word "a")))"#),
        ],
    );
}

#[test]
fn mistakes() {
    check_advice(&[
        ("match a {\n    1 -> b();\n    _ -> c();\n}", "`match (value)"),
        ("x = match a { _ -> 1 };", "`match (value)"),
        ("x = match (a) { 1 => 2 };", "`pattern -> ...`"),
        ("x = match (a) { 1 -> 2; _ -> 3; };", "parted by commas"),
        ("x = match (a) {\n    1 -> 2\n    -1 -> 3\n};", "parted by commas"),
        ("match (a) {\n    1 -> b(),\n    _ -> c();\n}", "ends with `;`"),
        ("x = match (a) { _ -> println 1 };", "for statements"),
        ("x = match (a) { 1 -> { y = 2; y + 1 }, _ -> 0 };", "a block gives no value"),
        ("match (a) { 1, 2 -> b(); }", "`1 | 2"),
        ("match (a) { 1..2 -> b(); }", "guard"),
        ("match (a) { [b] -> b(); }", "guard"),
        ("match (a) { \"$b\" -> b(); }", "guard"),
        ("match (a) { else -> b(); }", "`_`"),
        ("match (a) { default: b(); }", "`_ -> ...`"),
        ("match (a) { A(b: c) -> b(); }", "in order"),
    ]);
}

#[test]
fn each_broken_arm_gets_one_error() {
    assert_eq!(
        errors("match (a) {\n    1 2 -> b();\n    3 -> c(;\n    4 -> d();\n    5 -> \n}\ne();").len(),
        3
    );
}

#[test]
fn an_open_entry_is_unfinished() {
    for text in [
        "match (a) {",
        "match (a) { 1 -> b,",
        "match (a) { 1 -> b();",
        "x = match (a) { 1 ->",
        "type A = B |",
        "type A =\n    | B",
        "type A = (b: int,",
        "x = a ??",
    ] {
        assert!(is_unfinished(text, PLAIN), "{text}");
    }
    assert!(!is_unfinished("match (a) { 1 -> b, _ -> c }", PLAIN));
}
