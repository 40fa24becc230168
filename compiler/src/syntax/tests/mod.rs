//! Tests of the parser. Trees are compared as [`dump`] writes them.

mod encoding;
mod errors;
mod limits;
mod trees;

use super::{ParseOptions, dump, parse};
use crate::diagnostic::Diagnostic;
use crate::source::FileId;

fn errors_with(text: &str, options: ParseOptions) -> Vec<Diagnostic> {
    parse(FileId::default(), text, options).1.into_iter().filter(Diagnostic::is_error).collect()
}

fn errors(text: &str) -> Vec<Diagnostic> {
    errors_with(text, ParseOptions::default())
}

#[track_caller]
fn tree_with(text: &str, options: ParseOptions) -> String {
    assert_eq!(errors_with(text, options), [], "in {text}");
    dump(&parse(FileId::default(), text, options).0).trim_end().replace('\n', " ")
}
