//! Standard input, shared between the script and its commands.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::net::UnixStream;

use crate::support::{Running, Script};

#[test]
fn what_the_script_has_not_read_is_left_for_commands_and_for_whoever_comes_next() {
    let script = Script::new(
        r#"
        println scan "";
        println eof();
        sh -c 'read line; echo "command $line"';
        println scan "";
        "#,
    );
    let text = b"one\ntwo\nthree\nfour\n";
    fs::write(script.path("input"), text).unwrap();
    let (pipe, mut writer) = io::pipe().unwrap();
    writer.write_all(text).unwrap();
    drop(writer);
    let (socket, mut peer) = UnixStream::pair().unwrap();
    peer.write_all(text).unwrap();
    drop(peer);
    for input in [OwnedFd::from(File::open(script.path("input")).unwrap()), pipe.into(), socket.into()] {
        let mut command = script.command();
        command.stdin(input.try_clone().unwrap());
        Running::start(command).finish().assert_prints("one\nfalse\ncommand two\nthree\n");
        assert_eq!(io::read_to_string(File::from(input)).unwrap(), "four\n");
    }
}

#[test]
fn a_long_shared_pipe_is_read_exactly_once() {
    let script = Script::new(
        r#"
        sum = 0;
        for (line in lines()) {
            sum += parseInt(line);
            if (line.endsWith("0000")) "true";
        }
        println sum;
        "#,
    );
    let (reader, mut writer) = io::pipe().unwrap();
    let mut command = script.command();
    command.stdin(reader);
    let running = Running::start(command);
    writer
        .write_all((1..=100_000).map(|number| format!("{number}\n")).collect::<String>().as_bytes())
        .unwrap();
    drop(writer);
    running.finish().assert_prints("5000050000\n");
}

#[test]
fn a_non_blocking_input_is_waited_for() {
    let script = Script::new(r#"println scan "ready "; print readAll();"#);
    let (reader, mut writer) = io::pipe().unwrap();
    // SAFETY: this request takes a plain number.
    unsafe { libc::fcntl(reader.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
    let mut command = script.command();
    command.stdin(reader);
    let running = Running::start(command);
    running.expect("ready ").expect_blocked();
    writer.write_all(b"one\ntwo").unwrap();
    running.expect("one\n").expect_blocked();
    drop(writer);
    running.finish().assert_prints("ready one\ntwo");
}

#[test]
fn a_script_without_commands_gives_the_rest_of_a_file_back() {
    let script = Script::new(r#"println scan "";"#);
    let wide: Vec<u8> = "\u{feff}one\r\ntwo".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (text, rest) in [(&b"one\ntwo"[..], &b"two"[..]), (&wide, b"t\0w\0o\0")] {
        std::fs::write(script.path("input"), text).unwrap();
        let mut input = std::fs::File::open(script.path("input")).unwrap();
        let mut command = script.command();
        command.stdin(input.try_clone().unwrap());
        Running::start(command).finish().assert_prints("one\n");
        let mut left = Vec::new();
        std::io::Read::read_to_end(&mut input, &mut left).unwrap();
        assert_eq!(left, rest);
    }
}

/// The script reads past the end of its buffer while it holds a line.
#[test]
fn a_line_outlasts_a_scan() {
    let script = Script::new(
        r#"
        fn next(depth: int): string {
            if (depth > 0) return next(depth - 1).trim();
            for (_ in range(0, 9998)) scan "";
            return scan "";
        }
        for (line in lines()) {
            fields = line.split(",");
            later = next(1);
            println "${fields[0]} $later";
        }
        "#,
    );
    fs::write(script.path("input"), (0..40000).map(|row| format!("{row},x\n")).collect::<String>()).unwrap();
    let mut command = script.command();
    command.stdin(File::open(script.path("input")).unwrap());
    Running::start(command).finish().assert_prints("0 9999,x\n10000 19999,x\n20000 29999,x\n30000 39999,x\n");
}
