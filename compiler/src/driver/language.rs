//! The languages that a script may be written in, and the front end for each.

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources};
use crate::syntax::{self, ParseOptions, ast};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    #[default]
    Commander,
    /// The syntax of Commander's first draft
    Draft,
}

impl Language {
    /// The language that a file's extension stands for.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()? {
            "cmdr" => Some(Self::Commander),
            _ => None,
        }
    }

    pub fn parse(self, sources: &mut Sources, file: FileId, strict: bool) -> (ast::Script, Vec<Diagnostic>) {
        match self {
            Self::Commander | Self::Draft => {
                let options = ParseOptions { strict, draft: self == Self::Draft, interactive: false };
                syntax::parse(file, &sources[file].text, options)
            }
        }
    }
}
