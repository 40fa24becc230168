//! Loops that update one value allocate in line with their length: ten times the rounds take at most fifteen times
//! the bytes. A copy in each round would take a hundred times.

mod support;

use support::{COMMANDER, Scratch, finish};

/// A type, a first value, and the next value in terms of `OLD`.
type Update = (&'static str, &'static str, &'static str);

const UPDATES: [Update; 10] = [
    ("string", r#""""#, r#"OLD + "item $i""#),
    ("string", r#""""#, r#"i == 0 ? "first" : OLD + ", " + label(i)"#),
    ("string", r#""""#, "longer(OLD, i)"),
    ("int[]", "[0]", "OLD + [i]"),
    ("int[]", "[0]", "OLD + [i] + [-i]"),
    ("string[]", r#"["first"]"#, "[label(i)] + OLD"),
    ("string[]", r#"["first"]"#, "larger(OLD, i)"),
    ("string[]", "range(0, n).map(label)", "OLD.slice(1)"),
    ("int[]", "range(0, n)", "OLD.slice(0, OLD.length() - 1)"),
    ("int[]", "range(0, n)", "OLD.slice(1) + [i, i]"),
];

/// A function that calls itself is not inlined.
const HELPERS: &str = r#"
    n = parseInt(args()[0]);
    fn label(i: int): string return i < 0 ? "-" + label(-i) : "item $i";
    fn longer(text: string, i: int): string {
        if (i < 0) return "-" + label(-i).upper() + longer("", -i);
        return text + label(i);
    }
    fn larger(items: string[], i: int): string[] {
        if (i < 0) return larger([], -i).reverse();
        return items + [label(i)];
    }"#;

/// `LOOP(statement)` runs the statement `n` times.
struct Place {
    script: &'static str,
    /// How the script reads the value that it replaces with `NEW`.
    old: &'static str,
}

const PLACES: [Place; 13] = [
    Place { script: "x: TYPE = FIRST; LOOP(x = NEW;) println x.length();", old: "x" },
    Place { script: "fn f() { let x: TYPE = FIRST; LOOP(x = NEW;) return x; } println f().length();", old: "x" },
    Place { script: "x: TYPE = FIRST; fn f(i: int) { x = NEW; } LOOP(f(i);) println x.length();", old: "x" },
    Place {
        script: "fn f() { let x: TYPE = FIRST; let steps = [fn (i: int) -> { x = NEW; }]; LOOP(steps[0](i);) return x; }
            println f().length();",
        old: "x",
    },
    Place {
        script: "type R = (count: int, x: TYPE); rs = [R(0, FIRST)]; LOOP(rs[0].x = NEW;) println rs[0].x.length();",
        old: "rs[0].x",
    },
    Place { script: "t: (TYPE, int) = (FIRST, 0); LOOP(t = (NEW, t[1] + 1);) println t[0].length();", old: "t[0]" },
    Place { script: "xs: TYPE[] = [FIRST, FIRST]; LOOP(xs[i % 2] = NEW;) println xs[0].length();", old: "xs[i % 2]" },
    Place { script: r#"m: {string: TYPE} = {"k": FIRST}; LOOP(m["k"] = NEW;) println m["k"].length();"#, old: r#"m["k"]"# },
    Place {
        script: "first: TYPE = FIRST; m: {int: TYPE} = {}; LOOP(m[i % 2] = NEW;) println m[0].length();",
        old: "m.get(i % 2, first)",
    },
    Place {
        script: "first: TYPE = FIRST; m: {(int, int): TYPE} = {}; LOOP(m[(0, i % 2)] = NEW;) println m.length();",
        old: "(m.get((0, i % 2)) ?? first)",
    },
    Place { script: "first: TYPE = FIRST; x: TYPE? = none; LOOP(x = NEW;) println x?.length();", old: "(x ?? first)" },
    Place {
        script: "m: {int: (TYPE, int)} = {0: (FIRST, 0)}; LOOP(m[0] = (NEW, m[0][1] + 1);) println m[0][0].length();",
        old: "m[0][0]",
    },
    Place {
        script: "fn step(x: TYPE, i: int): TYPE return NEW; steps = [step]; y: TYPE = FIRST;
            LOOP(y = steps[0](y, i);) println y.length();",
        old: "x",
    },
];

fn bytes_allocated(scratch: &Scratch, rounds: u32) -> u64 {
    let mut command = scratch.command(scratch.path("script"));
    let done = finish(command.arg(rounds.to_string()).env("COMMANDER_CHECK_MEMORY", "total"), "");
    assert!(!done.stdout.is_empty(), "{done:#?}");
    let total = done.stderr.strip_suffix(" bytes were allocated\n").filter(|_| done.status == 0);
    total.unwrap_or_else(|| panic!("{done:#?}")).parse().unwrap()
}

fn is_linear(script: &str) -> bool {
    let scratch = Scratch::new();
    std::fs::write(scratch.path("script.cmdr"), format!("{HELPERS}\n{script}")).unwrap();
    let built = finish(scratch.command(COMMANDER).args(["build", "script.cmdr"]), "");
    assert_eq!(built.status, 0, "{script}\n{}", built.stderr);
    bytes_allocated(&scratch, 2000) <= 15 * bytes_allocated(&scratch, 200)
}

/// `LOOP(statement)` becomes `shape`, with the statement for `BODY`.
#[track_caller]
fn assert_linear(shape: &str, scripts: impl IntoIterator<Item = impl AsRef<str>>) {
    let with_loop = |script: &str| {
        let (before, rest) = script.split_once("LOOP(")?;
        let (body, after) = rest.split_once(";)")?;
        Some(format!("{before}{}{after}", shape.replace("BODY", &format!("{body};"))))
    };
    let scripts =
        scripts.into_iter().map(|script| with_loop(script.as_ref()).unwrap_or(script.as_ref().into()));
    let quadratic: Vec<String> = scripts.filter(|script| !is_linear(script)).collect();
    assert!(quadratic.is_empty(), "these copy in each round:\n{}", quadratic.join("\n"));
}

fn each_update_in_each_place(updates: &[Update]) -> impl Iterator<Item = String> {
    PLACES.iter().flat_map(|place| {
        updates.iter().map(|(ty, first, new)| {
            place
                .script
                .replace("TYPE", ty)
                .replace("FIRST", first)
                .replace("NEW", &new.replace("OLD", place.old))
        })
    })
}

const PLAIN: &str = "for (i in range(0, n)) { BODY }";
const TRY: &str = "for (i in range(0, n)) { try { BODY } catch (e) { println e; } }";
const TIMEOUT_AND_DEFER: &str =
    r#"timeout 600000 "" { defer println "done"; for (i in range(0, n)) { BODY } }"#;

#[test]
fn updates_are_linear() {
    assert_linear(PLAIN, each_update_in_each_place(&UPDATES));
}

#[test]
fn updates_are_linear_where_an_error_may_be_caught() {
    assert_linear(TRY, each_update_in_each_place(&UPDATES));
}

#[test]
fn updates_are_linear_where_time_may_run_out() {
    assert_linear(TIMEOUT_AND_DEFER, each_update_in_each_place(&UPDATES[2..4]));
}

#[test]
fn updates_within_an_any_are_linear() {
    let places = [
        "x: any = FIRST; LOOP(x += MORE;) println x.length();",
        "x: any = FIRST; fn f(i: int) { x = x + MORE; } LOOP(f(i);) println x.length();",
        r#"m: {string: any} = {"k": FIRST}; LOOP(m["k"] += MORE;) println m["k"].length();"#,
        r#"doc = parseJson(toJson({"k": FIRST})); LOOP(doc["k"] += MORE;) println doc["k"].length();"#,
        "doc: any = [FIRST]; LOOP(doc[0] = doc[0] + MORE;) println doc[0].length();",
        "type R = (x: any); r = R(FIRST); LOOP(r.x += MORE;) println r.x.length();",
    ];
    let updates =
        [(r#""first""#, r#"label(i) + ",""#), (r#""first""#, r#"parseJson('"item"')"#), ("[0]", "[i]")];
    for shape in [PLAIN, TRY] {
        let fill =
            |place: &str| updates.map(|(first, more)| place.replace("FIRST", first).replace("MORE", more));
        assert_linear(shape, places.into_iter().flat_map(fill));
    }
}

#[test]
fn strings_grow_and_shrink_at_both_ends() {
    let prepending = [
        r#"s = ""; LOOP(s = label(i) + s;) println s.length();"#,
        r#"s = ""; fn f(i: int) { s = s == "" ? "first" : "$i, $s"; } LOOP(f(i);) println s.length();"#,
        r#"m = {}; LOOP(m[i % 2] = label(i) + "," + m.get(i % 2, "");) println m[0].length();"#,
    ];
    assert_linear(PLAIN, prepending);
    assert_linear(TRY, prepending);
    let both = [
        r#"s = ""; LOOP(s = "($s + $i)";) println s.length();"#,
        r#"s = "ab".repeat(5 * n); LOOP(s = s.substring(5); s += label(i);) println s.length();"#,
    ];
    assert_linear(PLAIN, both);
}

#[test]
fn updates_that_follow_one_another_are_linear() {
    let scripts = [
        r#"s = ""; fn emit(t) { s += t; } LOOP(emit("a"); emit(label(i)); emit("b");) println s.length();"#,
        "xs = [0]; fn add(x) { xs += [x]; } LOOP(add(i); add(-i);) println xs.length();",
        r#"type R = (s: string); rs = [R("")]; LOOP(r = rs[0]; r.s += "a"; r.s += label(i);) println rs[0].s.length();"#,
        r#"ss = [""]; LOOP(ss[0] += "a"; ss[0] += label(i);) println ss[0].length();"#,
        r#"m = {"k": ""}; LOOP(m["k"] += "a"; m["k"] += label(i);) println m["k"].length();"#,
        r#"m = {}; LOOP(m[0] = m.get(0, "") + "a"; m[0] = m[0] + label(i);) println m[0].length();"#,
        r#"s: any = ""; fn emit(t) { s += t; } LOOP(emit("a"); emit(label(i));) println s.length();"#,
    ];
    assert_linear(PLAIN, scripts);
    assert_linear(TRY, scripts);
}

#[test]
fn an_array_may_be_read_after_its_slice_is_written() {
    let scripts = [
        "q = range(0, n).map(label); LOOP((q, head) = (q.slice(1), q[0]); println head;)",
        "fn sum(xs, total) return xs.length() == 0 ? total : sum(xs.slice(1), total + xs[0]); println sum(range(0, n), 0);",
    ];
    assert_linear(PLAIN, scripts);
}

#[test]
fn accumulators_are_linear() {
    let scripts = [
        r#"println range(0, n).map(label).reduce("", fn (all, item) -> all + item).length();"#,
        r#"println range(0, n).map(label).reduce("", fn (all, item) -> item + all).length();"#,
        "println range(0, n).reduce([], fn (all, item) -> all + [item]).length();",
        r#"fn walk(low: int, high: int, text: string): string {
            if (low == high) return text;
            middle = (low + high) / 2;
            return walk(middle + 1, high, walk(low, middle, text) + label(middle));
        }
        println walk(0, n, "").length();"#,
        r#"type Log = Empty | Lines(text: string); log = Empty;
        for (i in range(0, n)) log = match (log) { Empty -> Lines(""), Lines(text) -> Lines(text + label(i)) };
        println log == Empty;"#,
        "queue = range(0, n).map(label);
        fn skip(count: int) { queue = queue.slice(1); if (count > 1) { skip(count - 1); println count; } }
        LOOP(next = queue[0]; skip(1); println next;)",
    ];
    assert_linear(PLAIN, scripts);
}

#[test]
fn the_oldest_entry_of_a_map_is_found_without_listing_the_rest() {
    let removals = [
        "m.remove(m.keys()[0]);",
        "println m.values()[0] + m.keys().length();",
        "keys = m.keys(); if (keys.length() > 1) m.remove(keys[1]);",
        r#"m.remove(m.keys().get(0) ?? "");"#,
        "for (key in m.keys()) { m.remove(key); break; }",
    ];
    let script = |removal| {
        format!(
            "m = {{}}; for (i in range(0, n)) m[label(i)] = i; for (i in range(0, n)) {{ {removal} }} println m.length();"
        )
    };
    assert_linear(PLAIN, removals.map(script));
    assert_linear(PLAIN, [script(removals[0]).replace("m = {};", r#"m = parseJson("{}");"#)]);
}
