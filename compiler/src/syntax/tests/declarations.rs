//! `let`, which is also a name, and declarations without a value.

use super::{PLAIN, check, check_refusals};

#[test]
fn let_declares() {
    check(
        PLAIN,
        &[
            ("let a = 1; let b: int = 2; let c: int;", "(let a 1) (let (: b int) 2) (let (: c int))"),
            ("let (a, _) = b; let (c) = d;", "(let-unpack a _ b) (let c d)"),
            ("for (let i = 0;;) {}", "(for (let i 0) - - (block))"),
            ("let let = 1;", "(let let 1)"),
        ],
    );
    check_refusals(&[("for (let x in xs) {}", "takes no `let`"), ("let const = 1;", "expected a name")]);
}

#[test]
fn let_is_still_a_name() {
    check(
        PLAIN,
        &[
            ("let (1, 2); let (a, b); let (a) == b;", "(call let 1 2) (call let a b) (== (call let a) b)"),
            ("let = 1; let: int = 2; let[0]++;", "(= let 1) (declare (: let int) 2) (post + (index let 0))"),
            ("let a;", r#"(run (command let (word "a")))"#),
            ("for (let in xs) {}", "(each let xs (block))"),
        ],
    );
}

#[test]
fn only_a_variable_may_lack_its_value() {
    check(PLAIN, &[("a: int[]; b: int\n    = 1;", "(declare (: a (array int))) (declare (: b int) 1)")]);
    check_refusals(&[
        ("const a: int;", "expected `=`"),
        ("a: int 1;", "expected `=`"),
        ("a: int\nb;", "missing `;`"),
    ]);
}
