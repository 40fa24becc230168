//! `commander run`, and `commander FILE`.
//!
//! Invariant: when the cache has the executable, nothing is parsed and no thread is started.

use std::ffi::OsString;
use std::mem::ManuallyDrop;
use std::path::Path;

use clap::{Args, ValueHint};

use super::output::{Failure, Outcome};
use super::{CodeOptions, LanguageOption, build, targets};
use crate::driver::cache::{Entry, Imports};
use crate::driver::{exec, on_large_stack, reason};

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    code: CodeOptions,
    #[command(flatten)]
    language: LanguageOption,
    /// The script. Everything after it is the script's own
    // One argument, because that is how clap is told to stop looking for options.
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true, value_hint = ValueHint::FilePath)]
    command_line: Vec<OsString>,
}

impl Run {
    pub fn path(&self) -> &Path {
        Path::new(&self.command_line[0])
    }

    /// Returns only if the script could not start.
    pub fn run(&self) -> Outcome {
        let script = self.language.read(self.path())?;
        let options = self.code.resolve()?;
        targets::check_runs_here(options.platform)?;
        // The cache is a convenience, so whatever goes wrong with it, we go on without.
        let entry = Entry::new(&script, options);
        if let Some(cached) = entry.as_ref().and_then(Entry::find) {
            exec::from_file(&cached, &self.command_line);
        }
        let mut imports = Imports::default();
        let executable = on_large_stack(|| {
            let mut loaded = ManuallyDrop::new(script.load(false, &mut |path| imports.read(path)));
            loaded.embed(&mut |path, kind| imports.embed(path, kind));
            build::executable(&mut loaded, options)
        })?;
        if let Some(Ok(cached)) = entry.map(|entry| entry.store(&imports, &executable)) {
            exec::from_file(&cached, &self.command_line);
        }
        let error = exec::from_memory(&executable, &self.command_line);
        Err(Failure::Error.because(format!("cannot run `{}`: {}", self.path().display(), reason(&error))))
    }
}
