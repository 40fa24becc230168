//! KolibriScript, a shell language with labels, 16-bit ints and variables that outlive a run.

mod commands;
mod jumps;
mod parser;
mod syntax;
mod variables;

use super::support::{Support, SupportFile};
use super::{Translation, finish};
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Sources};

/// The name of the warning for a literal that does not fit.
pub const WRAPPED_NUMBER: &str = "wrapped-number";

const SUPPORT: [SupportFile; 2] =
    [("kolibri.cmdr", include_str!("support.cmdr")), ("globals.cmdr", include_str!("globals.cmdr"))];

pub fn translate(sources: &mut Sources, file: FileId) -> Translation {
    sources.mark_translated(file);
    let support = Support::load(sources, &SUPPORT);
    let (statements, diagnostics) = match parser::parse(file, &sources[file].text) {
        Ok((_, diagnostics)) if diagnostics.iter().any(Diagnostic::is_error) => (Vec::new(), diagnostics),
        Ok((script, warnings)) => (jumps::lower(&script, &support), warnings),
        Err(error) => (Vec::new(), vec![*error]),
    };
    finish(support.before(statements), diagnostics)
}
