//! What valid text means.

use super::{PLAIN, check, errors, errors_with, tree_with};
use crate::source::FileId;
use crate::syntax::{ParseOptions, dump, is_unfinished, parse_entry};

#[track_caller]
fn check_values(cases: &[(&str, &str)]) {
    for (text, tree) in cases {
        check(PLAIN, &[(&format!("v = {text};"), &format!("(= v {tree})"))]);
    }
}

#[test]
fn precedence() {
    check_values(&[
        ("-a ** b ** c", "(** (negate a) (** b c))"),
        ("a - b - c * d", "(- (- a b) (* c d))"),
        ("a || b && c == d < e", "(|| a (&& b (== c (< d e))))"),
        ("a < b | c ^ d & e << f + g", "(< a (| b (^ c (& d (<< e (+ f g))))))"),
        ("a += b <<= c", "(+= a (<<= b c))"),
        ("a ? b : c ? d : e", "(? a b (? c d e))"),
        ("1 + if a then b else c + d", "(+ 1 (? a b (+ c d)))"),
        ("!a.b.c().d", "(not (field (method (field a b) c) d))"),
        ("-a[0]++", "(negate (post + (index a 0)))"),
        ("read a + b", "(read (+ a b))"),
        ("read(a).trim() + b", "(+ (method (read a) trim) b)"),
        ("((a), (b,), (), {a: b},)", "(tuple a (tuple b) (tuple) (map a b))"),
    ]);
}

#[test]
fn numbers() {
    check_values(&[
        ("[1_000, 0xFF, 0xffffffffffffffff]", "(array 1000 255 (negate 1))"),
        ("[1e3, 2.5E-1, 1e999, NaN]", "(array 1000.0 0.25 Inf NaN)"),
        ("0xe+1", "(+ 14 1)"),
        ("[0o640, 0b1_01]", "(array 416 5)"),
        ("-9223372036854775808", "(negate 9223372036854775808)"),
        ("7.abs() + 7.5.abs()", "(+ (method 7 abs) (method 7.5 abs))"),
    ]);
    for bad in [
        "9223372036854775808",
        "1 - 9223372036854775808",
        "0x",
        "0o8",
        "1__0",
        "1_",
        "1e",
        "12ab",
        "0x1ffffffffffffffff",
    ] {
        assert_eq!(errors(&format!("v = {bad};")).len(), 1, "in {bad}");
    }
}

