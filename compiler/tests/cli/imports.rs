use super::*;

#[test]
fn are_relative_to_the_importing_file_and_read_once() {
    let scratch = Scratch::with(&[
        ("app/main.cmdr", "import \"parts/a.cmdr\";\nimport \"./parts/../link.cmdr\";\nprintln answer;\n"),
        ("app/parts/a.cmdr", "import \"b.cmdr\";\n"),
        ("app/parts/b.cmdr", "println \"once\";\nanswer = 42;\n"),
    ]);
    scratch.shell("ln -s parts/b.cmdr app/link.cmdr && commander app/main.cmdr").prints("once\n42\n");
    scratch.shell("ln -s app/main.cmdr tool && commander tool").prints("once\n42\n");
}

#[test]
fn are_found_in_nested_code() {
    let places =
        ["if (true) { @ }", "fn f() { @ }", "f = fn () -> { @ };", "echo ${[1].map(fn (x) -> { @ })};"];
    for place in places {
        let scratch = Scratch::with(&[("a.cmdr", &place.replace('@', "import \"absent.cmdr\";"))]);
        scratch.shell("commander check a.cmdr").fails(1, "cannot import `absent.cmdr`: no such file");
    }
}

#[test]
fn cycles_are_shown_where_they_close() {
    let scratch = Scratch::with(&[
        ("main.cmdr", "import \"a.cmdr\";\n"),
        ("a.cmdr", "import \"lib/b.cmdr\";\n"),
        ("lib/b.cmdr", "\nimport \"../a.cmdr\";\n"),
    ]);
    let checked = scratch.shell("commander check main.cmdr");
    checked.fails(1, "cycle: a.cmdr -> lib/b.cmdr -> a.cmdr");
    checked.fails(1, "lib/b.cmdr:2:8");
}

#[test]
fn paths_must_be_literal_and_name_files() {
    let scratch =
        Scratch::with(&[("a.cmdr", "name = \"b\";\nimport \"$name.cmdr\";\nimport \".\";\nimport \"\";\n")]);
    let checked = scratch.shell("commander check a.cmdr");
    checked.fails(1, "cannot be interpolated");
    checked.fails(1, "cannot import `.`: it is a folder");
    checked.fails(1, "a.cmdr:4:8");
}

#[test]
fn of_a_draft_script_are_draft() {
    let scratch = Scratch::with(&[
        ("a.cmdr", "import \"b.cmdr\";\nprintln twice(4);\n"),
        ("b.cmdr", "twice(n) { return n * 2; }\n"),
    ]);
    scratch.shell("commander --lang draft a.cmdr").prints("8\n");
    scratch.shell("commander a.cmdr").fails(1, "b.cmdr:1:");
}
