//! Commands: gathering a pipeline, running it, and keeping its results.
//!
//! Invariant: a command that cannot run is a failed command, with a status and a message on its own
//! stderr. Only a lack of descriptors, processes or memory is an error of the script's.

mod builtin;
mod job;
mod parallel;
mod streaming;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::os::fd::AsRawFd;

use super::fault::{self, Attempt, Fault};
use super::process::{self, Role};
use super::{descriptor, output, signals};
use crate::Result;
use crate::abi::Owned;
use crate::global::Global;
use crate::layout::{Array, RedirectionKind, Str};
use crate::unwind::Cause;
use job::{Job, Plan, Sink};
pub(super) use streaming::Streaming;

const DIED_OF_SIGPIPE: u8 = 128 + libc::SIGPIPE as u8;

/// One command of a pipeline.
#[derive(Default)]
struct Stage {
    words: Vec<Vec<u8>>,
    redirections: Vec<(RedirectionKind, Vec<u8>)>,
}

impl Stage {
    fn of(argv: &Array) -> Self {
        Self { words: words_of(argv), redirections: Vec::new() }
    }
}

pub(super) fn words_of(argv: &Array) -> Vec<Vec<u8>> {
    argv.strings().iter().map(|word| word.as_bytes().to_vec()).collect()
}

#[derive(Default)]
struct Captured {
    output: Vec<u8>,
    errors: Vec<u8>,
    status: u8,
}

static GATHERED: Global<RefCell<Vec<Stage>>> = Global::new(RefCell::new(Vec::new()));
static STATUS: Global<Cell<u8>> = Global::new(Cell::new(0));
static IS_FAIL_FAST: Global<Cell<bool>> = Global::new(Cell::new(false));
/// What `failFast` has against the latest pipeline of the current statement.
static FAILURE: Global<Cell<Option<Cause>>> = Global::new(Cell::new(None));
static OUTPUT: Global<Cell<Vec<u8>>> = Global::new(Cell::new(Vec::new()));
static ERRORS: Global<Cell<Vec<u8>>> = Global::new(Cell::new(Vec::new()));
static QUEUED: Global<RefCell<VecDeque<Captured>>> = Global::new(RefCell::new(VecDeque::new()));

fn with_last_stage(change: impl FnOnce(&mut Stage)) {
    let mut stages = GATHERED.borrow_mut();
    match stages.last_mut() {
        Some(stage) => change(stage),
        None => change(stages.push_mut(Stage::default())),
    }
}

fn take_gathered() -> Vec<Stage> {
    with_last_stage(|_| {});
    GATHERED.take()
}

pub fn add_word(word: &Str) {
    with_last_stage(|stage| stage.words.push(word.as_bytes().to_vec()));
}

pub fn add_words(words: &Array) {
    with_last_stage(|stage| stage.words.append(&mut words_of(words)));
}

pub fn redirect(kind: RedirectionKind, path: &Str) {
    with_last_stage(|stage| stage.redirections.push((kind, path.as_bytes().to_vec())));
}

pub fn pipe() {
    with_last_stage(|_| {});
    GATHERED.borrow_mut().push(Stage::default());
}

pub fn run() -> Result<i64> {
    let stages = take_gathered();
    FAILURE.set(None);
    if let [Stage { words, redirections }] = &stages[..]
        && redirections.is_empty()
        && let Some((name, arguments)) = words.split_first()
        && name == b"echo"
    {
        // As cheap as `print`: it needs no signal handlers and no flush.
        output::print(&builtin::echo(arguments), false)?;
        STATUS.set(0);
        return Ok(0);
    }
    let plan = Plan { is_statement: true, ..Plan::INHERITING };
    let statuses = supervise(|| Ok(Job::start(&stages, plan)?.wait()?))?;
    FAILURE.set(conclude(&stages, &statuses).err());
    Ok(status())
}

