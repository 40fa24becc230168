//! Large, binary, slow, closed and full outputs.

use std::fs::File;
use std::io::{self, Read};
use std::os::fd::AsRawFd;

use crate::support::{Running, Script, before_exec};

#[test]
fn megabytes_on_both_outputs_at_once_are_captured() {
    let script = Script::new(
        r#"
        (out, err, code) = `sh -c 'head -c 5000000 /dev/zero >&2 & head -c 6000000 /dev/zero; wait'`;
        println (out.length(), err.length(), code);
        noisy = ["sh", "-c", "head -c 3000000 /dev/zero >&2; head -c 2000000 /dev/zero"];
        for (result in runAll([noisy, noisy], 2)) println (result[0].length(), result[1].length());
        "#,
    );
    script.run().assert_prints("(6000000, 5000000, 0)\n(2000000, 3000000)\n(2000000, 3000000)\n");
}

#[test]
fn megabytes_of_input_pass_while_output_is_pending() {
    let script = Script::new(
        r#"
        text = "0123456789".repeat(800000);
        println run(["cat"], text)[0] == text;
        println run(["sh", "-c", "head -c 1000000 /dev/zero; wc -c >&2"], text)[1].trim();
        println run(["true"], text)[2];
        println `echo -n $text | cat`[0] == text;
        println `echo -n $text`[0] == text;
        "#,
    );
    script.run().assert_prints("true\n8000000\n0\ntrue\ntrue\n");
}

#[test]
fn bytes_that_are_not_text_pass_unchanged() {
    let script = Script::new(
        r#"
        data = read "data";
        print run(["cat"], data)[0];
        print `sh -c "cat data >&2"`[1];
        name = `printf '\377\376'`[0];
        printf "%s" $name;
        write data to name;
        cat $name;
        "#,
    );
    let data: Vec<u8> = (0..=255).collect();
    std::fs::write(script.path("data"), &data).unwrap();
    assert_eq!(script.run().bytes, [&data[..], &data, b"\xff\xfe", &data].concat());
}

#[test]
fn short_interrupted_and_refused_writes_lose_nothing() {
    let script = Script::new(
        r#"
        timeout 1000000 "" {
            for (i in range(0, 200000)) println i;
            print "x".repeat(1000000);
        }
        "#,
    );
    let expected =
        (0..200_000).map(|number| format!("{number}\n")).collect::<String>() + &"x".repeat(1_000_000);
    for flags in [0, libc::O_NONBLOCK] {
        let (mut reader, writer) = io::pipe().unwrap();
        // SAFETY: these requests take plain numbers.
        unsafe {
            libc::fcntl(writer.as_raw_fd(), libc::F_SETFL, flags);
            libc::fcntl(writer.as_raw_fd(), libc::F_SETPIPE_SZ, 4096);
        }
        let mut command = script.command();
        command.stdout(writer);
        let running = Running::start(command);
        let mut output = Vec::new();
        // An alarm before the deadline interrupts the write and means nothing else.
        while reader.by_ref().take(3000).read_to_end(&mut output).unwrap() > 0 {
            running.signal(libc::SIGALRM);
        }
        running.finish().assert_prints("");
        assert!(output == expected.as_bytes());
    }
}

#[test]
fn a_closed_pipe_ends_the_script_silently() {
    let endless = r#"while (true) println "line";"#;
    let with_cleanup = r#"defer { println "unseen"; write "done" to "cleaned"; } while (true) echo line;"#;
    for (source, cleans_up) in [(endless, false), (with_cleanup, true)] {
        let script = Script::new(source);
        let (mut reader, writer) = io::pipe().unwrap();
        let mut command = script.command();
        command.stdout(writer);
        let running = Running::start(command);
        reader.read_exact(&mut [0; 5]).unwrap();
        drop(reader);
        running.finish().assert_dies(libc::SIGPIPE, "");
        assert_eq!(script.path("cleaned").exists(), cleans_up);
    }
}

#[test]
fn a_full_disk_is_an_error() {
    for source in ["println 1;", "while (true) println 1;", r#"write "text" to "/dev/full";"#] {
        let script = Script::new(source);
        let mut command = script.command();
        command.stdout(File::create("/dev/full").unwrap());
        Running::start(command).finish().assert_fails("No space left on device", 1);
    }
    let finished = Script::new("echo text > /dev/full; exit(status());").run();
    assert!(finished.status.code() == Some(1) && finished.errors.contains("No space left on device"));
}

#[test]
fn a_file_never_takes_the_place_of_a_closed_output() {
    let script =
        Script::new(r#"write "a\n" to "file"; for (line in lines("file")) { println line; sleep(1); }"#);
    let mut command = script.command();
    // SAFETY: `close` takes a plain number.
    before_exec(&mut command, || unsafe { libc::close(1) });
    Running::start(command).finish().assert_fails("cannot write to standard output: Bad file descriptor", 1);
}

#[test]
fn every_way_of_writing_keeps_its_order() {
    let script = Script::new(
        r#"
        print 1;
        eprint(2);
        echo -n 3;
        printf 4;
        write "5" to "/dev/stdout";
        print 6;
        echo -n 7 > /dev/stderr;
        print 8;
        throw "9";
        "#,
    );
    let log = File::create(script.path("log")).unwrap();
    let mut command = script.command();
    command.stdout(log.try_clone().unwrap()).stderr(log);
    assert_eq!(Running::start(command).finish().status.code(), Some(1));
    assert!(script.read("log").starts_with("12345678error: 9\n"), "{}", script.read("log"));
}
