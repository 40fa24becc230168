//! Building a script, running it, and waiting for what it does.

use std::ffi::c_int;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::target;

/// Only a hung test waits this long.
const PATIENCE: Duration = Duration::from_secs(180);

/// An executable, in a folder of its own that it also runs in.
pub struct Script {
    folder: TempDir,
}

impl Script {
    #[track_caller]
    pub fn new(source: &str) -> Self {
        let script = Self { folder: TempDir::new().unwrap() };
        fs::write(script.path("script.cmdr"), source).unwrap();
        let mut compiler = Command::new(env!("CARGO_BIN_EXE_commander"));
        let build = compiler
            .args(["build", "script.cmdr", "-o", "script"])
            .args(target::options())
            .current_dir(&script.folder)
            .output()
            .unwrap();
        assert!(build.status.success(), "{}", String::from_utf8_lossy(&build.stderr));
        script
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Waits until the file `name` holds a line with a number.
    #[track_caller]
    pub fn number(&self, name: &str) -> i32 {
        let number = || fs::read_to_string(self.path(name)).ok()?.strip_suffix('\n')?.parse().ok();
        wait_until(name, || number().is_some());
        number().unwrap()
    }

    /// The one whose pid is written to the file `name`.
    #[track_caller]
    pub fn process(&self, name: &str) -> Process {
        Process::new(self.number(name))
    }

    /// With no input, both outputs piped, and no terminal.
    pub fn command(&self) -> Command {
        let executable = self.path("script");
        let (launcher, argument) = target::launcher(&executable);
        let mut command = Command::new(launcher);
        command
            .args(argument)
            .current_dir(&self.folder)
            .env("COMMANDER_CHECK_MEMORY", "1")
            .env("LC_ALL", "C");
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        // SAFETY: these calls are async-signal-safe.
        before_exec(&mut command, || unsafe {
            for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP] {
                libc::signal(signal, libc::SIG_DFL);
            }
            libc::setsid()
        });
        command
    }

    pub fn start(&self) -> Running {
        Running::start(self.command())
    }

    pub fn run(&self) -> Finished {
        self.start().finish()
    }

    /// Its input is a pipe that stays open.
    pub fn start_with_keyboard(&self) -> Running {
        let (reader, writer) = io::pipe().unwrap();
        let mut command = self.command();
        command.stdin(reader);
        let mut running = Running::start(command);
        running.keyboard = Some(OwnedFd::from(writer).into());
        running
    }

    /// All three streams are its controlling terminal, which does not echo or add carriage returns.
    pub fn start_on_terminal(&self) -> Running {
        let (master, slave) = open_terminal();
        let mut command = self.command();
        command.stdin(slave.try_clone().unwrap()).stdout(slave.try_clone().unwrap()).stderr(slave);
        // SAFETY: this request takes a plain number.
        before_exec(&mut command, || unsafe { libc::ioctl(0, libc::TIOCSCTTY, 0) });
        let mut running = Running::start(command);
        running.output = Collector::new(Some(master.try_clone().unwrap()));
        running.keyboard = Some(master);
        running
    }
}

/// `call` must be async-signal-safe, and give a negative number if it fails.
pub fn before_exec(command: &mut Command, call: impl Fn() -> c_int + Send + Sync + 'static) {
    // SAFETY: callers pass only plain system calls.
    unsafe { command.pre_exec(move || if call() < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }) };
}

fn open_terminal() -> (File, OwnedFd) {
    let master = File::options().read(true).write(true).open("/dev/ptmx").unwrap();
    // SAFETY: the settings are filled before they are used, and the slave is a new descriptor.
    unsafe {
        let mut settings: libc::termios = std::mem::zeroed();
        assert_eq!(libc::tcgetattr(master.as_raw_fd(), &mut settings), 0);
        settings.c_lflag = settings.c_lflag & !libc::ECHO | libc::NOFLSH;
        settings.c_oflag &= !libc::ONLCR;
        assert_eq!(libc::tcsetattr(master.as_raw_fd(), libc::TCSANOW, &settings), 0);
        assert_eq!(libc::unlockpt(master.as_raw_fd()), 0);
        let slave = libc::ioctl(
            master.as_raw_fd(),
            libc::TIOCGPTPEER,
            libc::O_RDWR | libc::O_NOCTTY | libc::O_CLOEXEC,
        );
        assert!(slave >= 0);
        (master, OwnedFd::from_raw_fd(slave))
    }
}

#[track_caller]
pub fn wait_until(event: &str, mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {event}");
        thread::sleep(Duration::from_millis(5));
    }
}

/// Reads a stream to its end on another thread.
struct Collector {
    bytes: Arc<Mutex<Vec<u8>>>,
    thread: JoinHandle<()>,
}

impl Collector {
    fn new(stream: Option<impl Read + Send + 'static>) -> Self {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let collected = bytes.clone();
        let thread = thread::spawn(move || {
            let Some(mut stream) = stream else { return };
            let mut buffer = [0; 8192];
            while let Ok(count @ 1..) = stream.read(&mut buffer) {
                collected.lock().unwrap().extend(&buffer[..count]);
            }
        });
        Self { bytes, thread }
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes.lock().unwrap()).into_owned()
    }
}

/// Dropping it kills the script.
pub struct Running {
    child: Child,
    keyboard: Option<File>,
    output: Collector,
    errors: Collector,
}