/// Runs `work` so that a signal ends its commands before it ends the script.
fn supervise<T>(work: impl FnOnce() -> Attempt<T>) -> Result<T> {
    signals::holding(work).map_err(|fault| fault.during("run a command"))
}

/// Sets `status()`, and under `failFast` fails with the last stage that did.
fn conclude(stages: &[Stage], statuses: &[u8]) -> Result<()> {
    STATUS.set(statuses.last().copied().unwrap_or(0));
    let has_failed = |index: usize| match statuses[index] {
        0 => false,
        DIED_OF_SIGPIPE => index + 1 == statuses.len(),
        _ => true,
    };
    match (0..statuses.len()).rfind(|&index| has_failed(index)) {
        Some(index) if IS_FAIL_FAST.get() => {
            let command = fault::printable(&stages[index].words.join(&b' '));
            let status = statuses[index].to_string();
            Err(Cause::error(
                [b"command `", &command[..], b"` failed with status ", status.as_bytes()].concat(),
            ))
        }
        _ => Ok(()),
    }
}

pub fn end_statement() -> Result<()> {
    FAILURE.take().map_or(Ok(()), Err)
}

pub fn run_in_background() -> Result<()> {
    let stages = take_gathered();
    FAILURE.set(None);
    output::flush()?;
    let start = || {
        let nothing = descriptor::open(b"/dev/null", libc::O_RDWR)?;
        let sink = Sink::Descriptor(nothing.as_raw_fd());
        let plan = Plan {
            input: nothing.as_raw_fd(),
            output: sink,
            errors: sink,
            role: Role::Background,
            is_statement: false,
        };
        Job::start(&stages, plan).map(drop)
    };
    // Opening a FIFO waits for its other end, which the script may be about to open.
    let is_fifo = |path: &[u8]| {
        descriptor::named_by(path).is_none() && descriptor::type_of(path) == Some(libc::S_IFIFO)
    };
    if stages.iter().flat_map(|stage| &stage.redirections).any(|(_, path)| is_fifo(path)) {
        process::start_copy(|| _ = start())
    } else {
        start()
    }
    .map_err(|fault: Fault| fault.during("run a command in the background"))
}

pub fn capture() -> Result<i64> {
    let stages = take_gathered();
    supervise(|| Job::start(&stages, Plan::CAPTURING)?.capture()).map(keep_as_latest)
}

pub fn capture_with_input(input: &Str) -> Result<i64> {
    let stages = take_gathered();
    let captured = supervise(|| {
        let input = descriptor::holding(input.as_bytes())?;
        Job::start(&stages, Plan { input: input.as_raw_fd(), ..Plan::CAPTURING })?.capture()
    });
    captured.map(keep_as_latest)
}

fn keep_as_latest(captured: Captured) -> i64 {
    STATUS.set(captured.status);
    keep(captured)
}

fn keep(captured: Captured) -> i64 {
    OUTPUT.set(captured.output);
    ERRORS.set(captured.errors);
    captured.status.into()
}

pub fn run_all(argvs: &Array, limit: i64) -> Result<()> {
    if limit < 1 {
        return Err(Cause::error(format!("the limit of runAll must be at least 1, not {limit}")));
    }
    QUEUED.replace(supervise(|| parallel::run(argvs.arrays(), limit as usize))?.into());
    Ok(())
}

pub fn next_result() -> i64 {
    keep(QUEUED.borrow_mut().pop_front().unwrap_or_default())
}

pub fn take_output() -> Result<Owned<Str>> {
    Str::try_new(&OUTPUT.take())
}

pub fn take_errors() -> Result<Owned<Str>> {
    Str::try_new(&ERRORS.take())
}

pub fn status() -> i64 {
    STATUS.get().into()
}

pub fn fail_fast(is_on: bool) {
    IS_FAIL_FAST.set(is_on);
}

pub fn wait() -> Result<()> {
    output::flush()?;
    process::wait_for_background()
}
