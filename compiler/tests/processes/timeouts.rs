//! What a timeout interrupts, whom it ends, and whom it spares.

use std::io;

use crate::support::{Running, Script, before_exec};

#[test]
fn every_wait_gives_way() {
    let script = Script::new(
        r#"
        mkfifo fifo;
        timeout 20 "sleep" sleep(1000000);
        timeout 20 "scan" scan "";
        timeout 20 "readAll" readAll();
        timeout 20 "lines" for (line in lines()) println line;
        timeout 20 "read" print read "fifo";
        timeout 20 "write" write "text" to "fifo";
        timeout 20 "redirection" cat < fifo;
        timeout 20 "command" sleep 1000;
        timeout 20 "endless output" print `yes`[1];
        timeout 20 "runAll" runAll(filled(9, ["sleep", "1000"]), 3);
        timeout 20 "stream" for (line in outputLines(["sleep", "1000"])) println line;
        timeout 20 "receive" session(["cat"]).receive("never");
        timeout 0 "at once" sleep(1000000);
        "#,
    );
    let expected = "sleep\nscan\nreadAll\nlines\nread\nwrite\nredirection\ncommand\nendless output\nrunAll\nstream\nreceive\nat once\n";
    script.start_with_keyboard().finish().assert_prints(expected);
}

#[test]
fn an_expiry_just_before_a_wait_is_not_missed() {
    let script = Script::new(
        r#"
        for (round in range(0, 300)) timeout 1 "" {
            for (i in range(0, round * 1000)) random();
            scan "";
        }
        println "done";
        "#,
    );
    let mut command = script.command();
    let (reader, _writer) = io::pipe().unwrap();
    command.stdin(reader);
    // SAFETY: all zeros are the empty set.
    before_exec(&mut command, || unsafe {
        let mut blocked = std::mem::zeroed();
        libc::sigaddset(&mut blocked, libc::SIGALRM);
        libc::sigprocmask(libc::SIG_BLOCK, &blocked, std::ptr::null_mut())
    });
    Running::start(command).finish().assert_prints("done\n");
}

#[test]
fn a_write_to_a_full_pipe_gives_way_and_loses_nothing() {
    let script = Script::new(
        r#"
        count = 0;
        timeout 300 "" while (true) { println count; count += 1; }
        write "$count\n" to "count";
        "#,
    );
    let (reader, writer) = io::pipe().unwrap();
    let mut command = script.command();
    command.stdout(writer);
    let running = Running::start(command);
    let count = script.number("count");
    let output = io::read_to_string(reader).unwrap();
    running.finish().assert_prints("");
    assert!(output == (0..count).map(|number| format!("{number}\n")).collect::<String>());
}

#[test]
fn the_whole_family_ends() {
    let script = Script::new(
        r#"
        timeout 3000 "late" {
            sh -c 'sleep 1000 & echo $! > survivor';
            print `sh -c '
                (sleep 1000 & echo $! > orphan)
                (setsid env -i sleep 1000 & echo $! > daemon)
                sleep 1000 & echo $! > stopped; kill -STOP $!
                trap "" TERM
                sleep 1000 & echo $! > stubborn
                wait'`[0];
        }
        scan "";
        "#,
    );
    let running = script.start_with_keyboard();
    let family =
        ["survivor", "orphan", "daemon", "stopped", "stubborn"].map(|name| (name, script.process(name)));
    running.expect("late");
    for (name, process) in &family {
        assert!(!process.is_running(), "{name}");
    }
    running.type_in("\n");
    running.finish().assert_prints("late\n");
}

#[test]
fn a_command_is_asked_before_it_is_killed() {
    let script =
        Script::new(r#"timeout 2000 "late" sh -c 'trap "echo tidied; exit" TERM; sleep 1000 & wait';"#);
    script.run().assert_prints("tidied\nlate\n");
}

#[test]
fn background_commands_and_earlier_survivors_are_spared() {
    let script = Script::new(
        r#"
        fn leave(name: string) { sh -c 'sleep 1000 > /dev/null 2>&1 & echo $! > $0' $name; }
        leave("before");
        timeout 1000000 "" leave("finished");
        timeout 1000000 "" {
            leave("outer");
            timeout 2000 "late" {
                sh -c 'echo $$ > background; exec sleep 1000' &;
                sh -c 'setsid sleep 1000 & echo $! > daemon' &;
                leave("inner");
                sleep 1000;
            }
        }
        "#,
    );
    script.run().assert_prints("late\n");
    let spared =
        ["before", "finished", "outer", "background", "daemon"].map(|name| (name, script.process(name)));
    assert!(!script.process("inner").is_running());
    for (name, process) in &spared {
        assert!(process.is_running(), "{name}");
    }
}

#[test]
fn a_cleanup_is_interrupted_only_by_other_timeouts() {
    let script = Script::new(
        r#"
        timeout 10 "first" {
            defer { sleep(50); sh -c "echo cleaned"; timeout 10 "within" sleep(1000000); }
            sleep 1000;
        }
        timeout 1000 "outer" timeout 10 "unseen" {
            defer sleep(1000000);
            sleep(1000000);
        }
        "#,
    );
    script.run().assert_prints("cleaned\nwithin\nfirst\nouter\n");
}

#[test]
fn a_timeout_of_zero_interrupts_a_call_that_blocks_at_once() {
    Script::new(r#"mkfifo fifo; timeout 0 "late" print read "fifo";"#).run().assert_prints("late\n");
}
