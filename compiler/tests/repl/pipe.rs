//! Entries read from a pipe: what they print, and what lasts from one to the next.

use std::fs;

use crate::support::{COMMANDER, Finished, Scratch, finish};

fn run_in(scratch: &Scratch, input: &str) -> Finished {
    finish(scratch.command(COMMANDER).arg("repl"), input)
}

/// Each line is an entry's, and may end in ` => ` and a line of its output, or ` !> ` and its error.
#[track_caller]
fn converse_in(scratch: &Scratch, transcript: &str) {
    let (mut input, mut output, mut errors) = (String::new(), String::new(), Vec::new());
    for line in transcript.lines().map(str::trim) {
        let (line, error) = line.split_once(" !> ").map_or((line, None), |(line, error)| (line, Some(error)));
        let mut parts = line.split(" => ");
        input.extend([parts.next().unwrap(), "\n"]);
        output.extend(parts.flat_map(|printed| [printed, "\n"]));
        errors.extend(error);
    }
    let finished = run_in(scratch, &input);
    let reported: Vec<_> = finished.stderr.lines().filter_map(|line| line.strip_prefix("error: ")).collect();
    let agree = reported.len() == errors.len()
        && reported.iter().zip(&errors).all(|(seen, wanted)| seen.contains(wanted));
    assert!(agree, "expected {errors:?} in:\n{}", finished.stderr);
    assert_eq!(
        (finished.stdout, finished.status),
        (output, i32::from(!errors.is_empty())),
        "{}",
        finished.stderr
    );
}

#[track_caller]
fn converse(transcript: &str) {
    converse_in(&Scratch::new(), transcript);
}

#[test]
fn workers_run_the_functions_of_earlier_entries() {
    converse(
        r#"seen = [1]
        fn share(n: int) return (n, 6 / n)
        fn note(n: int) seen.append(n)
        fn count(piece) { let total = 0; for (_ in piece) total++; return total; }
        parallelMap([1, 2], share) => [(1, 6), (2, 3)]
        parallelMap([1, 0], share) !> division by zero
        parallelMap([1, 2], note) !> cannot change `seen`
        seq 4 > file;
        parallelLines("file", count, workers: 2) => [2, 2]
        count(["a"]) => 1"#,
    );
}

#[test]
fn the_value_of_a_final_expression_is_printed() {
    converse(
        r#"1 + 2 => 3
        x = 5
        x => 5
        x * 2; => 10
        x++
        x > 5 => true
        "a".upper() => A
        xs = [1]
        xs.append(2)
        xs => [1, 2]
        y = 2; y * 3 => 6
        z = (1, "a"); z => (1, a)
        // nothing
        echo x | tr x y => y"#,
    );
}

#[test]
fn an_entry_may_take_several_lines() {
    converse(
        r#"fn fib(n) {
            if (n < 2) return n;
            return fib(n - 1) + fib(n - 2);
        }
        fib(20) +
            1 => 6766
        "one
        two".length() => 7
        fn unfinished() { !> `{`"#,
    );
}

#[test]
fn variables_and_functions_last() {
    converse(
        r#"count = 0
        fn add(step) { count += step; return count; }
        add(2) => 2
        count = 10
        add(1) => 11
        fn twice(x) { return x + x; }
        twice(1) => 2
        twice("a") => aa
        fn counter() { n = 0; return fn () -> ++n; }
        next = counter()
        next() => 1
        next() => 2
        pair = (1, "a")
        same = pair
        pair[0] = 7
        same => (7, a)
        boxed: any = twice
        boxed(4) => 8
        type Id = int
        id: Id = 3
        alias greet = echo hello
        greet => hello
        greet "$id" => hello 3"#,
    );
}

#[test]
fn an_empty_collection_takes_what_later_entries_give_it() {
    converse(
        r#"xs = []
        xs.append(2)
        xs.append(1)
        xs.sort() => [1, 2]
        xs[0] + 1 => 2
        ages = {}
        ages["ann"] = 3
        ages => {ann: 3}
        names = []; names.append("a")
        names.append(1) !> expected string"#,
    );
}

