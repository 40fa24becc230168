//! What stages write for the next stage, or for the script.

use std::os::fd::{AsRawFd, OwnedFd, RawFd};

use super::feed;
use crate::io::descriptor::{CHUNK, read_onto};
use crate::os::Attempt;
use crate::os::descriptor::{Interest, Watch, pipe};

#[derive(Default)]
pub struct Channel {
    /// A pipe, made when a process first needs it.
    reader: Option<OwnedFd>,
    writer: Option<OwnedFd>,
    /// What has been read from the pipe, and what stages with no process have written.
    pub bytes: Vec<u8>,
}

impl Channel {
    pub fn writer(&mut self) -> Attempt<RawFd> {
        if let Some(writer) = &self.writer {
            return Ok(writer.as_raw_fd());
        }
        let (reader, writer) = pipe()?;
        self.reader = Some(reader);
        Ok(self.writer.insert(writer).as_raw_fd())
    }

    /// Once every stage has started, so that the pipe ends when they have.
    pub fn close_writer(&mut self) {
        self.writer = None;
    }

    /// For a channel that one stage wrote to, be it a process or a reply.
    pub fn into_reader(self) -> Attempt<OwnedFd> {
        match self.reader {
            Some(reader) if self.bytes.is_empty() => Ok(reader),
            _ => feed::holding(&self.bytes),
        }
    }

    pub fn is_open(&self) -> bool {
        self.reader.is_some()
    }

    pub fn watch(&self) -> Watch {
        Watch::new(self.reader.as_ref().map_or(-1, OwnedFd::as_raw_fd), Interest::Read)
    }

    pub fn read_if_ready(&mut self, watched: &Watch) -> Attempt<()> {
        if watched.is_ready() && read_onto(watched.descriptor(), &mut self.bytes, CHUNK)? == 0 {
            self.reader = None;
        }
        Ok(())
    }
}
