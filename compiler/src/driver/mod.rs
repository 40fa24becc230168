//! Takes a script from its files, through the compiler and the linker, to disk or into the process.
//!
//! Invariant: nothing here prints. Faults in a script come back as diagnostics, others as errors.

pub mod cache;
pub mod exec;
mod files;
mod language;
mod loader;

use std::{io, panic, thread};

pub use files::{File, is_same_file, reason, rewrite, scripts_under, user_folder, write_output};
pub use language::Language;
pub use loader::{Loaded, Reader, Script, find_imports};

use crate::diagnostic::Diagnostic;
use crate::link;
use crate::pipeline::{self, Emit};

/// Everything besides the sources that decides what a build gives.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub optimize: bool,
    pub debug_info: bool,
    pub native_cpu: bool,
    pub dynamic: bool,
}

impl Options {
    fn linking(self) -> link::Options {
        link::Options { dynamic: self.dynamic, debug_info: self.debug_info }
    }
}

impl Loaded {
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Adds the checker's diagnostics, unless there are errors already, which it would only echo.
    pub fn check(&mut self, strict: bool) {
        if !self.has_errors() {
            self.diagnostics.extend(pipeline::check(&self.sources, &self.program, strict));
        }
    }

    /// Gives an object file or text, or nothing if there are errors.
    pub fn compile(&mut self, options: Options, emit: Emit) -> Option<Vec<u8>> {
        if self.has_errors() {
            return None;
        }
        let Options { optimize, debug_info, native_cpu, .. } = options;
        let position_independent = options.linking().is_dynamic();
        let options = pipeline::Options { optimize, debug_info, native_cpu, position_independent, emit };
        let (output, diagnostics) = pipeline::compile(&self.sources, &self.program, &options);
        self.diagnostics.extend(diagnostics);
        output
    }
}

/// Makes an executable of an object that was compiled with the same `options`.
pub fn link(object: Vec<u8>, options: Options) -> Result<Vec<u8>, String> {
    link::link(object, options.linking())
}

/// Runs `work` on a stack with room to recurse over the deepest tree that the parser allows.
/// Pages cost nothing until they are touched.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    const SMALLEST: usize = 16 << 20;
    let mut work = Some(work);
    // Under a limit on address space, most of it is left for the heap.
    let mut size = (1 << 30).min(address_space_limit() / 4);
    while size >= SMALLEST {
        let outcome: io::Result<_> = thread::scope(|scope| {
            let builder = thread::Builder::new().name("compiler".into()).stack_size(size);
            Ok(builder.spawn_scoped(scope, || work.take().expect("only one thread starts")())?.join())
        });
        match outcome {
            Ok(joined) => return joined.unwrap_or_else(|payload| panic::resume_unwind(payload)),
            Err(_) => size /= 2,
        }
    }
    work.expect("no thread started")()
}

fn address_space_limit() -> usize {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: `limit` is a valid place for the answer.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    limit.rlim_cur as usize
}
