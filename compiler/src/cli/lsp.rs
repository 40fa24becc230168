//! `commander lsp`.

use clap::Args;

use super::output::{Failure, Outcome};
use crate::driver::reason;

#[derive(Args)]
pub struct Lsp {
    /// Talk on stdin and stdout, which is also what happens without this option
    #[arg(long = "stdio")]
    _stdio: bool,
}

impl Lsp {
    pub fn run(&self) -> Outcome {
        match crate::lsp::run() {
            Ok(true) => Ok(()),
            Ok(false) => Err(Failure::Error.because("the editor left without asking for a shutdown")),
            Err(error) => {
                Err(Failure::Error.because(format!("cannot talk to the editor: {}", reason(&error))))
            }
        }
    }
}
