//! All that a stage with no process has to show for itself.

use crate::error::{Result, printable};
use crate::os::Fault;

#[derive(Default)]
pub struct Reply {
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    pub status: u8,
    pub is_exit: bool,
}

impl Reply {
    /// "SUBJECT: REASON", in the manner of a shell.
    pub fn complaint(subject: &[u8], fault: Fault, status: u8) -> Result<Self> {
        let separator: &[u8] = if subject.is_empty() { b"" } else { b": " };
        let errors = [&printable(subject), separator, fault.reason()?, b"\n"].concat();
        Ok(Self { errors, status, ..Self::default() })
    }
}
