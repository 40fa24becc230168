//! Which pieces of strings are lent, and which lookups are remembered.

use super::{Listing, assert_counts, listing};

#[test]
fn a_line_and_its_fields_are_lent() {
    let script = r#"fn f(m) { for (line in lines()) { (k, v) = line.split(";"); m[k.trim()] = parseInt(v); } } f({});"#;
    for copying in ["take_line", "runtime split ", "runtime trim "] {
        assert_counts(script, Listing::loops, copying, 1, 0);
    }
    assert_counts(script, Listing::loops, "= lend ", 0, 4);
    assert_counts(script, Listing::loops, "keep_piece", 0, 0);
    assert_counts(script, Listing::loops, "new_bounds", 0, 0);
}

#[test]
fn a_piece_is_copied_once_where_it_escapes() {
    let script = |statement: &str| {
        format!("fn f(s, out) {{ p = s.substring(1, 4); if (p > s) {{ {statement} }} }} f(text, args());")
    };
    assert_counts(&script("out[0] = p; out[1] = p;"), Listing::hot, "keep_piece", 0, 1);
    assert_counts(&script("println p;"), Listing::hot, "keep_piece", 0, 0);
    assert_counts(&script("while (out[0] < s) out.append(p);"), Listing::hot, "= lend ", 0, 0);
}

#[test]
fn a_line_is_not_lent_across_a_read() {
    let script = |body: &str| format!("fn f() {{ for (line in lines()) {{ {body} }} }} f();");
    assert_counts(&script(r#"println line; scan "";"#), Listing::loops, "peek_line", 0, 1);
    assert_counts(&script(r#"scan ""; println line;"#), Listing::loops, "peek_line", 0, 0);
}

#[test]
fn a_string_that_grows_lends_no_piece() {
    let script =
        "fn f(s, n) { for (i in range(0, n)) s += s.substring(i, i + 2); return s; } println f(text, n);";
    assert_counts(script, Listing::loops, "= lend ", 0, 0);
    assert_counts(&script.replace("s +=", "println"), Listing::loops, "= lend ", 0, 1);
}

#[test]
fn a_split_stops_after_the_last_field_that_matters() {
    let script = r#"fn f(s) { fields = s.split(" "); if (fields.length() > 5) println fields[2]; } f(text);"#;
    assert_counts(script, Listing::hot, r#"" ", 5"#, 0, 1);
    assert_counts(&script.replace("[2]", ""), Listing::hot, "split_bounds", 0, 0);
}

#[test]
fn a_key_is_looked_up_again_only_after_a_change() {
    let script = "fn f(m, k) { if (!m.has(k)) m[k] = 0; return m[k]; } println f({}, text);";
    let optimised = listing(script, true).hot();
    // The second search has a block to itself, which the path without an insertion goes round.
    let after_search =
        optimised.lines().zip(optimised.lines().skip(1)).filter(|(line, _)| line.contains("find_string"));
    let jumps: Vec<bool> = after_search.map(|(_, next)| next.contains("jump")).collect();
    assert_eq!(jumps, [false, true], "{optimised}");
}
