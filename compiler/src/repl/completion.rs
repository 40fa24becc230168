//! What the line editor knows of the language: how a word may go on, and when an entry is whole.

use std::collections::BTreeSet;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use crate::builtins;
use crate::check::fields;
use crate::syntax::keywords::{KEYWORDS, TYPE_NAMES, start_of_name};

#[derive(Default)]
pub struct Assistant {
    /// What the entries so far have declared.
    pub names: Vec<String>,
}

impl Completer for Assistant {
    type Candidate = Pair;

    /// Offers names, or if none fits, files.
    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let start = start_of_name(line, cursor);
        let (before, typed) = (&line[..start], &line[start..cursor]);
        let is_method = before.ends_with('.');
        let builtins = builtins::all().filter(|builtin| !(is_method && builtin.params.is_empty()));
        let fields = fields::all().iter().map(|field| field.name).filter(|_| is_method);
        let words = KEYWORDS.iter().chain(TYPE_NAMES).copied().filter(|_| !is_method).chain(fields);
        let names: BTreeSet<&str> = (self.names.iter().map(String::as_str))
            .chain(builtins.map(|builtin| builtin.name).chain(words).filter(|_| !before.ends_with('$')))
            .filter(|name| name.starts_with(typed))
            .collect();
        let (path_start, paths) = FilenameCompleter::new().complete_path(line, cursor)?;
        let is_path = !paths.is_empty()
            && (line[path_start..cursor].contains(['/', '.', '-']) || is_argument(&line[..path_start]));
        if is_path || names.is_empty() {
            return Ok((path_start, paths));
        }
        Ok((
            start,
            names.into_iter().map(|name| Pair { display: name.into(), replacement: name.into() }).collect(),
        ))
    }
}

/// Whether what follows `before` looks like a word of a command, or the start of a string.
fn is_argument(before: &str) -> bool {
    let mut before = before.rsplit_once("$(").map_or(before, |(_, command)| command);
    while let Some((variable, command)) = before.split_once(' ')
        && variable.contains('=')
    {
        before = command;
    }
    let starts_command = before.split_once(' ').is_some_and(|(first, _)| !KEYWORDS.contains(&first));
    before.ends_with(['"', '\''])
        || (starts_command && !before.contains(['=', '(']) && !before.ends_with('$'))
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if super::is_unfinished(context.input()) {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Valid(None)
        })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl Helper for Assistant {}
