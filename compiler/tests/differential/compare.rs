//! Builds and runs a script, and compares the result with what was expected.
//!
//! Invariant: a wrong program cannot take all the time, memory or disk there is.

use std::ffi::{CStr, OsString};
use std::fmt::{self, Display, Formatter};
use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::{env, mem, ptr};

use tempfile::TempDir;

use crate::evaluate::Outcome;
use crate::target;

const SHARED_MEMORY: &CStr = c"/dev/shm";
const SECONDS_TO_BUILD: u64 = 60;
const SECONDS_TO_RUN: u64 = 2;
const SECONDS_TO_EMULATE: u64 = 30;

#[derive(Clone, Copy, PartialEq)]
pub struct Setting {
    level: &'static str,
    /// The check replaces the allocator, so the real one needs a run of its own.
    checks_memory: bool,
}

pub const SETTINGS: [Setting; 3] = [
    Setting { level: "-O0", checks_memory: true },
    Setting { level: "-O2", checks_memory: true },
    Setting { level: "-O2", checks_memory: false },
];

pub struct Failure {
    pub setting: Setting,
    /// What shrinking has to preserve.
    pub symptom: String,
    pub details: String,
}

impl Display for Failure {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let variable = if self.setting.checks_memory { " and COMMANDER_CHECK_MEMORY=1" } else { "" };
        write!(out, "with {}{variable}, {}", self.setting.level, self.symptom)
    }
}

/// A folder to build in.
pub struct Bench(TempDir);

impl Bench {
    pub fn new() -> Self {
        let in_memory =
            allows_programs(SHARED_MEMORY).then(|| TempDir::new_in(&*SHARED_MEMORY.to_string_lossy()));
        Self(in_memory.and_then(Result::ok).unwrap_or_else(|| TempDir::new().expect("a folder can be made")))
    }

    pub fn compare(&self, script: &str, expected: &Outcome, settings: &[Setting]) -> Result<(), Failure> {
        self.write(script);
        let mut built = None;
        for &setting in settings {
            if built.replace(setting.level) != Some(setting.level) {
                self.build(setting)?;
            }
            let executable = self.0.path().join("script");
            let (launcher, argument) = target::launcher(&executable);
            let mut program = Command::new(launcher);
            program
                .args(argument)
                .env_clear()
                .envs(setting.checks_memory.then_some(("COMMANDER_CHECK_MEMORY", "1")));
            let seconds = if target::emulator().is_some() { SECONDS_TO_EMULATE } else { SECONDS_TO_RUN };
            let (actual, stderr) = self.finish(&mut program, seconds);
            if actual != *expected {
                let symptom = match actual.status {
                    status if status != expected.status && status > 1 => format!("the status is {status}"),
                    _ => "the result differs".into(),
                };
                return Err(Failure { setting, symptom, details: difference(expected, &actual) + &stderr });
            }
        }
        Ok(())
    }

    /// The status of `commander check`, and its stderr.
    pub fn check(&self, script: &str) -> (i32, String) {
        self.write(script);
        let (outcome, stderr) =
            self.finish(Command::new(compiler()).args(["check", "script.cmdr"]), SECONDS_TO_BUILD);
        (outcome.status, stderr)
    }

    fn write(&self, script: &str) {
        fs::write(self.0.path().join("script.cmdr"), script).expect("the script can be written");
    }

    fn build(&self, setting: Setting) -> Result<(), Failure> {
        let mut compiler = Command::new(compiler());
        // The seeds already keep every core busy.
        compiler.env("RAYON_NUM_THREADS", "1").args(["build", setting.level, "script.cmdr", "-o", "script"]);
        compiler.args(target::options());
        let (Outcome { status, .. }, stderr) = self.finish(&mut compiler, SECONDS_TO_BUILD);
        if status == 0 {
            return Ok(());
        }
        let mut lines = stderr.lines();
        let cause = lines
            .find_map(|line| line.strip_prefix("error").or_else(|| Some(line.split_once("panicked")?.1)));
        let symptom = format!("the build ends with status {status}{}", cause.unwrap_or_default());
        Err(Failure { setting, symptom, details: stderr })
    }

    /// Also gives stderr.
    fn finish(&self, command: &mut Command, seconds: u64) -> (Outcome, String) {
        let paths = ["stdout", "stderr"].map(|name| self.0.path().join(name));
        let [stdout, stderr] = paths.each_ref().map(|path| File::create(path).expect("a file can be made"));
        command.current_dir(self.0.path()).stdin(Stdio::null()).stdout(stdout).stderr(stderr);
        let mut child = command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}"));
        let limits = [
            (libc::RLIMIT_CPU, seconds),
            (libc::RLIMIT_FSIZE, 64 << 20),
            (libc::RLIMIT_AS, 8 << 30),
            (libc::RLIMIT_CORE, 0),
        ];
        // Setting them before `exec` would need a `fork`, which is far slower than `posix_spawn`.
        for (resource, most) in limits {
            let limit = libc::rlimit { rlim_cur: most, rlim_max: most };
            // SAFETY: `limit` outlives the call, and the id is our child's until we have waited for it.
            unsafe { libc::prlimit(child.id().cast_signed(), resource, &limit, ptr::null_mut()) };
        }
        let ending = child.wait().expect("the child is ours");
        let status = ending.code().or(ending.signal().map(|signal| 128 + signal)).expect("it has ended");
        let [stdout, stderr] =
            paths.map(|path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned());
        (Outcome { stdout, status }, stderr)
    }
}

fn compiler() -> OsString {
    match env::var_os("COMMANDER") {
        Some(path) => fs::canonicalize(&path).map_or(path, Into::into),
        None => env!("CARGO_BIN_EXE_commander").into(),
    }
}

fn allows_programs(folder: &CStr) -> bool {
    // SAFETY: zeroes are a valid `statvfs`, and both pointers are good for the whole call.
    unsafe {
        let mut mount: libc::statvfs = mem::zeroed();
        libc::statvfs(folder.as_ptr(), &mut mount) == 0 && mount.f_flag & libc::ST_NOEXEC == 0
    }
}

fn difference(expected: &Outcome, actual: &Outcome) -> String {
    let lines =
        |outcome: &Outcome| outcome.stdout.split_inclusive('\n').map(String::from).collect::<Vec<_>>();
    let (wanted, found) = (lines(expected), lines(actual));
    let same = wanted.iter().zip(&found).take_while(|(wanted, found)| wanted == found).count();
    let describe = |lines: &[String], status: i32| match lines.get(same) {
        Some(line) => format!("status {status}, and as line {}: {:.400}", same + 1, format!("{line:?}")),
        None => format!("status {status}, after {same} lines"),
    };
    format!("expected {}\n but got {}\n", describe(&wanted, expected.status), describe(&found, actual.status))
}
