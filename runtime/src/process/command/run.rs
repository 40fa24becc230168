//! The ways to run a gathered pipeline in the foreground, and the results that wait to be taken.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::os::fd::AsRawFd;

use super::builtin::{self, Reach};
use super::job::{Captured, Job, Plan};
use super::stage::take_gathered;
use super::status::{self, Failure, supervise};
use super::wiring::End;
use super::{feed, list, parallel};
use crate::error::{Cause, Result};
use crate::global::Global;
use crate::io::output;
use crate::value::{Array, Owned, Str};

static OUTPUT: Global<Cell<Vec<u8>>> = Global::new(Cell::new(Vec::new()));
static ERRORS: Global<Cell<Vec<u8>>> = Global::new(Cell::new(Vec::new()));
static QUEUED: Global<RefCell<VecDeque<Captured>>> = Global::new(RefCell::new(VecDeque::new()));

pub fn run() -> Result<i64> {
    let stages = take_gathered();
    status::keep_for_end_of_statement(None);
    if let [stage] = &stages[..]
        && stage.redirects.is_empty()
        && stage.name() == b"echo"
    {
        // As cheap as `print`: it needs no signal handlers and no flush.
        output::print(&builtin::echo(&stage.words[1..]), false)?;
        return Ok(status::record(&[0]));
    }
    let plan = Plan { reach: Reach::Script, ..Plan::INHERITING };
    let statuses = supervise(|| Ok(Job::start(&stages, plan)?.wait()?))?;
    let failure = Failure::among(|index| stages[index].name(), &statuses);
    let status = status::record_statement(&statuses, failure.as_ref());
    status::keep_for_end_of_statement(failure);
    Ok(status)
}

/// A pipeline of a list in backticks.
pub fn capture() -> Result<i64> {
    let stages = take_gathered();
    supervise(|| Job::start(&stages, Plan { reach: Reach::List, ..Plan::CAPTURING })?.capture())
        .map(keep_as_latest)
}

/// A pipeline of a list in `$(...)`.
pub fn substitute() -> Result<i64> {
    let stages = take_gathered();
    let plan = Plan { reach: Reach::List, ..Plan::CAPTURING_OUTPUT };
    let Captured { output, statuses, .. } = supervise(|| Job::start(&stages, plan)?.capture())?;
    let failure = Failure::among(|index| stages[index].name(), &statuses);
    let status = status::record_strictly(failure.as_ref());
    list::add_to_substitution(output, failure).map(|()| status)
}

/// `run(argv)`
pub fn capture_alone() -> Result<i64> {
    let stages = take_gathered();
    supervise(|| Job::start(&stages, Plan::CAPTURING)?.capture()).map(keep_as_latest)
}

/// `run(argv, input)`
pub fn capture_with_input(input: &Str) -> Result<i64> {
    let stages = take_gathered();
    let captured = supervise(|| {
        let input = feed::holding(input.as_bytes())?;
        Job::start(&stages, Plan { input: End::Open(input.as_raw_fd()), ..Plan::CAPTURING })?.capture()
    });
    captured.map(keep_as_latest)
}

fn keep_as_latest(captured: Captured) -> i64 {
    status::record(&captured.statuses);
    keep(captured)
}

fn keep(captured: Captured) -> i64 {
    OUTPUT.set(captured.output);
    ERRORS.set(captured.errors);
    captured.statuses.last().map_or(0, |&status| status.into())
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
    Str::from_vec(OUTPUT.take())
}

pub fn take_errors() -> Result<Owned<Str>> {
    Str::from_vec(ERRORS.take())
}
