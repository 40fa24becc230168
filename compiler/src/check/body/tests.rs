use crate::check::testing::{accept, run};

#[track_caller]
fn assert_type(source: &str, expected: &str) {
    assert_eq!(accept(source).type_of("x"), expected, "{source}");
}

#[test]
fn an_expectation_reaches_the_parts_of_a_literal() {
    assert_type("x: (any[], {string: int[]}) = ([1, \"a\"], {\"k\": []});", "(any[], {string: int[]})");
    assert_type("x: any = [[1], [\"a\", 2]];", "any");
    assert_eq!(run("x = [1, \"a\"];").errors, ["a collection cannot mix int and string"]);
}

#[test]
fn a_builtin_is_a_value_only_where_it_will_get_a_signature() {
    assert_type("x = [4].map(sqrt);", "float[]");
    assert_type("x: fn (float) -> float = sqrt;", "fn (float) -> float");
    assert_eq!(run("x = sqrt;").errors, ["the builtin `sqrt` is not a value here"]);
}

#[test]
fn a_closure_gets_a_signature_when_it_is_stored() {
    assert_type("x = fn (n) -> n; x(1); x(\"a\");", "function");
    assert_type("x = [fn (n) -> n * 0.5]; x[0](1);", "(fn (int) -> float)[]");
}

#[test]
fn every_path_returns_unless_it_diverges() {
    accept("fn die() throw \"x\"; fn f(b) { if (b) return 1; die(); } f(true);");
    accept("fn f(b) { while (true) { for (i in [1]) break; if (b) return 1; } } f(true);");
    let errors = run("fn f(b) { while (true) { if (b) return 1; break; } } f(true);").errors;
    assert_eq!(errors, ["this function must return int on every path"]);
}

#[test]
fn an_error_causes_no_others() {
    assert_eq!(run("x = 1 - true; y = [x + 1]; y[0].nothing; for (z in y) z();").errors.len(), 1);
}

#[test]
fn none_takes_its_type_from_what_it_meets() {
    assert_type("x = none; x = 1;", "int?");
    assert_type("x = none; x = parseJson(\"1\");", "any");
    assert_type("x = none; x = none;", "none");
    assert_type("x = [none, [1]];", "int[]?[]");
    assert_type("fn f(b) { if (b) return none; return \"a\"; } x = f(true);", "string?");
    assert_type("xs = []; x = none; x = xs.get(0); xs.append(none); xs.append(1.5);", "float?");
}

#[test]
fn a_fallback_that_leaves_takes_no_part_in_the_type() {
    assert_type("x = [1].get(0) ?? throw \"empty\";", "int");
    assert_type("x = [1].get(0) ?? exit(1);", "int");
    assert_type("x = [1].get(0) ?? [2].get(0);", "int?");
}

#[test]
fn a_break_within_an_expression_ends_an_endless_loop() {
    let errors = run("fn f(n: int?): int { while (true) return n ?? break; }").errors;
    assert_eq!(errors, ["this function must return int on every path"]);
}

#[test]
fn what_a_loop_was_assumed_to_keep_narrowed_is_unlearnt() {
    let source = "n: int? = 1; fn clear() n = none; x = []; n = 1; for (i in [1]) { x.append(n); clear(); }";
    assert_type(source, "int?[]");
}
