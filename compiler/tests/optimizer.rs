//! What each pass does to the printed MIR. That the results stay right is for `tests/optimize/` and
//! the differential tester.

#[path = "optimizer/any.rs"]
mod any;
#[path = "optimizer/pieces.rs"]
mod pieces;
#[path = "optimizer/reuse.rs"]
mod reuse;
#[path = "optimizer/sort_keys.rs"]
mod sort_keys;
#[path = "optimizer/vectors.rs"]
mod vectors;

use commander::pipeline::{self, Emit, Options};
use commander::source::{SourceFile, Sources};
use commander::syntax::{self, ParseOptions, ast};

/// Gives the scripts a number and an array that the compiler knows nothing about.
const INPUTS: &str = "n = args().length(); xs = args().map(parseInt); text = readAll();";

struct Listing(String);

fn listing(script: &str, optimize: bool) -> Listing {
    let mut sources = Sources::default();
    let prelude = pipeline::prelude(&mut sources);
    let text = format!("{INPUTS}\n{script}");
    let file = sources.add(SourceFile::new("test.cmdr", &text));
    let (script, errors) = syntax::parse(file, &text, ParseOptions::default());
    assert_eq!(errors, []);
    let program =
        ast::Program { modules: vec![prelude, ast::Module { file, script, imports: Default::default() }] };
    let options = Options {
        optimize,
        debug_info: false,
        processor: Default::default(),
        native_cpu: false,
        position_independent: false,
        emit: Emit::Mir,
    };
    let (output, errors) = pipeline::compile(&sources, &program, &options);
    assert_eq!(errors, []);
    Listing(String::from_utf8(output.unwrap()).unwrap())
}

impl Listing {
    /// The blocks of function `f` whose heading passes the test.
    fn blocks(&self, keeps: impl Fn(&str) -> bool) -> String {
        let function =
            self.0.split("\n\n").find(|function| function.lines().next().unwrap().ends_with(" f:"));
        let function = function.unwrap_or_else(|| panic!("`f` is gone:\n{}", self.0));
        let blocks = function.split("\n  b").skip(1).filter(|block| keeps(block.lines().next().unwrap()));
        blocks.collect::<Vec<_>>().join("\n")
    }

    fn hot(&self) -> String {
        self.blocks(|heading| !heading.ends_with("cold"))
    }

    fn loops(&self) -> String {
        self.blocks(|heading| heading.contains("in loop"))
    }

    fn inner_loops(&self) -> String {
        self.blocks(|heading| heading.ends_with("in loop 2"))
    }
}

type Part = fn(&Listing) -> String;

#[track_caller]
fn assert_counts(script: &str, part: Part, text: &str, before: usize, after: usize) {
    for (optimize, expected) in [(false, before), (true, after)] {
        let part = part(&listing(script, optimize));
        assert_eq!(part.matches(text).count(), expected, "`{text}`, optimised: {optimize}, in:\n{part}");
    }
}

#[test]
fn constants_fold() {
    assert_counts("fn f() { return 6 * 7 + 2 ** 3; } println f();", Listing::hot, "return 50", 0, 1);
}

#[test]
fn a_known_branch_is_taken() {
    assert_counts("fn f(n) { if (1 > 2) println n; } f(n);", Listing::hot, "print_text", 1, 0);
}

#[test]
fn unused_work_is_dropped() {
    assert_counts("fn f(n) { unused = n * n; return n; } println f(n);", Listing::hot, "multiply", 1, 0);
}

#[test]
fn a_repeated_element_is_loaded_and_checked_once() {
    let script = "fn f(xs, i) { return xs[i] * xs[i]; } println f(xs, n);";
    assert_counts(script, Listing::hot, "load elements", 2, 1);
    assert_counts(script, Listing::hot, "check", 2, 1);
}

#[test]
fn a_store_forces_a_reload_only_for_arrays_of_its_type() {
    let script = "fn f(xs, ys, i) { a = xs[i]; ys[0] = ys[1]; return a + xs[i]; }";
    assert_counts(&format!("{script} println f(xs, xs, n);"), Listing::hot, "load elements", 3, 3);
    assert_counts(&format!("{script} println f(xs, [0.5], n);"), Listing::hot, "load elements", 3, 2);
}

#[test]
fn characters_compare_as_bytes() {
    let script =
        r#"fn f(s) { return s.charAt(0) == "x" || "aeiou".includes(s.charAt(1)); } println f(text);"#;
    assert_counts(script, Listing::hot, "runtime", 2, 0);
}

#[test]
fn a_global_that_is_one_constant_is_not_loaded() {
    assert_counts(
        "const size = 10 * 10; fn f(n) { return n + size; } println f(n);",
        Listing::hot,
        "load",
        1,
        0,
    );
}

