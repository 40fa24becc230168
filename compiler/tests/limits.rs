//! Extreme scripts, under a cap on memory: past a limit a short refusal, below it the right result.

mod support;

use std::fs;

use commander::limits::{
    MAX_CALL_DEPTH, MAX_INFERENCE_ROUNDS, MAX_NESTING, MAX_SOURCE_BYTES, MAX_TREE_DEPTH,
};
use support::{COMMANDER, Finished, Scratch, finish};

fn commander(subcommand: &str, source: &str) -> Finished {
    commander_within(4000, subcommand, source)
}

fn commander_within(megabytes: u32, subcommand: &str, source: &str) -> Finished {
    let scratch = Scratch::new();
    fs::write(scratch.path("script.cmdr"), source).unwrap();
    let capped = format!(r#"ulimit -v {megabytes}000 && exec "$0" "$1" script.cmdr"#);
    finish(scratch.command("sh").args(["-c", &capped, COMMANDER, subcommand]), "")
}

#[track_caller]
fn assert_prints(source: &str, expected: impl ToString) {
    let run = commander("run", source);
    assert_eq!((run.status, &*run.stderr, run.stdout.trim_end()), (0, "", &*expected.to_string()));
}

#[track_caller]
fn assert_refused(source: &str, reason: &str) {
    let Finished { status, stderr, .. } = commander("build", source);
    assert!(stderr.len() < 1000, "the refusal is {} bytes long", stderr.len());
    assert!(status == 1 && stderr.contains(reason) && stderr.contains("script.cmdr:"), "{status}: {stderr}");
}

/// The pieces for 0 up to `count`, each given its number and the next.
fn numbered(count: usize, piece: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|number| piece(number, number + 1)).collect()
}

/// A number that the optimiser cannot know.
const ONE: &str = "one = args().length() + 1;";

#[test]
fn source_size() {
    let padded = |size: usize| format!("println 1;//{}", "-".repeat(size - "println 1;//".len()));
    assert_prints(&padded(MAX_SOURCE_BYTES), 1);
    assert_refused(&padded(MAX_SOURCE_BYTES + 1), "larger than 16");
}

#[test]
fn nesting() {
    for (open, close) in [("(", ")"), ("[", "][0]"), ("\"${", "}\""), ("0 - -(", ")")] {
        let nest = |depth: usize| format!("println {}7{};", open.repeat(depth), close.repeat(depth));
        assert_prints(&nest(MAX_NESTING / 3), 7);
        assert_refused(&nest(100_000), "nested more than");
    }
    let blocks =
        |depth: usize| format!("{ONE}{}println one;{}", "if (one++ > 0) {".repeat(depth), "}".repeat(depth));
    assert_prints(&blocks(MAX_NESTING - 1), MAX_NESTING);
    assert_refused(&blocks(100_000), "nested more than");
}

#[test]
fn chains() {
    let sum = |terms: usize| format!("{ONE} println one{};", " + one".repeat(terms - 1));
    assert_prints(&sum(MAX_TREE_DEPTH), MAX_TREE_DEPTH);
    assert_refused(&sum(100_000), "chain of operations");
    assert_refused(&format!("println \"a\"{};", ".trim()".repeat(100_000)), "chain of operations");
}

#[test]
fn else_ifs() {
    let branches = numbered(10_000, |number, next| format!("if (n == {number}) println {next}; else "));
    assert_prints(&format!("{ONE} n = one * 9998; {branches} println 0;"), 9999);
}

#[test]
fn statements() {
    assert_prints(&format!("{ONE} n = 0;\n{} println n;", "n += one;\n".repeat(100_000)), 100_000);
}

#[test]
fn literals() {
    let items = numbered(100_000, |number, _| format!("{number},"));
    let entries = numbered(5_000, |number, next| format!("\"{number}\": {next},"));
    let (text, digits) = ("a".repeat(1 << 20), "9".repeat(100_000));
    assert_prints(
        &format!("println ([{items}][99999], {{{entries}}}[\"4999\"], \"{text}\".length(), {digits}.0);"),
        "(99999, 5000, 1048576, Inf)",
    );
    assert_refused(&format!("println {digits};"), "does not fit in an int");
}

