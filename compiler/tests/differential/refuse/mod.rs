//! Generates programs that the compiler must refuse.
//!
//! Invariant: each has a twin that differs only in the hazard and must be accepted, so a refusal cannot
//! come from some other mistake in the program.

mod exhaustiveness;
mod narrowing;

use crate::compare::Bench;
use crate::generate::Grammar;

/// The comment on the line where the error belongs.
const MARK: &str = "/* refused */";

pub struct Twins {
    pub refused: String,
    pub accepted: String,
    /// What the error has to say.
    complaint: &'static str,
}

impl Twins {
    pub fn generate(grammar: &Grammar, seed: u64) -> Self {
        if seed % 4 == 3 { exhaustiveness::twins(grammar, seed) } else { narrowing::twins(seed) }
    }

    pub fn check(&self, bench: &Bench) -> Result<(), String> {
        let (status, stderr) = bench.check(&self.accepted);
        if status != 0 {
            return Err(format!("the harmless twin gives status {status}:\n{}\n{stderr}", self.accepted));
        }
        let (status, stderr) = bench.check(&self.refused);
        match status {
            0 => Err(format!("this was accepted:\n{}", self.refused)),
            1 if self.is_refused_rightly(&stderr) => Ok(()),
            _ => Err(format!("this gives status {status}, or another error:\n{}\n{stderr}", self.refused)),
        }
    }

    fn is_refused_rightly(&self, stderr: &str) -> bool {
        let line = self.refused.lines().position(|line| line.contains(MARK)).expect("the program is marked");
        let mut errors = stderr.split("\n\n").filter(|diagnostic| diagnostic.starts_with("error"));
        let place = format!("--> script.cmdr:{}:", line + 1);
        errors.next().is_some_and(|error| error.contains(&place) && error.contains(self.complaint))
    }
}
