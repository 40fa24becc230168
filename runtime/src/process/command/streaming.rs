//! `outputLines`: a command whose output is read while it runs.
//!
//! Invariant: the command ends with its stream, however the loop is left.

use std::os::fd::{AsRawFd, OwnedFd};
use std::slice;

use super::job::{Job, Plan};
use super::stage::Stage;
use super::status::{self, Failure, supervise};
use crate::error::Result;
use crate::io::lines::{self, Source};
use crate::io::reader::Reader;
use crate::value::string::Window;
use crate::value::{Array, Owned, Str};

pub fn open_lines(argv: &Array) -> Result<()> {
    Streaming::start(argv).map(lines::open)
}

struct Streaming {
    stage: Stage,
    /// Dropped before the pipe, so that its descendants are found while it still lives.
    job: Job,
    reader: Reader,
    _pipe: OwnedFd,
}

impl Streaming {
    fn start(argv: &Array) -> Result<Self> {
        let stage = Stage::of(argv);
        supervise(|| {
            let mut job = Job::start(slice::from_ref(&stage), Plan::CAPTURING_OUTPUT)?;
            let pipe = std::mem::take(&mut job.output).into_reader()?;
            Ok(Self { stage, job, reader: Reader::new(pipe.as_raw_fd()), _pipe: pipe })
        })
    }
}

impl Source for Streaming {
    fn advance(&mut self) -> Result<bool> {
        if self.reader.advance_in_buffer() || supervise(|| self.reader.advance())? {
            return Ok(true);
        }
        let statuses = supervise(|| Ok(self.job.wait()?))?;
        status::record(&statuses);
        status::raise_if_fail_fast(Failure::among(|_| self.stage.name(), &statuses)).map(|()| false)
    }

    fn line(&self) -> Result<Owned<Str>> {
        Str::try_new(self.reader.line())
    }

    fn show_next(&mut self, window: &Window) -> bool {
        window.show(self.reader.lend_next())
    }
}