#[test]
fn lambdas_are_inlined_and_what_they_capture_stays_in_registers() {
    let script = "fn f(xs) { sum = 0; xs.foreach(fn (x) -> sum += x); return sum; } println f(xs);";
    assert_counts(script, Listing::hot, "call", 1, 0);
    assert_counts(script, Listing::hot, "new_record", 2, 0);
}

#[test]
fn a_known_function_value_is_called_directly() {
    let script = "fn f(n) { g: fn (int) -> int = fn (x) -> x + n; return g(1); } println f(n);";
    assert_counts(script, Listing::hot, "call", 1, 0);
}

#[test]
fn an_assigned_tuple_that_goes_nowhere_is_not_allocated() {
    let script = "fn f(n) { pair = (n, 1); pair[1] += n; return pair[0] * pair[1]; } println f(n);";
    assert_counts(script, Listing::hot, "new_record", 1, 0);
}

#[test]
fn only_tuples_that_are_assigned_are_boxed() {
    let script = "fn f(n) { return [(n, 1)]; } pairs = f(n); println pairs;";
    assert_counts(script, Listing::hot, "new_record", 0, 0);
    assert_counts(&format!("{script} pairs[0][1] = 2;"), Listing::hot, "new_record", 1, 1);
}

#[test]
fn a_tail_call_becomes_a_jump() {
    let script = "fn f(a, b) { return b == 0 ? a : f(b, a % b); } println f(n, n);";
    assert_counts(script, Listing::hot, "call", 1, 0);
    assert_counts(script, Listing::loops, "check fail_stack", 0, 1);
}

#[test]
fn a_base_case_is_tested_before_the_call() {
    // Printing makes it too large to be copied into itself.
    let prints = "println n;".repeat(20);
    let script = format!("fn f(n) {{ if (n == 77) return; f(n / 2); {prints} }} f(n);");
    assert_counts(&script, Listing::hot, ", 77", 1, 2);
}

#[test]
fn the_lowest_levels_of_a_recursion_are_written_out() {
    let script = "fn f(n) { return n < 2 ? 1000 : f(n - 1) * f(n - 2); } println f(n);";
    for (optimize, is_there) in [(false, false), (true, true)] {
        assert_eq!(listing(script, optimize).hot().contains("1000000000000000"), is_there);
    }
}

#[test]
fn a_length_and_a_data_pointer_leave_the_loop() {
    let script = "fn f(xs, i) { while (xs[i] > 0) i = xs[i]; return i; } println f(xs, n);";
    assert_counts(script, Listing::loops, "load length", 2, 0);
    assert_counts(script, Listing::loops, "load buffer", 2, 0);
}

#[test]
fn a_global_that_the_loop_changes_is_not_reloaded() {
    let script = "total = 0; fn f(n) { for (i = 0; i < n; i++) total += i; } f(n); println total;";
    assert_counts(script, Listing::loops, "load global", 1, 0);
    assert_counts(script, Listing::loops, "store global", 1, 1);
}

#[test]
fn an_index_below_the_length_needs_no_check_at_all() {
    let script = "fn f(xs) { s = 0; for (x in xs) s += x; return s; } println f(xs);";
    assert_counts(script, |listing| listing.blocks(|_| true), "check", 1, 0);
}

#[test]
fn a_dividend_that_cannot_be_negative_is_divided_unsigned() {
    let script = "fn f(n) { return n > 0 ? n % 10 : n % 7; } println f(n);";
    assert_counts(script, Listing::hot, "remainder_unsigned", 0, 1);
}

#[test]
fn the_checks_of_a_counted_loop_are_made_before_it() {
    let script = "fn f(xs, n, k) { for (i = 1; i < n; i++) xs[i] = xs[i + k] + xs[n - i]; } f(xs, n, n);";
    assert_counts(script, Listing::loops, "check", 3, 0);
}

#[test]
fn a_row_is_looked_up_once_for_the_inner_loop() {
    let script =
        "fn f(g, n) { s = 0; for (i = 0; i < n; i++) for (j = 0; j < n; j++) s += g[i][j]; return s; }
        println f([xs], n);";
    assert_counts(script, Listing::inner_loops, "load elements", 2, 1);
}

#[test]
fn a_short_loop_is_written_out() {
    let script = "fn f(n) { for (d = -1; d <= 1; d++) println n + d; } f(n);";
    assert_counts(script, Listing::hot, "push_int", 1, 3);
    assert_counts(script, Listing::loops, "push_int", 1, 0);
}

#[test]
fn a_rotated_loop_takes_one_branch_a_pass() {
    assert_counts(
        "fn f(n) { while (n < 99) n *= 3; return n; } println f(n);",
        Listing::loops,
        "in loop",
        3,
        1,
    );
}

#[test]
fn a_choice_between_ints_needs_no_branch() {
    assert_counts("fn f(n) { return n > 5 ? n * 3 : n - 1; } println f(n);", Listing::hot, "select", 0, 1);
}

