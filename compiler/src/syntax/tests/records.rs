//! Records, variants, values by name, and qualified names.

use super::{PLAIN, check, check_advice, check_refusals, errors_with, tree_with};
use crate::syntax::ParseOptions;

#[test]
fn declarations() {
    check(
        PLAIN,
        &[
            ("type P = (x: int, y: int = 1 + 2,);", "(record P (: x int) (: y int (+ 1 2)))"),
            (
                "type P = (type as 'a-b': string?, as: int);",
                r#"(record P (: type "a-b" (optional string)) (: as int))"#,
            ),
            ("type C = A(if: int = 1) | B;", "(variants C (A (: if int 1)) (B))"),
            ("type C =\n    | A\n    | B;", "(variants C (A) (B))"),
            ("type P = (x: int)[];", "(type P (array (record (: x int))))"),
            ("type P = ((x: int));", "(type P (record (: x int)))"),
            ("type P = (int, lib.T);", "(type P (tuple int (field lib T)))"),
            ("f: fn (a: int) -> (b: int) = g;", "(declare (: f (fn a int (record (: b int)))) g)"),
        ],
    );
}

#[test]
fn mistakes_in_declarations() {
    check_advice(&[
        ("type X = int | string;", "name each case"),
        ("type X = P[] | Q;", "name each case"),
        ("type X = (a: int) | Q;", "name each case"),
        ("type X = A | none;", "`T?`"),
        ("type X = A(x: int);", "`type X = (field: int);`"),
        ("type X = A(int) | B;", "`name: type`"),
        ("type X = A() | B;", "write `A`"),
        ("type X = A | A;", "rename"),
        ("type X = (a: int, a: int);", "rename"),
        ("type X = (a: int, b as \"a\": int);", "rename"),
        ("type X = (a as b: int);", "content-type"),
        ("type X = (a as \"$b\": int);", "single quotes"),
        ("type X = (a: int, string);", "`name: type`"),
        ("type X = (int, b: string);", "name every field"),
        ("type X = (a: int) -> int;", "`fn (int) -> int`"),
        ("type X = { a: int, b: int };", "round brackets"),
        ("enum X { A, B }", "`type X = First | Second;`"),
        ("struct X {\n    a: int,\n}", "`type X = (name"),
        ("x = X{a: 1};", "like a call"),
        ("x = X::A;", "write a dot"),
        ("x = f(t) as X;", "declare its type"),
        ("import * as x from 'x';", "as name"),
        ("x: (a: int = 1);", "declare the record"),
    ]);
}

#[test]
fn values_by_name() {
    check(
        PLAIN,
        &[
            (
                "print (a: 1); print (type: 1, b: c ? d : e);",
                "(print (record (: a 1))) (print (record (: type 1) (: b (? c d e))))",
            ),
            ("f(c ? a : b, times: 5); x.f(n: 1);", "(call f (? c a b) (: times 5)) (method x f (: n 1))"),
            ("f(times = 5);", "(call f (= times 5))"),
            ("fn f(a, b: int = a) {}", "(fn f (params a (: b int) = a) - (block))"),
            ("import 'a' as as; as = 1;", r#"(import (string "a") as) (= as 1)"#),
        ],
    );
    check_refusals(&[
        ("f(a: 1, 2);", "follows one with a name"),
        ("f(a: 1, a: 2);", "`a` is given twice"),
        ("x = (1, a: 2);", "every field of a record needs a name"),
        ("f = fn (a = 1) -> a;", "cannot have a default"),
        ("f = (a: int) -> a;", "start with `fn`"),
        ("import 'a' as;", "a name for the module"),
    ]);
}

#[test]
fn a_chain_that_leads_to_a_call_or_a_change_is_an_expression() {
    let is_command = |text| tree_with(text, PLAIN).starts_with("(run");
    let expressions = [
        "a.b = 1;",
        "a.type += 1;",
        "a.b.c++;",
        "a.b[0] = 1;",
        "a.b[c[\"]\"]].d--;",
        "a.b[f(1)] = 2;",
        "a?.b.c();",
        "a.b[0](1);",
        "a\n    ?.b();",
    ];
    let commands = [
        "a.b c;",
        "mkfs.ext4 $disk;",
        "a.b;",
        "a.b[0] c;",
        "a.b == c;",
        "x86.g++ a;",
        "a .b = 1;",
        "ls ?.txt;",
        "a ?? b;",
        "a?.b;",
        "enum a { b };",
    ];
    assert_eq!(expressions.into_iter().find(|text| is_command(text)), None);
    assert_eq!(commands.into_iter().find(|text| !is_command(text)), None);
}

#[test]
fn the_draft_syntax_gains_nothing() {
    let draft = ParseOptions { draft: true, ..PLAIN };
    let refused = [
        "x = (a: 1);",
        "f(1, a: 1);",
        "x = a ?? b;",
        "x = a?.b;",
        "x: int? = 1;",
        "type P = (a: int);",
        "type C = A | B;",
        "x = \"${a:04}\";",
        "import 'a' as b;",
        "fn f(a = 1) {}",
        "x = match (a) { _ -> 1 };",
        "x: a.T = 1;",
    ];
    assert_eq!(refused.into_iter().find(|text| errors_with(text, draft).is_empty()), None);
    check(
        draft,
        &[
            ("match(x) {}", "(fn match (params x) - (block))"),
            ("a.b = 1;", r#"(run (command (word "a.b") (word "=") (word "1")))"#),
        ],
    );
}