impl Running {
    pub fn start(mut command: Command) -> Self {
        let mut child = command.spawn().unwrap();
        let (output, errors) = (Collector::new(child.stdout.take()), Collector::new(child.stderr.take()));
        Self { child, keyboard: None, output, errors }
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// Waits until `text` has appeared on either output.
    #[track_caller]
    pub fn expect(&self, text: &str) -> &Self {
        let seen = || self.output.text() + &self.errors.text();
        let has_ended = || self.output.thread.is_finished() && self.errors.thread.is_finished();
        wait_until(text, || seen().contains(text) || has_ended());
        assert!(seen().contains(text), "expected {text:?} in {:?}", seen());
        self
    }

    /// Waits until the script is blocked in a system call.
    #[track_caller]
    pub fn expect_blocked(&self) -> &Self {
        wait_until("the script to block", || state_of(self.pid()).is_some_and(|(state, _)| state == 'S'));
        self
    }

    /// Waits until the script has handled the signals sent so far, and is blocked again.
    #[track_caller]
    pub fn expect_signal_taken(&self) -> &Self {
        let status = || fs::read_to_string(format!("/proc/{}/status", self.pid())).unwrap();
        wait_until("the signal to arrive", || status().contains("ShdPnd:\t0000000000000000"));
        self.expect_blocked()
    }

    /// Two signals that come together count as one, so this sends another whenever one has been ignored.
    pub fn interrupt_until_it_ends(mut self, interrupt: impl Fn(&Self)) -> Finished {
        let mut sent_at: Option<Instant> = None;
        wait_until("the script to exit", || {
            let has_ended = self.child.try_wait().unwrap().is_some();
            if !has_ended && sent_at.is_none_or(|time| time.elapsed() > Duration::from_secs(5)) {
                interrupt(&self);
                sent_at = Some(Instant::now());
            }
            has_ended
        });
        self.finish()
    }

    pub fn type_in(&self, text: &str) -> &Self {
        self.keyboard.as_ref().unwrap().write_all(text.as_bytes()).unwrap();
        self
    }

    pub fn signal(&self, signal: c_int) -> &Self {
        // SAFETY: `kill` takes plain numbers, and the child has not been reaped.
        assert_eq!(unsafe { libc::kill(self.pid() as libc::pid_t, signal) }, 0);
        self
    }

    /// Waits for the script to exit and for its outputs to end.
    #[track_caller]
    pub fn finish(mut self) -> Finished {
        wait_until("the script to exit", || self.child.try_wait().unwrap().is_some());
        wait_until("the output to end", || {
            self.output.thread.is_finished() && self.errors.thread.is_finished()
        });
        let bytes = self.output.bytes.lock().unwrap().clone();
        Finished {
            status: self.child.wait().unwrap(),
            output: self.output.text(),
            errors: self.errors.text(),
            bytes,
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Finished {
    pub status: ExitStatus,
    pub output: String,
    pub errors: String,
    /// The output, unchanged.
    pub bytes: Vec<u8>,
}

impl Finished {
    /// It succeeded, printed exactly `output`, and complained of nothing.
    #[track_caller]
    pub fn assert_prints(&self, output: &str) {
        assert_eq!((self.status.code(), &*self.output, &*self.errors), (Some(0), output, ""));
    }

    /// It died of `signal`, printed exactly `output`, and complained of nothing.
    #[track_caller]
    pub fn assert_dies(&self, signal: c_int, output: &str) {
        let cause = std::os::unix::process::ExitStatusExt::signal(&self.status);
        assert_eq!((cause, &*self.output, &*self.errors), (Some(signal), output, ""), "{}", self.status);
    }

    /// It ended with a run-time error that mentions `message` and points at `line`.
    #[track_caller]
    pub fn assert_fails(&self, message: &str, line: u32) {
        let is_reported =
            self.errors.contains(message) && self.errors.contains(&format!("script.cmdr:{line}:"));
        assert!(self.status.code() == Some(1) && is_reported, "{}: {}", self.status, self.errors);
    }
}

/// One of the script's descendants. Dropping it kills it, so a failed test leaves nothing behind.
pub struct Process {
    /// A pidfd, unless it had gone before we looked.
    handle: Option<OwnedFd>,
}

impl Process {
    fn new(pid: libc::pid_t) -> Self {
        // SAFETY: the call takes plain numbers, and gives a new descriptor.
        unsafe {
            let handle = libc::syscall(libc::SYS_pidfd_open, pid, 0) as c_int;
            Self { handle: (handle >= 0).then(|| OwnedFd::from_raw_fd(handle)) }
        }
    }

    pub fn is_running(&self) -> bool {
        self.handle.as_ref().is_some_and(|handle| {
            let mut exit = libc::pollfd { fd: handle.as_raw_fd(), events: libc::POLLIN, revents: 0 };
            // SAFETY: the list has one entry.
            unsafe { libc::poll(&mut exit, 1, 0) == 0 }
        })
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(handle) = &self.handle {
            // SAFETY: the call takes plain numbers.
            unsafe {
                libc::syscall(libc::SYS_pidfd_send_signal, handle.as_raw_fd(), libc::SIGKILL, 0_usize, 0)
            };
        }
    }
}

/// Its state letter and its parent.
fn state_of(pid: u32) -> Option<(char, u32)> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit_once(')')?.1.split_whitespace();
    Some((fields.next()?.parse().ok()?, fields.next()?.parse().ok()?))
}

/// Zombies count.
pub fn child_count(parent: u32) -> usize {
    let pids =
        fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    pids.filter_map(state_of).filter(|&(_, pid)| pid == parent).count()
}
