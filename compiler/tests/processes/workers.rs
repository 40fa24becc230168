//! The workers of `parallelMap` and `parallelLines`: how they share the work, and how they end.

use std::fs;

use libc::{SIGHUP, SIGINT, SIGKILL, SIGTERM};

use crate::support::{Finished, Running, Script, before_exec, wait_until};

/// Writes the pid of the process that runs it to the file that `name` names.
const NOTE_PID: &str = r#"fn notePid(name: string) { sh -c 'echo $PPID' > $name; }"#;

fn run_with_limit(script: &Script, resource: libc::c_int, most: libc::rlim_t) -> Finished {
    let mut command = script.command();
    let limit = libc::rlimit { rlim_cur: most, rlim_max: most };
    // SAFETY: the limit is valid, and the call is async-signal-safe.
    before_exec(&mut command, move || unsafe { libc::setrlimit(resource as _, &limit) });
    Running::start(command).finish()
}

#[test]
fn a_slow_item_holds_up_no_other() {
    // The first item ends only once the other worker has done all the rest.
    let source = r#"
        println parallelMap(range(0, 100), fn (n) -> {
            while (n == 0 && !exists("last")) sleep(5);
            if (n == 99) write "" to "last";
            return n;
        }, workers: 2) == range(0, 100);"#;
    Script::new(source).run().assert_prints("true\n");
}

#[test]
fn output_shows_while_later_items_still_run() {
    let script = Script::new(
        r#"parallelMap([0, 1], fn (n) -> {
            println "item $n";
            while (n == 1 && !exists("go")) sleep(5);
        }, workers: 1);"#,
    );
    for start in [Script::start, Script::start_on_terminal] {
        let running = start(&script);
        running.expect("item 0\nitem 1\n");
        fs::write(script.path("go"), "").unwrap();
        running.finish().assert_prints("item 0\nitem 1\n");
        fs::remove_file(script.path("go")).unwrap();
    }
}

#[test]
fn much_output_keeps_its_order_on_both_streams() {
    let script = Script::new(
        r#"parallelMap(range(0, 6), fn (n) -> {
            println "$n".repeat(300_000);
            eprintln("error $n");
            sh -c "echo out; echo err >&2";
            print "end\n";
        }, workers: 3);"#,
    );
    let each = |text: fn(usize, String) -> String| {
        String::from_iter((0..6).map(|n| text(n, n.to_string().repeat(300_000))))
    };
    let apart = script.run();
    assert!(apart.output == each(|_, long| format!("{long}\nout\nend\n")));
    assert_eq!(apart.errors, each(|n, _| format!("error {n}\nerr\n")));
    let together = script.start_on_terminal().finish();
    assert!(together.output == each(|n, long| format!("{long}\nerror {n}\nout\nerr\nend\n")));
}

#[test]
fn a_timeout_ends_workers_and_their_commands() {
    let script = Script::new(&format!(
        r#"{NOTE_PID}
        // The time has to run out after both have started, however slow the machine is.
        for (millis = 200; !exists("busy") || !exists("command") || fileSize("busy") * fileSize("command") == 0; millis *= 2) {{
            timeout (millis) "" parallelMap(["busy", "command"], fn (name) -> {{
                if (name == "command") sh -c 'echo $$ > command; exec sleep 1000';
                notePid(name);
                while (true) {{ }}
            }}, workers: 2);
        }}
        scan "${{timedOut()}} ${{status()}}";"#
    ));
    let running = script.start_with_keyboard();
    running.expect("true 0");
    assert!(!script.process("busy").is_running() && !script.process("command").is_running());
    running.type_in("\n");
    running.finish().assert_prints("true 0");
}

#[test]
fn a_signal_ends_the_workers_and_each_cleanup_runs_once() {
    let script = Script::new(&format!(
        r#"{NOTE_PID}
        defer println "script";
        parallelMap(["first", "second"], fn (name) -> {{
            defer println "cleanup of $name";
            notePid(name);
            while (true) {{ }}
        }}, workers: 2);"#
    ));
    for signal in [Some(SIGINT), Some(SIGTERM), Some(SIGHUP), None] {
        let running = if signal.is_some() { script.start() } else { script.start_on_terminal() };
        let workers = ["first", "second"].map(|name| script.process(name));
        _ = signal.map_or_else(|| running.type_in("\x03"), |signal| running.signal(signal));
        running.finish().assert_dies(signal.unwrap_or(SIGINT), "cleanup of first\nscript\n");
        assert!(!workers.iter().any(|worker| worker.is_running()));
        ["first", "second"].into_iter().for_each(|name| fs::remove_file(script.path(name)).unwrap());
    }
}

#[test]
fn workers_do_not_outlive_a_script_that_is_killed() {
    let script = Script::new(&format!(
        r#"{NOTE_PID} parallelMap(["worker"], fn (name) -> {{ notePid(name); while (true) {{ }} }});"#
    ));
    let running = script.start();
    let worker = script.process("worker");
    running.signal(SIGKILL);
    wait_until("the worker to end", || !worker.is_running());
}

#[test]
fn a_killed_worker_is_an_error_at_its_turn() {
    let source = r#"
        fn work(n: int) {
            if (n == 0) sleep(100);
            if (n == 2) sleep(1_000_000);
            println n;
            if (n == 1) sh -c 'kill -9 $PPID';
        }
        try { parallelMap([0, 1, 2], work, workers: 3); } catch (error) { println error; }"#;
    Script::new(source).run().assert_prints("0\n1\na worker was killed by signal 9\n");
}

#[test]
fn a_closed_pipe_ends_the_workers() {
    let script =
        Script::new("parallelMap([1, 2], fn (n) -> { while (n == 1) println n; sleep(1_000_000); });");
    let (mut shell, command) = (std::process::Command::new("sh"), script.command());
    shell.arg("-c").arg(r#""$0" "$@" | head -1"#).arg(command.get_program()).args(command.get_args());
    assert_eq!(shell.output().unwrap().stdout, b"1\n");
}

#[test]
fn fewer_workers_will_do_when_descriptors_run_short() {
    let script = Script::new("println parallelMap(range(0, 200), fn (n) -> n, 200) == range(0, 200);");
    run_with_limit(&script, libc::RLIMIT_NOFILE as _, 32).assert_prints("true\n");
    run_with_limit(&script, libc::RLIMIT_NOFILE as _, 6).assert_fails("cannot start a worker", 1);
}

#[test]
fn a_piece_streams_and_a_lack_of_memory_can_be_caught() {
    // As an array, the lines would take several times the limit.
    let script = Script::new(
        r#"seq 8000000 > file;
        fn count(piece: string[]) { let count = 0; for (_ in piece) count++; return count; }
        println parallelLines("file", count, 1);
        try { parallelLines("file", fn (piece) -> piece.length(), 1); } catch (error) { println error; }"#,
    );
    run_with_limit(&script, libc::RLIMIT_AS as _, 128 << 20).assert_prints("[8000000]\nout of memory\n");
}
