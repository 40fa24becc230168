//! `commander needs`, and the same question as `build --self-contained` asks it.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::LanguageOption;
use super::output::{self, Failure, Outcome};
use crate::check;
use crate::diagnostic::{Diagnostic, Severity};
use crate::driver::Loaded;

#[derive(Args)]
pub struct Needs {
    /// The main script
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    language: LanguageOption,
}

impl Needs {
    pub fn run(&self) -> Outcome {
        let mut loaded = self.language.read(&self.file)?.load_from_disk(false);
        let check::Needs { programs, computed } = needs_of(&mut loaded)?;
        let warnings = computed.into_iter().map(|place| Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::error(place, "this program is computed at run time, so the list may lack it")
                .help("to have it listed, write its name out here")
        });
        output::report(&Vec::from_iter(warnings), &loaded.sources);
        let mut lines = Vec::from_iter(programs.iter().map(|(name, _)| one_line(name) + "\n"));
        lines.dedup();
        output::print(lines.concat().as_bytes())
    }
}

/// Reports each place at which the script may run another program.
pub fn require_none(loaded: &mut Loaded) -> Outcome {
    let check::Needs { programs, computed } = needs_of(loaded)?;
    let named = programs.iter().map(|(name, place)| (*place, format!("the program `{}`", one_line(name))));
    let computed = computed.into_iter().map(|place| (place, "a program that is computed at run time".into()));
    let errors = named.chain(computed).map(|(place, program)| {
        Diagnostic::error(place, format!("a self-contained script cannot run {program}"))
            .help("use a builtin in its place, or leave out `--self-contained` and ship the program too")
    });
    let errors = check::tidy(errors.collect());
    output::report(&errors, &loaded.sources);
    if errors.is_empty() { Ok(()) } else { Err(Failure::Error) }
}

/// A script's errors are reported here. Its warnings are left to `check` and `build`.
fn needs_of(loaded: &mut Loaded) -> Outcome<check::Needs> {
    loaded.needs().ok_or_else(|| {
        output::report(&loaded.diagnostics, &loaded.sources);
        Failure::Error
    })
}

/// Escapes what would break the line, or is not text.
fn one_line(name: &[u8]) -> String {
    match str::from_utf8(name) {
        Ok(text) if !text.contains(char::is_control) => text.into(),
        _ => name.escape_ascii().to_string(),
    }
}
