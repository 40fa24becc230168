//! Which comparators give way to a sort by keys.

use super::listing;

fn program(comparator: &str) -> String {
    let rows = "rows = xs.map(fn (x) -> (x, text, x * 0.5, x > n)); counts = {text: n};";
    let band = "fn band(x) return x < -2 ? 1 : x > 2 ? 0 : 2;";
    listing(&format!("{rows} {band} println rows.sort(fn (a, b) -> {comparator});"), true).0
}

#[test]
fn fields_are_sorted_where_they_lie() {
    for comparator in [
        "a[0] != b[0] ? a[0] > b[0] : a[1] < b[1]",
        "a[0] < b[0] || a[0] == b[0] && a[1] >= b[1]",
        "(b[0], a[1]) < (a[0], b[1])",
        "{ if (a[3] != b[3]) return a[3] ? -1 : 1; return a[1] < b[1] ? -1 : a[1] > b[1] ? 1 : 0; }",
    ] {
        let program = program(comparator);
        assert!(program.contains("runtime sort_by_keys"), "{comparator}\n{program}");
        assert!(!program.contains("compare_strings") && !program.contains("store elements"), "{program}");
    }
}

#[test]
fn the_merge_sort_stays_for_keys_that_may_fail_or_be_unordered() {
    for comparator in
        ["a[2] < b[2]", "b[0] - a[0]", "counts[a[1]] > counts[b[1]]", "parseInt(a[1]) < parseInt(b[1])"]
    {
        let program = program(comparator);
        assert!(program.contains("runtime sort_by_keys") && program.contains("store elements"), "{program}");
    }
}

#[test]
fn a_key_may_have_branches_of_its_own() {
    for comparator in ["counts.get(a[1], 0) > counts.get(b[1], 0)", "band(a[0]) < band(b[0])"] {
        assert!(program(comparator).contains("runtime sort_by_keys"), "{comparator}");
    }
}

#[test]
fn other_comparators_are_called() {
    for comparator in [
        "a[0] < b[0] || a[1] < b[1]",
        "a[0] < b[0] + 1",
        "a[0] != b[0]",
        "{ n++; return a[0] < b[0]; }",
        "{ print a; return a[0] < b[0]; }",
    ] {
        assert!(!program(comparator).contains("sort_by_keys"), "{comparator}");
    }
}
