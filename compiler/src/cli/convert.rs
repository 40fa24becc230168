//! `commander convert`.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::LanguageOption;
use super::output::{self, Failure, Outcome};
use crate::convert::convert;

#[derive(Args)]
pub struct Convert {
    /// The script, in any of the languages
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    language: LanguageOption,
}

impl Convert {
    pub fn run(&self) -> Outcome {
        let script = self.language.read(&self.file)?;
        let mut loaded = script.load_from_disk(false);
        loaded.check(false);
        let converted = if loaded.has_errors() { None } else { Some(convert(&loaded, script.language)) };
        let text = converted.and_then(|result| result.map_err(|error| loaded.diagnostics.push(*error)).ok());
        output::report(&loaded.diagnostics, &loaded.sources);
        output::print(text.ok_or(Failure::Error)?.as_bytes())
    }
}