#[test]
fn a_function_can_be_replaced() {
    converse(
        r#"fn f(x) { return x + 1; }
        fn old(x) { return f(x); }
        fn f(x, y) { return "$x$y"; }
        f(1, 2) => 12
        old(1) => 2
        f = fn (x) -> f(x, x)
        f(3) => 33
        f = fn () -> 0
        f() => 0
        if (true) { f = fn () -> 1; } !> only a statement at the top level can replace
        f() => 0
        hook: fn () -> int = fn () -> 1
        fn call() { return hook(); }
        if (true) { hook = fn () -> 2; }
        call() => 2"#,
    );
}

#[test]
fn replacing_a_name_warns_of_its_earlier_users() {
    let input = "fn f() {}\nfn f() { f(); }\ng = fn () -> f()\nfn f() {}\n";
    let finished = run_in(&Scratch::new(), input);
    let warnings: Vec<_> = finished.stderr.lines().filter(|line| line.starts_with("warning")).collect();
    assert_eq!(
        (finished.status, warnings),
        (0, vec!["warning[replaced-name]: `g` goes on using the earlier `f`"])
    );
}

#[test]
fn an_entry_is_warned_of_once_and_still_runs() {
    let input =
        "db = parseJson('[[1]]')\nfn add() { xs: int[] = db[0]; xs.append(2); return xs; }\nadd()\nadd()\n";
    let finished = run_in(&Scratch::new(), input);
    assert_eq!((finished.status, &*finished.stdout), (0, "[1, 2]\n[1, 2]\n"));
    assert_eq!(finished.stderr.matches("warning[lost-write]").count(), 1, "{}", finished.stderr);
}

#[test]
fn functions_keep_their_identity() {
    converse(
        r#"fn first(x: int) { return x; }
        fn second(x: int) { return x; }
        kept = [first, second]
        kept[0] == first => true
        kept[0] == second => false
        kept.indexOf(second) => 1"#,
    );
}

#[test]
fn a_failed_entry_keeps_only_the_names_that_got_values() {
    converse(
        r#"a = [1]; b = [a[5]]; c = [3]; !> index 5 is out of range
        a => [1]
        println b !> unknown name `b`
        println c !> unknown name `c`
        a: string = a[9].toString() !> index 9
        a => [1]
        throw "early"; late = [2]; fn peek() { return late; } !> early
        peek() !> unknown name `peek`
        b = "free again"
        b => free again"#,
    );
}

#[test]
fn an_entry_that_does_not_compile_changes_nothing() {
    converse(
        r#"n = 1
        n = 2; fresh = 1; n = "text" !> cannot change the type
        n => 1
        println fresh !> unknown name
        fn same(x) { return x; }
        same = fn () -> 0; n.nothing() !> unknown name
        same("kept") => kept
        n = ; !> expected"#,
    );
}

#[test]
fn errors_unwind_to_the_prompt() {
    converse(
        r#"fn forever(n) { return forever(n + 1) + 1; }
        forever(0) !> stack overflow
        defer println "cleaned"; throw "thrown" => cleaned !> thrown
        timeout 20 "late" while (true) {} => late
        divide: fn (int) -> int = fn (n) -> 1 / n
        try { divide(0); } catch (e) { println e; } => division by zero
        divide(1) => 1"#,
    );
}

#[test]
fn an_error_points_into_the_entries() {
    let finished = run_in(&Scratch::new(), "fn pick(xs) {\n    return xs[3];\n}\n\nprintln pick([1])\n");
    assert!(finished.stderr.contains(" --> <entry 1>:2:12\n2 |     return xs[3];\n"), "{}", finished.stderr);
    assert!(finished.stderr.contains("in pick, called at <entry 2>:1:9"), "{}", finished.stderr);
}

