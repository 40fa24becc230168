//! A person at a pseudo-terminal.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::ptr;

use crate::support::{COMMANDER, Scratch};

const CONTROL_C: &str = "\x03";
const CONTROL_D: &str = "\x04";
const UP: &str = "\x1b[A";
const LEFT: &str = "\x1b[D";
/// Turns off bracketed paste.
const EDITING_ENDS: &str = "\x1b[?2004l";
/// Only a hung test waits this long.
const PATIENCE_MILLIS: i32 = 180_000;

struct Person {
    repl: Child,
    terminal: File,
    unread: String,
}

impl Person {
    fn start(scratch: &Scratch) -> Self {
        let (mut master, mut slave) = (0, 0);
        let size = libc::winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: the call fills in two new descriptors, which nothing else owns.
        let (terminal, slave) = unsafe {
            assert_eq!(libc::openpty(&mut master, &mut slave, ptr::null_mut(), ptr::null(), &size), 0);
            (File::from_raw_fd(master), OwnedFd::from_raw_fd(slave))
        };
        let mut command = scratch.command(COMMANDER);
        command
            .env("TERM", "xterm")
            .stdin(slave.try_clone().unwrap())
            .stdout(slave.try_clone().unwrap())
            .stderr(slave);
        // SAFETY: these calls are safe between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGINT, libc::SIG_DFL);
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                Ok(())
            })
        };
        let mut person = Self { repl: command.spawn().unwrap(), terminal, unread: String::new() };
        person.sees(">> ");
        person
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        self.terminal.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Reads on through the next `text`.
    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        while !self.unread.contains(text) {
            let mut wanted = libc::pollfd { fd: self.terminal.as_raw_fd(), events: libc::POLLIN, revents: 0 };
            let mut buffer = [0; 4096];
            // SAFETY: the list has one entry.
            let is_ready = unsafe { libc::poll(&mut wanted, 1, PATIENCE_MILLIS) } > 0;
            let count = if is_ready { self.terminal.read(&mut buffer).unwrap_or(0) } else { 0 };
            assert!(count > 0, "expected {text:?} in {:?}", self.unread);
            self.unread += &String::from_utf8_lossy(&buffer[..count]);
        }
        self.unread.drain(..self.unread.find(text).unwrap() + text.len());
        self
    }

    /// Types an entry, sees its output, and waits for the prompt.
    #[track_caller]
    fn enters(&mut self, keys: &str, output: &str) -> &mut Self {
        self.types(keys).types("\r").sees("\r\n").sees(output).sees(">> ")
    }

    fn leaves(&mut self, keys: &str) -> Option<i32> {
        self.types(keys).repl.wait().unwrap().code()
    }
}

impl Drop for Person {
    fn drop(&mut self) {
        _ = self.repl.kill();
        _ = self.repl.wait();
    }
}

#[test]
fn lines_are_edited_completed_and_continued() {
    let scratch = Scratch::new();
    fs::write(scratch.path("notes.txt"), "from the file\n").unwrap();
    let mut person = Person::start(&scratch);
    person.enters(&format!("quantity = 13{LEFT}2"), "").enters("quan\t * 2", "246\r\n");
    person.enters("'a'.upp\t()", "A\r\n").enters("cat not\t", "from the file\r\n");
    person.enters("fn next(n) {\rreturn n + 1;\r}", EDITING_ENDS).enters("next(41)", "42\r\n");
    person.enters("(\"\", \"\", 41).statu\t + 2", "43\r\n");
    person.enters("1 / 0", "division by zero");
    assert_eq!(person.leaves(CONTROL_D), Some(0));
}

#[test]
fn history_lasts_from_one_session_to_the_next() {
    let scratch = Scratch::new();
    assert_eq!(Person::start(&scratch).enters("6 * 7", "42").leaves("exit 3\r"), Some(3));
    assert!(scratch.path(".local/state/commander/history").exists());
    Person::start(&scratch).enters(&UP.repeat(2), "42\r\n");
}

#[test]
fn control_c_ends_the_entry_and_not_the_session() {
    let scratch = Scratch::new();
    let mut person = Person::start(&scratch);
    person.enters("kept = 41", "");
    for entry in [
        "println 'go'.upper(); while (true) {}",
        "println 'go'.upper(); sleep(1000000)",
        "scan 'go'.upper()",
        "while (true) sh -c 'echo go | tr a-z A-Z; exec sleep 1000'",
    ] {
        person.types(entry).types("\r").sees("GO").types(CONTROL_C).sees(">> ");
    }
    person.types("fn abandoned() {\r").sees("\r\n").types(CONTROL_C).sees("\r\n").sees(">> ");
    person.enters("kept + 1", "42\r\n");
    assert_eq!(person.leaves("exit\r"), Some(0));
}

#[test]
fn entries_and_commands_read_the_keyboard() {
    let scratch = Scratch::new();
    let mut person = Person::start(&scratch);
    person.types("name = scan 'who'.upper()\r").sees("WHO").enters("Ann", "").enters("name.upper()", "ANN");
    person.types("sh -c 'echo $((6 * 7)); tr a-z A-Z'\r").sees("42").types("text\r").sees("TEXT");
    person.types(CONTROL_D).sees(">> ").enters("1 + 1", "2\r\n");
}

#[test]
fn lines_that_are_typed_ahead_are_kept() {
    let scratch = Scratch::new();
    let mut person = Person::start(&scratch);
    person.types("scan 'wait'.upper()\r").sees("WAIT").types("done\rn = [\r20]\rn[0] + 1\rn[0] +\r");
    person.sees("21\r\n").sees(">> n[0] +").enters("2", "22\r\n");
}
