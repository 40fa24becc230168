//! Takes a script from its files, through the compiler and the linker, to disk or into the process.
//!
//! Invariant: nothing here prints. Faults in a script come back as diagnostics, others as errors.

pub mod cache;
pub mod embedding;
pub mod exec;
mod files;
pub mod inherited;
mod language;
mod loader;
mod stack;
mod tails;
mod writing;

pub use files::{File, Unreadable, is_same_file, read_stdin, reason, scripts_under, user_folder};
pub use language::Language;
pub use loader::{Loaded, Reader, Script, find_imports};
pub use stack::on_large_stack;
pub use writing::{rewrite, write_output};

use crate::check::{self, Needs};
use crate::diagnostic::Diagnostic;
use crate::link;
use crate::pipeline::{self, Emit};
use crate::platform::Platform;
use crate::source::Sources;
use crate::syntax::ast::Program;

/// Everything besides the sources that decides what a build gives.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub platform: Platform,
    pub optimize: bool,
    pub debug_info: bool,
    pub native_cpu: bool,
    pub dynamic: bool,
}

impl Options {
    fn linking(self) -> link::Options {
        link::Options { platform: self.platform, dynamic: self.dynamic, debug_info: self.debug_info }
    }
}

impl Loaded {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Adds the checker's diagnostics, unless there are errors already, which it would only echo.
    pub fn check(&mut self, strict: bool) {
        if !self.has_errors() {
            self.run_stages(|sources, program| ((), pipeline::check(sources, program, strict)));
        }
    }

    /// Gives an object file or text, or nothing if there are errors.
    pub fn compile(&mut self, options: Options, emit: Emit) -> Option<Vec<u8>> {
        if self.has_errors() {
            return None;
        }
        let Options { platform: Platform { processor, .. }, optimize, debug_info, native_cpu, .. } = options;
        let position_independent = options.linking().is_dynamic();
        let options =
            pipeline::Options { processor, optimize, debug_info, native_cpu, position_independent, emit };
        self.run_stages(|sources, program| pipeline::compile(sources, program, &options))
    }

    /// Gives nothing if there are errors, and adds to the diagnostics only then.
    pub fn needs(&mut self) -> Option<Needs> {
        if self.has_errors() {
            return None;
        }
        self.run_stages(|sources, program| {
            let (checked, _, mut errors) = check::check(sources, program, false);
            errors.retain(Diagnostic::is_error);
            (errors.is_empty().then(|| check::needs(program, &checked)), errors)
        })
    }

    fn run_stages<T>(&mut self, stages: impl Fn(&Sources, &Program) -> (T, Vec<Diagnostic>)) -> T {
        let (mut output, mut diagnostics) = stages(&self.sources, &self.program);
        if let Some(program) = self.with_tails_as_programs(&diagnostics) {
            self.program = program;
            (output, diagnostics) = stages(&self.sources, &self.program);
        }
        self.diagnostics.extend(diagnostics);
        output
    }
}

/// Makes an executable of an object that was compiled with the same `options`.
pub fn link(object: Vec<u8>, options: Options) -> Result<Vec<u8>, String> {
    link::link(object, options.linking())
}
