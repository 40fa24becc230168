use crate::check::testing::{accept, run};

#[test]
fn a_script_without_backward_facts_takes_one_round() {
    assert_eq!(accept("x = 1 + 2;").checked.steps, 4);
}

#[test]
fn a_later_use_decides_an_earlier_type() {
    let outcome = accept("xs = []; if (false) println xs[0] * 2; xs.append(1.5); unused = {};");
    assert_eq!([outcome.type_of("xs"), outcome.type_of("unused")], ["float[]", "{any: any}"]);
}

#[test]
fn a_recursive_result_comes_from_the_base_case() {
    let outcome =
        accept("fn f(n) return n == 0 ? 0.5 : f(n - 1) * 2; fn g(n) return g(n); x = f(3); y = g(3);");
    assert_eq!([outcome.type_of("x"), outcome.type_of("y")], ["float", "any"]);
}

#[test]
fn what_was_learnt_from_a_widened_type_is_learnt_anew() {
    let outcome = accept("fs = [fn (x) -> x]; seen = []; seen.append(fs[0](1)); fs[0](\"a\");");
    assert_eq!([outcome.type_of("fs"), outcome.type_of("seen")], ["(fn (any) -> any)[]", "any[]"]);
}

#[test]
fn only_the_last_round_reports() {
    assert_eq!(run("xs = []; y = xs[0] - 1; xs.append(true);").errors, ["cannot use `-` on bool and int"]);
}

/// `link` passes the element type of the array `b` on to the array `a`, against the order of the source.
fn chain(length: usize, link: &str, [before, after]: [&str; 2]) -> String {
    let arrays: String = (0..=length).map(|number| format!("xs{number} = [];\n")).collect();
    let links: String = (0..length)
        .map(|number| {
            let link = link.replace("$a", "xs#").replace("$b", &format!("xs{}", number + 1));
            link.replace('#', &number.to_string()) + "\n"
        })
        .collect();
    format!("first = []; {before} {arrays}{links} xs{length}.append(1.5); first = xs0; {after}")
}

#[test]
fn a_chain_of_dependent_arrays_takes_linear_work() {
    let links = [
        "$a.append($b[0] + 1);",
        "for (n in $b) $a.append(n + 1);",
        "next# = $b[0] + 1; $a.append(next#);",
        "fn next#() return $b[0] + 1; $a.append(next#());",
        "fn pass#(from, into) { into.append(from[0] + 1); } pass#($b, $a);",
        "$b.foreach(fn (n) -> $a.append(n + 1));",
        "$a = $b.map(fn (n) -> n + 1);",
    ];
    for link in links {
        for surroundings in [["", ""], ["fn all() { while (true) {", "return 1; } } all();"]] {
            let steps = |length: usize| {
                let outcome = accept(&chain(length, link, surroundings));
                assert_eq!(outcome.type_of("first"), "float[]", "{link}");
                outcome.checked.steps
            };
            let (short, long) = (steps(250), steps(1000));
            assert!(long < short * 9 / 2, "{link}: {short} steps for 250 links, but {long} for 1000");
        }
    }
}
