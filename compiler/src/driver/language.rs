//! The languages that a script may be written in, and the front end for each.

use std::path::Path;

use crate::diagnostic::Diagnostic;
use crate::dialects::commascript::{self, Importer};
use crate::dialects::{acl, kolibri};
use crate::source::{FileId, Sources};
use crate::syntax::{self, ParseOptions, ast};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Language {
    #[default]
    Commander,
    /// The syntax of Commander's first draft
    Draft,
    /// KolibriScript (.ks)
    Kolibri,
    /// ACL (.acl)
    Acl,
    /// CommaScript (.cscr)
    #[value(name = "commascript")]
    CommaScript,
}

impl Language {
    /// The language that a file's extension stands for, in either case.
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "cmdr" => Some(Self::Commander),
            "ks" => Some(Self::Kolibri),
            "acl" => Some(Self::Acl),
            "cscr" => Some(Self::CommaScript),
            _ => None,
        }
    }

    /// In either syntax.
    pub fn is_commander(self) -> bool {
        matches!(self, Self::Commander | Self::Draft)
    }

    /// Only CommaScript's front end reads imports itself.
    pub fn parse(
        self,
        sources: &mut Sources,
        file: FileId,
        strict: bool,
        importer: Option<&mut Importer>,
    ) -> (ast::Script, Vec<Diagnostic>) {
        match self {
            Self::Commander | Self::Draft => {
                let options = ParseOptions { strict, draft: self == Self::Draft, interactive: false };
                syntax::parse(file, &sources[file].text, options)
            }
            Self::Kolibri => kolibri::translate(sources, file),
            Self::Acl => acl::translate(sources, file),
            Self::CommaScript => commascript::translate(sources, file, importer),
        }
    }
}
