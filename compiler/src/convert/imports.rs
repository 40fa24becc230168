//! Joins a Commander script and its imports into one text, keeping their comments.
//!
//! A file that is first imported at a top level takes the place of that import. One that is first
//! imported within a body is *deferred*: its definitions come ahead of the statement that holds the
//! import, and the rest becomes a function that runs once. Each of its variables is then a map of
//! one entry, which can be declared before its value is known.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::renaming::{Occurrence, Renaming, rename};
use crate::diagnostic::Diagnostic;
use crate::dialects::Names;
use crate::driver::Loaded;
use crate::source::{FileId, Span};
use crate::syntax::ast::{Module, Stmt, StmtKind};

pub fn inline(loaded: &Loaded) -> Result<String, Box<Diagnostic>> {
    let modules = &loaded.program.modules;
    let (main, mut deferred) = (modules.len() - 1, FxHashSet::default());
    find_deferred(modules, main, &mut FxHashSet::default(), &mut deferred);
    let Renaming { occurrences, names } = rename(loaded, &deferred);
    let mut joiner =
        Joiner { loaded, occurrences, names, deferred, calls: FxHashMap::default(), text: String::new() };
    joiner.module(main)?;
    Ok(joiner.text)
}

/// Each import of a module, in order, and the module that it names.
fn imports_of(module: &Module) -> BTreeMap<Span, usize> {
    module.imports.iter().map(|(&span, &imported)| (span, imported)).collect()
}

fn find_deferred(
    modules: &[Module],
    index: usize,
    seen: &mut FxHashSet<usize>,
    deferred: &mut FxHashSet<FileId>,
) {
    let module = &modules[index];
    for (span, imported) in imports_of(module) {
        if seen.insert(imported) {
            let is_top_level = module.script.statements.iter().any(|statement| statement.span == span);
            if !is_top_level || deferred.contains(&module.file) {
                deferred.insert(modules[imported].file);
            }
            find_deferred(modules, imported, seen, deferred);
        }
    }
}

fn is_function(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Function { .. })
}

fn is_definition(statement: &Stmt) -> bool {
    is_function(statement) || matches!(statement.kind, StmtKind::TypeAlias { .. } | StmtKind::Alias { .. })
}

struct Joiner<'a> {
    loaded: &'a Loaded,
    occurrences: BTreeMap<Span, Occurrence>,
    names: Names,
    deferred: FxHashSet<FileId>,
    /// For each module that has been written, the statement that a later import of it becomes.
    calls: FxHashMap<usize, Option<String>>,
    text: String,
}

