//! The decoder of JSON gives what the general route does, for seeded random types and documents.

mod generate;
#[path = "../support/mod.rs"]
mod support;

use std::fmt::Write;

use generate::{Generator, Type};
use support::{COMMANDER, Scratch, finish};

const SEEDS: u64 = 4;
const TYPES: usize = 16;
const DOCUMENTS: usize = 150;

/// `next` shows the order in which defaults are run.
const PREAMBLE: &str = r#"
counter = 0;
fn next(): int { counter++; return counter; }
fn attempt(action: fn () -> string) {
    counter = 0;
    try { println toJson(action()); } catch (error) { println "failed " + toJson(error); }
}
"#;

fn run(scratch: &Scratch, script: &str, checks_memory: bool) -> String {
    std::fs::write(scratch.path("script.cmdr"), script).unwrap();
    let built = finish(scratch.command(COMMANDER).args(["build", "script.cmdr"]), "");
    assert_eq!(built.status, 0, "{}\n{script}", built.stderr);
    let mut command = scratch.command(scratch.path("script"));
    let done = finish(command.envs(checks_memory.then_some(("COMMANDER_CHECK_MEMORY", "1"))), "");
    assert_eq!((done.status, &done.stderr[..]), (0, ""), "{script}");
    done.stdout
}

/// Prints three lines for each document: by the general route, from the text, and from a file.
fn trial(generator: &mut Generator, ty: &Type, key: Option<&str>, file: &str) -> String {
    let (shown, index) = (generator.shown(ty), key.map_or(String::new(), |key| format!(".{key}")));
    format!(
        r#"for (text in read("{file}").split("\x1e")) {{
    write text to "one.json";
    attempt(fn () -> {{ document = parseJson(text); x: {ty} = document{index}; return {shown}; }});
    attempt(fn () -> {{ x: {ty} = parseJson(text){index}; return {shown}; }});
    attempt(fn () -> {{ x: {ty} = parseJson(read "one.json"){index}; return {shown}; }});
    removeFile("one.json");
}}
"#
    )
}

#[test]
fn both_routes_agree() {
    for seed in 0..SEEDS {
        let (scratch, mut generator) = (Scratch::new(), Generator::new(seed));
        let (mut trials, mut documents) = (String::new(), Vec::new());
        for number in 0..TYPES {
            let (ty, key) = (generator.any_type(3), (number % 4 == 0).then_some("data"));
            let texts: Vec<_> = (0..DOCUMENTS).map(|_| generator.document(&ty, key)).collect();
            std::fs::write(scratch.path(number.to_string()), texts.join("\x1e")).unwrap();
            write!(trials, "{}", trial(&mut generator, &ty, key, &number.to_string())).unwrap();
            documents.extend(texts.into_iter().map(|text| (ty.to_string(), text)));
        }
        let declarations = generator.declarations();
        let output = run(&scratch, &format!("{PREAMBLE}{declarations}{trials}"), true);
        let lines: Vec<_> = output.lines().collect();
        assert_eq!(lines.len(), 3 * documents.len());
        for (&[general, direct, from_file], (ty, text)) in lines.as_chunks().0.iter().zip(&documents) {
            let text = text.trim_start();
            assert_eq!([direct, from_file], [general; 2], "seed {seed}:\n{declarations}{ty} from {text}");
        }
        let failures = lines.iter().filter(|line| line.starts_with("failed")).count();
        assert!((lines.len() / 10..lines.len() / 2).contains(&failures), "{failures} of {}", lines.len());
    }
}

/// The decoder cannot pass the other test by always declining.
#[test]
fn neither_the_file_nor_unread_fields_take_memory() {
    let (scratch, filler) = (Scratch::new(), "x".repeat(10_000));
    let order = format!(
        r#"{{"note": "{filler}", "state": "Paid", "other": ["{filler}"], "sizes": {{"1": [2, 3.5]}}}}"#
    );
    std::fs::write(scratch.path("big.json"), format!(r#"{{"orders": [{}]}}"#, vec![order; 2000].join(",\n")))
        .unwrap();
    let script = r#"
        type State = Paid | Lost(when: int);
        type Order = (note: string, state: State, sizes: {int: (int, float)}, id: int = randomInt(1, 1), tag: string?);
        orders: Order[] = parseJson(read "big.json").orders;
        println orders.filter(fn (order) -> order.state == Paid && order.id == 1).length();
        println read("/proc/self/status").captures('VmHWM:\s*(\d+)')[1];"#;
    let output = run(&scratch, script, false);
    let (count, kilobytes) = output.trim().split_once('\n').unwrap();
    assert!(count == "2000" && kilobytes.parse::<u32>().unwrap() < 15_000, "{output}");
}
