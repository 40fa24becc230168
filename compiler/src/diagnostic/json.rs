//! Diagnostics for programs to read.

use serde::Serialize;

use super::{Diagnostic, Label, Severity};
use crate::source::{Sources, Span};

#[derive(Serialize)]
struct Entry<'a> {
    severity: &'static str,
    name: Option<&'static str>,
    message: &'a str,
    #[serde(flatten)]
    place: Place<'a>,
    labels: Vec<Note<'a>>,
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Note<'a> {
    message: &'a str,
    primary: bool,
    #[serde(flatten)]
    place: Place<'a>,
}

/// Lines and columns count from 1, columns in characters. The end is exclusive.
#[derive(Serialize)]
struct Place<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    end_line: u32,
    end_column: u32,
}

impl<'a> Place<'a> {
    fn new(span: Span, sources: &'a Sources) -> Self {
        let source = &sources[span.file];
        let range = source.clamp(span);
        let (start, end) = (source.position(range.start as u32), source.position(range.end as u32));
        Self {
            file: &source.name,
            line: start.line,
            column: start.column,
            end_line: end.line,
            end_column: end.column,
        }
    }
}

/// One JSON object for each diagnostic, each on a line of its own.
pub fn to_json<'a>(diagnostics: &'a [Diagnostic], sources: &'a Sources) -> String {
    let note = |label: &'a Label, primary| Note {
        message: &label.text,
        primary,
        place: Place::new(label.span, sources),
    };
    let line = |diagnostic: &'a Diagnostic| {
        let primary =
            Some(&diagnostic.primary).filter(|label| !label.text.is_empty()).map(|label| note(label, true));
        let entry = Entry {
            severity: match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
            },
            name: diagnostic.name,
            message: &diagnostic.message,
            place: Place::new(diagnostic.primary.span, sources),
            labels: primary
                .into_iter()
                .chain(diagnostic.secondary.iter().map(|label| note(label, false)))
                .collect(),
            help: diagnostic.help.as_deref(),
        };
        serde_json::to_string(&entry).expect("strings and numbers always serialise") + "\n"
    };
    diagnostics.iter().map(line).collect()
}
