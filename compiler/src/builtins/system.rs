//! The process, its input, files, commands and the clock.

use commander_runtime::Export;

use super::Implementation::{Embed, Option, Prelude, Runtime, Usage};
use super::Shape::{self, Array, Bool, Int, Map, Session, String, Tuple};
use super::{Builtin, STRINGS, T, VOID, row};
use crate::embedded::Kind;

const PATH: (&str, Shape) = ("path", String);
const ARGV: (&str, Shape) = ("argv", STRINGS);
const PROGRAM: (&str, Shape) = ("program", Session);
const OUTCOME: Shape = Tuple(&[String, String, Int]);

#[rustfmt::skip]
pub const PROCESS: &[Builtin] = &[
    row("args", &[], STRINGS, Runtime(Export::Args),
        "The script's arguments, less any options that `flag` and `option` declare.", ("args()", "[]")),
    row("flag", &[("name", String), ("help", String)], Bool, Option,
        "Declares `--name`, and tells whether it was given. Both texts are literals.",
        (r#"flag("v,verbose", "Say more")"#, "false")),
    row("option", &[("name", String), ("default", T), ("help", String)], T, Option,
        "Declares `--name VALUE`, and gives its value: an int, a float, a bool or a string, as `default` is.",
        (r#"option("j,jobs", 4, "Jobs at once")"#, "4")),
    row("usage", &[("operands", String), ("summary", String)], VOID, Usage,
        "Says in `--help` which operands the tool takes and what it does. Both texts are literals.",
        (r#"usage("[FILE...]", "Counts lines.")"#, "()")),
    row("env", &[("name", String)], String, Prelude("envOrEmpty"),
        "An environment variable, or `\"\"` if it is unset.", (r#"env("NO_SUCH_NAME").length()"#, "0")),
    row("env", &[("name", String), ("default", String)], String, Runtime(Export::Env),
        "An environment variable, or `default` if it is unset.", (r#"env("NO_SUCH_NAME", "none")"#, "none")),
    row("setEnv", &[("name", String), ("value", String)], VOID, Runtime(Export::SetEnv),
        "Sets an environment variable, for the script and its commands.", (r#"setEnv("MODE", "dry"); env("MODE")"#, "dry")),
    row("cwd", &[], String, Runtime(Export::Cwd), "The current folder.", ("cd /; cwd()", "/")),
    row("exit", &[("status", Int)], VOID, Runtime(Export::Exit),
        "Runs what is deferred, and ends the script. The system keeps the low byte, so a multiple of 256 becomes 255.", (r#"println "bye"; exit(0); 1"#, "bye")),
    row("die", &[("message", String)], VOID, Runtime(Export::Die),
        "Writes the message as a line to stderr, runs what is deferred, and exits with 1.",
        (r#"test -d / || die("no root folder"); status()"#, "0")),
    row("die", &[("message", String), ("status", Int)], VOID, Runtime(Export::DieWith),
        "The same, with that status.", (r#"println "bye"; die("nothing to do", 0); 1"#, "bye")),
    row("eprint", &[("value", T)], VOID, Prelude("eprint"), "Like `print`, to stderr.", (r#"eprint("working")"#, "()")),
    row("eprintln", &[("value", T)], VOID, Prelude("eprintln"), "Like `println`, to stderr.", (r#"eprintln("done")"#, "()")),
    row("which", &[("name", String)], String, Runtime(Export::Which),
        "Where a program is on `PATH`, or `\"\"`.", (r#"baseName(which("sh"))"#, "sh")),
    row("cpuCount", &[], Int, Runtime(Export::CpuCount), "How many processors the script may use.", ("cpuCount() > 0", "true")),
];

#[rustfmt::skip]
pub const INPUT: &[Builtin] = &[
    row("lines", &[], STRINGS, Prelude("inputLines"),
        "The lines of stdin, without their endings. Under `for` they stream in constant memory.", ("lines()", "[]")),
    row("lines", &[PATH], STRINGS, Prelude("fileLines"),
        "The lines of a file, likewise.", (r#"write "a\r\nb\n" to "f"; lines("f")"#, "[a, b]")),
    row("readAll", &[], String, Runtime(Export::ReadAll), "The rest of stdin.", ("readAll().length()", "0")),
    row("eof", &[], Bool, Runtime(Export::Eof), "Whether stdin has ended. It waits until it can tell.", ("eof()", "true")),
];

#[rustfmt::skip]
pub const FILES: &[Builtin] = &[
    row("exists", &[PATH], Bool, Runtime(Export::Exists), "Whether anything is there. A broken link does not count: `isLink` sees that.", (r#"exists("absent")"#, "false")),
    row("isFile", &[PATH], Bool, Runtime(Export::IsFile), "Whether it is, or links to, a file.", (r#"isFile("/")"#, "false")),
    row("isDir", &[PATH], Bool, Runtime(Export::IsDir), "Whether it is, or links to, a folder.", (r#"isDir("/")"#, "true")),
    row("isLink", &[PATH], Bool, Runtime(Export::IsLink),
        "Whether it is a symbolic link, even a broken one.", (r#"ln -s absent link; isLink("link")"#, "true")),
    row("realPath", &[PATH], String, Runtime(Export::RealPath),
        "The absolute path, with every link followed. It must exist.", (r#"ln -s / top; realPath("top/.")"#, "/")),
    row("fileSize", &[PATH], Int, Runtime(Export::FileSize), "In bytes.", (r#"write "abc" to "f"; fileSize("f")"#, "3")),
    row("modifiedTime", &[PATH], Int, Runtime(Export::ModifiedTime),
        "In Unix seconds.", (r#"touch -d @86400 f; modifiedTime("f")"#, "86400")),
    row("listDir", &[PATH], STRINGS, Runtime(Export::ListDir),
        "The names in a folder, sorted.", (r#"mkdir -p d/b d/a; listDir("d")"#, "[a, b]")),
    row("glob", &[("pattern", String)], STRINGS, Runtime(Export::Glob),
        "The paths that [match](patterns.md#globs), as in Bash, sorted and each once. `**` stands for any depth of folders.",
        (r#"mkdir d; touch d/a.c; glob("**/*.c")"#, "[d/a.c]")),
    row("escapeGlob", &[("text", String)], String, Runtime(Export::EscapeGlob),
        "A pattern for `glob` that matches just this text.", (r#"touch a1 'a?'; glob(escapeGlob("a?"))"#, "[a?]")),
    row("appendFile", &[("text", String), PATH], VOID, Runtime(Export::AppendFile),
        "Adds to the end of a file, making it if need be.", (r#"appendFile("a", "f"); appendFile("b", "f"); read("f")"#, "ab")),
    row("replaceFile", &[("text", String), PATH], VOID, Runtime(Export::ReplaceFile),
        "Like `write`, but in one step and synced to the disk: after a kill or a crash, the file is whole, old or new. \
         It keeps its owner, mode and ACL, and any lock that the script has on it. A symbolic link is followed, \
         but other hard links keep the old text.",
        (r#"replaceFile("a", "f"); replaceFile("b", "f"); read("f")"#, "b")),
    row("lockFile", &[PATH], VOID, Runtime(Export::LockFile),
        "Waits until no other process has this file locked, and locks it as `flock` does, making it if need be.",
        (r#"lockFile("f.lock"); exists("f.lock")"#, "true")),
    row("unlockFile", &[PATH], VOID, Runtime(Export::UnlockFile),
        "Gives the lock up. So does the script's end, however it comes.",
        (r#"lockFile("f.lock"); unlockFile("f.lock"); lockFile("f.lock")"#, "()")),
    row("makeDir", &[PATH], VOID, Runtime(Export::MakeDir),
        "Makes a folder and its parents, unless they exist.", (r#"makeDir("a/b"); isDir("a/b")"#, "true")),
    row("setMode", &[PATH, ("mode", Int)], VOID, Runtime(Export::SetMode),
        "Sets the permission bits, as `chmod` does. Write them in octal, as `0o640`.",
        (r#"touch f; setMode("f", 0o640); $(stat -c %a f)"#, "640")),
    row("removeFile", &[PATH], VOID, Runtime(Export::RemoveFile),
        "Removes a file or an empty folder.", (r#"touch f; removeFile("f"); exists("f")"#, "false")),
    row("tempDir", &[], String, Runtime(Export::TempDir),
        "Makes a new private folder. Removing it is up to the script.", ("d = tempDir(); defer rm -r $d; listDir(d)", "[]")),
    row("baseName", &[PATH], String, Runtime(Export::BaseName), "The last part of a path.", (r#"baseName("a/b.txt")"#, "b.txt")),
    row("dirName", &[PATH], String, Runtime(Export::DirName), "A path without its last part.", (r#"dirName("a/b.txt")"#, "a")),
    row("joinPath", &[("folder", String), ("name", String)], String, Runtime(Export::JoinPath),
        "The path of `name` within `folder`.", (r#"joinPath("a/", "b")"#, "a/b")),
    row("embed", &[PATH], String, Embed(Kind::File),
        "The bytes that a file had when the script was [compiled](shipping.md#embedding-files). The path is a literal, relative to the source file.",
        (r#"embed("pages/index.html")"#, "<h1>Hello</h1>")),
    row("embedDir", &[PATH], Map(&String, &String), Embed(Kind::Folder),
        "Likewise for every file below a folder, by its path from there.", (r#"embedDir("pages").keys()"#, "[index.html]")),
];

#[rustfmt::skip]
pub const COMMANDS: &[Builtin] = &[
    row("status", &[], Int, Runtime(Export::Status),
        "The status of the last foreground command.", (r#"sh -c "exit 9"; status()"#, "9")),
    row("timedOut", &[], Bool, Runtime(Export::TimedOut),
        "Whether the `timeout` that ended last had expired.", (r#"timeout 10 "" sleep 9; timedOut()"#, "true")),
    row("failFast", &[("on", Bool)], VOID, Runtime(Export::FailFast),
        "While it is on, a command statement that fails is a run-time error.",
        (r#"failFast(true); seen = false; try { "false"; } catch (e) { seen = true; } seen"#, "true")),
    row("run", &[ARGV], OUTCOME, Prelude("run"),
        "Like backticks: gives stdout, stderr and the status.", (r#"run(["printf", "hi"])"#, "(hi, , 0)")),
    row("run", &[ARGV, ("input", String)], OUTCOME, Prelude("runWithInput"),
        "The same, with `input` as the command's stdin.", (r#"run(["tr", "a", "b"], "aha")[0]"#, "bhb")),
    row("runAll", &[("argvs", Array(&STRINGS)), ("limit", Int)], Array(&OUTCOME), Prelude("runAll"),
        "Runs at most `limit` commands at once, and gives the results in the order of `argvs`.",
        (r#"runAll([["false"], ["true"]], 2).map(fn (r) -> r[2])"#, "[1, 0]")),
    row("wait", &[], VOID, Runtime(Export::Wait),
        "Waits for every background command. If one has failed, it sets `status()` and obeys `failFast`.", (r#"touch f &; wait(); exists("f")"#, "true")),
    row("outputLines", &[ARGV], STRINGS, Prelude("outputLines"),
        "The lines of a command's stdout. Under `for` they stream, and leaving early ends the command.",
        (r#"outputLines(["seq", "3"])"#, "[1, 2, 3]")),
    row("session", &[ARGV], Session, Runtime(Export::OpenSession),
        "Starts a program on a pseudo-terminal, with echo off.", (r#"session(["tty"]).receive("/dev/")"#, "/dev/")),
    row("send", &[PROGRAM, ("text", String)], VOID, Runtime(Export::Send),
        "Types the text, adding no newline.", (r#"s = session(["cat"]); s.send("hi\n"); s.receive("i")"#, "hi")),
    row("receive", &[PROGRAM, ("text", String)], String, Prelude("receiveInTime"),
        "Waits for the text, and gives the output up to its end. An error after 30 s, or when output ends.",
        (r#"session(["printf", "a, b"]).receive(",")"#, "a,")),
    row("receive", &[PROGRAM, ("text", String), ("millis", Int)], String, Runtime(Export::Receive),
        "The same, waiting at most that long.", (r#"session(["printf", "ok"]).receive("k", 9000)"#, "ok")),
    row("close", &[PROGRAM], Int, Runtime(Export::CloseSession),
        "Ends the program if it is still running, and gives its status.",
        (r#"s = session(["printf", "x"]); s.receive("x"); s.close()"#, "0")),
];

#[rustfmt::skip]
pub const TIME: &[Builtin] = &[
    row("time", &[], Int, Runtime(Export::Time), "Unix seconds.", ("time() > 1_000_000_000", "true")),
    row("millis", &[], Int, Runtime(Export::Millis),
        "Milliseconds on a clock that never goes back.", ("start = millis(); millis() >= start", "true")),
    row("date", &[], Tuple(&[String, String, Int, Int]), Prelude("date"),
        "The local date, as in `(\"Mon\", \"Dec\", 21, 2026)`.", ("date()[1].length()", "3")),
    row("sleep", &[("millis", Int)], VOID, Runtime(Export::Sleep), "Waits that many milliseconds.", ("sleep(1)", "()")),
];
