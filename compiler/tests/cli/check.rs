use super::*;

#[test]
fn goes_through_every_file() {
    let scratch = Scratch::with(&[("a.cmdr", BROKEN), ("b.cmdr", HELLO), ("c.cmdr", ILL_TYPED)]);
    scratch.shell("commander check b.cmdr").prints("");
    let checked = scratch.shell("commander check a.cmdr b.cmdr c.cmdr");
    checked.fails(1, "a.cmdr:1:");
    checked.fails(1, "c.cmdr:1:");
    scratch.shell("commander check absent.cmdr a.cmdr").fails(2, "a.cmdr:1:");
}

#[test]
fn syntax_only_skips_types_and_imports() {
    let scratch =
        Scratch::with(&[("a.cmdr", BROKEN), ("b.cmdr", "import \"absent.cmdr\";\nx: int = true;\n")]);
    scratch.shell("commander check --syntax-only a.cmdr").fails(1, "a.cmdr:1:");
    scratch.shell("commander check --syntax-only b.cmdr").prints("");
}

#[test]
fn strict_refuses_more() {
    let scratch = Scratch::with(&[("a.cmdr", "println \"é\";\n")]);
    scratch.shell("commander check a.cmdr").prints("");
    scratch.shell("commander check --strict a.cmdr").fails(1, "a.cmdr:1:10");
}

#[test]
fn json_goes_to_stdout() {
    let checked = Scratch::with(&[("a.cmdr", BROKEN)]).shell("commander check --format json a.cmdr");
    assert_eq!((checked.status, checked.stderr.as_str()), (1, ""));
    let entry: serde_json::Value = serde_json::from_str(&checked.stdout).unwrap();
    assert!(entry["severity"] == "error" && entry["file"] == "a.cmdr" && entry["line"] == 1, "{entry}");
}

#[test]
fn warnings_fail_only_when_denied() {
    let scratch =
        Scratch::with(&[("a.cmdr", "kill $!;\n"), ("b.cmdr", "kill $!; // allow(literal-syntax)\n")]);
    scratch.shell("commander check a.cmdr").fails(0, "warning[literal-syntax]");
    scratch.shell("commander check --deny-warnings b.cmdr a.cmdr").fails(1, "a.cmdr:1:6");
    scratch.shell("commander check --deny-warnings b.cmdr").prints("");
}

#[test]
fn an_import_has_its_own_warnings_and_allowances() {
    let scratch = Scratch::with(&[
        ("a.cmdr", "import \"b.cmdr\"; // allow(shell-builtin)\n"),
        ("b.cmdr", "wait;\nwait; // allow(shell-builtin)\n"),
    ]);
    let checked = scratch.shell("commander check --format json a.cmdr");
    let only: serde_json::Value = serde_json::from_str(&checked.stdout).unwrap();
    assert!(only["name"] == "shell-builtin" && only["file"] == "b.cmdr" && only["line"] == 1, "{only}");
}

#[test]
fn a_comment_allows_a_warning_of_commascript() {
    let script = "r<1>, # allow(stray-return) #\n# allow(stray-return) #\nr<2>";
    Scratch::with(&[("a.cscr", script)]).shell("commander check a.cscr").prints("");
}

#[test]
fn colour_is_for_terminals_that_want_it() {
    let scratch = Scratch::with(&[("a.cmdr", BROKEN)]);
    assert!(!scratch.shell("commander check a.cmdr").stderr.contains('\x1b'));
    let on_terminal = |settings| {
        let shown =
            scratch.shell(&format!("TERM=xterm {settings} script -qc 'commander check a.cmdr' log")).stdout;
        assert!(shown.contains("a.cmdr:1:"), "{shown}");
        shown.contains('\x1b')
    };
    assert!(on_terminal("") && !on_terminal("NO_COLOR=1"));
}

#[test]
fn works_with_little_address_space() {
    Scratch::with(&[("a.cmdr", HELLO)]).shell("ulimit -v 800000 && commander check a.cmdr").prints("");
}
