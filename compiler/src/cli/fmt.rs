//! `commander fmt`.
//!
//! Invariant: a file is written only if it parses and formatting changes it.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::LanguageOption;
use super::output::{self, Failure, Outcome};
use crate::driver::{self, File, Language, Unreadable};
use crate::source::Sources;
use crate::syntax::{self, ParseOptions};

#[derive(Args)]
pub struct Fmt {
    /// Scripts, folders to search for `.cmdr` files, or `-` to format stdin to stdout
    #[arg(value_name = "PATH", required = true, value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Change nothing: list the files that are not formatted, and fail if there are any
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    language: LanguageOption,
}

impl Fmt {
    pub fn run(&self) -> Outcome {
        output::worst(self.paths.iter().map(|path| match path {
            _ if path == "-" => self.stdin(),
            _ if path.is_dir() => self.folder(path),
            _ => self.file(path),
        }))
    }

    fn folder(&self, path: &Path) -> Outcome {
        output::worst(driver::scripts_under(path).into_iter().map(|found| match found {
            Ok(script) => self.file(&script),
            Err(Unreadable { path, error }) => Err(Failure::unreadable(&path, &error)),
        }))
    }

    fn file(&self, path: &Path) -> Outcome {
        let file = File::read(path).map_err(|error| Failure::unreadable(path, &error))?;
        let formatted = self.format(path, &file.bytes)?;
        if formatted == file.bytes {
            return Ok(());
        }
        driver::rewrite(&file, &formatted).map_err(|error| Failure::unwritable(path, &error))
    }

    fn stdin(&self) -> Outcome {
        let name = Path::new("<stdin>");
        let bytes = driver::read_stdin().map_err(|error| Failure::unreadable(name, &error))?;
        let formatted = self.format(name, &bytes)?;
        if self.check { Ok(()) } else { output::print(&formatted) }
    }

    /// Under `--check`, any change is a failure.
    fn format(&self, path: &Path, bytes: &[u8]) -> Outcome<Vec<u8>> {
        let name = path.to_string_lossy();
        if self.language.lang.or_else(|| Language::of(path)).is_some_and(|language| !language.is_commander())
        {
            let failure = Failure::WrongCall.because(format!("cannot format `{name}`: it is not Commander"));
            output::help("`commander convert` writes it as a formatted Commander script");
            return Err(failure);
        }
        let mut sources = Sources::default();
        let (file, undecodable) = syntax::load(&mut sources, &name, &name, bytes);
        let draft = self.language.lang == Some(Language::Draft);
        let formatted = match undecodable.is_empty() {
            true => {
                crate::format::format(file, &sources[file].text, ParseOptions { draft, ..Default::default() })
            }
            false => Err(undecodable),
        };
        match formatted {
            Err(diagnostics) => output::report(&diagnostics, &sources),
            Ok(text) if self.check && text.as_bytes() != bytes => {
                output::print(format!("{name}\n").as_bytes())?
            }
            Ok(text) => return Ok(text.into_bytes()),
        }
        Err(Failure::Error)
    }
}