#[test]
fn strings() {
    check_values(&[
        (r#""\e\x80\u{e9}\t\$a""#, r#"(string "\x1b\x80\xc3\xa9\t$a")"#),
        (r#""$a.b ${c}${} $1 {d} $""#, r#"(string a ".b " c " $1 {d} $")"#),
        (r#"$"{a}$b\{${"$c"}""#, r#"(string a b "{" (string c))"#),
        (r"'\d $a \{ \\'", r#"(string "\\d $a \\{ \\")"#),
        (r"$'$a {b} \}'", r#"(string "$a " b " }")"#),
        ("'a\\\nb\nc'", r#"(string "ab\nc")"#),
    ]);
}

#[test]
fn syntax_alone_tells_expressions_from_commands() {
    let is_command = |text: &str| tree_with(text, PLAIN).starts_with("(run");
    for text in [
        "c++ a.cc;",
        "fsck.vfat $d;",
        "test [x];",
        "a - b;",
        "'a' b;",
        "$a;",
        "./a;",
        "/a;",
        "~/a;",
        "2to3 a;",
        "a ++;",
        "a.b.c d;",
        "a\n  .b c;",
        "$(which a) b;",
    ] {
        assert!(is_command(text), "{text}");
    }
    for text in [
        "a (b);",
        "a: int = 1;",
        "a == b;",
        "a |= b;",
        "a[0];",
        "a.b();",
        "a.b.c();",
        "a\n.b();",
        "a // why\n    .b\n    .c();",
        "$(a ')').b();",
        "a-- ;",
        "1 + 2;",
        "(a);",
        "try = 1;",
        "defer[0]++;",
    ] {
        assert!(!is_command(text), "{text}");
    }
}

#[test]
fn commands() {
    check(
        PLAIN,
        &[
            (
                r#"a -x=$b/c"d $e"\ f ~/g h~ i//j // k
            ;"#,
                r#"(run (command a (word "-x=" ($ b) "/cd " e " f") (word ~ "/g") (word "h~") (word "i//j")))"#,
            ),
            (
                "a <b 2>> c 2>&1 d>e;",
                r#"(run (command a (word "d>e") (Read 0 (word "b")) (Append 2 (word "c")) (Duplicate(1) 2)))"#,
            ),
            ("a | b && c || d;", "(run (command a) (command b) && (command c) || (command d))"),
            ("`a ${b[0]} &`;", "(capture (background (command a (word ($ (index b 0))))))"),
            ("{ find {} \\; };\n}", r#"(block (run (command find (word "{}") (word ";") (word "}"))))"#),
        ],
    );
}

#[test]
fn a_command_goes_on_only_when_the_script_shows_it() {
    for text in ["a \\\nb;", "a\n  b;", "a |\nb;", "a\n| b;", "a &&\nb;", "a // why\n b;", "\ta\n\t b;"] {
        assert_eq!(tree_with(text, PLAIN).matches("(run").count(), 1, "in {text}");
    }
    for text in ["a\nb;", "  a\n b;", "\ta\n        b;", "a\n  b\nc;", "a \\\n\nb;", "x = `a\nb`;", "a >\nb;"]
    {
        assert!(!errors(text).is_empty(), "in {text}");
    }
}

#[test]
fn statements() {
    check(
        PLAIN,
        &[
            (
                "#!/bin/commander\nconst a: {int: (b,)}[] = c;",
                "(declare (const a (array (map int (tuple b)))) c)",
            ),
            ("type F = fn (a: int, b) -> (c)[];", "(type F (fn a int - b (array c)))"),
            ("(a, _) = b;", "(unpack a _ b)"),
            ("if (a) b(); else if (c) {}; else d();", "(if a (call b) c (block) (call d))"),
            ("if (a) - 1 > b then c else d;", "(? (> (- a 1) b) c d)"),
            ("if (a) ./b;", r#"(if a (run (command (word "./b"))))"#),
            (
                "for (in in in) {} for ((a, b) in c) {} for (;;) {}",
                "(each in in (block)) (each (tuple a b) c (block)) (for - - - (block))",
            ),
            (
                "print (a, b); print(); print (); println(1) * 2;",
                "(print (tuple a b)) (print (string)) (print (tuple)) (println (* 1 2))",
            ),
            (
                "write(a, b); write (a) to to; assert a; assert(a, b);",
                "(write a b) (write a to) (assert a) (assert a b)",
            ),
            ("timeout (a) '' (b)();", "(timeout a (string) (call b))"),
            ("try throw a; catch (e) defer b();", "(try (throw a) e (defer (call b)))"),
        ],
    );
}

#[test]
fn only_a_then_in_the_condition_makes_an_if_an_expression() {
    let is_statement = |text: &str| tree_with(text, PLAIN).starts_with("(if");
    for body in ["./say 'now and then';", "/bin/say now then;", "++m[\"then\"];", "(b, c) = `say then`;"] {
        assert!(is_statement(&format!("if (a) {body}")), "{body}");
    }
    for rest in
        [".has('http://')", ".has(\";\")", "['\\')']", " / `wc -l if`[2] > 1", r#" / "${f("b;")}".length()"#]
    {
        assert!(!is_statement(&format!("if (a){rest} then b else c;")), "{rest}");
    }
}

#[test]
fn lambdas() {
    let printing = "(lambda (params) - (println a))";
    check(
        PLAIN,
        &[
            (
                "f = fn () -> println a; g = fn () -> println a;;",
                &format!("(= f {printing}) (= g {printing})"),
            ),
            ("f(fn () -> println a;, fn () -> println a);", &format!("(call f {printing} {printing})")),
            ("if (c) f = fn () -> println a; else {}", &format!("(if c (= f {printing}) (block))")),
            ("f = fn () -> { println a; }\n(b, c) = d;", &format!("(= f {printing}) (unpack b c d)")),
            ("write fn () -> a to b;", "(write (lambda (params) - -> a) b)"),
            ("f = fn (x) -> a += x;", "(= f (lambda (params x) - -> (+= a x)))"),
            (
                "f(fn () -> if (a) b++; else return);",
                "(call f (lambda (params) - (if a (post + b) (return))))",
            ),
        ],
    );
}

#[test]
fn draft_syntax() {
    check(
        ParseOptions { draft: true, ..PLAIN },
        &[
            (
                "f(a, b: int): int { return a }\nf(a, b)",
                "(fn f (params a (: b int)) int (return a)) (call f a b)",
            ),
            ("f = (a): (int) => a", "(= f (lambda (params a) int -> a))"),
            ("v = a ? (b) : c\n(d, e) = v", "(= v (? a b c)) (unpack d e v)"),
            ("f(() -> { ls })", "(call f (lambda (params) - (run (command ls))))"),
            ("do { ls } while (a)", "(do (run (command ls)) a)"),
            ("f = fn (): fn () -> (a, b) -> g", "(= f (lambda (params) (fn (tuple a b)) -> g))"),
            ("type F (int) -> int", "(type F (fn - int int))"),
            ("write p t\nwrite(p, t)", "(write t p) (write t p)"),
            (
                "v = a || b && c == d < e\nv++\nls",
                "(= v (&& (|| a b) (< (== c d) e))) (post + v) (run (command ls))",
            ),
        ],
    );
}

#[test]
fn strict_allows_only_ascii() {
    assert_eq!(errors("echo é; // é"), []);
    assert_eq!(errors_with("echo e; // é", ParseOptions { strict: true, ..PLAIN }).len(), 1);
}

#[test]
fn entries_of_the_repl() {
    for (text, tree) in [
        ("x + 1", "(+ x 1)\n"),
        ("'a'.upper();", "(method (string \"a\") upper)\n"),
        ("x", "(run (command x))\n"),
        ("ls -a", "(run (command ls (word \"-a\")))\n"),
        ("x = 1; println x", "(= x 1)\n(println x)\n"),
        ("x | y", "(| x y)\n"),
        ("x.ok", "(field x ok)\n"),
        ("$(ls)", "(substitution (run (command ls)))\n"),
        ("let y: int", "(let (: y int))\n"),
        ("A=b ls", "(run (command (set A (word \"b\")) ls))\n"),
        ("ls | wc", "(run (command ls) (command wc))\n"),
    ] {
        let (script, diagnostics) = parse_entry(FileId::default(), text, PLAIN, |name| name == "x");
        assert_eq!((dump(&script).as_str(), diagnostics), (tree, Vec::new()), "in {text}");
    }

    for text in [
        "fn f() {",
        "x = [1,",
        "x = 'a",
        "/* a",
        "1 +",
        "ls |",
        "ls \\",
        "if (a)",
        "x = `ls",
        "'a'.upper(",
        "try {}",
        "x = $(ls",
        "ls || {",
        "ls || die(1,",
    ] {
        assert!(is_unfinished(text, PLAIN), "{text}");
    }
    for text in ["", "x = 1", "cd /", "if (a) {}", "x = )", "x = ); y = ("] {
        assert!(!is_unfinished(text, PLAIN), "{text}");
    }
}
