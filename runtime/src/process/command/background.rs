//! `cmd &` and `wait()`.
//!
//! Invariant: a job is forgotten once it has ended, unless it is the first to fail since the last `wait()`.

use std::cell::RefCell;

use super::job::{Job, Plan, Progress};
use super::stage::{Stage, take_gathered};
use super::status::{self, Failure};
use crate::error::Result;
use crate::global::Global;
use crate::io::output;
use crate::os::signal::{SIGINT, SIGKILL, SIGTERM};
use crate::process::children;

struct Running {
    names: Vec<Vec<u8>>,
    stages: Vec<Progress>,
}

struct Jobs {
    running: Vec<Running>,
    /// Of the first job whose last stage failed. As in the foreground, only that stage counts without `failFast`.
    first_status: Option<u8>,
    /// For `failFast`, any stage counts.
    first_failure: Option<Failure>,
}

static JOBS: Global<RefCell<Jobs>> =
    Global::new(RefCell::new(Jobs { running: Vec::new(), first_status: None, first_failure: None }));

pub fn run_in_background() -> Result<()> {
    let stages = take_gathered();
    status::keep_for_end_of_statement(None);
    let job = Job::start(&stages, Plan::BACKGROUND)
        .map_err(|fault| fault.during("run a command in the background"))?;
    let mut jobs = JOBS.borrow_mut();
    let names = stages.iter().map(Stage::name).map(<[u8]>::to_vec).collect();
    let job = Running { names, stages: job.stages };
    // A job that could not start ends now, and so after those that have ended already.
    let is_over = job.statuses().is_some();
    jobs.running.push(job);
    jobs.take_news();
    if is_over {
        let last = jobs.running.len() - 1;
        jobs.retire_if_over(last);
    }
    Ok(())
}

pub fn wait() -> Result<()> {
    output::flush()?;
    children::wait_for_background()?;
    let mut jobs = JOBS.borrow_mut();
    jobs.take_news();
    let (last_stage, failure) = (jobs.first_status.take(), jobs.first_failure.take());
    if failure.is_some() {
        status::record_statement(&[last_stage.unwrap_or(status::status() as u8)], failure.as_ref());
    }
    status::raise_if_fail_fast(failure)
}

/// For a worker, which is not to wait for its parent's.
pub fn forget_background_jobs() {
    JOBS.replace(Jobs { running: Vec::new(), first_status: None, first_failure: None });
}

impl Running {
    /// `None` until every stage has ended. To be stopped on purpose is not to fail.
    fn statuses(&self) -> Option<Vec<u8>> {
        let status = |stage: &Progress| match *stage {
            Progress::Started(_) => None,
            Progress::Finished(status) if [SIGINT, SIGKILL, SIGTERM].contains(&(i32::from(status) - 128)) => {
                Some(0)
            }
            Progress::Finished(status) => Some(status),
        };
        self.stages.iter().map(status).collect()
    }
}

impl Jobs {
    fn take_news(&mut self) {
        for ending in children::take_background_endings() {
            let is_its =
                |stage: &&mut Progress| matches!(stage, Progress::Started(child) if ending.is_of(child));
            let mut jobs = self.running.iter_mut().enumerate();
            if let Some((index, stage)) =
                jobs.find_map(|(index, job)| Some((index, job.stages.iter_mut().find(is_its)?)))
            {
                *stage = Progress::Finished(ending.status);
                self.retire_if_over(index);
            }
        }
    }

    fn retire_if_over(&mut self, index: usize) {
        let Some(statuses) = self.running[index].statuses() else { return };
        let names = self.running.remove(index).names;
        self.first_status = self.first_status.or(statuses.last().copied().filter(|&status| status != 0));
        if self.first_failure.is_none() {
            self.first_failure = Failure::among(|stage| &names[stage], &statuses);
        }
    }
}
