//! What lasts from one entry to the next.
//!
//! Invariant: an entry that does not compile leaves no trace, because the checker is rolled back.

use std::collections::HashMap;

use commander_runtime::host::{self, Outcome};

use super::imports::{self, Imports};
use super::jit::Jit;
use super::{Reporter, entry};
use crate::check::symbols::SymbolKind;
use crate::check::typed::InstanceId;
use crate::check::{Checker, Snapshot};
use crate::diagnostic::Diagnostic;
use crate::driver::{find_imports, on_large_stack};
use crate::mir::Mode;
use crate::source::{FileId, Sources, Span};
use crate::syntax::ast;
use crate::{pipeline, syntax};

pub struct Session {
    sources: Sources,
    /// Its trees are leaked: an old function is compiled again by each entry that uses it.
    checker: Checker<'static>,
    imports: Imports,
    jit: Jit,
    /// The module of the latest entry that ran.
    latest: Option<usize>,
    entry_count: usize,
    report: Reporter,
}

/// What tells how much of an entry has run.
struct Extent {
    length: u32,
    /// The global behind [`entry::PROGRESS`]. An entry of one statement has none.
    progress: Option<String>,
}

impl Session {
    pub fn new(report: Reporter) -> Self {
        let (mut sources, mut checker) = (Sources::default(), Checker::default());
        let prelude = Box::leak(Box::new(pipeline::prelude(&mut sources)));
        checker.add_module(&sources, prelude, None, false);
        Self {
            sources,
            checker,
            imports: Imports::default(),
            jit: Jit::new(),
            latest: None,
            entry_count: 0,
            report,
        }
    }

    pub fn names(&self) -> Vec<String> {
        let symbols = self.latest.into_iter().flat_map(|module| self.checker.names_after(module));
        symbols.map(|symbol| symbol.name.text.clone()).collect()
    }

    pub fn run(&mut self, bytes: &[u8]) -> Outcome {
        if bytes.trim_ascii().is_empty() {
            return Outcome::Finished;
        }
        let mut extent = None;
        let outcome = host::run(|| {
            let (code, compiled) = on_large_stack(|| self.compile(bytes))?;
            extent = Some(compiled);
            Some(code)
        });
        if let Some(Extent { length, progress }) = extent {
            let reached = match outcome {
                Outcome::Finished => length,
                _ => progress.and_then(|global| self.jit.read_int(&global)).unwrap_or(0) as u32,
            };
            self.checker.forget_names_from(reached, self.latest);
            self.latest = Some(self.checker.module_count() - 1);
        }
        outcome
    }

    fn compile(&mut self, bytes: &[u8]) -> Option<(host::Entry, Extent)> {
        self.entry_count += 1;
        let name = format!("<entry {}>", self.entry_count);
        let (file, undecodable) = syntax::load(&mut self.sources, &name, &name, bytes);
        self.accept(undecodable)?;
        let text = &self.sources[file].text;
        let (mut script, diagnostics) = entry::parse(file, text, |name| self.is_value(name));
        self.accept(diagnostics)?;

        let end = Span::new(file, text.len()..text.len());
        let shows_value = entry::show_value(&mut script);
        entry::record_progress(&mut script, end);
        let main = self.check(file, script)?;
        if shows_value {
            entry::hide_void(&mut self.checker.program.instances[main].body);
        }
        let program = pipeline::finished_mir(&self.checker.program, main, Mode::Interactive, true);
        let mut globals = program.statics.globals.values().map(|global| &global.name);
        let progress = globals.find(|name| name.starts_with(entry::PROGRESS)).cloned();
        Some((self.jit.load(&program, &self.sources), Extent { length: end.end, progress }))
    }

    fn check(&mut self, file: FileId, script: ast::Script) -> Option<InstanceId> {
        let (before, imports) = (self.checker.snapshot(), self.imports.clone());
        let main = self.add_entry(file, script, &before);
        if main.is_none() {
            self.checker.roll_back(before);
            self.imports = imports;
        }
        main
    }

    fn add_entry(&mut self, file: FileId, script: ast::Script, before: &Snapshot) -> Option<InstanceId> {
        let (checker, known) = (&mut self.checker, &mut self.imports);
        let (mut diagnostics, mut added, mut imports) = (Vec::new(), Vec::new(), HashMap::new());
        for (statement, path) in find_imports(&script) {
            let loaded = imports::load(path.span, &self.sources, self.report)?;
            imports.insert(
                statement,
                known.adopt(&loaded, &mut self.sources, checker, &mut added, &mut diagnostics),
            );
        }
        let module = Box::leak(Box::new(ast::Module { file, script, imports }));
        diagnostics.extend(checker.add_module(&self.sources, module, self.latest, false));
        diagnostics.extend(imports::embed(checker, module, self.sources[file].name.as_ref()));
        let (main, type_errors) = checker.check_entry(before);
        diagnostics.extend(type_errors);
        let modules = added.into_iter().chain([&*module]);
        self.accept(pipeline::with_warnings(&self.sources, modules, &self.checker.program, diagnostics))?;
        Some(main)
    }

    fn is_value(&self, name: &str) -> bool {
        name == "none"
            || self.latest.into_iter().flat_map(|module| self.checker.names_after(module)).any(|symbol| {
                symbol.name.text == name && !matches!(symbol.kind, SymbolKind::Alias(_) | SymbolKind::Type(_))
            })
    }

    /// Reports the diagnostics, and goes on if they are only warnings.
    fn accept(&self, diagnostics: Vec<Diagnostic>) -> Option<()> {
        (self.report)(&diagnostics, &self.sources);
        (!diagnostics.iter().any(Diagnostic::is_error)).then_some(())
    }
}
