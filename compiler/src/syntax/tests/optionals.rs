//! `T?`, `??` and `?.`.

use super::{PLAIN, check, check_advice};

#[test]
fn types() {
    check(
        PLAIN,
        &[
            ("a: int?[]?;", "(declare (: a (optional (array (optional int)))))"),
            ("a: int???;", "(declare (: a (optional int)))"),
            ("a: T?= c ? b : d;", "(declare (: a (optional T)) (? c b d))"),
            ("a: fn () -> int?;", "(declare (: a (fn (optional int))))"),
            ("a: (fn () -> int)?;", "(declare (: a (optional (fn int))))"),
        ],
    );
}

#[test]
fn fallbacks_bind_tighter_than_comparisons_and_group_to_the_right() {
    check(
        PLAIN,
        &[
            ("print a ?? b ?? c;", "(print (?? a (?? b c)))"),
            ("print a ?? b < c ?? d | e;", "(print (< (?? a b) (?? c (| d e))))"),
            ("print a ?? b ? c : d;", "(print (? (?? a b) c d))"),
            ("if (a) ?? b then c else d;", "(? (?? a b) c d)"),
        ],
    );
}

#[test]
fn a_fallback_may_leave() {
    check(
        PLAIN,
        &[
            ("print a ?? throw b + c;", "(print (?? a (throw (+ b c))))"),
            (
                "f(a ?? return, b ?? return 1, c ?? break);",
                "(call f (?? a (return)) (?? b (return 1)) (?? c (break)))",
            ),
            ("print c ? a ?? return : b ?? continue;", "(print (? c (?? a (return)) (?? b (continue))))"),
            ("print a ?? throw;", "(print (?? a throw))"),
        ],
    );
}

#[test]
fn a_chain_ends_at_a_bracket_or_an_operator() {
    check(
        PLAIN,
        &[
            ("print a?.b.c[0] + 1;", "(print (+ (chain (index (field (field (?. a) b) c) 0)) 1))"),
            ("print (a?.b)?.f(1);", "(print (chain (method (?. (chain (field (?. a) b))) f 1)))"),
        ],
    );
}

#[test]
fn mistakes() {
    check_advice(&[
        ("a?.b = 1;", "test for `none` first"),
        ("a?.b.c++;", "test for `none` first"),
        ("x = a!.b;", "`x ?? fallback`"),
        ("x = a?.[0];", "`items?.get(i)`"),
        ("(x ??= 1);", "`x = x ?? value`"),
        ("x = c ?.5:1;", "`0.5`"),
    ]);
}
