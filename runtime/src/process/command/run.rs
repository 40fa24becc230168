//! The ways to run a gathered pipeline, and the results that wait to be taken.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::os::fd::AsRawFd;

use super::job::{Captured, Job, Plan, Sink, supervise};
use super::stage::{Stage, take_gathered};
use super::status::{FAILURE, STATUS, conclude, status};
use super::{builtin, parallel};
use crate::error::{Cause, Result};
use crate::global::Global;
use crate::io::{descriptor, output};
use crate::os::Fault;
use crate::os::descriptor::O_RDWR;
use crate::os::files::{self, FileType};
use crate::process::children::{self, Role};
use crate::value::{Array, Owned, Str};

static OUTPUT: Global<Cell<Vec<u8>>> = Global::new(Cell::new(Vec::new()));
static ERRORS: Global<Cell<Vec<u8>>> = Global::new(Cell::new(Vec::new()));
static QUEUED: Global<RefCell<VecDeque<Captured>>> = Global::new(RefCell::new(VecDeque::new()));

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

pub fn run_in_background() -> Result<()> {
    let stages = take_gathered();
    FAILURE.set(None);
    output::flush()?;
    let start = || {
        let nothing = descriptor::open(b"/dev/null", O_RDWR)?;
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
    let is_fifo =
        |path: &[u8]| descriptor::named_by(path).is_none() && files::type_of(path) == Some(FileType::Fifo);
    if stages.iter().flat_map(|stage| &stage.redirections).any(|(_, path)| is_fifo(path)) {
        children::start_copy(|| _ = start())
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

pub fn wait() -> Result<()> {
    output::flush()?;
    children::wait_for_background()
}
