//! The forms within commands that could also be read as plain words.

use super::{PLAIN, check, check_refusals, errors, tree_with};
use crate::syntax::ParseOptions;

#[test]
fn substitutions() {
    check(
        PLAIN,
        &[
            ("v = $(a | b || c);", "(= v (substitution (run (command a) (command b) || (command c))))"),
            (
                "a x$(b $(c))y;",
                r#"(run (command a (word "x" ($ (substitution (run (command b (word ($ (substitution (run (command c))))))))) "y")))"#,
            ),
            (r#"a "$(b)" '$(c)';"#, r#"(run (command a (word "$(b)") (word "$(c)")))"#),
            ("{ v = $(\n    a }\n); }", r#"(block (= v (substitution (run (command a (word "}"))))))"#),
            (
                "if (a) - $(b).c() > 0 then d else e;",
                "(? (> (- a (method (substitution (run (command b))) c)) 0) d e)",
            ),
        ],
    );
    check_refusals(&[
        ("v = $();", "expected a command"),
        ("v = $(a; b);", "expected `)`"),
        ("v = $(a &);", "background"),
        ("a $((1 + 2));", "no `$((...))`"),
        ("v = $(a || f(1));", "unquoted `(`"),
    ]);
    assert_eq!(errors("v = $(a; b); c;").len(), 1);
}

#[test]
fn a_digit_names_a_descriptor_only_in_an_operator_that_stands_alone() {
    for (text, tree) in [
        ("3> f", r#"(Write 3 (word "f"))"#),
        ("1>> f", r#"(Append 1 (word "f"))"#),
        ("9< f", r#"(Read 9 (word "f"))"#),
        ("2>f", r#"(Write 2 (word "f"))"#),
        ("3>&1 >&3 <&4", "(Duplicate(1) 3) (Duplicate(3) 1) (Duplicate(4) 0)"),
        ("&> f &>>g", r#"(WriteBoth 1 (word "f")) (AppendBoth 1 (word "g"))"#),
        ("<<< $t", "(Text 0 (word ($ t)))"),
        ("3>f 2<f 10> '3>' b3>", r#"(word "3>f") (word "2<f") (word "10>") (word "3>") (word "b3>")"#),
    ] {
        check(PLAIN, &[(&format!("a {text};"), &format!("(run (command a {tree}))"))]);
    }
    check_refusals(&[
        ("a 3>;", "`3>` needs a file"),
        ("a <<<;", "`<<<` needs a text"),
        ("a > &> f;", "`>` needs a file"),
        ("a 3>&12;", "unknown redirection"),
        ("a 3>&-;", "unknown redirection"),
        ("a <<<< b;", "unknown redirection"),
    ]);
}

#[test]
fn variables_for_one_command() {
    check(
        PLAIN,
        &[
            ("A=b C= d E=f;", r#"(run (command (set A (word "b")) (set C (word)) d (word "E=f")))"#),
            ("A=~/b$c \\\nd;", r#"(run (command (set A (word ~ "/b" ($ c))) d))"#),
            ("A=1 '/b';", r#"(run (command (set A (word "1")) (word "/b")))"#),
            ("A=b /c d;", r#"(run (command (set A (word "b")) (word "/c") (word "d")))"#),
            ("a | B=c d;", r#"(run (command a) (command (set B (word "c")) d))"#),
            ("a || B=c;", r#"(run (command a) || (command (word "B=c")))"#),
            ("'A=b' c;", r#"(run (command (word "A=b") (word "c")))"#),
            ("n=a -b;", "(= n (- a b))"),
            ("n=a /b;", "(= n (/ a b))"),
            ("n= b;", "(= n b)"),
            ("n=fn (a) -> a;", "(= n (lambda (params a) - -> a))"),
        ],
    );
    check_refusals(&[
        ("n=1 +;", "expected an expression"),
        ("n=1 m=2;", "expected `;`"),
        ("n=1\n    a;", "missing `;`"),
        ("n=1 println n;", "expected `;`"),
        ("n=[a b];\nm=[a, b c];", "expected `]`"),
        ("A=1 b \"\\q\";", "not a valid escape"),
    ]);
}

/// Whether the list's last operand is a statement, as opposed to a program.
fn has_tail(list: &str, context: &str) -> bool {
    !tree_with(&context.replace("LIST", list), PLAIN).contains("|| (command")
}

#[test]
fn a_tail_is_a_whole_statement() {
    const CONTEXT: &str = "fn f() while (c) { LIST }";
    for tail in [
        "{ b; }",
        "{ b; };",
        "{}",
        "f(1);",
        "xs[0].f();",
        "return;",
        "return 1;",
        "break;",
        "continue;",
        "throw e;",
        "println 'b';",
        "println(b);",
    ] {
        assert!(has_tail(&format!("a || {tail}"), CONTEXT), "{tail}");
    }
    for program in [
        "true;",
        "timeout 5 b;",
        "exit 1;",
        "print 'b';",
        "return $?;",
        "break 2;",
        "println no file;",
        "println;",
        "'return';",
        "ok = false;",
        "xs[0];",
        "{ b };",
        "continue || c;",
        "continue | c;",
    ] {
        assert!(!has_tail(&format!("a || {program}"), CONTEXT), "{program}");
    }
    check_refusals(&[
        ("a && f() || g();", "only the last operand"),
        ("a && { b; } || { c; }", "only the last operand"),
        ("a || n = f(1);", "cannot end a list"),
        ("a || f(1 +);", "expected an expression"),
        ("a || { n = ; b; }", "expected an expression"),
        ("a || f()\nb;", "missing `;`"),
        ("a || {} &;", "background"),
    ]);
}

#[test]
fn a_jump_that_is_not_legal_stays_a_program() {
    for (context, can_continue, can_return) in [
        ("LIST", false, false),
        ("for (x in xs) LIST", true, false),
        ("do LIST while (c);", true, false),
        ("while (c) {} LIST", false, false),
        ("for (;;) { f = fn () -> { LIST }; }", false, true),
        ("fn f() while (c) defer LIST", false, false),
        ("fn f() defer while (c) LIST", true, false),
        ("fn f() while (c) try timeout 1 '' LIST catch (e) {}", true, true),
    ] {
        let found = (has_tail("a || continue;", context), has_tail("a || return;", context));
        assert_eq!(found, (can_continue, can_return), "in {context}");
    }
    assert!(!has_tail("v = `a || return`;", "fn f() LIST"));
    assert!(!has_tail("v = $(a || return);", "fn f() LIST"));
}

#[test]
fn tails_and_variables_in_the_draft_syntax() {
    check(
        ParseOptions { draft: true, ..PLAIN },
        &[
            (
                "f() { a || return\nb }",
                "(fn f (params) - (block (run (command a) || (return)) (run (command b))))",
            ),
            ("a || b\n(c, d) = e", "(run (command a) || (command b)) (unpack c d e)"),
            ("n=1\nb", "(= n 1) (run (command b))"),
        ],
    );
}
