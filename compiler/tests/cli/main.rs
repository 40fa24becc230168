//! The `commander` command, as its users meet it.

mod bare_hosts;
mod build;
mod check;
mod embed;
mod fmt;
mod imports;
mod licences;
mod needs;
mod run;
#[path = "../support/skip.rs"]
mod skip;
#[path = "../support/mod.rs"]
mod support;
mod targets;

use std::fs;
use std::path::Path;

use skip::skip;
use support::{COMMANDER, Finished, Scratch, finish};

const HELLO: &str = "println \"hello\";\n";
const BROKEN: &str = "x = ;\n";
const ILL_TYPED: &str = "x: int = \"text\";\n";

impl Scratch {
    fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Self::new();
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs a line of `sh`, in which `commander` is the one under test.
    fn shell(&self, line: &str) -> Finished {
        let folder = Path::new(COMMANDER).parent().unwrap();
        let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
        finish(self.command("/bin/sh").args(["-c", line]).env("PATH", path), "")
    }

    /// Those that the compiler holds.
    fn targets(&self) -> Vec<String> {
        let list = self.shell("commander targets | grep -v 'not in this compiler' | cut -d ' ' -f 1").stdout;
        assert!(!list.is_empty());
        list.lines().map(String::from).collect()
    }

    /// Like [`Self::shell`], but never as root, whom neither permissions nor `ulimit -u` bind.
    fn unprivileged_shell(&self, line: &str) -> Finished {
        // The compiler may lie in a folder that only root can enter.
        self.shell("mkdir -p .bin && cp \"$(command -v commander)\" .bin").prints("");
        self.write(".bin/line", &format!("PATH=~/.bin:$PATH\n{line}\n"));
        self.shell(
            "[ $(id -u) = 0 ] || exec bash .bin/line
             chown -R 65534:65534 . && exec setpriv --reuid 65534 --regid 65534 --clear-groups bash .bin/line",
        )
    }
}

impl Finished {
    #[track_caller]
    fn prints(&self, stdout: &str) {
        assert_eq!((self.status, self.stdout.as_str(), self.stderr.as_str()), (0, stdout, ""));
    }

    #[track_caller]
    fn fails(&self, status: i32, complaint: &str) {
        assert!(self.status == status && self.stderr.contains(complaint), "{self:#?}");
    }
}

#[test]
fn wrong_calls_have_status_2() {
    let scratch = Scratch::with(&[("folder/a.cmdr", HELLO)]);
    scratch.shell("commander build").fails(2, "<FILE>");
    scratch.shell("commander -f").fails(2, "<FILE>");
    scratch.shell("commander build --fast folder/a.cmdr").fails(2, "--fast");
    scratch.shell("commander biuld folder/a.cmdr").fails(2, "did you mean `commander build`?");
    for subcommand in ["", "run", "build", "check"] {
        scratch
            .shell(&format!("commander {subcommand} b.cmdr"))
            .fails(2, "cannot read `b.cmdr`: no such file");
        scratch
            .shell(&format!("commander {subcommand} folder"))
            .fails(2, "cannot read `folder`: it is a folder");
    }
}

#[test]
fn completions_and_man_pages_know_the_options() {
    let scratch = Scratch::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(scratch.shell(&format!("commander completions {shell}")).stdout.contains("syntax-only"));
    }
    scratch.shell("commander man-pages .").prints("");
    assert!(scratch.read("commander-build.1").contains("dynamic"));
}

#[test]
fn a_closed_pipe_is_no_error_but_a_full_disk_is() {
    let scratch = Scratch::new();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = scratch.command(COMMANDER).args(["completions", "bash"]).stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    scratch.shell("commander completions bash > /dev/full").fails(1, "no space left");
}

#[test]
fn a_closed_standard_descriptor_is_an_error() {
    let scratch = Scratch::with(&[("a.cmdr", HELLO)]);
    for call in ["convert a.cmdr", "fmt - < a.cmdr", "build --emit mir a.cmdr", "build a.cmdr -o -"] {
        scratch.shell(&format!("commander {call} >&-")).fails(1, "bad file descriptor");
    }
    scratch.shell("commander fmt - <&-").fails(2, "cannot read `<stdin>`: bad file descriptor");
    scratch.shell("commander build a.cmdr <&- >&- 2>&- && ./a").prints("hello\n");
}
