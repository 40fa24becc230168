//! Joins a Commander script and its imports into one text, keeping their comments.
//!
//! A file that is first imported at a top level takes the place of that import. One that is first
//! imported within a body, or has a `defer` that waits for its end, is *deferred*: its definitions
//! come ahead of the statement that holds the import, and the rest becomes a function that runs once.
//! Each of its variables is then a map of one entry, which can be declared before its value is known.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::renaming::{Occurrence, Renaming, rename};
use crate::dialects::Names;
use crate::driver::Loaded;
use crate::source::{FileId, Span};
use crate::syntax::ast::{Module, Stmt, StmtKind};
use crate::syntax::nodes::Node;

pub fn inline(loaded: &Loaded) -> String {
    let modules = &loaded.program.modules;
    let (main, mut deferred) = (modules.len() - 1, FxHashSet::default());
    find_deferred(modules, main, &mut FxHashSet::default(), &mut deferred);
    let Renaming { occurrences, qualifiers, names } = rename(loaded, &deferred);
    let return_programs = find_return_programs(loaded, &deferred);
    let mut joiner = Joiner {
        loaded,
        occurrences,
        qualifiers,
        return_programs,
        names,
        deferred,
        calls: FxHashMap::default(),
        text: String::new(),
    };
    joiner.module(main);
    joiner.text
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
            let is_defer = |statement: &Stmt| matches!(statement.kind, StmtKind::Defer(_));
            let cleans_up = modules[imported].script.statements.iter().any(is_defer);
            if !is_top_level || cleans_up || deferred.contains(&module.file) {
                deferred.insert(modules[imported].file);
            }
            find_deferred(modules, imported, seen, deferred);
        }
    }
}

/// At a top level `|| return` runs a program. Once it has moved into a function, only quotes keep it so.
fn find_return_programs(loaded: &Loaded, deferred: &FxHashSet<FileId>) -> BTreeSet<Span> {
    let modules = loaded.program.modules.iter().filter(|module| deferred.contains(&module.file));
    let mut unseen: Vec<_> = modules.flat_map(|module| Node::roots(&module.script)).collect();
    let mut found = BTreeSet::new();
    while let Some(node) = unseen.pop() {
        if let Node::Stmt(Stmt { kind: StmtKind::Command(list), .. }) = node {
            let programs = list.rest.iter().map(|(_, pipeline)| pipeline.stages[0].words[0].span);
            found.extend(programs.filter(|&program| loaded.sources.text(program) == "return"));
        }
        unseen.extend(node.children());
    }
    found
}

fn is_definition(statement: &Stmt) -> bool {
    statement.declares_type() || matches!(statement.kind, StmtKind::Function { .. } | StmtKind::Alias { .. })
}

struct Joiner<'a> {
    loaded: &'a Loaded,
    occurrences: BTreeMap<Span, Occurrence>,
    qualifiers: BTreeSet<Span>,
    return_programs: BTreeSet<Span>,
    names: Names,
    deferred: FxHashSet<FileId>,
    /// For each module that has been written, the statement that a later import of it becomes.
    calls: FxHashMap<usize, Option<String>>,
    text: String,
}

