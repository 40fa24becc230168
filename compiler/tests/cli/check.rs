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