#[test]
fn a_table_of_rows() {
    let rows = numbered(8_000, |number, next| format!("{{\"id\": {number}, \"name\": \"row {next}\"}},"));
    assert_prints(&format!("rows: any[] = [{rows}]; println rows[7999];"), "{id: 7999, name: row 8000}");
}

/// Each of these has thousands of values alive at thousands of places that can fail.
#[test]
fn many_live_values() {
    let each = |piece: &str| numbered(4_000, |number, _| piece.replace('#', &number.to_string()));
    let count = each("total += s#.length();");
    for body in [
        format!("try {{ {} {count} }} catch (e) {{}}", each("s# = \"${one}#\";")),
        format!(
            "{} try {{ {} throw ''; }} catch (e) {{ {count} }}",
            each("s# = '';"),
            each("s# = \"${one}#\";")
        ),
        format!("try {{ total = (''{}).length(); }} catch (e) {{}}", each(" + \"${one}#\".upper()")),
        format!(
            "try {{ {} total /= 2; }} catch (e) {{}}",
            each("total += '#'.padStart('#'.length() + one).length();").repeat(2)
        ),
    ] {
        assert_prints(&format!("{ONE} total = 0; {body} println total;"), 18_890);
    }
}

#[test]
fn a_build_that_runs_out_of_memory_says_so() {
    let built = commander_within(500, "build", &format!("{ONE} {}", "println one;".repeat(1_000_000)));
    assert!(built.status == 1 && built.stderr.starts_with("error: out of memory"), "{built:?}");
}

#[test]
fn chains_of_functions() {
    let chain = |length: usize| {
        let links = numbered(length, |number, next| format!("fn f{next}(n) return f{number}(n) + 1;\n"));
        format!("fn f0(n) return n;\n{links} println f{length}(0);")
    };
    assert_prints(&chain(3_000), 3_000);
    assert_refused(&chain(MAX_CALL_DEPTH + 1), "call one another more than");
}

#[test]
fn types_that_double() {
    let calls = format!("fn twice(x) return (x, x); println {}1{};", "twice(".repeat(64), ")".repeat(64));
    let aliases = numbered(64, |number, next| format!("type T{next} = (T{number}, T{number});"));
    let arrays = numbered(65, |number, _| format!("a{number} = [];"))
        + &numbered(64, |number, next| format!("a{number}.append((a{next}, a{next}));"));
    for source in [calls, format!("type T0 = int; {aliases}"), arrays] {
        assert_refused(&source, "too large");
    }
}

#[test]
fn copies_that_double() {
    let forks = numbered(64, |number, next| {
        format!("fn f{next}(x) return f{number}((x, 1)) + f{number}((x, \"a\"));\n")
    });
    assert_refused(&format!("fn f0(x) return 1;\n{forks} f64(1);"), "extra copies");
    let long_body = format!("n = 0; /*{}*/ return n;", " ".repeat(10_000));
    assert_refused(&format!("fn f0(x) {{ {long_body} }}\n{forks} f64(1);"), "come to more than");
}

#[test]
fn types_decided_backwards() {
    let relay = |length: usize| {
        let arrays = numbered(length + 1, |number, _| format!("a{number} = [];"));
        let loops = numbered(length, |number, next| format!("for (n in a{next}) a{number}.append(n + 1);"));
        format!("{arrays}{loops} a{length}.append(1); println a0;")
    };
    assert_prints(&relay(1_000), "[]");
}

/// Nothing tells what these functions return, so each result is assumed, once its argument has been.
#[test]
fn results_assumed_one_by_one() {
    let relay = |length: usize| {
        let calls = numbered(length, |number, next| {
            format!("fn f{next}(n) return f{next}(n); x{next} = f{next}(x{number});")
        });
        format!("x0 = 0; if (false) {{ {calls} }} println 1;")
    };
    assert_prints(&relay(MAX_INFERENCE_ROUNDS / 4), 1);
    assert_refused(&relay(MAX_INFERENCE_ROUNDS), "too many steps");
}

