//! Dialogues with programs on a pseudo-terminal.

use crate::support::{Running, Script};

#[test]
fn the_program_has_a_controlling_terminal_that_neither_echoes_nor_translates() {
    let script = Script::new(
        r#"
        program = session(["sh", "-c", 'read word < /dev/tty; echo "<$word>"; echo end >&2; exec sleep 1000']);
        program.send("secret\n");
        print program.receive("end\n");
        program.send("\x03");
        println program.close();
        "#,
    );
    script.run().assert_prints("<secret>\nend\n130\n");
}

#[test]
fn a_line_longer_than_the_terminal_buffer_arrives_whole() {
    let script = Script::new(
        r#"
        for (length in [3999, 4000, 4001, 4095, 4096, 8000, 100000]) {
            program = session(["sh", "-c", 'read line; echo "${#line}."']);
            program.send("x".repeat(length - 100));
            program.send("x".repeat(100) + "\n");
            print program.receive(".");
            program.close();
        }
        "#,
    );
    script.run().assert_prints("3999.4000.4001.4095.4096.8000.100000.");
}

#[test]
fn sending_megabytes_does_not_deadlock_with_the_answer() {
    let script = Script::new(
        r#"
        text = ("x".repeat(9999) + "\n").repeat(200) + "end\n";
        for (mode in ["icanon", "raw"]) {
            program = session(["sh", "-c", 'stty $0; printf ready; exec cat', mode]);
            program.receive("ready");
            program.send(text);
            println program.receive("end\n") == text;
        }
        "#,
    );
    script.run().assert_prints("true\ntrue\n");
}

#[test]
fn a_failed_receive_consumes_nothing() {
    let script = Script::new(
        r#"
        program = session(["sh", "-c", "printf 'one two'; read line"]);
        program.receive("one");
        try { program.receive("three", 10); } catch (error) { println error.startsWith("timed out"); }
        program.send("\n");
        try { program.receive("three"); } catch (error) { println error; }
        println program.receive("two", 0);
        "#,
    );
    let ended = r#"the session's output ended before "three"; the last output was " two""#;
    script.run().assert_prints(&format!("true\n{ended}\n two\n"));
}

#[test]
fn closing_ends_the_input_then_hangs_up_then_kills() {
    let script = Script::new(
        r#"
        for (body in ["cat; exit 3", "exec sleep 1000", "trap '' HUP TERM; echo; sleep 1000"]) {
            program = session(["sh", "-c", body]);
            program.send("no newline");
            if (body.startsWith("trap")) program.receive("\n");
            println (program.close(), program.close());
        }
        "#,
    );
    script.run().assert_prints("(3, 3)\n(129, 129)\n(137, 137)\n");
}

#[test]
fn a_session_ends_with_the_script() {
    for ending in ["", "exit(3);", "throw \"broken\";"] {
        let script = Script::new(&format!(
            r#"session(["sh", "-c", 'trap "" HUP; sleep 1000 & echo $! > pid; echo; wait']).receive("\n"); {ending}"#
        ));
        script.run();
        assert!(!script.process("pid").is_running(), "{ending}");
    }
}

#[test]
fn misuse_is_an_error() {
    Script::new(r#"session(["no-such-program"]);"#)
        .run()
        .assert_fails("\"no-such-program\": No such file", 1);
    Script::new(r#"program = session(["true"]); program.close(); program.send("x");"#)
        .run()
        .assert_fails("closed", 1);
    Script::new(r#"session(["true"]).send("line\n".repeat(1000000));"#).run().assert_fails("has ended", 1);
}

#[test]
fn a_transcript_shows_the_output_as_it_is_read() {
    let script = Script::new(
        r#"
        program = session(["sh", "-c", 'printf "name? "; read name; echo "bye $name"']);
        program.receive("? ");
        print "[sent]";
        program.send("you\n");
        program.close();
        "#,
    );
    let mut command = script.command();
    command.env("COMMANDER_TRANSCRIPT", "1");
    Running::start(command).finish().assert_prints("name? [sent]bye you\n");
}

#[test]
fn a_program_that_has_closed_its_streams_can_still_prompt() {
    let script = Script::new(
        r#"
        asks = 'exec < /dev/null > /dev/null 2>&1; sleep 0.2; printf "Key: " > /dev/tty; read key < /dev/tty; echo "<$key>" > /dev/tty';
        program = session(["sh", "-c", asks]);
        println program.receive("Key:", 1000000);
        program.send("k\n");
        println program.receive(">", 1000000);
        "#,
    );
    script.run().assert_prints("Key:\n <k>\n");
}