#[test]
fn an_import_runs_once_until_its_file_changes() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("lib")).unwrap();
    for (name, text) in [
        ("lib/base.cmdr", "println \"base\"; items = [1];"),
        ("lib/tools.cmdr", "import \"base.cmdr\"; fn size() { return items.length(); }"),
        ("fails.cmdr", "throw \"no\"; missing = [1];"),
        ("wrong.cmdr", "x: int = \"\";"),
    ] {
        fs::write(scratch.path(name), text).unwrap();
    }
    converse_in(
        &scratch,
        r#"import "lib/tools.cmdr" => base
        items.append(2)
        import "wrong.cmdr" !> expected int
        import "absent.cmdr" !> cannot import `absent.cmdr`
        import "fails.cmdr" !> no
        println missing !> unknown name
        cd lib
        import "base.cmdr"
        size() => 2
        write "items = [1, 2, 3];" to "base.cmdr"
        import "tools.cmdr"
        size() => 3"#,
    );
}

#[test]
fn an_entry_cannot_change_the_type_of_an_imported_variable() {
    let scratch = Scratch::new();
    fs::write(scratch.path("steps.cmdr"), "steps = [fn (x) -> x + x]; steps[0](1);").unwrap();
    converse_in(
        &scratch,
        r#"import "steps.cmdr"
        import "steps.cmdr"; alike = [fn (x): int -> 1]; alike[0](1); alike[0]("a") !> would change the type
        import "steps.cmdr"; steps[0]("a"); if (false) wait; !> would change the type
        steps[0](2) => 4"#,
    );
}

#[test]
fn entries_and_commands_share_the_input() {
    let input = "name = scan \"\"\nAnn\nsh -c 'read line; echo \"got $line\"'\nBob\nname\nreadAll().upper()\nthe rest";
    let scratch = Scratch::new();
    fs::write(scratch.path("input"), input).unwrap();
    let from_file = finish(scratch.command("sh").args(["-c", "\"$0\" < input", COMMANDER]), "");
    for finished in [run_in(&scratch, input), from_file] {
        assert_eq!(
            (finished.status, &*finished.stdout, &*finished.stderr),
            (0, "got Bob\nAnn\nTHE REST\n", "")
        );
    }
}

#[test]
fn exit_gives_the_status() {
    for (input, status) in [("exit\nprintln 1", 0), ("exit 3\nprintln 1", 3), ("1 / 0\nexit(4)", 4), ("", 0)]
    {
        let finished = run_in(&Scratch::new(), input);
        assert_eq!((finished.status, &*finished.stdout), (status, ""), "{input}");
    }
}

#[test]
fn declarations_fields_and_tails_work_as_in_a_script() {
    converse(
        r#"let x = 1
        let x = "again"
        let (a, b) = (x, 2)
        total: int
        (a, b, total) => (again, 2, 0)
        r = `echo hi`
        r.ok => true
        $(echo one | tr o O) => One
        A=set printenv A => set
        r.out.trim() => hi
        test -d nowhere || {
            println "none";
        } => none
        test -d . && println "here" => here"#,
    );
}

#[test]
fn declared_types_last_from_entry_to_entry() {
    converse(
        r#"made = 0
        type Node = (kind: Kind, id: int = ++made, next: Node?); type Kind = Leaf | Fork(ways: int)
        first = Node(Leaf)
        first.next = Node(Fork(2))
        first.next?.kind => Fork(ways: 2)
        Leaf => Leaf
        Kind.Leaf == first.kind => true
        parsed: Node = parseJson('{"kind": "Leaf"}')
        parsed.id => 3
        type Broken = (size: int = "a") !> expected int
        type Node = (name: string = "new")
        (Node(), first.id) => (Node(name: new), 1)
        first = Node() !> cannot change the type"#,
    );
}

#[test]
fn optional_values_are_narrowed_within_one_entry() {
    converse(
        r#"none => none
        size = {"a": 1}.get("a")
        size + 1 !> may be `none`
        size ?? 0 => 1
        if (size != none) println size + 1 => 2
        best = none
        for (n in [1]) best = n !> needed a type
        best = 2
        best + 1 => 3
        fn pad(text, width = 3) return text.padEnd(width, ".")
        pad("a", width: 2) + pad("b") => a.b.."#,
    );
}

#[test]
fn a_later_entry_cannot_make_a_narrowed_variable_none_unnoticed() {
    converse(
        r#"name = ["a"].get(0); assert name != none; readers = [fn () -> name.length()];
        readers[0]() => 1
        name = none
        readers[0]() !> has become `none`"#,
    );
}
