//! Text as a command's input.

use std::os::fd::{AsRawFd, OwnedFd};

use crate::control::blocking::write_all;
use crate::os::Attempt;
use crate::os::descriptor::{self, PIPE_BUF, STDOUT};
use crate::os::process::{self, Resource};
use crate::os::spawn::{REDIRECTABLE, Source};
use crate::process::children::{self, Role};

/// A descriptor that reads as `bytes`. The script need not feed it, so it cannot deadlock.
pub fn holding(bytes: &[u8]) -> Attempt<OwnedFd> {
    // Even a file in memory counts against `ulimit -f`, and a sandbox may refuse to make one.
    if bytes.len() > PIPE_BUF
        && bytes.len() <= process::limit(Resource::FileSize)
        && let Ok(file) = descriptor::memory_file()
    {
        write_all(file.as_raw_fd(), &mut &*bytes)?;
        descriptor::seek_back(file.as_raw_fd(), bytes.len())?;
        return Ok(file);
    }
    let (reader, writer) = descriptor::pipe()?;
    if bytes.len() <= PIPE_BUF {
        write_all(writer.as_raw_fd(), &mut &*bytes)?;
    } else {
        let mut sources = [Source::Closed; REDIRECTABLE];
        sources[STDOUT as usize] = Source::Copy(writer.as_raw_fd());
        children::start_copy(sources, Role::Feeder, || write_all(STDOUT, &mut &*bytes).map_or(1, |()| 0))?;
    }
    Ok(reader)
}