impl Joiner<'_> {
    fn module(&mut self, index: usize) {
        let modules = &self.loaded.program.modules;
        let module = &modules[index];
        let (source, imports) = (&self.loaded.sources[module.file], imports_of(module));
        let is_deferred = self.deferred.contains(&module.file);
        let drops_first_line = source.text.starts_with("#!") && index + 1 < modules.len();
        let mut place = if drops_first_line { source.line_range(1).end } else { 0 };
        let mut body = String::new();
        // Nothing may come between functions, or types, that see each other.
        let runs: Vec<_> =
            module.script.statements.chunk_by(|first, second| second.continues_run(first)).collect();
        for (position, &run) in runs.iter().enumerate() {
            let span = run[0].span.to(run[run.len() - 1].span);
            let moves = is_deferred && !is_definition(&run[0]);
            *if moves { &mut body } else { &mut self.text } += &source.text[place..span.range().start];
            place = span.range().end;
            for (_, &imported) in imports.range(within(span)) {
                if !self.calls.contains_key(&imported) {
                    let name = &self.loaded.sources[modules[imported].file].portable_name;
                    self.text += &format!("\n\n// From {name:?}\n");
                    self.module(imported);
                    self.text += &format!("\n// End of {name:?}\n\n");
                }
            }
            if imports.get(&span).is_some_and(|imported| self.calls[imported].is_none()) {
                // Two runs must not become one, in which the first would see the second.
                let neighbours = runs.get(position.wrapping_sub(1)).zip(runs.get(position + 1));
                if neighbours.is_some_and(|(before, after)| after[0].continues_run(&before[0])) {
                    self.text += "{}";
                }
            } else if moves {
                body += &self.deferred_statement(&run[0], &imports);
            } else {
                self.text += &self.rewritten(span, &imports);
            }
        }
        self.text += &source.text[place..];
        let call = is_deferred.then(|| self.runner(&body));
        self.calls.insert(index, call);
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
        let programs =
            self.return_programs.range(within(span)).map(|word| (word.range(), "\"return\"".into()));
        let qualifiers =
            self.qualifiers.range(within(span)).map(|qualifier| (qualifier.range(), String::new()));
        let mut edits: Vec<_> = names.chain(qualifiers).chain(calls).chain(programs).collect();
        edits.sort_by_key(|(range, _)| range.start);
        let (mut text, mut place) = (String::new(), span.range().start);
        for (range, replacement) in edits {
            text.extend([&source[place..range.start], &replacement]);
            place = range.end;
        }
        text + &source[place..span.range().end]
    }

    /// Declares the statement's variables, and gives what is left of it to run.
    fn deferred_statement(&mut self, statement: &Stmt, imports: &BTreeMap<Span, usize>) -> String {
        let mut annotation = String::new();
        let text = match &statement.kind {
            StmtKind::Declare { binding, value, .. } => {
                if let Some(ty) = &binding.ty {
                    annotation = format!(": {{int: {}}}", self.rewritten(ty.span, imports));
                }
                let start = binding.ty.as_ref().map_or(binding.name.span, |ty| ty.span).end;
                let [name, rest] = [binding.name.span, Span { start, ..statement.span }]
                    .map(|span| self.rewritten(span, imports));
                match (&binding.ty, value) {
                    (Some(ty), None) => {
                        let default = self.names.fresh(&binding.name.text);
                        format!("{default}: {};\n{name} = {default};", self.rewritten(ty.span, imports))
                    }
                    _ => name + &rest,
                }
            }
            StmtKind::Unpack { names, value, .. } => {
                let parts: Vec<_> = names.iter().map(|name| self.names.fresh(&name.text)).collect();
                let mut text = format!("({},) = {};", parts.join(", "), self.rewritten(value.span, imports));
                for (name, part) in names.iter().zip(parts).filter(|(name, _)| name.text != "_") {
                    text += &format!("\n{} = {part};", self.rewritten(name.span, imports));
                }
                text
            }
            _ => self.rewritten(statement.span, imports),
        };
        for (span, occurrence) in self.occurrences.range(within(statement.span)) {
            if *span == occurrence.declaration {
                self.text += &format!("\n{}{annotation} = {{}};", occurrence.name);
            }
        }
        text
    }

    /// Writes the function that runs `body` until it has once finished, and gives a call of it.
    fn runner(&mut self, body: &str) -> String {
        let [runner, has_run] = ["runImport", "hasRunImport"].map(|name| self.names.fresh(name));
        self.text += &format!("\n{has_run} = false;\nfn {runner}() {{\nif ({has_run}) return;\n");
        self.text += &format!("{{\n{body}\n}}\n{has_run} = true;\n}}\n");
        format!("{runner}();")
    }
}

/// The spans that start within `span`.
fn within(span: Span) -> Range<Span> {
    Span { end: span.start, ..span }..Span { start: span.end, ..span }
}
