//! Runs programs for the tests, each in a scratch folder that is also its home.

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

pub const COMMANDER: &str = env!("CARGO_BIN_EXE_commander");

/// Only there so that a hang fails one test and not the whole run.
const PATIENCE: Duration = Duration::from_secs(180);

pub struct Scratch {
    pub root: PathBuf,
    _removes_it: tempfile::TempDir,
}

impl Scratch {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { root: folder.path().canonicalize().unwrap(), _removes_it: folder }
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.join(name)
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.root)
            .env("HOME", &self.root)
            .env("LC_ALL", "C")
            .env("COMMANDER_VERIFY", "1");
        for name in ["XDG_CACHE_HOME", "XDG_STATE_HOME", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"] {
            command.env_remove(name);
        }
        command
    }
}

#[derive(Debug)]
pub struct Finished {
    /// As a shell gives it: 128 plus the number of a fatal signal.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// Runs `command` without a terminal, in a process group of its own.
pub fn finish(command: &mut Command, stdin: &str) -> Finished {
    // SAFETY: `setsid` is safe between `fork` and `exec`.
    unsafe { command.pre_exec(|| Ok(_ = libc::setsid())) };
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
    let group = child.id() as i32;
    let (mut pipe, stdin) = (child.stdin.take().unwrap(), stdin.to_owned());
    // A program need not read its input.
    thread::spawn(move || _ = pipe.write_all(stdin.as_bytes()));
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(child.wait_with_output().unwrap()));
    let output = receiver.recv_timeout(PATIENCE).unwrap_or_else(|_| {
        // SAFETY: the child has not been reaped, so the group is still the one that we made.
        unsafe { libc::kill(-group, libc::SIGKILL) };
        panic!("{command:?} did not finish in {PATIENCE:?}")
    });
    Finished {
        status: output.status.code().unwrap_or_else(|| 128 + output.status.signal().unwrap()),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}
