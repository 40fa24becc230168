//! `commander check`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};

use super::LanguageOption;
use super::output::{self, Failure, Outcome};
use crate::diagnostic;

#[derive(Args)]
pub struct Check {
    /// The scripts, each checked as a program of its own
    #[arg(value_name = "FILE", required = true, value_hint = ValueHint::FilePath)]
    files: Vec<PathBuf>,
    /// Only parse: check no types and read no imports
    #[arg(long)]
    syntax_only: bool,
    /// Also refuse what the original interpreter refuses: text beyond ASCII, and a parameter that
    /// hides an outer name
    #[arg(long)]
    strict: bool,
    /// Exit with 1 if there is any warning
    #[arg(long)]
    deny_warnings: bool,
    /// How to show the diagnostics
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    language: LanguageOption,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For people, on stderr
    Text,
    /// One object a line, on stdout
    Json,
}

impl Check {
    pub fn run(&self) -> Outcome {
        output::worst(self.files.iter().map(|path| self.check(path)))
    }

    fn check(&self, path: &Path) -> Outcome {
        let script = self.language.read(path)?;
        let loaded = if self.syntax_only {
            script.parse(self.strict)
        } else {
            let mut loaded = script.load_from_disk(self.strict);
            loaded.check(self.strict && script.language.is_commander());
            loaded
        };
        match self.format {
            Format::Text => output::report(&loaded.diagnostics, &loaded.sources),
            Format::Json => {
                output::print(diagnostic::to_json(&loaded.diagnostics, &loaded.sources).as_bytes())?
            }
        }
        let is_denied = self.deny_warnings && !loaded.diagnostics.is_empty();
        if loaded.has_errors() || is_denied { Err(Failure::Error) } else { Ok(()) }
    }
}
