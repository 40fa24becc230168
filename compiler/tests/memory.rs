//! Garbage is collected, huge values are survived, and running out of memory is an ordinary error.

mod support;

use support::{COMMANDER, Finished, Scratch, finish};

/// Runs a script with the real allocator, under a cap on its address space.
fn run(script: &str, megabytes: u32) -> Finished {
    let scratch = Scratch::new();
    std::fs::write(scratch.path("script.cmdr"), script).unwrap();
    let built = finish(scratch.command(COMMANDER).args(["build", "script.cmdr"]), "");
    assert_eq!(built.status, 0, "{}", built.stderr);
    finish(scratch.command("sh").args(["-c", &format!("ulimit -v {}; exec ./script", megabytes * 1024)]), "")
}

#[track_caller]
fn assert_five_million_rounds_stay_small(declarations: &str, round: &str) {
    let peak = r#"println read("/proc/self/status").captures('VmHWM:\s*(\d+)')[1];"#;
    let done = run(&format!("{declarations}\nfor (i = 0; i < 5000000; i++) {{ {round} }}\n{peak}"), 4096);
    assert_eq!(done.status, 0, "{}", done.stderr);
    let kilobytes: u32 = done.stdout.trim().parse().unwrap();
    assert!(kilobytes < 30_000, "the peak is {kilobytes} KB");
}

#[test]
fn cycles_through_closures_are_collected() {
    let round = r#"hooks = []; name = "hook $i"; hooks.append(fn () -> name.length() + hooks.length());"#;
    assert_five_million_rounds_stay_small("", round);
}

#[test]
fn a_variable_that_holds_its_own_closure_is_collected() {
    assert_five_million_rounds_stay_small(
        "",
        "f = fn (n: int) -> n; f = fn (n: int) -> n < 1 ? 0 : f(n - 1); f(1);",
    );
}

#[test]
fn cycles_through_any_are_collected() {
    let round = r#"node: {string: any} = {"id": i}; children: any[] = [node]; node["children"] = children;"#;
    assert_five_million_rounds_stay_small("", round);
}

#[test]
fn what_a_caught_error_abandons_is_freed() {
    let work = r#"fn work(i) { held = ["item $i"]; return held[1] + held[0]; }"#;
    assert_five_million_rounds_stay_small(
        work,
        r#"try { kept = ["outer $i"]; println work(i) + kept; } catch (e) {}"#,
    );
}