#[test]
fn the_previous_element_is_carried_in_a_register() {
    let script = "fn f(xs) { for (i = 1; i < xs.length(); i++) xs[i] = xs[i - 1] * 2; } f(xs);";
    assert_counts(script, Listing::loops, "load elements", 1, 0);
}

#[test]
fn what_the_previous_pass_gave_is_combined_last() {
    let script = "fn f(xs) { m = 0; for (x in xs) m = max(max(m, x), -x); return m; } println f(xs);";
    let loops =
        listing(script, true).blocks(|heading| heading.contains("in loop") && !heading.contains("vector"));
    let negated =
        loops.lines().find(|line| line.contains("negate")).unwrap().split_whitespace().next().unwrap();
    let first_max = loops.lines().find(|line| line.contains("= max")).unwrap();
    assert!(first_max.split([' ', ',']).any(|word| word == negated), "{loops}");
}

#[test]
fn a_loop_without_calls_gets_its_own_copies() {
    assert_counts(
        "fn f(n) { s = 1; while (s < n) s *= 3; return s; } println f(n);",
        Listing::hot,
        "copy",
        0,
        1,
    );
}

#[test]
fn an_element_is_counted_only_if_it_may_be_overwritten_while_in_use() {
    let script = "fn f(words) { s = 0; for (w in words) { STATEMENT s += w.byteAt(s); } return s; } println f(args());";
    assert_counts(&script.replace("STATEMENT", ""), Listing::loops, "retain", 0, 0);
    assert_counts(&script.replace("STATEMENT", "words[0] = '';"), Listing::loops, "retain", 1, 1);
}

#[test]
fn only_code_that_a_timeout_can_reach_polls() {
    let script = "fn f(n) { while (n != 7) n++; } timeout 10 '' sleep(1);";
    assert_counts(&format!("{script} f(n);"), Listing::loops, "poll", 0, 0);
    assert_counts(&format!("{script} timeout 10 '' f(n);"), Listing::loops, "poll", 1, 1);
}

#[test]
fn under_try_only_a_loop_that_allocates_polls() {
    let script = |body| format!("fn f(n) {{ while (n != 7) {body}; }} try {{ f(n); }} catch (e) {{}}");
    assert_counts(&script("n++"), Listing::loops, "poll", 0, 0);
    assert_counts(&script("n += [n].length()"), Listing::loops, "poll", 1, 1);
}

#[test]
fn one_sweep_of_an_array_does_not_poll() {
    let script = "fn f(xs, n) { for (i = 0; i < n; i++) xs[i] = i; } timeout 10 '' { f(xs, n); f(xs, n); }";
    assert_counts(script, Listing::loops, "poll", 1, 0);
}

#[test]
fn a_record_and_an_optional_one_stay_in_registers() {
    let script = "type P = (x: int, y: int);
        fn f(n): P? { return n > 0 ? P(n, n + 1) : none; } println f(n)?.y ?? 0;";
    assert_counts(script, Listing::hot, "record", 0, 0);
    assert_counts(&format!("{script} p = P(1, 2); p.x = n; println p;"), Listing::hot, "record", 1, 1);
}

#[test]
fn json_that_is_given_a_type_is_parsed_only_if_the_decoder_declines() {
    let script = "fn f(path) { ids: int[] = parseJson(read path).ids; return ids; } println f(text);";
    assert_counts(script, Listing::hot, "decode_json_file", 1, 1);
    assert_counts(script, Listing::hot, "parse_json", 0, 0);
}

#[test]
fn a_constant_pattern_is_resolved_and_its_groups_are_lent() {
    let script =
        "const pattern = '(a+)b'; fn f(text) { return text.captures(pattern)[1].length(); } println f(text);";
    assert_counts(script, Listing::hot, "literal_group_bounds", 0, 1);
    assert_counts(
        "fn f(text) { return text.matches('a+'); } println f(text);",
        Listing::hot,
        "matches_literal",
        1,
        1,
    );
}

#[test]
fn only_a_large_dense_match_is_a_jump_table() {
    let script = |count: i64, step: i64| {
        let arms: String = (0..count).map(|arm| format!("{} -> n * {arm}, ", arm * step)).collect();
        format!("fn f(n) return match (n) {{ {arms} _ -> 0 }}; println f(n);")
    };
    assert_counts(&script(40, 1), Listing::hot, "switch", 1, 1);
    assert_counts(&script(40, 100), Listing::hot, "switch", 0, 0);
    assert_counts(&script(6, 1), Listing::hot, "switch", 0, 0);
}

#[test]
fn a_walk_down_variants_counts_nothing() {
    let script = "type L = End | Link(next: L);
        fn f(l: L) { while (true) match (l) { End -> return; Link(next) -> l = next; } } f(Link(End));";
    assert_counts(script, Listing::loops, "retain", 0, 0);
}
