//! Choosing a language, the run cache, and what `convert` prints.

use std::fs;

use super::converted;
use super::support::{Scratch, finish};

fn own_part(name: &str, source: &str) -> String {
    let text = converted(name, source.as_bytes()).unwrap();
    text.rsplit("starts here.\n").next().unwrap().to_owned()
}

#[test]
fn lang_overrides_the_extension() {
    let scratch = Scratch::new();
    for (language, source) in [("kolibri", "echo 7"), ("acl", "print(7);"), ("commascript", "p<7>")] {
        fs::write(scratch.path("script.cmdr"), format!("#!/usr/bin/env commander\n{source}")).unwrap();
        assert_eq!(scratch.commander(&["run", "--lang", language, "script.cmdr"]).stdout, "7\n");
    }
}

#[test]
fn an_extension_may_be_in_capitals() {
    assert_eq!(converted("HELLO.KS", b"echo 7").unwrap(), "println \"7\";\n");
}

#[test]
fn the_run_cache_notices_a_changed_import() {
    let scratch = Scratch::new();
    fs::write(scratch.path("main.cscr"), "@'part', p<$0m0>").unwrap();
    for value in ["1", "2"] {
        fs::write(scratch.path("part.cscr"), value).unwrap();
        assert_eq!(scratch.commander(&["run", "main.cscr"]).stdout, format!("{value}\n"));
    }
}

#[test]
fn fmt_leaves_other_languages_alone() {
    let scratch = Scratch::new();
    fs::write(scratch.path("a.acl"), "x=1;").unwrap();
    assert_eq!(scratch.commander(&["fmt", "a.acl"]).status, 2);
    assert_eq!(fs::read_to_string(scratch.path("a.acl")).unwrap(), "x=1;");
}

#[test]
fn a_script_with_an_error_converts_to_nothing() {
    let scratch = Scratch::new();
    fs::write(scratch.path("a.cscr"), "p<1>,\n^eval<'1'>").unwrap();
    let run = scratch.commander(&["convert", "a.cscr"]);
    assert!(run.status == 1 && run.stdout.is_empty(), "{run:?}");
    assert!(run.stderr.contains("`^eval`") && run.stderr.contains("a.cscr:2:1"), "{run:?}");
}

#[test]
fn a_transcript_shows_the_programs_output() {
    let scratch = Scratch::new();
    let program = scratch.build("a.acl", r#"session("printf shown"); print(receive("shown"));"#);
    assert_eq!(finish(&mut scratch.command(&program), "").stdout, "1\n");
    assert_eq!(finish(scratch.command(&program).env("COMMANDER_TRANSCRIPT", "1"), "").stdout, "shown1\n");
}

#[test]
fn only_the_support_code_that_is_needed_comes_along() {
    for (name, source) in [("a.ks", "echo 'hi'"), ("a.acl", "print(\"hi\");"), ("a.cscr", "p<'hi'>")] {
        assert_eq!(converted(name, source.as_bytes()).unwrap(), "println \"hi\";\n");
    }
    let sum = converted("a.cscr", b"1, p<m0 + 2>").unwrap();
    let functions: Vec<_> =
        sum.lines().filter_map(|line| line.strip_prefix("fn ")?.split('(').next()).collect();
    assert_eq!(functions, ["overflow", "add"]);
}

#[test]
fn what_keeps_one_type_is_typed() {
    let source = "[], {}, 1: r<m0 / 2>;, ?/3: a<m.0, [m.2<m0>]>, a<m.1, cs<m0>, m0 =+ 1>;, 0, s3 => 'x'";
    let text = own_part("a.cscr", source);
    for line in ["slot0: float[][]", "slot1: {string: bool}", "(argument0: int): float", "slot3: any"] {
        assert!(text.contains(line), "no {line} in\n{text}");
    }
    assert_eq!(text.matches("any").count(), 1, "{text}");
    let acl = own_part("a.acl", "s = \"x\"; function f(n) { if (n) r = s; else r = \"\"; return r; } f(1);");
    let kolibri = own_part("a.ks", "set n = 0\n:a\nset m = @n + 1\n:b\nif @m then to a; end\nto b");
    assert!(!acl.contains("any") && !kolibri.contains("any"), "{acl}{kolibri}");
}

#[test]
fn a_long_chain_of_calls_still_compiles() {
    let functions: String = (0..150).map(|callee| format!("1: r<m.{callee}<[m0]>>;,")).collect();
    assert!(own_part("a.cscr", &format!("1: r<m0>;, {functions} p<m150<1>>")).contains("function150("));
}
