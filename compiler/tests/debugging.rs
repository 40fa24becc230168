//! Executables built with `-g`, under gdb.

mod support;

use std::fs;

use support::{COMMANDER, Scratch, finish};

const SCRIPT: &str = r#"import "lib/shapes.cmdr";

fn report(side) {
    size = area(side);
    println "area $size";
    return size + 1;
}

total = args().length();
for (i = 0; i < 2; i++) {
    println "pass $i";
    total += report(total + 3);
}
sizes = [total, 2].map(fn (n) -> {
    println n;
    return n * 2;
});
println sizes;
"#;

const SHAPES: &str = r#"fn area(side) {
    println "side $side";
    return side * side;
}
"#;

fn build(options: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("lib")).unwrap();
    fs::write(scratch.path("script.cmdr"), SCRIPT).unwrap();
    fs::write(scratch.path("lib/shapes.cmdr"), SHAPES).unwrap();
    let mut command = scratch.command(COMMANDER);
    let built = finish(command.args(["build", "-g"]).args(options).arg(scratch.path("script.cmdr")), "");
    assert_eq!((built.status, &*built.stderr, &*built.stdout), (0, "", ""));
    scratch
}

/// What gdb prints for `commands`. Nothing if there is no gdb, which CI must have.
fn debug(options: &[&str], commands: &[&str]) -> Option<String> {
    if std::process::Command::new("gdb").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "CI needs gdb");
        eprintln!("skipped: gdb is not installed");
        return None;
    }
    let scratch = build(options);
    let mut gdb = scratch.command("gdb");
    gdb.args(["-batch", "-nx", "-iex", "set debuginfod enabled off", "./script"]);
    let finished = finish(gdb.args(commands.iter().flat_map(|command| ["-ex", command])), "");
    assert_eq!(finished.status, 0, "{finished:#?}");
    Some(finished.stdout)
}

/// The frames that have a line of the script, as `function file:line`.
fn frames(output: &str) -> Vec<String> {
    let frame = |line: &str| {
        let (head, place) = line.strip_prefix('#')?.split_once(" () at ")?;
        Some(format!("{} {}", head.rsplit(' ').next()?, place.trim_start_matches("./")))
    };
    output.lines().filter_map(frame).collect()
}

#[test]
fn a_line_or_a_function_stops_with_its_callers() {
    for options in [&["-O0"][..], &[], &["--dynamic"]] {
        for place in ["shapes.cmdr:2", "area"] {
            let Some(output) = debug(options, &[&format!("break {place}"), "run", "backtrace"]) else {
                return;
            };
            let wanted = ["area lib/shapes.cmdr:2", "report script.cmdr:4", "top_level script.cmdr:12"];
            assert_eq!(frames(&output)[..3], wanted, "{options:?}: {output}");
            assert!(output.contains("println \"side $side\";"), "gdb shows the source: {output}");
            assert!(output.contains(" in main ()"), "{output}");
        }
    }
}

#[test]
fn a_lambda_leads_back_to_the_call_of_the_builtin() {
    for options in [&["-O0"][..], &[]] {
        let Some(output) = debug(options, &["break script.cmdr:15", "run", "backtrace"]) else { return };
        let frames = frames(&output);
        assert_eq!(frames[0], "lambda script.cmdr:15", "{output}");
        assert!(
            frames.contains(&"top_level script.cmdr:14".into()) && !output.contains("prelude"),
            "{output}"
        );
    }
}

#[test]
fn the_runtime_leads_back_to_the_script() {
    let Some(output) = debug(&[], &["catch syscall write", "run", "backtrace"]) else { return };
    assert!(output.contains(" in main ()") && !output.contains("??"), "{output}");
}

#[test]
fn unoptimised_code_steps_line_by_line() {
    let commands = [&["tbreak script.cmdr:11", "run"][..], &["next"; 6]].concat();
    let Some(output) = debug(&["-O0"], &commands) else { return };
    let lines: Vec<u32> = output.lines().filter_map(|line| line.split_once('\t')?.0.parse().ok()).collect();
    assert_eq!(lines, [11, 12, 10, 11, 12, 10, 14], "{output}");
}

#[test]
fn the_folder_leaves_no_trace() {
    let (first, second) = (build(&[]), build(&[]));
    let [one, other] = [&first, &second].map(|scratch| fs::read(scratch.path("script")).unwrap());
    assert!(one == other, "the executables differ");
    assert!(one.windows(15).any(|bytes| bytes == b"lib/shapes.cmdr"));
}
