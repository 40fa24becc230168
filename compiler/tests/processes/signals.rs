//! What `SIGINT`, `SIGTERM` and `SIGHUP` do to a script, its cleanups and its commands.

use std::io::{self, Read};

use libc::{SIGHUP, SIGINT, SIGTERM};

use crate::support::{Running, Script, before_exec, wait_until};

#[track_caller]
fn assert_cleans_up(setup: &str, activity: &str) {
    let script = Script::new(&format!(
        r#"
        {setup}
        defer println "outer";
        try {{
            defer {{ sleep(20); sh -c "echo inner"; }}
            printf "ready ";
            {activity}
        }} catch (error) {{ println "caught"; }}
        "#
    ));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        let running = script.start_with_keyboard();
        running.expect("ready ");
        // Not needed for the outcome, but it lets the signal find the activity under way.
        std::thread::sleep(std::time::Duration::from_millis(100));
        running.signal(signal);
        running.finish().assert_dies(signal, "ready inner\nouter\n");
    }
}

#[test]
fn defer_runs_in_a_busy_loop() {
    assert_cleans_up("", "while (true) { }");
}

#[test]
fn defer_runs_in_recursion() {
    assert_cleans_up(
        "fn fib(n: int): int { return n < 2 ? n : fib(n - 1) + fib(n - 2); }",
        "println fib(90);",
    );
}

#[test]
fn defer_runs_while_sleeping_or_reading() {
    assert_cleans_up("", "sleep(1000000);");
    assert_cleans_up("", r#"scan "";"#);
    assert_cleans_up("mkfifo fifo 2> /dev/null;", r#"print read "fifo";"#);
}

#[test]
fn defer_runs_while_waiting_for_commands() {
    assert_cleans_up("", "sleep 1000;");
    assert_cleans_up("", "print `sleep 1000`[0];");
    assert_cleans_up("", r#"runAll(filled(5, ["sleep", "1000"]), 2);"#);
    assert_cleans_up("", r#"for (line in outputLines(["sleep", "1000"])) println line;"#);
    assert_cleans_up("", r#"session(["cat"]).receive("never", 1000000);"#);
    assert_cleans_up("", r#"sh -c 'while test -e /proc/$PPID; do sleep 0.1; done' &; wait();"#);
}

#[test]
fn defer_runs_while_the_reader_of_the_output_has_stalled() {
    let script =
        Script::new(r#"defer { println "more"; write "done" to "cleaned"; } while (true) println "line";"#);
    let (mut reader, writer) = io::pipe().unwrap();
    let mut command = script.command();
    command.stdout(writer);
    let running = Running::start(command);
    reader.read_exact(&mut [0]).unwrap();
    running.expect_blocked().signal(SIGTERM);
    running.finish().assert_dies(SIGTERM, "");
    assert_eq!(script.read("cleaned"), "done");
}

#[test]
fn a_second_signal_interrupts_the_cleanup() {
    let script = Script::new(
        r#"
        defer println "last";
        defer { println "stuck"; sleep(1000000); println "unseen"; }
        println "ready";
        sleep(1000000);
        "#,
    );
    let running = script.start();
    running.expect("ready").signal(SIGTERM).expect("stuck").signal(SIGTERM);
    running.finish().assert_dies(SIGTERM, "ready\nstuck\nlast\n");
}

#[test]
fn a_cleanup_that_fails_or_exits_does_not_swallow_the_signal() {
    let script = Script::new(r#"defer exit(0); defer throw "broken"; println "ready"; sleep(1000000);"#);
    let running = script.start();
    running.expect("ready").signal(SIGINT);
    let mut finished = running.finish();
    assert!(std::mem::take(&mut finished.errors).starts_with("error: broken\n"));
    finished.assert_dies(SIGINT, "ready\n");
}

#[test]
fn once_no_defer_is_active_a_signal_kills_as_usual() {
    let script = Script::new(r#"{ defer println "cleaned"; } sleep(1); while (true) { }"#);
    let running = script.start();
    running.expect("cleaned").signal(SIGINT);
    running.finish().assert_dies(SIGINT, "cleaned\n");
}

#[test]
fn a_signal_that_was_ignored_at_the_start_stays_ignored() {
    let script = Script::new(r#"defer println "cleaned"; println "ready"; sleep(1000000);"#);
    let mut command = script.command();
    // SAFETY: `signal` takes plain numbers.
    before_exec(&mut command, || unsafe { libc::signal(SIGINT, libc::SIG_IGN) as i32 });
    let running = Running::start(command);
    running.expect("ready").signal(SIGINT).signal(SIGTERM);
    running.finish().assert_dies(SIGTERM, "ready\ncleaned\n");
}

#[test]
fn sigterm_ends_the_foreground_command_and_its_children() {
    let script = Script::new(
        r#"sh -c 'trap "" TERM; sleep 1000 & echo $! > child; echo $$ > shell; wait'; println "unseen";"#,
    );
    let running = script.start();
    let family = [script.process("child"), script.process("shell")];
    running.signal(SIGTERM);
    running.finish().assert_dies(SIGTERM, "");
    assert!(!family.iter().any(|process| process.is_running()));
}

#[test]
fn sigterm_in_the_body_of_a_loop_ends_the_command_that_feeds_it() {
    let script = Script::new(
        r#"for (line in outputLines(["sh", "-c", 'echo $$ > pid; echo ready; exec sleep 1000'])) { println line; sleep(1000000); }"#,
    );
    let running = script.start();
    let command = script.process("pid");
    running.expect("ready").signal(SIGTERM);
    running.finish().assert_dies(SIGTERM, "ready\n");
    wait_until("the command to end", || !command.is_running());
}

#[test]
fn an_alarm_from_outside_ends_a_script_that_has_no_timeout() {
    let script = Script::new(r#"sh -c "echo ready"; sleep(1000000);"#);
    let running = script.start();
    running.expect("ready").signal(libc::SIGALRM);
    running.finish().assert_dies(libc::SIGALRM, "ready\n");
}

#[test]
fn a_first_signal_during_a_cleanup_waits_for_it() {
    let script = Script::new(
        r#"
        {
            defer {
                { defer println "inner"; println "cleaning"; scan ""; }
                sh -c "echo whole";
            }
        }
        println "unseen";
        "#,
    );
    for signal in [SIGINT, SIGTERM] {
        let running = script.start_with_keyboard();
        running.expect("cleaning").expect_blocked().signal(signal).expect_signal_taken().type_in("\n");
        running.finish().assert_dies(signal, "cleaning\ninner\nwhole\n");

        let running = script.start_with_keyboard();
        running.expect("cleaning").expect_blocked().signal(signal).expect_signal_taken();
        running
            .interrupt_until_it_ends(|running| _ = running.signal(signal))
            .assert_dies(signal, "cleaning\ninner\n");
    }
}