impl Joiner<'_> {
    fn module(&mut self, index: usize) -> Result<(), Box<Diagnostic>> {
        let module = &self.loaded.program.modules[index];
        let (source, imports) = (&self.loaded.sources[module.file], imports_of(module));
        let is_deferred = self.deferred.contains(&module.file);
        let is_main = index + 1 == self.loaded.program.modules.len();
        let mut place = if source.text.starts_with("#!") && !is_main { source.line_range(1).end } else { 0 };
        let mut parts = Vec::new();
        // Nothing may come between functions that see each other.
        let belong_together = |first: &Stmt, second: &Stmt| match is_deferred && !is_definition(first) {
            true => !is_definition(second),
            false => is_function(first) && is_function(second),
        };
        let stretches: Vec<_> = module.script.statements.chunk_by(belong_together).collect();
        for (position, &stretch) in stretches.iter().enumerate() {
            let span = stretch[0].span.to(stretch[stretch.len() - 1].span);
            self.text += &source.text[place..span.range().start];
            place = span.range().end;
            for (_, &imported) in imports.range(within(span)) {
                if !self.calls.contains_key(&imported) {
                    let name = &self.loaded.sources[self.loaded.program.modules[imported].file].portable_name;
                    self.text += &format!("\n// From {name:?}\n");
                    self.module(imported)?;
                    self.text += &format!("\n// End of {name:?}\n\n");
                    self.keep_apart(
                        self.loaded.program.modules[imported].script.statements.last(),
                        stretch.first(),
                    );
                }
            }
            if is_deferred && !is_definition(&stretch[0]) {
                let is_last = stretches[position + 1..].iter().all(|later| is_definition(&later[0]));
                parts.push(self.deferred_part(stretch, &imports, is_last)?);
            } else if !imports.get(&span).is_some_and(|imported| self.calls[imported].is_none()) {
                self.text += &self.rewritten(span, &imports);
            } else if position > 0 {
                self.keep_apart(
                    stretches[position - 1].last(),
                    stretches.get(position + 1).map(|next| &next[0]),
                );
            }
        }
        self.text += &source.text[place..];
        let call = is_deferred.then(|| self.runner(&parts));
        self.calls.insert(index, call);
        Ok(())
    }

    /// Stops two runs of functions from becoming one, in which the first would see the second.
    fn keep_apart(&mut self, before: Option<&Stmt>, after: Option<&Stmt>) {
        if before.is_some_and(is_function) && after.is_some_and(is_function) {
            self.text += "\n{}\n";
        }
    }

    /// The source of `span`, with its new names and without imports.
    fn rewritten(&self, span: Span, imports: &BTreeMap<Span, usize>) -> String {
        let source = &self.loaded.sources[span.file].text;
        let names = self.occurrences.range(within(span)).map(|(name, occurrence)| {
            let is_entry = occurrence.is_variable && self.deferred.contains(&occurrence.declaration.file);
            let text = match is_entry {
                true if source[..name.range().start].ends_with('$') => format!("{{{}[0]}}", occurrence.name),
                true => format!("{}[0]", occurrence.name),
                false => occurrence.name.clone(),
            };
            (name.range(), text)
        });
        let calls = imports.range(within(span));
        let calls =
            calls.map(|(import, module)| (import.range(), self.calls[module].clone().unwrap_or("{}".into())));
        let mut edits: Vec<_> = names.chain(calls).collect();
        edits.sort_by_key(|(range, _)| range.start);
        let (mut text, mut place) = (String::new(), span.range().start);
        for (range, replacement) in edits {
            text.extend([&source[place..range.start], &replacement]);
            place = range.end;
        }
        text + &source[place..span.range().end]
    }

    /// Declares the variables of some statements, and wraps those in a function. Gives its name.
    fn deferred_part(
        &mut self,
        statements: &[Stmt],
        imports: &BTreeMap<Span, usize>,
        is_last: bool,
    ) -> Result<String, Box<Diagnostic>> {
        let (mut body, mut place) = (String::new(), statements[0].span.start);
        for statement in statements {
            let from = |start: u32| Span { start, ..statement.span };
            body +=
                self.loaded.sources.text(Span { start: place, end: statement.span.start, ..statement.span });
            place = statement.span.end;
            let mut annotation = String::new();
            match &statement.kind {
                StmtKind::Declare { binding, .. } => {
                    if let Some(ty) = &binding.ty {
                        annotation = format!(": {{int: {}}}", self.rewritten(ty.span, imports));
                    }
                    let end = binding.ty.as_ref().map_or(binding.name.span, |ty| ty.span).end;
                    body.extend([binding.name.span, from(end)].map(|span| self.rewritten(span, imports)));
                }
                StmtKind::Unpack { names, value } => {
                    let parts: Vec<_> = names.iter().map(|name| self.names.fresh(&name.text)).collect();
                    body += &format!("({},) = {};", parts.join(", "), self.rewritten(value.span, imports));
                    for (name, part) in names.iter().zip(parts).filter(|(name, _)| name.text != "_") {
                        body += &format!("\n{} = {part};", self.rewritten(name.span, imports));
                    }
                }
                StmtKind::Defer(_) if !is_last => {
                    let error = Diagnostic::error(
                        statement.span,
                        "`convert` cannot keep this `defer` waiting until its file ends",
                    );
                    return Err(error
                        .help("import the file at the top level, or move its definitions above this")
                        .into());
                }
                _ => body += &self.rewritten(statement.span, imports),
            }
            for (span, occurrence) in self.occurrences.range(within(statement.span)) {
                if *span == occurrence.declaration {
                    self.text += &format!("{}{annotation} = {{}};\n", occurrence.name);
                }
            }
        }
        let name = self.names.fresh("runImportedPart");
        self.text += &format!("fn {name}() {{\n{body}\n}}");
        Ok(name)
    }

    /// Writes the function that runs `parts` once, and gives a call of it.
    fn runner(&mut self, parts: &[String]) -> String {
        let [runner, has_run] = ["runImport", "hasRunImport"].map(|name| self.names.fresh(name));
        let calls: String = parts.iter().map(|part| format!("{part}();\n")).collect();
        self.text += &format!(
            "\n{has_run} = false;\nfn {runner}() {{\nif ({has_run}) return;\n{has_run} = true;\n{calls}}}\n"
        );
        format!("{runner}();")
    }
}

/// The spans that start within `span`.
fn within(span: Span) -> Range<Span> {
    Span { end: span.start, ..span }..Span { start: span.end, ..span }
}
