//! Operations on `any`, conversions, and comparisons with a literal string.

use super::{Listing, assert_counts};

/// A script whose function `f` runs `body` in a loop, with the `any` values `a` and `b`.
fn repeating(body: &str) -> String {
    format!("fn f(a: any, b: any, n) {{ for (i in range(0, n)) {{ {body} }} }} f(parseJson(text), xs, n);")
}

#[test]
fn arithmetic_in_a_loop_makes_no_call() {
    let script = repeating("sum: int = a * i - b; println sum;");
    assert_counts(&script, Listing::hot, "any_arithmetic", 2, 0);
    assert_counts(&script, Listing::hot, "int_to_any", 1, 0);
    assert_counts(&script, Listing::hot, "release", 3, 0);
}

#[test]
fn code_that_runs_once_keeps_its_calls() {
    let script = "fn f(a: any) { return a[0] + 1; } println f(parseJson(text));";
    assert_counts(script, Listing::hot, "any_get", 1, 1);
    assert_counts(script, Listing::hot, "any_arithmetic", 1, 1);
}

#[test]
fn an_element_that_is_only_looked_at_is_not_counted() {
    let script = repeating("cell: int = a[i][1]; println cell;");
    assert_counts(&script, Listing::hot, "any_get", 2, 0);
    assert_counts(&script, Listing::hot, "release", 4, 0);
    assert_counts(&script, Listing::hot, "retain", 0, 0);
}

#[test]
fn a_test_of_the_type_makes_no_string() {
    let script = repeating(r#"if (typeOf(a) == "array") println i;"#);
    assert_counts(&script, Listing::hot, "runtime type_of", 1, 0);
    assert_counts(&script, Listing::hot, "has_kind", 0, 0);
}

#[test]
fn the_arms_of_a_match_share_the_length_of_its_string() {
    let script = r#"fn f(text) {
        for (word in text.words()) println match (word) { "add" -> 1, "negate" -> 2, "remainder" -> 3, _ -> 0 };
    } f(text);"#;
    assert_counts(script, Listing::loops, "strings_equal", 3, 0);
}

#[test]
fn a_literal_is_not_converted() {
    let script = "fn f(n) { if (n == 0) return []; return [f(n - 1), f(n - 2)]; } println f(n);";
    assert_counts(script, Listing::hot, "convert", 0, 0);
}

#[test]
fn only_a_copy_that_is_just_read_is_remembered() {
    let script = |body: &str| repeating(&format!("values: int[] = a; // allow(lost-write)\n{body}"));
    let all: super::Part = |listing| listing.blocks(|_| true);
    assert_counts(&script("println values[i];"), all, "convert_remembering", 1, 1);
    assert_counts(&script("values[i]++; println values;"), all, "convert_remembering", 0, 0);
    assert_counts(&script("b.append(values);"), all, "convert_remembering", 0, 0);
    assert_counts(&script("b.append(values[i]);"), all, "note_change", 1, 1);
}