#[test]
fn what_a_timeout_abandons_is_freed() {
    let work = r#"fn work(i) { held = ["item $i"]; while (true) held[0] = held[0].upper(); }"#;
    assert_five_million_rounds_stay_small(work, r#"timeout 0 "" work(i);"#);
}

#[test]
fn a_value_a_million_deep_is_printed_compared_and_freed() {
    let script = r#"
        fn nested() { value: any = 0; for (i = 0; i < 1000000; i++) value = [value]; return value; }
        fn chain() { f = fn () -> 0; for (i = 0; i < 1000000; i++) { g = f; f = fn () -> g() + 1; } return f; }
        println (nested() == nested(), nested().toString().length(), chain()());"#;
    let done = run(script, 4096);
    assert_eq!((done.status, &*done.stdout), (0, "(true, 2000001, 1000000)\n"), "{}", done.stderr);
}

#[test]
fn a_cyclic_value_is_printed_and_compared() {
    let script = "fn ring() { items: any[] = [1]; items.append(items); return items; } println (ring(), ring() == ring());";
    let done = run(script, 4096);
    assert_eq!((done.status, &*done.stdout), (0, "([1, [...]], true)\n"), "{}", done.stderr);
}

/// Each fills memory in a way of its own.
const GREEDY: [&str; 10] = [
    r#"text = "ab"; while (true) text += text;"#,
    "items = [0]; while (true) items.append(1);",
    "table = {0: 0}; for (i = 0; true; i++) table[i * 7] = i;",
    "value: any = 0; while (typeOf(value) != '') value = (value, 1);",
    r#"println "e".repeat(100000000).upper().length();"#,
    "rows = filled(5000000, [0]); for (i = 0; true; i++) rows[i] = [i];",
    r#"names = filled(9000000, ""); for (i = 0; true; i++) names[i] = "name $i";"#,
    "fn tree(depth: int): any { return depth == 0 ? 0 : (tree(depth - 1), tree(depth - 1)); } println tree(40);",
    "f = fn () -> 0; for (i = 0; i >= 0; i++) { g = f; f = fn () -> g() + 1; } f();",
    r#"parseJson("[" + "{},".repeat(10000000) + "{}]");"#,
];

#[test]
fn running_out_of_memory_is_an_error_with_a_position() {
    for greedy in GREEDY {
        let done = run(greedy, 256);
        let is_reported = done.stderr.starts_with("error: out of memory\n --> script.cmdr:1:");
        assert!(done.status == 1 && is_reported, "{greedy}\n{done:#?}");
    }
}

#[test]
fn running_out_of_memory_can_be_caught() {
    for greedy in GREEDY {
        let done =
            run(&format!(r#"try {{ {greedy} }} catch (e) {{ println e; }} println filled(2, "on");"#), 256);
        assert_eq!((done.status, &*done.stdout), (0, "out of memory\n[on, on]\n"), "{greedy}\n{done:#?}");
    }
}

#[test]
fn running_out_of_memory_runs_what_is_deferred() {
    for greedy in GREEDY {
        let done = run(&format!(r#"defer println "tidied"; {greedy}"#), 256);
        let is_reported = done.stderr.starts_with("error: out of memory\n --> script.cmdr:1:");
        assert!(done.status == 1 && done.stdout == "tidied\n" && is_reported, "{greedy}\n{done:#?}");
    }
}

#[test]
fn a_string_that_cannot_grow_keeps_its_text() {
    for (declaration, text) in [(r#"text = "ab";"#, "text"), (r#"texts = {1: "ab"};"#, "texts[1]")] {
        for more in [text, r#""x".repeat(1000000)"#, &format!(r#""${{{text}}}-${{{text}}}""#)] {
            let grow = format!("try {{ while (true) {text} += {more}; }} catch (e) {{ println e; }}");
            let done = run(&format!("{declaration} {grow} println {text}.substring(0, 2);"), 256);
            assert_eq!((done.status, &*done.stdout), (0, "out of memory\nab\n"), "{grow}\n{done:#?}");
        }
    }
}

#[test]
fn cycles_through_records_and_variants_are_collected() {
    let types = "type Node = (name: string, next: Node?, link: Link = Nowhere); type Link = Nowhere | To(nodes: Node[]);";
    assert_five_million_rounds_stay_small(types, r#"a = Node("node $i"); a.next = Node("other", a);"#);
    assert_five_million_rounds_stay_small(
        types,
        r#"all: Node[] = []; all.append(Node("node $i", link: To(all)));"#,
    );
}

#[test]
fn records_and_variants_a_million_deep_are_written_compared_and_freed() {
    let script = r#"
        type Node = (next: Node?);
        type List = End | Link(next: List);
        fn nodes() { node = Node(); for (i = 0; i < 1000000; i++) node = Node(node); return node; }
        fn links() { list = End; for (i = 0; i < 1000000; i++) list = Link(list); return list; }
        println (nodes() == nodes(), links() == links(), toJson(nodes()).length(), links().toString().length());"#;
    let done = run(script, 4096);
    assert_eq!((done.status, &*done.stdout), (0, "(true, true, 9000013, 12000003)\n"), "{}", done.stderr);
}

#[test]
fn a_file_that_is_read_whole_is_held_once() {
    let script = r#"
        for (i = 0; i < 40; i++) appendFile("0123456789".repeat(100000), "large");
        fn peak() return parseInt(read("/proc/self/status").captures('VmHWM:\s*(\d+)')[1]);
        fn check(text) println (text.length(), text.endsWith("89"), peak() < 60000);
        check(read("large"));
        check(run(["cat", "large"])[0]);"#;
    let done = run(script, 4096);
    assert_eq!(done.stdout, "(40000000, true, true)\n".repeat(2), "{}", done.stderr);
}