/// Each function remembers all that is narrowed above it, which fits the memory only if they share it.
#[test]
fn many_narrowed_variables() {
    let each = numbered(20_000, |n, _| {
        format!("x{n} = [{n}].get(0); assert x{n} != none; fn f{n}() return x{n} + 1;\n")
    });
    let checked = commander_within(1500, "check", &each);
    assert_eq!((checked.status, &*checked.stderr), (0, ""));
}

#[test]
fn errors_and_warnings_are_capped() {
    let source = "wait;\n".repeat(1000) + &"println 1 - true;\n".repeat(1000) + &"a/*;\n".repeat(100_000);
    let Finished { status, stderr, .. } = commander("build", &source);
    let count = |severity: &str| stderr.lines().filter(|line| line.starts_with(severity)).count();
    assert_eq!((status, count("error"), count("warning")), (1, 100, 100));
}

/// Each script has one trap at its end, which a rule must still find.
#[test]
fn warnings_in_long_and_deep_scripts() {
    let each = |piece: &str| {
        numbered(10_000, |number, next| {
            piece.replace('#', &number.to_string()).replace('@', &next.to_string())
        })
    };
    let nested = |open: &str, inside: &str, close: &str| {
        format!("{}{inside}{}", open.repeat(MAX_NESTING - 10), close.repeat(MAX_NESTING - 10))
    };
    let parsed = "db = parseJson('{}');";
    for (name, source) in [
        ("lost-write", format!("{parsed} {} a0.pop();", each("a#: int[] = db['#']; db['k#'] = [a#[0]];\n"))),
        (
            "lost-write",
            format!("{parsed} fn f0(a) a.pop(); {} a: int[] = db; f10000(a);", each("fn f@(a) f#(a);\n")),
        ),
        ("lost-write", format!("{parsed} a = [1]; {} a.pop();", nested("if (eof()) {", "a = db;", "}"))),
        (
            "lost-write",
            format!(
                "{parsed} {} {} a0.pop();",
                each("a# = [1];"),
                nested("if (eof()) {", &each("a# = db;"), "}")
            ),
        ),
        ("outer-write", format!("n = 0; {}", nested("fn f() {", "n = 1; println n;", "}"))),
        ("changed-in-loop", format!("a = [1]; {}", nested("for (n in a) {", "a.pop();", "}"))),
        ("text-as-path", format!("out = `ls`[0]; out{}.lines();", ".trim()".repeat(MAX_TREE_DEPTH - 10))),
        (
            "literal-syntax",
            format!("{}\nkill $!;", each("// allow(literal-syntax)\n") + &each("kill $!; ") + "\n"),
        ),
    ] {
        let Finished { status, stderr, .. } = commander("check", &source);
        let headings: Vec<_> = stderr.lines().filter(|line| line.starts_with("warning")).collect();
        assert!(status == 0 && headings.len() == 1 && headings[0].contains(name), "{name}: {stderr}");
    }
}

#[test]
fn json_depth() {
    let parse = |depth: usize| {
        format!("println toJson(parseJson(\"[\".repeat({depth}) + \"]\".repeat({depth}))).length();")
    };
    assert_prints(&parse(10_000), 20_000);
    let run = commander("run", &parse(10_001));
    assert!(run.status == 1 && run.stderr.contains("10000"), "{run:?}");
}

#[test]
fn races_are_found_among_exponentially_many_calls() {
    let step = |number, next| {
        format!(
            "fn f{next}(xs: int[], m: {{int: int[]}}): int[] {{
                let a = xs.length() > 5 ? f{number}(xs, m) : [1];
                m[{next}] = a;
                return a.length() > 1 ? a + f{number}(a.copy(), {{1: xs}}) : a;
            }}"
        )
    };
    let program = |first: &str| {
        let steps = numbered(300, step);
        format!(
            "fn f0(xs: int[], m: {{int: int[]}}): int[] return {first};\n{steps}
            println parallelMap([[2]], fn (xs) -> f300(xs, {{}}));"
        )
    };
    assert_prints(&program("xs.copy().sort()"), "[[1]]");
    let refused = commander("check", &program("xs.sort()"));
    assert!(refused.status == 1 && refused.stderr.contains("cannot change its item `xs`"), "{refused:?}");
}
