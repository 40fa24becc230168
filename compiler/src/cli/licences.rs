//! `commander licences`.

use clap::Args;

use super::output::{self, Outcome};
use super::targets;
use crate::link;

#[derive(Args)]
pub struct Licences {
    /// The target that the executable was built for [default: as for `build`]
    #[arg(long, value_name = "TARGET")]
    target: Option<String>,
}

impl Licences {
    pub fn run(&self) -> Outcome {
        let platform = targets::choose(self.target.as_deref(), false)?;
        output::print(link::notices(platform).expect("the chosen target is embedded").as_bytes())
    }
}
