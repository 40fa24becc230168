//! `commander needs` and `build --self-contained`.

use super::*;

/// `programs` are separated by spaces, and `computed` has the lines that are reported on stderr.
#[track_caller]
fn assert_needs(files: &[(&str, &str)], programs: &str, computed: &[u32]) {
    let main = files[0].0;
    let Finished { status, stdout, stderr } = Scratch::with(files).shell(&format!("commander needs {main}"));
    let places = stderr.lines().filter_map(|line| line.trim().strip_prefix(&format!("--> {main}:")));
    let lines = Vec::from_iter(places.map(|place| place.split(':').next().unwrap().parse::<u32>().unwrap()));
    let expected = String::from_iter(programs.split_whitespace().flat_map(|name| [name, "\n"]));
    assert_eq!((status, stdout, &lines[..]), (0, expected, computed), "{stderr}");
}

#[test]
fn every_way_to_start_a_program_counts() {
    let script = r#"
        zip a | zip b | LANG=C "quoted" && /bin/absolute || ~/own > $(target);
        background &;
        captured = `ticks $(nested)`;
        run(["one", "-x"]);
        run(input: "", argv: ["named"]);
        ["method"].run();
        runAll([["all1"], ["all2"]], 2);
        runAll(args().map(fn (file) -> ["mapped", file]), 2);
        for (line in outputLines(["streamed"] + args())) println line;
        session(["terminal"]).close();
        type Job = (host: string = $(default));
        timeout 10 "" { defer deferred x; }
    "#;
    let programs = "/bin/absolute all1 all2 background default deferred mapped method named nested one quoted \
                    streamed target terminal ticks zip ~/own";
    assert_needs(&[("a.cmdr", script)], programs, &[]);
}

#[test]
fn built_in_commands_count_only_where_a_program_must_stand_in() {
    assert_needs(
        &[("a.cmdr", "cd /; echo a | echo b; run([\"echo\"]); runAll([[\"cd\"]], 1); exit 0;")],
        "",
        &[],
    );
    assert_needs(&[("a.cmdr", "session([\"echo\"]);")], "echo", &[]);
    assert_needs(&[("a.cmdr", "alias say = LANG=C echo; say a;")], "echo env", &[]);
}

#[test]
fn aliases_and_imports_count_as_far_as_they_are_used() {
    let main = "import \"lib.cmdr\";\nimport \"other.cmdr\" as other;\nalias ll = ls -a;\nll -t;\nargs().used();\nother.go();\n";
    let lib = "alias ls = ls $(flags);\nalias idle = never;\nloading x;\nfn used(x) { helper(); }\n\
               fn helper() { helped x; }\nfn unused() { never x; }\n";
    let files = [("a.cmdr", main), ("lib.cmdr", lib), ("other.cmdr", "fn go() { gone x; }\n")];
    assert_needs(&files, "flags gone helped loading ls", &[]);
}

#[test]
fn a_variable_is_followed_while_its_program_cannot_change() {
    let script = r#"const tool = "constant"; $tool x; "$tool" y; run([tool]);
        either = eof() ? "left" : "right"; $either;
        grown = ["grown"]; grown.append("x"); $grown; run(grown);
        assigned = "a"; assigned = "b"; $assigned;
        stored = ["a"]; stored[0] = "b"; run(stored);
        shared = ["a"]; twin = shared; twin.pop(); $shared;
        empty: string[] = []; empty.append("a"); $empty;
        jobs = [["a"]]; jobs.append(["b"]); runAll(jobs, 1);
        fn wrapper(argv) { return run(argv); } wrapper(["a"]);
        [["a"]].map(run);
        "bin/$tool" x;
    "#;
    assert_needs(&[("a.cmdr", script)], "constant grown left right", &[4, 5, 6, 7, 8, 9, 10, 11]);
}

#[test]
fn only_the_builtin_of_a_name_starts_a_program() {
    assert_needs(&[("a.cmdr", "fn run(words) { inner x; } run([\"a\"]);")], "inner", &[]);
    assert_needs(&[("a.cmdr", "run = 1; run([\"a\"]);")], "a", &[]);
}

#[test]
fn the_sibling_languages_count_too() {
    let kolibri = "echo a\nls\nuname -s > system\ndate -u > 'file'\nid -u >> 'file'\ndc '.'\n";
    assert_needs(&[("a.ks", kolibri)], "date id ls uname", &[]);
    assert_needs(&[("a.acl", "session(\"ftp\");\n")], "/bin/sh", &[]);
    assert_needs(&[("a.acl", "print(1);\n")], "", &[]);
}

#[test]
fn a_script_with_errors_has_no_list() {
    let refusal = Scratch::with(&[("a.cmdr", &format!("ls;\n{ILL_TYPED}"))]).shell("commander needs a.cmdr");
    refusal.fails(1, "a.cmdr:2:");
    assert_eq!(refusal.stdout, "");
}

#[test]
fn a_self_contained_build_refuses_named_and_computed_programs() {
    let scratch = Scratch::with(&[("a.cmdr", "echo alone;\n")]);
    scratch.shell("commander build --self-contained a.cmdr").prints("");
    for (script, problem) in [("echo a | wc;", "the program `wc`"), ("run(args());", "computed at run time")]
    {
        scratch.write("a.cmdr", script);
        let refusal = scratch.shell("commander build --self-contained a.cmdr");
        [problem, "a.cmdr:1:"].iter().for_each(|part| refusal.fails(1, part));
    }
    scratch.shell("commander build --self-contained --dynamic a.cmdr").fails(2, "--dynamic");
    scratch.shell("./a").prints("alone\n");
}
