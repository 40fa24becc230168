//! The files that entries import.
//!
//! Invariant: a file becomes one module, and so runs once, for as long as neither it nor anything
//! that it imports has changed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::Reporter;
use crate::check::Checker;
use crate::diagnostic::Diagnostic;
use crate::driver::{File, Language, Loaded, Script, embedding};
use crate::source::{FileId, SourceFile, Sources, Span};
use crate::syntax::{self, ParseOptions, ast};

#[derive(Clone, Default)]
pub struct Imports {
    /// The checker's index for each module.
    known: HashMap<Version, usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Version {
    path: PathBuf,
    text: String,
    imports: Vec<usize>,
}

/// Loads the `path` of an entry's `import`, from the current folder. Reports what is wrong.
pub fn load(path: Span, sources: &Sources, report: Reporter) -> Option<Loaded> {
    let name = PathBuf::from(&sources[path.file].name);
    let real_path = std::path::absolute(&name).unwrap_or_else(|_| name.clone());
    let file = File { real_path, bytes: format!("import {};", sources.text(path)).into() };
    let mut loaded = Script { path: name, file, language: Language::Commander }.load(false, &mut File::read);
    let (has_errors, stand_in) = (loaded.has_errors(), loaded.program.modules.pop()?.file);
    let (mut in_entry, in_files): (Vec<_>, Vec<_>) =
        loaded.diagnostics.drain(..).partition(|diagnostic| diagnostic.primary.span.file == stand_in);
    in_entry
        .iter_mut()
        .for_each(|diagnostic| (diagnostic.primary.span, diagnostic.secondary) = (path, Vec::new()));
    report(&in_entry, sources);
    report(&in_files, &loaded.sources);
    (!has_errors).then_some(loaded)
}

impl Imports {
    /// Gives the checker those of the modules that it lacks, notes them in `added`, and gives the index of the last.
    pub fn adopt(
        &mut self,
        loaded: &Loaded,
        sources: &mut Sources,
        checker: &mut Checker<'static>,
        added: &mut Vec<&'static ast::Module>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> usize {
        // Both have the prelude first.
        let mut indexes = vec![0];
        for module in &loaded.program.modules[1..] {
            let source = &loaded.sources[module.file];
            let mut imports: Vec<_> =
                module.imports.iter().map(|(&span, &index)| (span, indexes[index])).collect();
            imports.sort();
            let path = &loaded.paths[&module.file];
            let version = Version {
                path: path.clone(),
                text: source.text.clone(),
                imports: imports.iter().map(|&(_, index)| index).collect(),
            };
            indexes.push(*self.known.entry(version).or_insert_with(|| {
                let file = sources.add(SourceFile::new(&source.name, &source.text));
                let module = &*Box::leak(Box::new(parse_again(file, &source.text, &imports)));
                diagnostics.extend(checker.add_module(sources, module, None, false));
                diagnostics.extend(embed(checker, module, path));
                added.push(module);
                checker.module_count() - 1
            }));
        }
        indexes[indexes.len() - 1]
    }
}

/// Reads the files that a module embeds, once the checker has it. Their paths start from the folder of `source`.
pub fn embed(checker: &mut Checker, module: &ast::Module, source: &Path) -> Vec<Diagnostic> {
    let (requests, mut files) = (checker.embed_requests(module), embedding::Files::default());
    let embedded = &mut checker.program.symbols.embedded;
    requests
        .iter()
        .filter_map(|request| files.serve(request, source, &mut embedding::read, embedded))
        .collect()
}

/// The spans of a tree name its file, which has another number in the session than in the loader.
fn parse_again(file: FileId, text: &str, imports: &[(Span, usize)]) -> ast::Module {
    let (script, _) = syntax::parse(file, text, ParseOptions::default());
    let imports = imports.iter().map(|&(span, index)| (Span { file, ..span }, index)).collect();
    ast::Module { file, script, imports }
}
