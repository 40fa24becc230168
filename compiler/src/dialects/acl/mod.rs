//! ACL, a small C-like language for dialogues with other programs.

mod expressions;
mod parser;
mod statements;
mod syntax;

use super::support::{INTEGERS, Support, SupportFile};
use super::{Translation, finish};
use crate::source::{FileId, Sources};

const SUPPORT: [SupportFile; 2] = [INTEGERS, ("acl.cmdr", include_str!("support.cmdr"))];

pub fn translate(sources: &mut Sources, file: FileId) -> Translation {
    sources.mark_translated(file);
    let support = Support::load(sources, &SUPPORT);
    let (statements, diagnostics) = match parser::parse(file, &sources[file].text) {
        Ok(script) => statements::lower(&script, &support),
        Err(error) => (Vec::new(), vec![*error]),
    };
    finish(support.before(statements), diagnostics)
}
