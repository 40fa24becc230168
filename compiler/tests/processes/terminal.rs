//! Scripts that a person runs at a terminal.

use std::thread;
use std::time::Duration;

use libc::{SIGINT, SIGTERM};

use crate::support::Script;

const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";

/// Reads a line from the terminal itself, then lingers with an orphan that holds its output open.
const LINGERING: &str = r#"sh -c '
    (sleep 1000 & echo $! > orphan)
    read line < /dev/tty
    trap "echo interrupted > /dev/tty; exit" INT
    echo "got $line" > /dev/tty
    while :; do sleep 0.05; done'"#;

#[test]
fn a_command_under_a_timeout_reads_the_terminal_and_is_ended_with_its_family() {
    let script = Script::new(&format!(r#"timeout 3000 "late" print `{LINGERING}`[0]; scan "next? ";"#));
    let running = script.start_on_terminal();
    let orphan = script.process("orphan");
    running.type_in("text\n").expect("next? ");
    assert!(!orphan.is_running());
    running.type_in("\n");
    running.finish().assert_prints("got text\nlate\nnext? ");
}

#[test]
fn control_c_reaches_a_command_under_a_timeout_and_the_script() {
    let script =
        Script::new(&format!(r#"defer println "cleaned"; timeout 1000000 "late" print `{LINGERING}`[0];"#));
    let running = script.start_on_terminal();
    let _orphan = script.process("orphan");
    running.type_in("text\n").expect("got text\n").type_in(CONTROL_C);
    running.finish().assert_dies(SIGINT, "got text\ninterrupted\ncleaned\n");
}

/// Like a pager, it outlives Ctrl-C, and leaves when it is told to.
const PAGER: &str = r#"sh -c '
    trap "echo handled \$((count += 1))" INT
    echo ready
    until read line < /dev/tty; do :; done
    echo "got $line"'"#;

#[test]
fn a_command_that_handles_control_c_finishes_before_the_script_dies() {
    let script = Script::new(&format!(r#"defer println "cleaned"; yes | {PAGER}; println "unseen";"#));
    let running = script.start_on_terminal();
    running.expect("ready\n").type_in(CONTROL_C).expect("handled 1\n");
    // Longer than a command is given after a signal that was not typed.
    thread::sleep(Duration::from_secs(3));
    running.type_in(CONTROL_C).expect("handled 2\n").type_in("quit\n");
    running.finish().assert_dies(SIGINT, "ready\nhandled 1\nhandled 2\ngot quit\ncleaned\n");
}

#[test]
fn a_timeout_still_ends_a_command_that_outlives_control_c() {
    let script = Script::new(&format!(r#"timeout 3000 "late" {PAGER};"#));
    let running = script.start_on_terminal();
    running.expect("ready\n").type_in(CONTROL_C);
    running.finish().assert_dies(SIGINT, "ready\nhandled 1\n");
}

#[test]
fn sigterm_still_ends_a_command_that_outlives_control_c() {
    let script = Script::new(&format!(r#"defer println "cleaned"; {PAGER};"#));
    let running = script.start_on_terminal();
    running.expect("ready\n").type_in(CONTROL_C).expect("handled 1\n").expect_blocked().signal(SIGTERM);
    running.finish().assert_dies(SIGTERM, "ready\nhandled 1\ncleaned\n");
}

#[test]
fn control_c_ends_a_loop_of_commands_but_not_a_background_one() {
    let script = Script::new(
        r#"
        sh -c 'echo $$ > background; exec sleep 1000' &;
        while (true) sh -c "echo ready; exec sleep 1000";
        "#,
    );
    let running = script.start_on_terminal();
    let background = script.process("background");
    running.expect("ready\n").type_in(CONTROL_C);
    running.finish().assert_dies(SIGINT, "ready\n");
    assert!(background.is_running());
}

#[test]
fn output_is_flushed_at_each_line() {
    let script = Script::new(r#"println "shown"; while (true) { }"#);
    let running = script.start_on_terminal();
    running.expect("shown\n").type_in(CONTROL_C);
    running.finish().assert_dies(SIGINT, "shown\n");
}

#[test]
fn the_script_and_its_commands_take_turns_at_the_keyboard() {
    let script = Script::new(
        r#"println scan "? "; if (!eof()) head -n 1; for (line in lines()) println line.upper();"#,
    );
    let running = script.start_on_terminal();
    running.expect("? ").type_in("one\ntwo\nthree\n").type_in(CONTROL_D);
    running.finish().assert_prints("? one\ntwo\nTHREE\n");
}

#[test]
fn control_c_spares_the_command_of_a_cleanup_once() {
    let script = Script::new(r#"defer sh -c 'echo cleaning; read line; echo "got $line"';"#);
    let running = script.start_on_terminal();
    running.expect("cleaning\n").type_in(CONTROL_C).type_in("text\n");
    running.finish().assert_dies(SIGINT, "cleaning\ngot text\n");

    let script = Script::new(r#"defer sh -c 'echo cleaning; read line; echo waiting; read line';"#);
    let running = script.start_on_terminal();
    running.expect("cleaning\n").type_in(CONTROL_C).type_in("\n").expect("waiting\n");
    running
        .interrupt_until_it_ends(|running| _ = running.type_in(CONTROL_C))
        .assert_dies(SIGINT, "cleaning\nwaiting\n");
}

#[test]
fn the_terminal_gets_its_modes_back_from_a_command_that_is_killed() {
    let script = Script::new(
        r#"
        before = $(stty -g);
        while (!exists("raw")) timeout 300 "" sh -c "stty raw && touch raw; sleep 1000";
        println $(stty -g) == before;
        defer println $(stty -g) == before;
        sh -c "stty raw; echo ready; sleep 1000";
        "#,
    );
    let running = script.start_on_terminal();
    running.expect("ready").signal(SIGTERM);
    running.finish().assert_dies(SIGTERM, "true\nready\ntrue\n");
}

#[test]
fn control_d_answers_one_prompt() {
    let script = Script::new(
        r#"
        println (scan "a? ", eof());
        println scan "b? ";
        println lines();
        println readAll().length();
        println scan "c? ";
        "#,
    );
    let running = script.start_on_terminal();
    running.type_in(&format!("{CONTROL_D}one\ntwo\n{CONTROL_D}abc\n{CONTROL_D}last\n"));
    running.finish().assert_prints("a? (, true)\nb? one\n[two]\n4\nc? last\n");
}
