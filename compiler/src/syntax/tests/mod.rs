//! Tests of the parser. Trees are compared as [`dump`] writes them.

mod commands;
mod declarations;
mod encoding;
mod errors;
mod formats;
mod limits;
mod matches;
mod optionals;
mod records;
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

const PLAIN: ParseOptions = ParseOptions { strict: false, draft: false, interactive: false };

#[track_caller]
fn check(options: ParseOptions, cases: &[(&str, &str)]) {
    for (text, tree) in cases {
        assert_eq!(tree_with(text, options), *tree, "in {text}");
    }
}

/// Each text has one error, whose help holds the words that go with it.
#[track_caller]
fn check_advice(cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let advice: Vec<_> = errors(text).into_iter().map(|error| error.help.unwrap_or_default()).collect();
        assert!(matches!(&advice[..], [only] if only.contains(words)), "in {text}: {advice:?}");
    }
}

/// Each text has an error, and the first holds the words that go with it.
#[track_caller]
fn check_refusals(cases: &[(&str, &str)]) {
    for (text, words) in cases {
        let messages: Vec<_> = errors(text).into_iter().map(|error| error.message).collect();
        assert!(messages.first().is_some_and(|first| first.contains(words)), "in {text}: {messages:?}");
    }
}

#[track_caller]
fn tree_with(text: &str, options: ParseOptions) -> String {
    assert_eq!(errors_with(text, options), [], "in {text}");
    dump(&parse(FileId::default(), text, options).0).trim_end().replace('\n', " ")
}
